"""The comparisons with measured ducts and rotors, and the tip loss beside a lifting line."""

from pathlib import Path
from typing import Any

import lifting_line
import measured_cases
import numpy as np
from measured_cases import SIDES, RotorRun, Table
from rows import Row, near

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.report.style import SERIES
from meltemi.rotor.tip_loss import goodman

MESH = "standard"
# The aims: about twice the error with which the pressures were read, and a designer's 5 % in load.
_CP_AIM, _LOAD_AIM = 0.05, 0.05


def empty(row: Any, _: Path) -> list[Row]:
    names = {"ring-wing": "Ring wing", "nozzle-19a": "Nozzle 19A"}
    rows = []
    for axes, (name, title) in zip(row, names.items(), strict=True):
        rows += _duct(axes, title, measured_cases.table(name), None)
    return rows


def propeller(row: Any, _: Path) -> list[Row]:
    duct, rows = measured_cases.table("x22a"), []
    for axes, run in zip(row, duct["runs"], strict=True):
        title = f"X-22A, {run['model']} scale, propeller's Ct {run['propeller_ct']}"
        rows += _duct(axes, title, duct, run)
    return rows


def _duct(axes: Any, title: str, duct: Table, run: Table | None) -> list[Row]:
    """Compares wall pressures. Variants show what mesh, Reynolds number and solver account for."""
    taps, compared, rows = (run or duct)["taps"], duct["compared"], []
    axes.axvspan(*compared, color="#f3f4f6", zorder=0)
    axes.set(title=title, xlabel="x / c", ylabel="cp", xlim=(0, 1))
    axes.set_ylim(1.1, min(taps["inner"]["cp"] + taps["outer"]["cp"]) - 0.6)
    for side, colour in zip(SIDES, SERIES, strict=False):
        axes.plot(*taps[side].values(), "o", color=colour, ms=4, label=f"{side}, measured")
    variants = {
        f"{title}: rms error in cp": (MESH,),
        "… on `draft`": ("draft",),
        "… on `draft`, at a third of the Reynolds number": ("draft", 1 / 3),
    }
    if run is None:
        variants["… on `draft`, by OpenFOAM"] = ("draft", 1, "openfoam")
    for what, variant in variants.items():
        is_main = not rows
        aim = f"under {_CP_AIM}" if is_main else "–"
        try:
            wall = measured_cases.wall_pressure(duct, run, *variant)
        except RunError as error:
            rows.append((what, aim, str(error), False))
            continue
        inner, outer = (measured_cases.pressure_errors(wall, taps, at, compared) for at in SIDES)
        both = _rms(np.r_[inner, outer])
        found = f"{both:.3f}; inner {_rms(inner):.3f}, outer {_rms(outer):.3f}"
        rows.append((what, aim, found, both < _CP_AIM if is_main else None))
        if is_main:
            for side, colour in zip(SIDES, SERIES, strict=False):
                axes.plot(*wall[side].values(), color=colour, lw=1.4, label=f"{side}, computed")
        if is_main and run is None:
            rows.append(_wall_speed_row(wall["inner"], taps["inner"]))
    return rows


def _wall_speed_row(computed: Table, measured: Table) -> Row:
    """Bernoulli's speed beside the inner wall of an empty duct: a measure of its speed-up."""
    found, expected = (np.sqrt(1 - np.interp(0.5, *each.values())) for each in (computed, measured))
    what = "… speed at the inner wall at mid-chord, over the wind's"
    return what, f"{expected:.3f}", f"{found:.3f} ({100 * (found / expected - 1):+.1f} %)", None


