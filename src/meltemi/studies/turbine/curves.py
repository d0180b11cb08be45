"""The steps that solve a machine over its tip-speed ratios, and again at other speeds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from meltemi.flow.integrals import wall_data
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.turbine.coupled import MachineSpec, Posed, Solved
from meltemi.studies.turbine.results import CurvePoint, peak_of
from meltemi.workflow.jobs import Output, Rule, step

AT_THE_PEAK = "flow.vtu", "mesh.vtu", "stations.csv", "wall.csv"
FORCES = "forces.csv"  # on each cell's ring, at the peak
EVERY_STATION = "every_station.csv"  # of every solved point
BARE_BLADE = "bare_blade.csv"
_STEPS_TO_THE_PEAK, _FASTEST = 6, 2.2  # of the ratios that fill in a curve; times the peak's
_AT_OTHER_SPEEDS = 1.0, 1.25, 0.85  # times the peak's ratio
_HALVINGS, _ROUGH_STEP = 4, 0.025  # a step's width times its change of cq, over the greatest Cp
_ANOTHER_FLOW = 0.02  # a difference in Cp
_WARM_ITERATIONS = 22
# Far above the best ratio the wake breaks down, and little of a power curve lies there.
_OVERSPEED, _OVERSPEED_ITERATIONS = 1.35, 45


@dataclass(frozen=True)
class CurveSpec:
    machine: MachineSpec
    tip_speed_ratios: tuple[float, ...]  # if there are none, the best is found


@dataclass(frozen=True)
class FinerSpec:
    machine: MachineSpec
    survey: Output[list[CurvePoint]]  # the whole curve, on a coarser mesh
    tip_speed_ratios: tuple[float, ...] = ()  # if there are none, the survey's best
    is_bare: bool = False


@dataclass(frozen=True)
class SpeedsSpec:
    machines: tuple[MachineSpec, ...]  # one for each speed
    curve: Output[list[CurvePoint]]
    is_bare: bool = False


@dataclass(frozen=True)
class Sweep:
    """A machine's solutions, each of which starts from the nearest before it."""

    posed: Posed
    solved: dict[float, Solved] = field(default_factory=dict)

    @property
    def points(self) -> list[CurvePoint]:
        return [self.solved[ratio].point for ratio in sorted(self.solved)]

    def add(self, ratio: float, is_extra: bool = False, is_rough: bool = False) -> CurvePoint:
        """Solves one more ratio. An extra point cannot be the peak, and a rough one is held only to
        the search's tolerance."""
        steady = {at: each for at, each in self.solved.items() if each.flow}
        posed, warm = self.posed.rough() if is_rough else self.posed, None
        if steady:
            # Across the blades' stall, a warm start is slower than the free stream.
            start = steady[min(steady, key=lambda at: abs(at - ratio))].flow
            warm = self.posed.rough(_WARM_ITERATIONS).solve(ratio, start)
            if is_rough and ratio > _OVERSPEED * max(steady, key=lambda at: steady[at].point.cp):
                posed = self.posed.rough(_OVERSPEED_ITERATIONS)
        flow = warm.flow if warm else None
        solved = warm if warm and flow and is_rough else posed.solve(ratio, flow)
        self._keep(solved, is_extra=is_extra, is_warm=flow is not None)
        return self.solved[ratio].point

    def _keep(self, solved: Solved, **more: object) -> None:
        point = solved.point.model_copy(update=more)
        self.solved[point.tip_speed_ratio] = Solved(point, solved.flow)

    def fill_in(self, middle: float, is_extra: bool, fastest: float = _FASTEST) -> None:
        """Adds points from `middle` down to standstill, and up until the rotor runs away."""
        stride = max(round(4 * middle / _STEPS_TO_THE_PEAK), 1) / 4
        start = round(middle / stride)
        lower = [at for at in range(start, -1, -1) if at > start / 2 or at % 2 == 0]
        higher = [start + 1, *range(start + 2, round(fastest * start) + 1, 2)]
        for steps in (lower, higher):
            for ratio in (stride * at for at in steps):
                if any(abs(ratio - at) < 0.6 * stride for at in self.solved):
                    continue
                point = self.add(ratio, is_extra, is_rough=True)
                if ratio > middle and point.cp <= 0:
                    break

    def resolve_stall(self, is_extra: bool) -> None:
        """Halves the steps beside the greatest torque, and those over which it changes most."""
        for _ in range(_HALVINGS):
            if not (peak := peak_of(self.points)):
                return
            steady = [(at.tip_speed_ratio, at.cq) for at in self.points if at.cq is not None]
            ratios, cq = np.transpose(steady)
            widths, middles = np.diff(ratios), ((ratios[1:] + ratios[:-1]) / 2).round(2)
            is_beside = np.maximum(cq[1:], cq[:-1]) == cq.max()
            areas = widths * (np.abs(np.diff(cq)) + 0.4 * cq.max() * is_beside)
            areas *= (middles < peak.tip_speed_ratio) & (widths > 0.12 * peak.tip_speed_ratio)
            areas *= ~np.isin(middles, list(self.solved))
            if areas.max(initial=0) <= _ROUGH_STEP * abs(peak.cp):
                return
            self.add(float(middles[np.argmax(areas)]), is_extra, is_rough=True)

    def refine_peak(self) -> None:
        """One more point, at the top of the parabola through the best three."""
        steady = [point for point in self.points if point.status == "ok"]
        best = int(np.argmax([point.cp for point in steady])) if steady else 0
        if 0 < best < len(steady) - 1:
            ratios, cp = np.transpose(
                [(at.tip_speed_ratio, at.cp) for at in steady[best - 1 :][:3]]
            )
            a, b, _ = np.polyfit(ratios, cp, 2)
            if (ratio := round(float(-b / (2 * a)), 1)) not in self.solved:
                self.add(ratio)

    def confirm_peak(self) -> None:
        """Near stall there may be two flows. The peak is one that is reached from the free stream,
        and it also records what is reached from standstill."""
        while (peak := peak_of(self.points)) and peak.is_warm:
            cold = self.posed.solve(peak.tip_speed_ratio)
            differs = abs(cold.point.cp - peak.cp) > _ANOTHER_FLOW * abs(peak.cp)
            self._keep(cold, is_warm=False, warm_cp=peak.cp if differs else None)
        if peak and (parked := self.solved.get(0.0)) and parked.flow:
            started = self.posed.rough().solve(peak.tip_speed_ratio, parked.flow).point
            if started.status == "ok":
                self._keep(self.solved[peak.tip_speed_ratio], started_cp=started.cp)


