"""Where the noise study's work goes, and what its rules are given."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from meltemi.report.verdict import percent
from meltemi.rotor import xfoil
from meltemi.studies.cluster import Cost
from meltemi.studies.noise.settings import NoiseSettings
from meltemi.studies.progress import Stage, summary_file
from meltemi.studies.provenance import digest_of, key_of, refuse_if_edited

if TYPE_CHECKING:
    from meltemi.studies.noise.inputs import Study

_OF_EVERY_DESIGN = {"objective", "floors", "range"}
_STAGES = {
    "swarm": "Noise search",
    "front": "Noise front",
    "surrogates": "Noise surrogates",
    "xfoil": "XFOIL's check",
}


@dataclass(frozen=True)
class NoisePlan:
    settings: NoiseSettings
    inputs: str  # their digest
    compared: str
    with_xfoil: bool

    @property
    def key(self) -> str:
        return key_of(self.inputs, self.compared, self.settings, self.with_xfoil)

    @property
    def parts(self) -> dict[str, Path]:
        """Each is named by all that it depends on."""
        settings, search = self.settings, self.settings.search
        common = self.inputs, settings.model_dump(include=_OF_EVERY_DESIGN)
        swarm = common, search.model_dump(exclude={"front_budget"})
        needs = {
            "swarm": swarm,
            "front": search.front_budget
            and (common, search.front_budget, search.particles, search.seed),
            "surrogates": settings.surrogates and (swarm, settings.surrogates),
            "xfoil": self.with_xfoil and swarm,
        }
        return {
            name: Path("noise/work", f"{name}-{key_of(each)}.json")
            for name, each in needs.items()
            if each
        }

    @property
    def stages(self) -> list[Stage]:
        parts = [Stage(_STAGES[name], path) for name, path in self.parts.items()]
        return [*parts, Stage("Noise", summary_file("noise"), self.key)]

    @property
    def cost(self) -> Cost:
        """Of any one step."""
        search, more = self.settings.search, self.settings.surrogates
        designs = search.budget + search.front_budget + (more.samples + more.unseen if more else 0)
        return Cost(minutes=15 + designs * self.settings.strips / 3000, megabytes=1500)

    def study(self) -> "Study":
        study = _study_of(self.settings)
        refuse_if_edited(_digest(study), self.inputs)
        return study


def plan_noise(settings: NoiseSettings) -> NoisePlan:
    study = _study_of(settings)
    with_xfoil = xfoil.is_installed() if settings.xfoil is None else settings.xfoil
    return NoisePlan(settings, _digest(study), digest_of(study.compared), with_xfoil)


def _study_of(settings: NoiseSettings) -> "Study":
    from meltemi.studies.noise.inputs import noise_study_of  # every run loads this module

    return noise_study_of(settings)


def _digest(study: "Study") -> str:
    return digest_of([study.case, study.baseline.fit.section])


def check_noise(settings: NoiseSettings) -> dict[str, str]:
    """Raises InputError for whatever would stop the study. Gives the programs' versions."""
    return {"xfoil": xfoil.version()} if plan_noise(settings).with_xfoil else {}


def describe_noise(settings: NoiseSettings) -> dict[str, object]:
    from meltemi.studies.noise.designs import baseline_of

    study = _study_of(settings)
    at, figures = study.case.at, baseline_of(study).figures
    return {
        "noise of": f"{study.case.turbine.name} at {at.in_words()}",
        "baseline": f"{figures['spl_dba']:.2f} dB(A), L/D {figures['lift_to_drag']:.1f}",
        "PARSEC's worst error": f"{percent(study.baseline.fit.max_error, 2)} of the chord",
    }
