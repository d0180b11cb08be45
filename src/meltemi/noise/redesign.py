"""A rotor whose outer span takes a new section: its inflow, its power and its noise."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import parsec
from meltemi.geometry.airfoil import naca_four_digit
from meltemi.noise import bluntness, boundary_layer, bpm, inflow
from meltemi.noise.levels import overall_db
from meltemi.noise.planform import UNCHANGED, PlanformChange
from meltemi.noise.rotor import FREQUENCY_HZ, Radiators, observer_spectra
from meltemi.rotor import bem
from meltemi.rotor.airfoils import blended
from meltemi.rotor.operation import RPM, Points
from meltemi.rotor.polar import Polar
from meltemi.rotor.turbine import Turbine, mix_between
from meltemi.rotor.viscous import Solver, Viscous, closed

ALPHAS_DEG = np.arange(-9.0, 15.5)
_REYNOLDS_NUMBERS = 3  # of the table from which each strip's polar is interpolated
_BEYOND_DEG = np.r_[-180:-29:15, 30:181:15].astype(float)
_NACA_0012 = closed(naca_four_digit(0, 0.5, 0.12))


class UnusableSectionError(Exception):
    """The message is the reason, in a few words."""


@dataclass(frozen=True)
class Span:
    """Strips of the blade, by their centres."""

    radius_m: FloatArray
    width_m: FloatArray
    chord_m: FloatArray
    local_pitch_deg: FloatArray


@dataclass(frozen=True)
class Case:
    """A turbine at one operating point in an axial, uniform wind, and the span to redesign."""

    turbine: Turbine
    at: Points
    density_kg_m3: float
    air: bpm.Air
    tripped: bool
    start_m: float  # of the redesigned span
    strips: int
    reference_radius_m: float  # the reference station, at which lift and drag are quoted
    observer_m: FloatArray  # from the hub
    least_confidence: float
    alphas_deg: FloatArray = field(default_factory=ALPHAS_DEG.copy)  # of the section's polars
    turbulence: inflow.Turbulence | None = None
    blunt_edge: bluntness.BluntEdge | None = None

    @cached_property
    def outer(self) -> Span:
        """The redesigned strips, followed by the reference station as a strip of no width."""
        width_m = (self.turbine.tip_radius_m - self.start_m) / self.strips
        centres_m = self.start_m + width_m * (np.arange(self.strips) + 0.5)
        return self._span(
            np.append(centres_m, self.reference_radius_m), [width_m] * self.strips + [0]
        )

    @cached_property
    def inner(self) -> "StripInflow":
        """The rest of the blade, with its own polars and the boundary layers of a NACA 0012."""
        blade, hub_m, count = self.turbine.blade, self.turbine.hub_radius_m, 30
        width_m = (self.start_m - hub_m) / count
        span = self._span(hub_m + width_m * (np.arange(count) + 0.5), [width_m] * count)
        polars = [blended(blade.airfoils, shares) for shares in self.mix_of(span)]
        return _solve_inflow(self, span, polars)

    def mix_of(self, span: Span) -> FloatArray:
        """The shares of the turbine's own airfoils, as (strips, airfoils)."""
        return mix_between(span.radius_m, self.turbine.blade.radius_m) @ self.turbine.blade.mix

    def reshaped(self, change: PlanformChange) -> Span:
        """The redesigned strips with another twist and chord."""
        span = self.outer
        twist_deg, ratio = change.along(span.radius_m, self.start_m, self.turbine.tip_radius_m)
        return Span(
            span.radius_m, span.width_m, ratio * span.chord_m, span.local_pitch_deg + twist_deg
        )

    def _span(self, radius_m: FloatArray, width_m: list[float]) -> Span:
        blade = self.turbine.blade
        chord_m, twist_deg = (
            np.interp(radius_m, blade.radius_m, each) for each in (blade.chord_m, blade.twist_deg)
        )
        return Span(radius_m, np.array(width_m), chord_m, twist_deg + self.at.pitch_deg)


@dataclass(frozen=True)
class StripInflow:
    """The BEM solution of some strips: their inflow, power and thrust."""

    span: Span
    alpha_deg: FloatArray
    zero_lift_deg: FloatArray  # NaN for a round section
    speed_m_s: FloatArray
    power_w: float
    thrust_n: float


@dataclass(frozen=True)
class Shapes:
    """What the sources need to know of the strips' sections."""

    pressure: FloatArray  # that side's displacement thickness, over a NACA 0012's
    suction: FloatArray
    outlines: list[FloatArray]
    mix: FloatArray  # (strips, outlines)
    wedge_deg: float


@dataclass(frozen=True)
class Evaluation:
    inflow: StripInflow
    radiators: Radiators
    figures: dict[str, float]
    dropped: int  # of the solver's cases
    cases: int


