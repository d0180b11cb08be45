"""A rotor from the blade's settings, and the search for its chord and twist."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.formats.csv_files import read_columns
from meltemi.geometry.bspline import basis
from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.polar import Polar
from meltemi.search.de import Evolution, evolve
from meltemi.search.problem import Problem
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import BladeSettings
from meltemi.workflow.jobs import Output

_DEGREE = 4


@dataclass(frozen=True)
class Designed:
    """Chord and twist as B-splines from hub to tip."""

    rotor: Rotor
    chord_control_m: FloatArray
    twist_control_deg: FloatArray
    at_bounds: int  # of the control points
    search: Evolution

    def at(self, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chord and the twist at these radii."""
        chord, twist = self.chord_control_m, self.twist_control_deg
        return (
            chord @ _weights(self.rotor, len(chord), radius_m),
            twist @ _weights(self.rotor, len(twist), radius_m),
        )


def _weights(rotor: Rotor, count: int, radius_m: FloatArray) -> FloatArray:
    control_m = np.linspace(rotor.hub_radius_m, rotor.tip_radius_m, count)
    return basis(control_m, min(_DEGREE, count - 1), radius_m).T


def bare_rotor(settings: BladeSettings, polar_csv: Path, hub_m: float, tip_m: float) -> Rotor:
    edges_m, table = np.linspace(hub_m, tip_m, settings.elements + 1), read_columns(polar_csv)
    return Rotor(
        settings.blades,
        hub_m,
        tip_m,
        (edges_m[1:] + edges_m[:-1]) / 2,
        np.diff(edges_m),
        [Polar(table["alpha_deg"], table["cl"], table["cd"])] * settings.elements,
        np.ones(settings.elements),
        settings.tip_loss,
        settings.hub_loss,
    )


def best_blade(rotor: Rotor, settings: BladeSettings, radius_m: float) -> Designed:
    """The search's cost is minus the sum of Cp, on the area of `radius_m`."""
    chord_bounds_m = settings.chord_bounds_for(radius_m)
    lower, upper = np.array([*chord_bounds_m, *settings.twist_bounds_deg]).T
    split, ratios = len(chord_bounds_m), np.array(settings.tip_speed_ratios, dtype=float)
    to_chord, to_twist = (_weights(rotor, n, rotor.radius_m) for n in (split, len(lower) - split))

    def costs_of(designs: FloatArray) -> FloatArray:
        curves = performance(
            rotor, designs[:, :split] @ to_chord, designs[:, split:] @ to_twist, ratios
        )
        return -((rotor.tip_radius_m / radius_m) ** 2) * curves.cp.sum(axis=1)

    problem, search = Problem(lower, upper, (lower + upper) / 2), settings.search
    evolution = evolve(problem, costs_of, search.budget, np.random.default_rng(search.seed))
    if not np.isfinite(evolution.cost):
        raise RunError("the BEM found no balance for any blade; check the chord and twist bounds")
    at_bounds = int((np.abs(problem.to_unit(evolution.design) - 0.5) > 0.499).sum())
    return Designed(rotor, evolution.design[:split], evolution.design[split:], at_bounds, evolution)


def published_blade(blade: Output[BladeSummary]) -> tuple[Rotor, tuple[FloatArray, FloatArray]]:
    """The rotor that the blade study designed, and its chord and twist."""
    summary, table = blade.read(BladeSummary), read_columns(blade.file("blade.csv"))
    radii_m = summary.hub_radius_m, summary.tip_radius_m
    rotor = bare_rotor(summary.settings, blade.file("polar.csv"), *radii_m)
    return replace(rotor, speedup=table["speedup"]), (table["chord_m"], table["twist_deg"])
