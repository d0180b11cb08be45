"""From the shroud's settings to what the physics takes: a profile, mesh sizes, a flow job."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.flow.interface import Conditions, ConvergenceCriteria, Disc
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import read_profile, write_profile
from meltemi.geometry import profile
from meltemi.geometry.body import Body
from meltemi.mesh.sizes import Sizes, preset
from meltemi.studies.provenance import key_of
from meltemi.studies.section import name_or_path
from meltemi.studies.shroud.settings import MeshSizes, PlacedAirfoil, ShroudSettings

_REYNOLDS_RANGE = (1e3, 1e9)
_LARGEST_RADIUS_M = 30


@dataclass(frozen=True)
class FlowJob:
    solver: str
    conditions: Conditions
    effort: ConvergenceCriteria


def profile_of(source: str | PlacedAirfoil) -> FloatArray:
    if isinstance(source, str):
        return profile.baseline() if source == "baseline" else read_profile(Path(source))
    try:
        outline = load_outline(name_or_path(source.airfoil))
        nose_m = np.array(source.leading_edge_m)
        return profile.checked(profile.placed(outline, source.chord_m, source.angle_deg, nose_m))
    except InputError as error:
        raise InputError(f"shroud.profile: {error}") from None


def doubts_on(profile_m: FloatArray) -> list[str]:
    """What makes a profile look like a slip."""
    notes = []
    if (radius_m := profile.rotor_radius_m(profile_m)) > _LARGEST_RADIUS_M:
        notes.append(f"The rotor's radius is {radius_m:,.0f} m. Is the profile in metres?")
    front_m, rear_m = profile_m[np.argmin(profile_m[:, 0]), 1], profile_m[0, 1]
    if front_m - rear_m > 0.1 * profile.chord_m(profile_m):
        notes.append("The shroud is wider at its front than at its rear. The wind blows toward +x.")
    return notes


def profile_key(profile_m: FloatArray) -> str:
    # To a nanometre, since another processor's round-off is not another profile.
    return key_of(np.round(profile_m * 1e9).astype(int).tolist())


def store_profile(profile_csv: Path, source: str | PlacedAirfoil, key: str) -> None:
    profile_m = profile_of(source)
    if profile_key(profile_m) != key:
        raise InputError("the profile was edited as the run began; run again")
    write_profile(profile_csv, profile_m)


def reynolds_of(settings: ShroudSettings, profile_m: FloatArray) -> float:
    chord_m = profile.chord_m(profile_m)
    reynolds = settings.wind_speed_m_s * chord_m / settings.viscosity_m2_s
    if not _REYNOLDS_RANGE[0] <= reynolds <= _REYNOLDS_RANGE[1]:
        raise InputError(
            f"the Reynolds number on the chord of {chord_m:.4g} m is {reynolds:.1e}, outside "
            f"{_REYNOLDS_RANGE[0]:.0e} to {_REYNOLDS_RANGE[1]:.0e}; check that the profile is in "
            "metres, and shroud.wind_speed_m_s and shroud.viscosity_m2_s"
        )
    return reynolds


def sizes_of(choice: str | MeshSizes | None, reynolds: float, loaded: bool = False) -> Sizes:
    assert choice, "the settings are resolved"
    if isinstance(choice, str):
        return preset(choice, reynolds, loaded)
    return Sizes(**choice.model_dump(), loaded=loaded)


def body_of(settings: ShroudSettings, profile_m: FloatArray) -> Body | None:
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
    return Conditions(
        settings.wind_speed_m_s,
        settings.viscosity_m2_s,
        settings.density_kg_m3,
        settings.turbulence_intensity,
        settings.eddy_viscosity_ratio,
        Disc(settings.disc.thrust_coefficient) if settings.disc else None,
    )


def flow_job(settings: ShroudSettings, solver: str | None, final: bool) -> FlowJob:
    """A `final` solution is reported or started from, and is held to a tenth of the tolerance."""
    assert solver, "the settings are resolved"
    limits = settings.convergence
    tolerance = limits.tolerance / 10 if final else limits.tolerance
    effort = ConvergenceCriteria(tolerance, limits.max_iterations, limits.timeout_s)
    return FlowJob(solver, conditions_of(settings), effort)
