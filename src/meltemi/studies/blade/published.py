"""Reads back the blade that the blade study has published, for the studies that build on it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.files import read_as
from meltemi.formats.csv_files import read_columns
from meltemi.rotor.bem import Rotor
from meltemi.rotor.planform import Planform
from meltemi.studies.blade.optimise import at_reynolds, bare_rotor
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import Polars, read_polars
from meltemi.workflow.jobs import Output


def published_polars(blade: Output[BladeSummary]) -> Polars:
    summary = blade.read(BladeSummary)
    return read_polars(blade.file("polar.csv"), summary.settings, summary.span)


def polars_for_bare_rotor(blade: Output[BladeSummary]) -> Polars:
    """The ducted blade's polars. Whatever its settings say, a bare rotor has a tip loss."""
    polars = published_polars(blade)
    return replace(polars, settings=polars.settings.model_copy(update={"tip_loss": True}))


def published_blade(blade: Output[BladeSummary]) -> tuple[Rotor, tuple[FloatArray, FloatArray]]:
    """The rotor, and the chord and twist of its blade elements."""
    summary, table = blade.read(BladeSummary), read_columns(blade.file("blade.csv"))
    polars = published_polars(blade)
    rotor = bare_rotor(polars, summary.hub_radius_m, summary.tip_radius_m)
    if "reynolds" in table:
        rotor = at_reynolds(rotor, polars, table["reynolds"])
    return replace(rotor, speedup=table["speedup"]), (table["chord_m"], table["twist_deg"])


def published_planform(folder: Path) -> Planform:
    """Chord and twist from the hub to the very tip. A folder of format 1 has them only at the
    elements' middles."""
    summary, smooth = read_as(folder / "summary.json", BladeSummary), folder / "planform.csv"
    table = read_columns(smooth if smooth.exists() else folder / "blade.csv")
    radius_m = np.linspace(summary.hub_radius_m, summary.tip_radius_m, len(table["r_m"]))
    return Planform(table["r_m"], table["chord_m"], table["twist_deg"]).resampled(radius_m)
