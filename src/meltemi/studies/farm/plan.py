"""Where the farm study's work goes, and what its rules are given."""

import math
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from meltemi.errors import InputError
from meltemi.farm import floris
from meltemi.farm.rose import errors
from meltemi.studies.cluster import Cost
from meltemi.studies.farm.settings import OWN_ROTOR, FarmSettings
from meltemi.studies.progress import Stage, summary_file
from meltemi.studies.provenance import digest_of, key_of, refuse_if_edited
from meltemi.studies.rotor.settings import RotorSettings

if TYPE_CHECKING:
    from meltemi.studies.farm.inputs import Study

# Work is counted as conditions times the square of the turbines. Horns Rev's is 5e7.
_WORK_A_PART, _WORK_A_MINUTE = 2e8, 5e6
_FLORIS_WORK_A_MINUTE = 1e7


@dataclass(frozen=True)
class FarmPlan:
    settings: FarmSettings
    rotor: RotorSettings | None  # if it is one of the turbines
    inputs: str  # their digest
    work: float
    angles: int  # in the table
    with_floris: bool

    @property
    def key(self) -> str:
        return key_of(self.inputs, self.settings, self.with_floris)

    @property
    def sd_deg(self) -> float:
        """Of the direction that is steered for."""
        return self.settings.steering.direction_sd_deg * self.settings.steering.robust

    @property
    def fit(self) -> Path | None:
        return Path("farm/work", f"fit-{self.inputs}.json") if self.settings.measured else None

    @property
    def refits(self) -> bool:
        return bool(self.settings.measured and self.settings.measured.refit)

    @property
    def parts(self) -> list[Path]:
        """Of the yaw table, each a job."""
        count = math.ceil(self.work * len(errors(self.sd_deg)[0]) / _WORK_A_PART)
        key = key_of(self.inputs, self.settings.wake.model, self.refits, self.sd_deg, count)
        return [Path("farm/work", key, f"{at}.npz") for at in range(count)]

    @property
    def second_opinion(self) -> Path | None:
        key = key_of(self.parts[0], self.settings.turbulence_intensity)
        return Path("farm/work", f"floris-{key}.json") if self.with_floris else None

    @property
    def stages(self) -> list[Stage]:
        files = {"Wake fit": self.fit, "Steering": self.parts[-1], "FLORIS": self.second_opinion}
        stages = [Stage(name, path) for name, path in files.items() if path]
        return [*stages, Stage("Farm", summary_file("farm"), self.key)]

    @property
    def cost(self) -> Cost:
        """Of any one step."""
        work = _WORK_A_PART + self.work * (1 if self.with_floris else 0.05)
        return Cost(10 + work / _WORK_A_MINUTE, 1500 + self.angles / 5000)

    def study(self) -> "Study":
        study = _study_of(self.settings, self.rotor)
        refuse_if_edited(_digest(study), self.inputs)
        return study


def plan_farm(settings: FarmSettings, rotor: RotorSettings | None) -> FarmPlan:
    sources = [settings.turbine, *(each.turbine for each in settings.types.values())]
    if OWN_ROTOR in sources and not rotor:
        raise InputError("farm.turbine is rotor, but the file has no rotor section; add one")
    rotor = rotor if OWN_ROTOR in sources else None
    study = _study_of(settings, rotor)
    turbines, conditions = len(study.farm.names), len(study.conditions.wind_m_s)
    work = float(conditions * turbines**2)
    if settings.floris and not floris.is_installed():
        raise InputError("farm.floris needs FLORIS; pip install 'floris>=4.7,<5', or remove it")
    by_default = floris.is_installed() and work < _FLORIS_WORK_A_MINUTE
    with_floris = by_default if settings.floris is None else settings.floris
    return FarmPlan(settings, rotor, _digest(study), work, conditions * turbines, with_floris)


def _study_of(settings: FarmSettings, rotor: RotorSettings | None) -> "Study":
    from meltemi.studies.farm.inputs import farm_study_of  # every run loads this module

    return farm_study_of(settings, rotor)


def _digest(study: "Study") -> str:
    return digest_of([study.farm, study.conditions, study.wakes, study.limits, study.measured])


def check_farm(settings: FarmSettings, rotor: RotorSettings | None) -> dict[str, str]:
    """Raises InputError for whatever would stop the study. Gives the programs' versions."""
    return {"floris": version("floris")} if plan_farm(settings, rotor).with_floris else {}


def describe_farm(settings: FarmSettings, rotor: RotorSettings | None) -> dict[str, object]:
    study = _study_of(settings, rotor)
    farm, winds, spacing = study.farm, study.conditions, study.farm.least_spacing_diameters
    free_gwh = winds.energy_gwh(farm.free_power_w(winds.wind_m_s)).sum()
    return {
        "farm": f"{len(farm.names)} turbines, of which {study.limits.steered.sum()} may yaw",
        "winds": f"{len(set(winds.direction_deg))} directions, {len(set(winds.wind_m_s))} speeds",
        "least spacing": f"{spacing:.3g} diameters" if spacing else "none",
        "mean wind": f"{study.mean_wind_m_s:.3g} m/s",
        "yield without wakes": f"{free_gwh:.4g} GWh a year, from {farm.rated_power_w / 1e6:.4g} MW",
    } | {f"farm note {number}": note for number, note in enumerate(study.notes, start=1)}
