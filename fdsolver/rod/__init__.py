"""The axisymmetric electrode: Bessel tube, split and coupled schemes, saturation and frequency sweeps."""

__all__: list[str] = []
