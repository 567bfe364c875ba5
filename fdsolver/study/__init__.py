"""One case over ranges of its numeric fields."""

__all__: list[str] = []
