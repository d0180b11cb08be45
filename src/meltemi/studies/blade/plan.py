"""Where the blade study's work goes, and what its rules are given."""

from dataclasses import dataclass
from pathlib import Path

from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.cluster import Cost
from meltemi.studies.provenance import key_of
from meltemi.studies.section import name_or_path


@dataclass(frozen=True)
class BladePlan:
    settings: BladeSettings
    polar: Path
    shroud: Path | None  # the folder of the flow to design in
    key: str

    @property
    def cost(self) -> Cost:
        return Cost(minutes=5 + self.settings.search.budget / 20_000, megabytes=1000)


def plan_blade(settings: BladeSettings, shroud_key: str | None) -> BladePlan:
    try:
        outline = load_outline(name_or_path(settings.airfoil))
    except InputError as error:
        raise InputError(f"blade.airfoil: {error}") from None
    own_key = key_of(outline.round(9).tolist(), settings)
    shroud = Path("shroud/best") if shroud_key else None
    return BladePlan(
        settings, Path("blade/work", f"{own_key}.csv"), shroud, key_of(own_key, shroud_key)
    )