@step(
    Rule("turbine_curve", optional=(*AT_THE_PEAK, FORCES, EVERY_STATION)),
    CurveSpec,
    gave_up=lambda _, points: any(at.status != "ok" and not at.is_extra for at in points),
)
def curve(spec: CurveSpec, folder: Path) -> list[CurvePoint]:
    blade, sweep = spec.machine.blade.read(BladeSummary), Sweep(spec.machine.ducted())
    expected = blade.expected_ratio
    wanted = spec.tip_speed_ratios or ([blade.design_ratio] if blade.design_ratio else [])
    for ratio in sorted(wanted, key=lambda each: abs(each - expected)):
        sweep.add(ratio)
    peak = peak_of(sweep.points)
    sweep.fill_in(peak.tip_speed_ratio if peak else expected, is_extra=bool(wanted))
    sweep.resolve_stall(is_extra=bool(wanted))
    if not wanted:
        sweep.refine_peak()
    sweep.confirm_peak()
    if peak := peak_of(sweep.points):
        write_flow(folder, sweep.posed, sweep.solved[peak.tip_speed_ratio])
    _write_every_station(folder, [sweep])
    return sweep.points


@step(Rule("turbine_finer", optional=(*AT_THE_PEAK, FORCES)), FinerSpec)
def on_finer_mesh(spec: FinerSpec, folder: Path) -> list[CurvePoint]:
    """Solves again, on the result's mesh, the points that may be the result."""
    best = peak_of(spec.survey.read(list[CurvePoint]))
    expected = (
        best.tip_speed_ratio if best else spec.machine.blade.read(BladeSummary).expected_ratio
    )
    sweep = Sweep(_posed(spec.machine, spec.survey, spec.is_bare))
    for ratio in sorted(spec.tip_speed_ratios or [expected], key=lambda each: abs(each - expected)):
        sweep.add(ratio)
    sweep.confirm_peak()
    if (peak := peak_of(sweep.points)) and not spec.is_bare:
        write_flow(folder, sweep.posed, sweep.solved[peak.tip_speed_ratio])
    return sweep.points


def _posed(machine: MachineSpec, survey: Output[list[CurvePoint]], is_bare: bool) -> Posed:
    if not is_bare:
        return machine.ducted()
    table = read_columns(survey.file(BARE_BLADE))
    return machine.bare((table["chord_m"], table["twist_deg"]))


@step(Rule("turbine_speeds", optional=(EVERY_STATION,)), SpeedsSpec)
def at_other_speeds(spec: SpeedsSpec, folder: Path) -> list[CurvePoint]:
    """A few of the curve's ratios, which show how it changes with the Reynolds number."""
    points = spec.curve.read(list[CurvePoint])
    if not (peak := peak_of(points)):
        return []
    steady = np.array([point.tip_speed_ratio for point in points if point.status == "ok"])
    wanted = peak.tip_speed_ratio * np.array(_AT_OTHER_SPEEDS)
    ratios = dict.fromkeys(steady[np.abs(steady - wanted[:, None]).argmin(axis=1)].tolist())
    sweeps = []
    for machine in spec.machines:
        sweep = Sweep(_posed(machine, spec.curve, spec.is_bare))
        # The fastest gives the parked rotor's loads too.
        for ratio in (
            {**ratios, 0.0: None} if machine is spec.machines[-1] and 0 in steady else ratios
        ):
            sweep.add(ratio, is_extra=True, is_rough=True)
        sweeps.append(sweep)
    _write_every_station(folder, sweeps)
    return [point for sweep in sweeps for point in sweep.points]


def write_flow(folder: Path, posed: Posed, solved: Solved) -> None:
    flow = solved.flow
    assert flow
    mesh, conditions = posed.mesh, posed.conditions
    paraview.write_fields(
        folder / "flow.vtu", mesh, flow.flow.fields, conditions, swirl_m_s=flow.swirl_m_s
    )
    paraview.write_mesh(folder / "mesh.vtu", mesh)
    write_columns(folder / "stations.csv", posed.stations(flow))
    write_columns(folder / "wall.csv", wall_data(mesh, flow.flow, conditions))
    axial_n, azimuthal_n = flow.force_n.T
    write_columns(folder / FORCES, {"axial_n": axial_n, "azimuthal_n": azimuthal_n})


def _write_every_station(folder: Path, sweeps: Iterable[Sweep]) -> None:
    """In the order of the points that have a flow."""
    tables = [
        sweep.posed.stations(flow)
        for sweep in sweeps
        for ratio in sorted(sweep.solved)
        if (flow := sweep.solved[ratio].flow)
    ]
    if tables:
        columns = {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
        write_columns(folder / EVERY_STATION, columns)
