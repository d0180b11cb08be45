"""A turbine as its files describe it, whatever their format."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.geometry.conformal import series_of
from meltemi.geometry.loft import Loft
from meltemi.rotor.polar import Polar

_LEAST_CHORD = 0.1  # of the greatest, where a lofted tip would come to a point


@dataclass(frozen=True)
class Airfoil:
    """An airfoil. As read, it may lack its polar or its outline, and the polar may be short."""

    name: str
    polar: Polar | None = None
    outline: FloatArray | None = None
    reynolds: float | None = None
    # Where its files give several polars: all of them as read, ascending. `polar` is one of them.
    by_reynolds: dict[float, Polar] = field(default_factory=dict)


@dataclass(frozen=True)
class Blade:
    """Arrays run over the stations. A radius is the hub's plus the length along the pitch axis."""

    radius_m: FloatArray
    chord_m: FloatArray
    twist_deg: FloatArray
    prebend_m: FloatArray  # positive downwind
    mix: FloatArray  # (stations, airfoils): each airfoil's share
    airfoils: Sequence[Airfoil]
    pitch_axis: FloatArray | None = None  # behind the leading edge, over the chord


@dataclass(frozen=True)
class Mass:
    span_fraction: FloatArray
    kg_m: FloatArray


@dataclass(frozen=True)
class Stiffness:
    span_fraction: FloatArray
    flap_nm2: FloatArray
    torsion_nm2: FloatArray | None = None


@dataclass(frozen=True)
class PitchTable:
    """The pitch over the wind: linear between ascending speeds, and constant beyond them."""

    wind_m_s: FloatArray
    pitch_deg: FloatArray


@dataclass(frozen=True)
class Turbine:
    name: str
    blade: Blade
    blades: int
    hub_radius_m: float
    tip_radius_m: float
    cone_deg: float = 0.0  # positive upwind
    tilt_deg: float = 0.0  # positive with the upwind end up
    hub_height_m: float | None = None
    mass: Mass | None = None
    control: dict[str, float] = field(default_factory=dict)  # those of Control's fields it gives
    notes: Sequence[str] = ()  # whatever was assumed or mended on the way
    min_pitch: PitchTable | None = None
    density_kg_m3: float | None = None  # that its files state
    stiffness: Stiffness | None = field(default=None, compare=False)  # it changes no figure

    @property
    def swept_radius_m(self) -> float:
        return self.tip_radius_m * float(np.cos(np.radians(self.cone_deg)))

    @property
    def swept_area_m2(self) -> float:
        return np.pi * self.swept_radius_m**2

    @property
    def blade_mass_kg(self) -> float | None:
        if self.mass is None:
            return None
        span_m = self.tip_radius_m - self.hub_radius_m
        return span_m * float(np.trapezoid(self.mass.kg_m, self.mass.span_fraction))

    @property
    def nodes_m(self) -> FloatArray:
        """The hub's radius, the stations', and the tip's."""
        return np.concatenate([[self.hub_radius_m], self.blade.radius_m, [self.tip_radius_m]])

    def axis_m(self, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Points of the blade's axis: how far downwind, and how far from the shaft."""
        stations_m, bend_m = self.blade.radius_m, self.blade.prebend_m
        slope = (bend_m[-1] - bend_m[-2]) / (stations_m[-1] - stations_m[-2])
        bend_m = np.interp(radius_m, stations_m, bend_m)
        bend_m += slope * np.maximum(radius_m - stations_m[-1], 0)
        cos, sin = np.cos(np.radians(self.cone_deg)), np.sin(np.radians(self.cone_deg))
        return bend_m * cos - radius_m * sin, radius_m * cos + bend_m * sin


def mix_between(places: FloatArray, anchors: FloatArray) -> FloatArray:
    """Linear shares of ascending anchors at each place, as (places, anchors)."""
    return np.transpose([np.interp(places, anchors, one) for one in np.eye(len(anchors))])


def panels_m(turbine: Turbine, pitch_deg: float) -> FloatArray:
    """A flat panel round each station, as (blades × stations, 4, 3). The first blade lies along +y
    and moves toward +z, with its quarter chord on its axis."""
    blade, nodes_m = turbine.blade, turbine.nodes_m
    edges_m = np.r_[nodes_m[0], (nodes_m[1:-2] + nodes_m[2:-1]) / 2, nodes_m[-1]]
    chord_m, twist_deg = (
        np.interp(edges_m, blade.radius_m, each) for each in (blade.chord_m, blade.twist_deg)
    )
    back_m = np.outer([-0.25, 0.75], chord_m * np.exp(1j * np.radians(twist_deg + pitch_deg)))
    downwind_m, from_shaft_m = turbine.axis_m(edges_m)
    turns = np.exp(2j * np.pi * np.arange(turbine.blades) / turbine.blades)[:, None, None]
    in_plane_m = turns * (from_shaft_m - 1j * back_m.real)
    coordinates = np.broadcast_arrays(downwind_m + back_m.imag, in_plane_m.real, in_plane_m.imag)
    nose_m, tail_m = np.stack(coordinates, axis=-1).swapaxes(0, 1)
    corners_m = [nose_m[:, :-1], nose_m[:, 1:], tail_m[:, 1:], tail_m[:, :-1]]
    return np.stack(corners_m, axis=2).reshape(-1, 4, 3)


def loft_of(turbine: Turbine, pitch_deg: float) -> Loft:
    """The blade's lofted shape at a pitch. Every airfoil must have its outline."""
    blade, radius_m = turbine.blade, np.unique(turbine.nodes_m)
    onto = mix_between(radius_m, blade.radius_m)
    outlines = [airfoil.outline for airfoil in blade.airfoils if airfoil.outline is not None]
    pitch_axis = blade.pitch_axis
    if pitch_axis is None:  # at a quarter of a thin section's chord, and half of a round one's
        thickness = blade.mix @ [thickness_and_camber(outline)[0] for outline in outlines]
        pitch_axis = np.interp(thickness, [0.25, 1], [0.25, 0.5])
    downwind_m, from_shaft_m = turbine.axis_m(radius_m)
    return Loft(
        from_shaft_m,
        downwind_m,
        np.maximum(onto @ blade.chord_m, _LEAST_CHORD * blade.chord_m.max()),
        onto @ blade.twist_deg + pitch_deg,
        onto @ pitch_axis,
        onto @ blade.mix,
        np.array([series_of(outline) for outline in outlines]),
    )
