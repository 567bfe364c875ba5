"""The AC model of wire networks, on the image method's resistance matrix."""

__all__: list[str] = []