def evaluate(
    case: Case, section: FloatArray, solve: Solver, planform: PlanformChange = UNCHANGED
) -> Evaluation:
    """Computes the rotor's noise and power with a PARSEC section. Raises UnusableSectionError."""
    if fault := parsec.fault(section):
        raise UnusableSectionError(fault)
    outline, span = parsec.outline_of(section), case.reshaped(planform)
    polars, table = _polars(case, span, outline, solve)
    working = _solve_inflow(case, span, polars)
    alpha_deg, strips = working.alpha_deg, _strips(case, working)
    if not ((alpha_deg > case.alphas_deg[0]) & (alpha_deg < case.alphas_deg[-1])).all():
        raise UnusableSectionError("angle of attack out of range")
    if np.isnan(working.zero_lift_deg).any():  # it would count as round, and so as silent
        raise UnusableSectionError("no lift slope")

    own = solve(outline, alpha_deg, strips.reynolds, case.tripped)
    naca = solve(_NACA_0012, strips.alpha_deg, strips.reynolds, case.tripped)
    if np.fmin(own.confidence, naca.confidence).min() < case.least_confidence:
        raise UnusableSectionError("low confidence")
    lifts = alpha_deg >= working.zero_lift_deg
    pressure, suction, cl, cd = (
        _gaps_filled(working.span.radius_m, values)
        for values in (
            np.where(lifts, own.lower, own.upper) / naca.lower,
            np.where(lifts, own.upper, own.lower) / naca.upper,
            own.cl,
            own.cd,
        )
    )
    shapes = Shapes(pressure, suction, [outline], np.ones((len(cl), 1)), parsec.wedge_deg(section))
    radiators = radiators_of(case, working, shapes)
    energies = np.sum(list(at_observer(case, radiators).values()), axis=(0, 1))
    plain_db, weighted_db = overall_db(energies, FREQUENCY_HZ)
    figures = {
        "spl_dba": weighted_db,
        "spl_db": plain_db,
        "lift_to_drag": cl[-1] / cd[-1],
        "cl": cl[-1],
        "cd": cd[-1],
        "alpha_deg": alpha_deg[-1],
        "above_zero_lift_deg": strips.alpha_deg.max(),
        "thickness": parsec.thickness(section),
        "power_w": working.power_w + case.inner.power_w,
        "thrust_n": working.thrust_n + case.inner.thrust_n,
    }
    every = np.concatenate([table.cl, own.cl, naca.cl])
    as_floats = {name: float(value) for name, value in figures.items()}
    return Evaluation(working, radiators, as_floats, int(np.isnan(every).sum()), len(every))


def radiators_of(case: Case, working: StripInflow, shapes: Shapes) -> Radiators:
    """Computes the strips' sources."""
    strips, span = _strips(case, working), working.span
    layers = boundary_layer.naca_0012(strips.reynolds, strips.alpha_deg, case.tripped)
    layers = layers.scaled(shapes.pressure, shapes.suction)
    sources = bpm.sources(strips, layers, FREQUENCY_HZ, case.tripped)
    if edge := case.blunt_edge:
        wedge_deg = shapes.wedge_deg if edge.wedge_deg is None else edge.wedge_deg
        sources["bluntness"] = bluntness.vortex_shedding(
            strips, layers, FREQUENCY_HZ, edge.thickness_m, wedge_deg
        )
    if turbulence := case.turbulence:
        sources["inflow"] = inflow.flat_plate(strips, turbulence, case.density_kg_m3, FREQUENCY_HZ)
        if turbulence.thickness_correction:
            thickness = shapes.mix @ [*map(inflow.leading_thickness, shapes.outlines)]
            sources["inflow"] *= inflow.thickness_factor(strips, thickness, FREQUENCY_HZ)
    return Radiators(strips, *case.turbine.axis_m(span.radius_m), span.local_pitch_deg, sources)


def at_observer(case: Case, radiators: Radiators) -> dict[str, FloatArray]:
    """Each source's energy, as (strips, bands)."""
    spectra = observer_spectra(radiators, case.turbine.blades, case.observer_m[None])
    return {name: values[0] for name, values in spectra.items()}


def whole_blade(case: Case, evaluation: Evaluation) -> list[Radiators]:
    """The inner strips, and the redesigned ones with the tip's vortex on the last."""
    unscaled, outer = np.ones(len(case.inner.alpha_deg)), evaluation.radiators
    is_last = (np.arange(case.strips + 1) == case.strips - 1)[:, None]
    tip = {"tip_vortex": is_last * bpm.tip_vortex(outer.strips, FREQUENCY_HZ)}
    airfoils = case.turbine.blade.airfoils
    outlines = [_NACA_0012 if each.outline is None else each.outline for each in airfoils]
    mix, wedge_deg = case.mix_of(case.inner.span), bluntness.NACA_0012_WEDGE_DEG
    inner = radiators_of(case, case.inner, Shapes(unscaled, unscaled, outlines, mix, wedge_deg))
    return [inner, replace(outer, sources=outer.sources | tip)]


