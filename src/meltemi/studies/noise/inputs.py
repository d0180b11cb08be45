"""From the noise study's settings to a case, its baseline section and its design space."""

import re
from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.formats.section import name_or_path
from meltemi.geometry import parsec
from meltemi.noise.bluntness import BluntEdge
from meltemi.noise.bpm import Air
from meltemi.noise.inflow import Turbulence
from meltemi.noise.redesign import Case
from meltemi.rotor import xfoil
from meltemi.rotor.operation import RPM, points
from meltemi.rotor.turbine import Turbine, mix_between
from meltemi.studies.noise.designs import Redesign
from meltemi.studies.noise.settings import NoiseSettings, Parsec
from meltemi.studies.rotor.control import controlled_rotor
from meltemi.studies.rotor.settings import GivenTurbine, RotorSettings

_MOST_MACH = 0.5


@dataclass(frozen=True)
class Given:
    """A section, and the outline that it was fitted to, if any."""

    name: str
    fit: parsec.Fit
    outline: FloatArray | None


@dataclass(frozen=True)
class NoiseInputs:
    settings: NoiseSettings
    case: Case
    baseline: Given
    compared: dict[str, Given]
    with_xfoil: bool

    @property
    def redesign(self) -> Redesign:
        own = self.settings
        return Redesign(
            self.case,
            self.baseline.fit.section,
            own.range,
            own.objective,
            own.floors,
            own.planform,
            own.max_above_zero_lift_deg,
        )


def read_noise(settings: NoiseSettings) -> NoiseInputs:
    case = _case_of(settings)
    if settings.section is None:
        baseline = _own_section(case)
    else:
        baseline = _given(settings.section, "noise.section")
    if fault := parsec.fault(baseline.fit.section):
        raise InputError(
            f"noise.section: as PARSEC, {baseline.name} is unusable ({fault}); give another section"
        )
    compared = {
        name: _given(source, f"noise.compare.{name}") for name, source in settings.compare.items()
    }
    with_xfoil = xfoil.is_installed() if settings.xfoil is None else settings.xfoil
    return NoiseInputs(settings, case, baseline, compared, with_xfoil)


def _case_of(settings: NoiseSettings) -> Case:
    shared = {*GivenTurbine.model_fields, "wind_speed_m_s", "pitch_deg", "density_kg_m3"}
    as_rotor = RotorSettings(**settings.model_dump(include=shared))
    try:
        rotor = controlled_rotor(as_rotor)
    except InputError as error:
        raise InputError(re.sub(r"\brotor\.(?!control)", "noise.", str(error))) from None
    # The operating point holds all that the control has to say.
    turbine, at = replace(rotor.model.turbine, min_pitch=None), rotor.operating_point(as_rotor)
    if not turbine.hub_height_m:
        raise InputError("the observer stands on the ground, so give noise.hub_height_m")
    tip_m = settings.scale_to_radius_m or turbine.tip_radius_m
    rpm = settings.rpm or float(at.rpm) * turbine.tip_radius_m / tip_m
    if settings.scale_to_radius_m:
        turbine = _scaled(turbine, tip_m)
    if (mach := RPM * rpm * tip_m / settings.sound_speed_m_s) > _MOST_MACH:
        raise InputError(
            f"at {rpm:.4g} rpm the tip runs at Mach {mach:.2f}, which the model does not reach; "
            "lower noise.rpm"
        )
    if settings.redesign_from * tip_m <= turbine.hub_radius_m:
        raise InputError("noise.redesign_from lies inside the hub; raise it")
    return Case(
        turbine,
        points(at.wind_m_s, rpm, at.pitch_deg),
        settings.density_kg_m3,
        Air(settings.sound_speed_m_s, settings.viscosity_m2_s),
        settings.tripped,
        settings.redesign_from * tip_m,
        settings.strips,
        settings.gauge * tip_m,
        np.array([2 * tip_m * settings.observer_diameters, 0, -(turbine.hub_height_m or 0)]),
        settings.least_confidence,
        turbulence=_turbulence(settings, float(at.wind_m_s)),
        blunt_edge=BluntEdge(**settings.bluntness.model_dump()) if settings.bluntness else None,
    )


def _turbulence(settings: NoiseSettings, wind_m_s: float) -> Turbulence | None:
    if not (given := settings.inflow_turbulence):
        return None
    return Turbulence(given.intensity * wind_m_s, given.length_scale_m, given.thickness_correction)


def _scaled(turbine: Turbine, tip_m: float) -> Turbine:
    factor, blade = tip_m / turbine.tip_radius_m, turbine.blade
    lengths = {key: factor * getattr(blade, key) for key in ("radius_m", "chord_m", "prebend_m")}
    note = f"The rotor is {turbine.name}, scaled from a radius of {turbine.tip_radius_m:.5g} m."
    return replace(
        turbine,
        blade=replace(blade, **lengths),
        hub_radius_m=factor * turbine.hub_radius_m,
        tip_radius_m=tip_m,
        hub_height_m=factor * (turbine.hub_height_m or 0),
        notes=[*turbine.notes, note],
    )


def _own_section(case: Case) -> Given:
    blade = case.turbine.blade
    airfoil = blade.airfoils[
        int(np.argmax(mix_between(np.array([case.reference_radius_m]), blade.radius_m) @ blade.mix))
    ]
    if airfoil.outline is None:
        raise InputError(f"the turbine has no outline of {airfoil.name}; give noise.section")
    return Given(airfoil.name, parsec.fit(airfoil.outline), airfoil.outline)


def _given(source: str | Parsec, key: str) -> Given:
    if isinstance(source, Parsec):
        return Given("the section", parsec.Fit(np.r_[source.upper, source.lower], 0, 0), None)
    try:
        outline = load_outline(name_or_path(source))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return Given(source.rpartition("/")[2], parsec.fit(outline), outline)
