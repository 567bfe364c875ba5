"""How a group of values is printed."""

import numpy as np

_MOST_SHOWN = 6  # entries of an array


class Brief:
    """Leaves out what is None, and gives only the shape of a long array."""

    def __repr__(self) -> str:
        shown = (
            f"{name}=<array of shape {np.shape(value)}>" if np.size(value) > _MOST_SHOWN else f"{name}={value!r}"
            for name, value in vars(self).items()
            if value is not None
        )
        return f"{type(self).__name__}({', '.join(shown)})"
