"""Case files, field sheets, HDF5 and exports."""

__all__: list[str] = []
