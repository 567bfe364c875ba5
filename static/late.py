"""Libraries that few cases need, imported at their first use so that the others start sooner."""

from importlib import import_module
from typing import Any


class _Late:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # doctest and the like probe every global
            raise AttributeError(name)
        return getattr(import_module(self._module), name)


shapely: Any = _Late("shapely")
sparse: Any = _Late("scipy.sparse")