def _strips(case: Case, working: StripInflow) -> bpm.Strips:
    """Builds the BPM model's inputs. It does not cover round sections, so those get zero span."""
    span, alpha_deg = working.span, np.abs(working.alpha_deg - working.zero_lift_deg)
    width_m = span.width_m * np.isfinite(alpha_deg)
    return bpm.Strips(span.chord_m, width_m, working.speed_m_s, np.nan_to_num(alpha_deg), case.air)


def _polars(
    case: Case, span: Span, outline: FloatArray, solve: Solver
) -> tuple[list[Polar], Viscous]:
    """Returns each strip's polar, and the table over angle and Reynolds number behind them."""
    speed_m_s = np.hypot(RPM * case.at.rpm * span.radius_m, 0.7 * case.at.wind_m_s)
    wanted = np.log(speed_m_s * span.chord_m / case.air.viscosity_m2_s)
    known = np.linspace(wanted.min() - 1e-6, wanted.max(), _REYNOLDS_NUMBERS)
    alpha_deg, reynolds = (each.ravel() for each in np.meshgrid(case.alphas_deg, np.exp(known)))
    table = solve(outline, alpha_deg, reynolds, case.tripped)
    # A flat plate beyond the table, only so that the BEM's brackets hold.
    angles = np.radians(_BEYOND_DEG)
    order = np.argsort(every_deg := np.r_[case.alphas_deg, _BEYOND_DEG])
    lift, drag = (
        mix_between(wanted, known)
        @ [
            np.r_[_gaps_filled(case.alphas_deg, row), plate][order]
            for row in np.split(values, len(known))
        ]
        for values, plate in (
            (table.cl, np.sin(2 * angles)),
            (table.cd, 2 - 1.9 * np.cos(angles) ** 2),
        )
    )
    return [Polar(every_deg[order], *each) for each in zip(lift, drag, strict=True)], table


def _solve_inflow(case: Case, span: Span, polars: list[Polar]) -> StripInflow:
    turbine, omega = case.turbine, RPM * float(case.at.rpm)
    ends_m, bare = (turbine.hub_radius_m, turbine.tip_radius_m), np.ones(len(polars))
    rotor = bem.Rotor(turbine.blades, *ends_m, span.radius_m, span.width_m, polars, bare)
    arm_m = turbine.axis_m(span.radius_m)[1]
    through_m_s = float(case.at.wind_m_s) * np.cos(np.radians(turbine.cone_deg))
    elements = bem.solve(rotor, span.chord_m, span.local_pitch_deg, omega * arm_m / through_m_s)
    if not np.isfinite(elements.phi).all():
        raise UnusableSectionError("no momentum balance")
    annulus_n = case.density_kg_m3 * through_m_s**2 * np.pi * span.radius_m * span.width_m
    return StripInflow(
        span,
        np.degrees(elements.phi) - span.local_pitch_deg,
        np.array([_zero_lift_deg(polar) for polar in polars]),
        through_m_s * (1 - elements.axial) / np.sin(elements.phi),
        float(omega * elements.tangential @ (annulus_n * arm_m)),
        float(elements.normal @ annulus_n * np.cos(np.radians(turbine.cone_deg))),
    )


def _zero_lift_deg(polar: Polar) -> float:
    """Returns the last angle below 5° at which lift rises through zero; NaN for a round section.

    Without such a crossing, it extrapolates the line through 0° and 5°.
    """
    alpha_deg = np.linspace(-15, 5, 201)
    cl = np.interp(alpha_deg, polar.alpha_deg, polar.cl)
    if cl[-1] - cl[150] < 0.1:
        return np.nan
    crossing = max(np.flatnonzero(cl[:-1] <= 0), default=None)
    low, high = (150, 200) if crossing is None else (crossing, crossing + 1)
    return alpha_deg[low] - cl[low] * (alpha_deg[high] - alpha_deg[low]) / (cl[high] - cl[low])


def _gaps_filled(x: FloatArray, values: FloatArray) -> FloatArray:
    """Replaces the NaN of unconverged cases by interpolation from their neighbours."""
    solved = np.flatnonzero(np.isfinite(values))
    if len(solved) == len(x):
        return values
    if len(solved) < len(x) / 2:
        raise UnusableSectionError("too few cases converge")
    solved = solved[np.argsort(x[solved])]
    return np.interp(x, x[solved], values[solved])
