"""The blade's airfoils: reading them, and the steps that give their polars."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.errors import InputError, RunError
from meltemi.formats.airfoil_folder import read_airfoil
from meltemi.formats.csv_files import write_columns
from meltemi.formats.outline import load_outline
from meltemi.formats.section import name_or_path
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor import montgomerie
from meltemi.rotor.airfoils import completed_airfoil, nearest_table, with_round_outline
from meltemi.rotor.polar import neuralfoil_polar, xfoil_polar
from meltemi.rotor.turbine import Airfoil
from meltemi.studies.blade.settings import BladeSettings
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output, Rule, step

_POLARS = {"neuralfoil": neuralfoil_polar, "xfoil": xfoil_polar}
_ROUND = 0.95  # thickness over chord
_REMEDY = "choose another blade.airfoil or blade.reynolds, or give its polar in blade.polars"


@dataclass(frozen=True)
class PolarSpec:
    outline: FloatArray
    reynolds: float
    program: str


@dataclass(frozen=True)
class PolarsSpec:
    airfoils: tuple[Airfoil, ...]  # one that has a polar keeps it
    reynolds: tuple[float, ...]
    program: str


def named_airfoils(settings: BladeSettings, notes: list[str]) -> list[Airfoil]:
    """Those of `blade.airfoil`, with any polars that `blade.polars` holds for them."""
    airfoils = []
    for source in (name_or_path(each.airfoil) for each in settings.placed_airfoils):
        name = source.stem if isinstance(source, Path) else source
        try:
            if settings.polars:
                airfoils.append(read_airfoil(source, Path(settings.polars), "blade.polars", notes))
            else:
                airfoils.append(Airfoil(name, outline=load_outline(source)))
        except InputError as error:
            raise InputError(f"blade.airfoil: {error}") from None
    return airfoils


def prepared(airfoils: list[Airfoil], settings: BladeSettings, notes: list[str]) -> list[Airfoil]:
    """The user's own polars are extended round the circle, and get an outline if one is known."""
    if settings.polars and not any(airfoil.polar for airfoil in airfoils):
        notes.append("blade.polars holds no polar of the blade's airfoils, so they are computed.")
    return [_prepared(airfoil, settings, notes) for airfoil in airfoils]


def _prepared(airfoil: Airfoil, settings: BladeSettings, notes: list[str]) -> Airfoil:
    outline = airfoil.outline
    if not airfoil.polar and outline is not None and thickness_and_camber(outline)[0] < _ROUND:
        return airfoil
    if outline is None:
        try:
            airfoil = replace(airfoil, outline=load_outline(airfoil.name))
        except InputError:
            airfoil = with_round_outline(airfoil)
    if airfoil.polar and airfoil.reynolds and not airfoil.by_reynolds:
        notes.append(
            f"The one polar of {airfoil.name} is for a Reynolds number of {airfoil.reynolds:,.0f}."
        )
    if settings.reynolds != "local" or not airfoil.by_reynolds:
        reynolds = 3e5 if settings.reynolds == "local" else settings.reynolds
        return replace(
            completed_airfoil(nearest_table(airfoil, reynolds), reynolds, notes), by_reynolds={}
        )
    tables = {
        at: completed_airfoil(nearest_table(airfoil, at), at, notes) for at in airfoil.by_reynolds
    }
    return replace(
        airfoil, by_reynolds={at: each.polar for at, each in tables.items() if each.polar}
    )


def add_polars(
    graph: Graph, spec: PolarsSpec, settings: BladeSettings, old: Old | None = None
) -> Output[Columns]:
    result, outline = "blade/work/{key}.csv", spec.airfoils[0].outline
    if settings.has_one_polar and outline is not None:
        one = PolarSpec(outline, spec.reynolds[0], spec.program)
        return graph.add(polar, one, result, numerics=["polars"], old=old)
    return graph.add(polars, spec, result, numerics=["polars"])


# It goes first, so that an airfoil without a polar stops the run before the search, not after.
@step(Rule("blade_polar", local=True, priority=1), PolarSpec, write_columns)
def polar(spec: PolarSpec, _: Path) -> Columns:
    try:
        return _full_polar(spec)
    except RunError as error:
        raise RunError(f"{error}; {_REMEDY}") from None


@step(Rule("blade_polars", local=True, priority=1), PolarsSpec, write_columns)
def polars(spec: PolarsSpec, _: Path) -> Columns:
    """All in one table. A Reynolds number at which an airfoil has no polar is left out."""
    tables = []
    for number, airfoil in enumerate(spec.airfoils, start=1):
        for reynolds, table in _by_reynolds(airfoil, spec).items():
            ones = np.ones(len(table["cl"]), dtype=int)
            tables.append({**table, "airfoil": number * ones, "reynolds": reynolds * ones})
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _by_reynolds(airfoil: Airfoil, spec: PolarsSpec) -> dict[float, Columns]:
    if airfoil.polar:
        assert airfoil.reynolds, "it is prepared"
        return {
            reynolds: asdict(own) | {"extended": np.zeros(len(own.cl), dtype=int)}
            for reynolds, own in (airfoil.by_reynolds or {airfoil.reynolds: airfoil.polar}).items()
        }
    assert airfoil.outline is not None, "it is prepared"
    tables, cause = {}, ""
    for reynolds in spec.reynolds:
        try:
            tables[reynolds] = _full_polar(PolarSpec(airfoil.outline, reynolds, spec.program))
        except RunError as error:
            cause = str(error)
    if not tables:
        raise RunError(f"{airfoil.name}: {cause}; {_REMEDY}")
    return tables


def _full_polar(spec: PolarSpec) -> Columns:
    short = _POLARS[spec.program](spec.outline, spec.reynolds)
    section = montgomerie.Section(*thickness_and_camber(spec.outline), spec.reynolds)
    full = montgomerie.extended(short, section)
    return asdict(full) | {"extended": (~np.isin(full.alpha_deg, short.alpha_deg)).astype(int)}
