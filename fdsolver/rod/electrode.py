"""A vertical rod or tube on the axis."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field
from pydantic.dataclasses import dataclass

from fdsolver.materials import Metal, MetalResistivity, Permeability, permeability
from static.errors import FieldError
from static.quantities import STRICT, Depth, Described, Resistivity, Size, within


@dataclass(frozen=True, config=STRICT)
class Cladding(Described):
    """An outer shell of another metal, within the rod's radius."""

    thickness: Size
    resistivity: MetalResistivity
    permeability: Permeability = 1.0


@dataclass(frozen=True, config=STRICT)
class Backfill(Described):
    """A cylinder of other ground round the rod, from the rod's top down."""

    radius: Size
    length: Size
    resistivity: Resistivity


@dataclass(frozen=True, config=STRICT)
class Rod(Described):
    """A rod or tube whose top is at `depth`. Above that it runs up to the surface, insulated."""

    length: Annotated[float, within("m", 1e-3, 1e5, infinite=True)]
    radius: Annotated[float, within("m", 1e-4, 100)]
    inner_radius: Depth = 0.0
    bore: Literal["air", "soil"] = "air"
    depth: Depth = 0.0
    material: Annotated[Metal, Field(validate_default=True)] = "steel"  # type: ignore[assignment]
    cladding: Cladding | None = None
    backfill: Backfill | None = None

    def __post_init__(self) -> None:
        wall = self.radius - self.inner_radius
        if wall < 1e-6:
            raise FieldError(
                "inner_radius", f"is {self.inner_radius:g} m, but must be less than rod.radius ({self.radius:g} m)"
            )
        if self.cladding and wall - self.cladding.thickness < 1e-6:
            raise FieldError(
                "cladding.thickness", f"is {self.cladding.thickness:g} m, but must be less than the wall ({wall:g} m)"
            )
        if self.backfill and self.backfill.radius - self.radius < 1e-6:
            raise FieldError(
                "backfill.radius", f"is {self.backfill.radius:g} m, but must exceed rod.radius ({self.radius:g} m)"
            )


class Shell(NamedTuple):
    """A ring of one linear metal."""

    inner: float
    outer: float
    resistivity: float
    permeability: complex


def shells(rod: Rod) -> list[Shell]:
    """The rod's cross-section from the inside out, with small-signal permeabilities."""
    core = rod.radius - (rod.cladding.thickness if rod.cladding else 0)
    rings = [Shell(rod.inner_radius, core, rod.material.resistivity, permeability(rod.material))]
    if rod.cladding:
        rings.append(Shell(core, rod.radius, rod.cladding.resistivity, rod.cladding.permeability))
    return rings
