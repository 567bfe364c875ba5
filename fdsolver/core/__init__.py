"""Graded grids, the five-point operator, line sweeps and outer iterations. Arrays only."""

__all__: list[str] = []
