"""From the shroud's settings to what the physics takes: a profile, mesh sizes, a flow's case."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Disc
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import read_profile
from meltemi.formats.section import name_or_path
from meltemi.geometry import profile
from meltemi.geometry.body import Body
from meltemi.mesh.sizes import Sizes, preset
from meltemi.studies.shroud.settings import MeshSizes, PlacedAirfoil, ShroudSettings
from meltemi.workflow.cluster import Cost
from meltemi.workflow.keys import key_of

_REYNOLDS_RANGE = (1e3, 1e9)
_LARGEST_RADIUS_M = 30


@dataclass(frozen=True)
class OperatingPoint:
    """A departure from the settings' own conditions."""

    reynolds_factor: float = 1.0
    thrust_coefficient: float | None = None


@dataclass(frozen=True)
class FlowCase:
    """All that a solution needs but its mesh."""

    solver: str
    conditions: Conditions
    criteria: ConvergenceCriteria
    template: str = ""  # the key of the solver's case files, which users may edit

    def at(self, point: OperatingPoint) -> "FlowCase":
        own = self.conditions
        changed = replace(own, viscosity_m2_s=own.viscosity_m2_s / point.reynolds_factor)
        if point.thrust_coefficient is not None:
            disc = replace(own.disc or Disc(0.0), thrust_coefficient=point.thrust_coefficient)
            changed = replace(changed, disc=disc)
        return replace(self, conditions=changed)

    @property
    def numerics(self) -> list[str]:
        return ["mesh", self.solver]

    def cost(self, sizes: Sizes) -> Cost:
        """Several times what a slow case takes, but no more than its time-out allows."""
        minutes = (sizes.estimated_cells / 18_000) ** 1.5 * (30 if self.solver == "openfoam" else 3)
        return Cost(
            5 + min(minutes, self.criteria.timeout_s / 60), 800 + sizes.estimated_cells / 100
        )

    def gave_up(self, status: str, iterations: int) -> bool:
        """Whether a solution failed at its time-out or its iteration limit."""
        is_spent = status != "ok" and iterations >= self.criteria.max_iterations
        return is_spent or status.startswith("timed out")


@dataclass(frozen=True)
class ShroudInputs:
    settings: ShroudSettings
    profile_m: FloatArray
    reynolds: float  # on the chord
    body: Body | None

    def sizes(self, mesh: str | MeshSizes | None, point: OperatingPoint | None = None) -> Sizes:
        assert mesh, "the settings are resolved"
        loaded = self.settings.disc is not None
        if isinstance(mesh, str):
            return preset(mesh, self.reynolds * (point or OperatingPoint()).reynolds_factor, loaded)
        return Sizes(**mesh.model_dump(), loaded=loaded)


def read_shroud(settings: ShroudSettings) -> ShroudInputs:
    profile_m = profile_of(settings.profile)
    reynolds, body = _reynolds_of(settings, profile_m), _body_of(settings, profile_m)
    return ShroudInputs(settings.resolved(), profile_m, reynolds, body)


def profile_of(source: str | PlacedAirfoil) -> FloatArray:
    if isinstance(source, str):
        return profile.baseline() if source == "baseline" else read_profile(Path(source))
    try:
        outline = load_outline(name_or_path(source.airfoil))
        leading_edge_m = np.array(source.leading_edge_m)
        return profile.checked(
            profile.placed(outline, source.chord_m, source.angle_deg, leading_edge_m)
        )
    except InputError as error:
        raise InputError(f"shroud.profile: {error}") from None


def input_warnings(profile_m: FloatArray) -> list[str]:
    """What makes a profile look like a mistake."""
    notes = []
    if (radius_m := profile.rotor_radius_m(profile_m)) > _LARGEST_RADIUS_M:
        notes.append(f"The rotor's radius is {radius_m:,.0f} m. Is the profile in metres?")
    front_m, rear_m = profile_m[np.argmin(profile_m[:, 0]), 1], profile_m[0, 1]
    if front_m - rear_m > 0.1 * profile.chord_m(profile_m):
        notes.append("The shroud is wider at its front than at its rear. The wind blows toward +x.")
    return notes


def _reynolds_of(settings: ShroudSettings, profile_m: FloatArray) -> float:
    chord_m = profile.chord_m(profile_m)
    reynolds = settings.wind_speed_m_s * chord_m / settings.viscosity_m2_s
    if not _REYNOLDS_RANGE[0] <= reynolds <= _REYNOLDS_RANGE[1]:
        raise InputError(
            f"the Reynolds number on the chord of {chord_m:.4g} m is {reynolds:.1e}, outside "
            f"{_REYNOLDS_RANGE[0]:.0e} to {_REYNOLDS_RANGE[1]:.0e}; check that the profile is in "
            "metres, and shroud.wind_speed_m_s and shroud.viscosity_m2_s"
        )
    return reynolds


def _body_of(settings: ShroudSettings, profile_m: FloatArray) -> Body | None:
    if settings.centre_body is None:
        return None
    body, reach_m = Body(**settings.centre_body.model_dump()), 3 * profile.chord_m(profile_m)
    if body.radius_m > (most_m := 0.6 * profile_m[:, 1].min()):
        raise InputError(
            f"shroud.centre_body.radius_m blocks the duct; keep it under {most_m:.3g} m"
        )
    if max(-body.nose_x_m, body.tail_x_m) > reach_m:
        raise InputError(
            f"shroud.centre_body is too long; keep its ends within {reach_m:.3g} m of x = 0"
        )
    return body


def conditions_of(settings: ShroudSettings) -> Conditions:
    """Each of its fields is the setting of the same name."""
    names = {field.name for field in fields(Conditions)} - {"disc", "ambient"}
    given = {name: getattr(settings, name) for name in names}
    disc = Disc(settings.disc.thrust_coefficient) if settings.disc else None
    return replace(Conditions(**given), disc=disc)


def flow_case(settings: ShroudSettings, solver: str, final: bool) -> FlowCase:
    """A `final` solution is reported or started from, and is held to a tenth of the tolerance."""
    limits, files = settings.convergence, sorted(SHIPPED.glob(f"cases/{solver}/shroud/*/*"))
    tolerance = limits.tolerance / 10 if final else limits.tolerance
    criteria = ConvergenceCriteria(tolerance, limits.max_iterations, limits.timeout_s)
    template = key_of([path.read_bytes() for path in files]) if files else ""
    return FlowCase(solver, conditions_of(settings), criteria, template)
