"""From the shroud's settings to what the physics takes: a profile, mesh sizes, a flow's case."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.flow.disc import resolving
from meltemi.flow.interface import AmbientTurbulence, Conditions, ConvergenceCriteria, Disc
from meltemi.formats.profile import read_body
from meltemi.geometry import profile
from meltemi.geometry.body import Body
from meltemi.mesh.generate import inlet_distance_m
from meltemi.mesh.sizes import Sizes, preset
from meltemi.notes import note
from meltemi.studies.envelope.start import start_in
from meltemi.studies.shroud.settings import MeshSizes, ShroudSettings
from meltemi.studies.shroud.shape import blocked_rotor, input_warnings, profile_and_notes
from meltemi.studies.shroud.shape_settings import changed_keys
from meltemi.workflow.cluster import Cost
from meltemi.workflow.keys import key_of

if TYPE_CHECKING:
    from meltemi.studies.envelope.planning import Companions

_REYNOLDS_RANGE = (1e3, 1e9)
_AMBIENT_LENGTH_SCALE = 0.025  # chords
# An intensity that is meant to matter, and the share of it that must arrive.
_HIGH_TURBULENCE, _MOSTLY = 0.02, 0.8


@dataclass(frozen=True)
class OperatingPoint:
    """A departure from the settings' own conditions."""

    reynolds_factor: float = 1.0
    thrust_coefficient: float | None = None
    tip_clearance_ratio: float | None = None
    wind_speed_m_s: float | None = None


@dataclass(frozen=True)
class FlowCase:
    """All that a solution needs but its mesh."""

    solver: str
    conditions: Conditions
    criteria: ConvergenceCriteria
    template: str = ""  # the key of the solver's case files, which users may edit

    def at(self, point: OperatingPoint) -> "FlowCase":
        own = self.conditions
        changed = replace(
            own,
            viscosity_m2_s=own.viscosity_m2_s / point.reynolds_factor,
            wind_speed_m_s=point.wind_speed_m_s or own.wind_speed_m_s,
        )
        names = "thrust_coefficient", "tip_clearance_ratio"
        if given := {name: at for name in names if (at := getattr(point, name)) is not None}:
            changed = replace(changed, disc=replace(own.disc or Disc(0.0), **given))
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

    def remedy(self, status: str, iterations: int) -> str:
        if self.gave_up(status, iterations):
            limit = "timeout_s" if status.startswith("timed out") else "max_iterations"
            return f"raise shroud.convergence.{limit}"
        return (
            "no limit was reached, so this shape may have no steady flow on this mesh; try another "
            "mesh or solver, or give shroud.ambient_turbulence_intensity"
        )


@dataclass(frozen=True)
class ShroudInputs:
    settings: ShroudSettings
    profile_m: FloatArray
    reynolds: float  # on the chord
    body: Body | None
    companions: "Companions | None" = None  # in an envelope
    is_left_to_turbine: bool = False  # the final check, which is then with the blades
    has_turbine: bool = False  # whose blades OpenFOAM checks too

    @property
    def channel_radius_m(self) -> float | None:
        """The channel is the baseline's, whatever becomes of the shroud in a search."""
        blockage = self.settings.blockage_ratio
        return profile.exit_radius_m(self.profile_m) / blockage**0.5 if blockage else None

    def sizes(self, mesh: str | MeshSizes | None, point: OperatingPoint | None = None) -> Sizes:
        assert mesh, "the settings are resolved"
        if isinstance(mesh, str):
            point = point or OperatingPoint()
            own_m_s = self.settings.wind_speed_m_s
            faster = (point.wind_speed_m_s or own_m_s) / own_m_s
            sizes = preset(mesh, self.reynolds * point.reynolds_factor * faster)
        else:
            sizes = Sizes(**mesh.model_dump())
        sizes = resolving(sizes, _disc_of(self.settings))
        return replace(sizes, channel_radius_m=self.channel_radius_m)


