"""From the shroud's settings to what the physics takes: a profile, mesh sizes, a flow job."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.flow.interface import Conditions, Effort
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import read_profile, write_profile
from meltemi.geometry import profile
from meltemi.mesh.sizes import Sizes, preset
from meltemi.studies.provenance import key_of
from meltemi.studies.section import name_or_path
from meltemi.studies.shroud.settings import MeshSizes, PlacedAirfoil, ShroudSettings

_REYNOLDS_RANGE = (1e3, 1e9)


@dataclass(frozen=True)
class FlowJob:
    solver: str
    conditions: Conditions
    effort: Effort


def profile_of(source: str | PlacedAirfoil) -> FloatArray:
    if isinstance(source, str):
        return profile.baseline() if source == "baseline" else read_profile(Path(source))
    try:
        outline = load_outline(name_or_path(source.airfoil))
        nose_m = np.array(source.leading_edge_m)
        return profile.checked(profile.placed(outline, source.chord_m, source.angle_deg, nose_m))
    except InputError as error:
        raise InputError(f"shroud.profile: {error}") from None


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


def sizes_of(choice: str | MeshSizes | None, reynolds: float) -> Sizes:
    assert choice, "the settings are resolved"
    return preset(choice, reynolds) if isinstance(choice, str) else Sizes(**choice.model_dump())


def conditions_of(settings: ShroudSettings) -> Conditions:
    return Conditions(**{field.name: getattr(settings, field.name) for field in fields(Conditions)})


def flow_job(settings: ShroudSettings, solver: str | None, final: bool) -> FlowJob:
    """A `final` solution is reported or started from, and is held to a tenth of the tolerance."""
    assert solver, "the settings are resolved"
    limits = settings.convergence
    tolerance = limits.tolerance / 10 if final else limits.tolerance
    effort = Effort(tolerance, limits.max_iterations, limits.timeout_s)
    return FlowJob(solver, conditions_of(settings), effort)