def _rms(errors: FloatArray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def bahaj(row: Any, _: Path) -> list[Row]:
    given, ratios, rows = measured_cases.table("bahaj"), [4.2, 5, 6, 7, 7.6], []
    runs = {f"Bahaj at tip-speed ratio {each}": measured_cases.bahaj(each) for each in ratios}
    loads = _loads(runs, MESH, rows)
    for at, (axes, key) in enumerate(zip(row, ("cp", "ct"), strict=True)):
        axes.plot(*given[key].values(), "k.", label="measured")
        axes.set(title="Bahaj's tidal rotor", xlabel="Tip-speed ratio", ylabel=key.capitalize())
        _plot_models(axes, ratios, loads[:, :, at])
        # A parabola through the measurements averages out their scatter.
        measured = np.polyval(np.polyfit(*given[key].values(), 2), ratios)
        for name, expected, found in zip(runs, measured, loads[:, :, at], strict=True):
            rows.append(_load_row(f"{name}: {key.capitalize()}", expected, found, ".3f"))
    name, run = list(runs.items())[ratios.index(6)]
    for mesh_name in ("draft", "fine"):
        cp = _loads({name: run}, mesh_name, rows)[0, 0, 0]
        rows.append((f"{name}: Cp on `{mesh_name}`", "–", f"{cp:.3f}", None))
    return rows


def phasevi(row: Any, data: Path) -> list[Row]:
    """NREL's polars may be tuned to this rotor. They only show the polars' part in a miss."""
    given, winds_m_s, rows = measured_cases.table("phase-vi"), [5, 7, 9, 11, 13, 15], []
    runs = {f"Phase VI at {each} m/s": measured_cases.phase_vi(each) for each in winds_m_s}
    variants = {"": runs}
    if (folder := data.parent / "nrel-phase-vi").is_dir():
        variants[", NREL's polars"] = {
            name: measured_cases.with_tabulated_polars(run, folder) for name, run in runs.items()
        }
    units = np.array([[[run.unit_torque_nm, run.unit_thrust_n]] for run in runs.values()])
    labels = {"torque_nm": "Torque (N m)", "thrust_n": "Thrust (N)"}
    for variant, its_runs in variants.items():
        loads = units * _loads(its_runs, MESH, rows)
        for at, (axes, (key, label)) in enumerate(zip(row, labels.items(), strict=True)):
            _plot_models(axes, winds_m_s, loads[:, :, at], variant)
            for wind_m_s, expected in zip(given["wind_m_s"], given[key]["measured"], strict=True):
                what = f"Phase VI at {wind_m_s} m/s{variant}: {label[0].lower()}{label[1:]}"
                found = loads[winds_m_s.index(wind_m_s), :, at]
                rows.append(_load_row(what, expected, found, ".0f"))
    for axes, (key, label) in zip(row, labels.items(), strict=True):
        measured, low, high = (np.array(given[key][each]) for each in ("measured", "low", "high"))
        bars = [measured - low, high - measured]
        axes.errorbar(given["wind_m_s"], measured, bars, fmt="k.", capsize=3, label="measured")
        axes.set(title="NREL Phase VI", xlabel="Wind (m/s)", ylabel=label, ylim=(0, 3300))
    return rows


def _loads(runs: dict[str, RotorRun], mesh_name: str, rows: list[Row]) -> FloatArray:
    """Returns (runs, in the flow or BEM, Cp or Ct). A failure is NaN, and is added to `rows`."""
    loads = np.full((len(runs), 2, 2), np.nan)
    for at, (name, run) in enumerate(runs.items()):
        loads[at, 1] = run.by_bem()
        try:
            loads[at, 0] = run.in_flow(mesh_name)
        except RunError as error:
            rows.append((f"{name}, on `{mesh_name}`", "a steady flow", str(error), False))
    return loads


def _plot_models(axes: Any, points: list, loads: FloatArray, variant: str = "") -> None:
    style = "--" if variant else "o-"
    for name, values, colour in zip(("in the flow", "BEM"), loads.T, SERIES, strict=False):
        axes.plot(points, values, style, color=colour, lw=1.4, ms=4, label=name + variant)


def _load_row(what: str, measured: float, found: FloatArray, form: str) -> Row:
    """`found` is by the blades in the flow, which get the verdict, and by the BEM."""
    errors = found / measured - 1
    in_flow, by_bem = (f"{found[at]:{form}} ({100 * errors[at]:+.1f} %)" for at in (0, 1))
    expected = f"{measured:{form}} ± {100 * _LOAD_AIM:.0f} %"
    return what, expected, f"{in_flow}; BEM {by_bem}", abs(errors[0]) <= _LOAD_AIM


def tiploss(row: Any, _: Path) -> list[Row]:
    """Three blades, at tip inflow angles of a fast rotor and of a slow one."""
    rows = []
    for gap in (0.01, 0.1, 0.5):
        distances, reference = lifting_line.by_plates(gap)
        worst = np.abs(goodman(distances, gap) - reference).max()
        what = f"Tip loss of plates at g = {gap}: greatest error in F"
        rows.append((what, "under 1e-4", f"{worst:.0e}", worst < 1e-4))
    for axes, tan_inflow in zip(row, (1 / 6, 0.3), strict=True):
        angle = f"{np.degrees(np.arctan(tan_inflow)):.1f}°"
        for gap, colour in zip((0.005, 0.02, 0.08, None), SERIES, strict=False):
            radii, reference = lifting_line.by_helices(3, tan_inflow, gap)
            factor = lifting_line.by_formula(3, tan_inflow, gap)[1]
            label = f"gap {gap} R" if gap else "no wall"
            axes.plot(radii, factor, color=colour, lw=1.4, label=label)
            axes.plot(radii, reference, "--", color=colour, lw=1)
            found, expected = (
                lifting_line.mean_factor(radii, each, tan_inflow) for each in (factor, reference)
            )
            what = f"Tip loss at {angle}, {label}: mean F beside a lifting line's"
            rows.append(near(what, found, round(expected, 4), _LOAD_AIM * expected))
        title = f"Tip loss at {angle} of inflow; lifting line dashed"
        axes.set(title=title, xlabel="r / R", ylabel="F", xlim=(0.6, 1), ylim=(0, 1.03))
    return rows