def read_shroud(settings: ShroudSettings) -> ShroudInputs:
    settings = settings.resolved()
    disc = _disc_of(settings)
    profile_m, notes = profile_and_notes(
        settings.profile, disc.tip_clearance_ratio if disc else 0.0
    )
    for text in notes:
        note(text)
    if envelope := settings.envelope:
        profile_m = start_in(envelope, None if settings.profile == "baseline" else profile_m)
    if fault := blocked_rotor(profile_m, disc):
        raise InputError(
            f"shroud.profile: {fault}; move that element, or list first the one that surrounds "
            "the rotor" + (", or lower shroud.disc.thickness_ratio" if disc else "")
        )
    reynolds, body = _reynolds_of(settings, profile_m), _body_of(settings, profile_m)
    if settings.depth_m and settings.depth_m < (exit_m := profile.exit_radius_m(profile_m)):
        raise InputError(
            f"shroud.depth_m is {settings.depth_m:g}, so the duct, of radius {exit_m:.3g} m, "
            "breaks the surface; give the depth of its axis, and the duct's radii, not diameters"
        )
    if settings.ambient_turbulence_intensity and not settings.ambient_length_scale_m:
        length_m = float(f"{_AMBIENT_LENGTH_SCALE * profile.chord_m(profile_m):.3g}")
        settings = settings.model_copy(update={"ambient_length_scale_m": length_m})
    return ShroudInputs(settings, profile_m, reynolds, body)


def notes_on(settings: ShroudSettings, profile_m: FloatArray) -> list[str]:
    """What looks like a mistake, and what was given to no effect."""
    idle = () if settings.search else ("shape", "remesh", "lattice", "bounds_m", "limits")
    notes = []
    if settings.medium.is_liquid and not changed_keys(settings, "viscosity_m2_s"):
        notes.append("The density is water's, but the viscosity is air's. Set shroud.fluid.")
    return [
        *notes,
        *input_warnings(profile_m),
        *turbulence_notes(settings, profile_m),
        *(f"shroud.{key} has no effect without a search." for key in changed_keys(settings, *idle)),
    ]


def turbulence_notes(settings: ShroudSettings, profile_m: FloatArray) -> list[str]:
    """Says where the inlet's turbulence is not what the duct sees."""
    if settings.ambient_turbulence_intensity:
        return [
            f"shroud.{key} has no effect beside shroud.ambient_turbulence_intensity."
            for key in changed_keys(settings, "turbulence_intensity", "eddy_viscosity_ratio")
        ]
    given = settings.turbulence_intensity
    distance_m = inlet_distance_m(profile_m, loaded=settings.disc is not None)
    arriving = conditions_of(settings).intensity_after(distance_m)
    if given < _HIGH_TURBULENCE or arriving > _MOSTLY * given:
        return []
    return [
        f"The inlet's turbulence of {100 * given:.3g} % decays to about {100 * arriving:.2g} % "
        "before it reaches the duct. To have it arrive, set shroud.ambient_turbulence_intensity "
        "in place of shroud.turbulence_intensity."
    ]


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
    given, reach_m = settings.centre_body, 0.3 * inlet_distance_m(profile_m, loaded=False)
    if given.table:
        body, what = read_body(Path(given.table)), "table's radius"
    else:
        body, what = Body(given.radius_m, given.nose_x_m, given.tail_x_m), "radius_m"
    gap = settings.disc.tip_clearance_ratio if settings.disc else 0.0
    most_m = min(0.6 * profile_m[:, 1].min(), 0.9 * (1 - gap) * profile.rotor_radius_m(profile_m))
    if body.radius_m > most_m:
        raise InputError(f"shroud.centre_body.{what} blocks the duct; keep it under {most_m:.3g} m")
    if max(-body.nose_x_m, body.tail_x_m) > reach_m:
        raise InputError(
            f"shroud.centre_body is too long; keep its ends within {reach_m:.3g} m of x = 0"
        )
    return body


def _disc_of(settings: ShroudSettings) -> Disc | None:
    if (disc := settings.disc) is None:
        return None
    return Disc(disc.thrust_coefficient, None, disc.tip_clearance_ratio, disc.thickness_ratio)


def conditions_of(settings: ShroudSettings) -> Conditions:
    """Each of its plain fields is the setting of the same name."""
    names = {field.name for field in fields(Conditions)} - {"disc", "ambient"}
    ambient = None
    if intensity := settings.ambient_turbulence_intensity:
        assert settings.ambient_length_scale_m, "read_shroud gives it its default"
        ambient = AmbientTurbulence(intensity, settings.ambient_length_scale_m)
    given = {name: getattr(settings, name) for name in names}
    return Conditions(**given, disc=_disc_of(settings), ambient=ambient)


def flow_case(settings: ShroudSettings, solver: str, final: bool) -> FlowCase:
    """A `final` solution is reported or started from, and is held to a tenth of the tolerance."""
    limits, files = settings.convergence, sorted(SHIPPED.glob(f"cases/{solver}/shroud/*/*"))
    tolerance = limits.tolerance / 10 if final else limits.tolerance
    criteria = ConvergenceCriteria(tolerance, limits.max_iterations, limits.timeout_s)
    template = key_of([path.read_bytes() for path in files]) if files else ""
    return FlowCase(solver, conditions_of(settings), criteria, template)
