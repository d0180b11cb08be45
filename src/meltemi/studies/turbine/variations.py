"""The step that solves a turbine's best point again with one thing changed."""

from dataclasses import dataclass
from pathlib import Path

from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.turbine.coupled import MachineSpec
from meltemi.studies.turbine.results import CurvePoint, Varied, peak_of
from meltemi.workflow.jobs import Output, Rule, step

_SOME_GAP = 0.01  # that a rotor with none is tried with


@dataclass(frozen=True)
class Variation:
    change: str
    machine: MachineSpec
    gap_factor: float = 1.0
    speed_factor: float = 1.0


@dataclass(frozen=True)
class VariationsSpec:
    variations: tuple[Variation, ...]
    curve: Output[list[CurvePoint]]


# The longest jobs go first, so that none is left running alone.
@step(Rule("turbine_variations", priority=1), VariationsSpec)
def varied(spec: VariationsSpec, _: Path) -> list[Varied]:
    """Solves each from the free stream. The rotor keeps its rpm unless that is the change."""
    if not (peak := peak_of(spec.curve.read(list[CurvePoint]))):
        return []
    results, as_designed = [], None
    for each in spec.variations:
        blade, change = each.machine.blade.read(BladeSummary), each.change
        own_gap = 1 - blade.tip_radius_m / blade.rotor_radius_m
        gap = own_gap * each.gap_factor
        if own_gap < 1e-6 and each.gap_factor != 1:
            if each.gap_factor < 1:
                continue
            gap, change = _SOME_GAP, f"tip gap of {_SOME_GAP:g}"
        if each.speed_factor != 1:  # these share a mesh
            posed = as_designed = as_designed or each.machine.ducted()
        else:
            posed = each.machine.ducted(gap if each.gap_factor != 1 else None)
        ratio = peak.tip_speed_ratio * posed.rotor.tip_radius_m / blade.tip_radius_m
        point = posed.rough().solve(ratio * each.speed_factor).point
        results.append(Varied(change=change, cells=posed.mesh.cells, point=point))
    return results
