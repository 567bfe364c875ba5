"""A fed wire network over frequency: its metals, its equivalent soil, and the cut that converges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

import static
from fdsolver.chain.circuit import Circuit, Metal, State
from fdsolver.materials import soil_resistivity
from fdsolver.rod import tube
from fdsolver.rod.electrode import Rod, shells
from fdsolver.rod.sweep import reduced_sweep, spread
from static.conductors import equivalent_radius
from static.cutting import SEGMENTS
from static.elements import distance_to_segments
from static.errors import ConvergenceError, InputError
from static.model import Model
from static.network import components
from static.quantities import Array

MAX_SEGMENTS = 5000  # about 4 GB
EXCESS_SLACK = 10  # Z - R_dc is held to this many tolerances; the model itself is no better
FEED_SLACK = 0.01  # m beyond a conductor's radius


def cross_section(conductor: static.Wire | static.Strip | static.Grid | static.Ring) -> Rod:
    """A strip stands as the tube with its perimeter and its area."""
    material = conductor.material  # type: ignore[union-attr]
    if not isinstance(conductor, static.Strip):
        return Rod(1, conductor.radius, material=material)
    radius = (conductor.width + conductor.thickness) / math.pi
    return Rod(1, radius, math.sqrt(radius**2 - conductor.width * conductor.thickness / math.pi), material=material)


def check_feed(model: Model, feed: Array, names: Sequence[str]) -> None:
    network = model.network
    gap = distance_to_segments(feed, network.ends[:, 0], network.ends[:, 1])[0] - network.radius
    if gap.min() > FEED_SLACK:
        raise InputError(
            f"source.feed is on no conductor: the nearest, {names[network.owner[gap.argmin()]]}, is {gap.min():.3g} m "
            "away; move it there, and remember that z is depth"
        )
    for one, other in network.overlaps:
        parts = [model.conductors[n] for n in (one, other)]
        if len({(equivalent_radius(each), getattr(each, "material", None)) for each in parts}) > 1:  # type: ignore[arg-type]
            raise InputError(
                f"{names[one]} and {names[other]} overlap, but differ in size or metal; with a feed, lay them a few "
                "radii apart and join their ends, or remove one"
            )
    part = components(network.nodes.max() + 1, *network.nodes.T)[network.nodes[:, 0]]
    if (loose := part != part[gap.argmin()]).any():
        raise InputError(
            f"{names[network.owner[loose.argmax()]]} is not connected to source.feed; make it touch the other "
            "conductors, or join it with a [[wire]]"
        )


@dataclass(frozen=True)
class Response:
    circuit: Circuit
    direct: State
    impedance: Array
    scalar_impedance: Array
    metal_resistance: Array
    states: list[State]
    error: float


@dataclass
class Chain:
    """`resistivity` is the uniform soil in which induction is taken to act. `build` makes the circuit of a cut."""

    model: Model
    build: Callable[[int, float | None], Circuit]
    resistivity: float
    dispersive: bool
    current: float
    tolerance: float
    progress: Callable[[str], None]

    def __post_init__(self) -> None:
        sections = [cross_section(each) for each in self.model.conductors]  # type: ignore[arg-type]
        self.sections = list(dict.fromkeys(sections))
        self._section_of = np.array([self.sections.index(each) for each in sections])
        self.saturating = any(section.material.bh_curve for section in self.sections)
        self._impedances: dict[float, list[Callable[[Array], Array | complex]]] = {}

    def respond(self, frequencies: Array, kept: Array, segment_length: float | None) -> Response:
        """Converges the cut at DC and at the band's ends and middle, then uses it for every frequency."""
        watched = np.append(0, frequencies[spread(frequencies, 0)] if len(frequencies) else [])
        circuit, states, error = self._converge(watched, segment_length)
        metal = dict.fromkeys(frequencies, np.nan)

        def solve(frequency: float) -> Array:
            state = states.get(frequency) or self.state(circuit, frequency)
            metal[frequency] = state.metal_resistance
            if frequency in kept:
                states[frequency] = state
            return np.array([state.impedance, state.scalar_impedance])

        values, model_error = reduced_sweep(
            frequencies, solve, self.tolerance / 10, frequencies if self.saturating else kept
        )
        stored = [states[each] for each in (0, *kept)]
        impedance, scalar = values.reshape(-1, 2).T
        losses = np.array(list(metal.values()))
        return Response(circuit, states[0], impedance, scalar, losses, stored, max(error, model_error))

    def state(self, circuit: Circuit, frequency: float) -> State:
        self.progress(f"{frequency:g} Hz on {len(circuit.system.matrix)} segments")
        layers = self.model.soil.layers
        # Displacement current is taken to change all the ground as it changes the layer most like the whole.
        like = min(layers, key=lambda layer: abs(math.log(layer.resistivity / self.resistivity)))
        like = static.Layer(min(max(self.resistivity, 1e-3), 1e8), permittivity=like.permittivity)
        resistivity = soil_resistivity(like, frequency, self.dispersive)
        scale = resistivity / like.resistivity if like.permittivity or self.dispersive else 1.0
        settled = self.tolerance / 20 if self.saturating and frequency else None
        return circuit.solve(
            frequency, self._metal(circuit, frequency), resistivity, scale if frequency else 1, settled
        )

    def _converge(self, watched: Array, segment_length: float | None) -> tuple[Circuit, dict[float, State], float]:
        before, error = None, math.inf
        for level, length in self._cuts(segment_length):
            circuit = self.build(level, length)
            states = {frequency: self.state(circuit, frequency) for frequency in watched}
            now = np.array([state.impedance for state in states.values()])
            if before is not None:
                change = now - before
                of_excess = abs(change[1:] - change[0]) / abs(now[1:] - now[0]) / EXCESS_SLACK
                error = (1.5 if length else 0.6) * max(*abs(change / now), *of_excess, 0) + self.tolerance / 4
                if error <= self.tolerance or length:
                    return circuit, states, error
            before = now
        raise ConvergenceError(
            f"the tolerance was not met: reached Z = {now[-1]:.6g} ohm at {watched[-1]:g} Hz with an estimated "
            f"relative error of {error:.2g}, on the finest cut allowed; raise solver.tolerance above that"
        )

    def _cuts(self, length: float | None) -> list[tuple[int, float | None]]:
        """Levels and segment lengths to solve in turn. A fixed cut comes after the one that it is judged against."""
        cuts: list[tuple[int, float | None]] = [(level, None) for level in range(len(SEGMENTS))]
        if length:
            halved = self.model.plan(0, 2 * length).size <= 0.7 * self.model.plan(0, length).size
            longest = self.model.outline.size.max()
            cuts = [(0, 2 * length if halved else min(length, longest) / 3), (0, length)]
        sizes = [self.model.plan(*each).size for each in cuts]
        if (size := max(sizes[:2])) > MAX_SEGMENTS:
            raise InputError(
                f"with a feed the electrode needs {size:,.0f} segments and {1.6e-7 * size**2:,.1f} GB of memory, but "
                f"the limit is {MAX_SEGMENTS:,}; use fewer conductors or a longer segment_length, or remove the feed"
            )
        return [each for each, size in zip(cuts, sizes, strict=True) if size <= MAX_SEGMENTS]

    def _metal(self, circuit: Circuit, frequency: float) -> Metal:
        if frequency not in self._impedances:
            self._impedances[frequency] = [self._internal(section, frequency) for section in self.sections]
        section_of_span = self._section_of[circuit.system.network.owner]

        def metal(spans: Array, share: Array) -> Array:
            values = np.empty(len(spans), complex)
            for number, impedance in enumerate(self._impedances[frequency]):
                mine = section_of_span[spans] == number
                values[mine] = impedance(share[mine])
            return values

        return metal

    def _internal(self, section: Rod, frequency: float) -> Callable[[Array], Array | complex]:
        if section.material.bh_curve and frequency:
            from fdsolver.rod.saturation import Saturation

            return Saturation(section, frequency, self.current, self.tolerance).impedance
        impedance = tube.internal_impedance(shells(section), frequency)
        return lambda share: impedance
