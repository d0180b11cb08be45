"""The comparisons with measured ducts and rotors, and the tip loss beside a lifting line."""

from collections.abc import Callable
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
    """Compares wall pressures. Two variants show the effect of mesh and assumed Reynolds number."""
    taps, compared, rows = (run or duct)["taps"], duct["compared"], []
    axes.axvspan(*compared, color="#f3f4f6", zorder=0)
    axes.set(title=title, xlabel="x / c", ylabel="cp", xlim=(0, 1))
    axes.set_ylim(1.1, min(taps["inner"]["cp"] + taps["outer"]["cp"]) - 0.6)
    for side, colour in zip(SIDES, SERIES, strict=False):
        axes.plot(*taps[side].values(), "o", color=colour, ms=4, label=f"{side}, measured")
    variants = {
        f"{title}: rms error in cp": (MESH, 1),
        "… on `draft`": ("draft", 1),
        "… on `draft`, at a third of the Reynolds number": ("draft", 1 / 3),
    }
    for what, (mesh_name, reynolds_factor) in variants.items():
        is_main = not rows
        aim = f"under {_CP_AIM}" if is_main else "–"
        try:
            wall = measured_cases.wall_pressure(duct, mesh_name, reynolds_factor, run)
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
    return rows


def _rms(errors: FloatArray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def bahaj(row: Any, _: Path) -> list[Row]:
    given, ratios, rows = measured_cases.table("bahaj"), [4.2, 5, 6, 7, 7.6], []
    models = _both_models(measured_cases.bahaj, ratios, rows)
    for column, (axes, key) in enumerate(zip(row, ("cp", "ct"), strict=True)):
        measured_ratios, measured = given[key].values()
        axes.plot(measured_ratios, measured, "k.", label="measured")
        axes.set(title="Bahaj's tidal rotor", xlabel="Tip-speed ratio", ylabel=key.capitalize())
        curves = {name: values[:, column] for name, values in models.items()}
        _plot_models(axes, ratios, curves)
        # A parabola through the measurements averages out their scatter.
        expected = np.polyval(np.polyfit(measured_ratios, measured, 2), ratios)
        for at, ratio in enumerate(ratios):
            what = f"Bahaj, {key.capitalize()} at tip-speed ratio {ratio}"
            rows.append(_load_row(what, expected[at], curves, at, ".3f"))
    return rows


def phasevi(row: Any, _: Path) -> list[Row]:
    given, winds_m_s, rows = measured_cases.table("phase-vi"), [5, 7, 9, 11, 13, 15], []
    models = _both_models(measured_cases.phase_vi, winds_m_s, rows, dimensional=True)
    labels = {"torque_nm": "torque (N m)", "thrust_n": "thrust (N)"}
    for column, (axes, (key, label)) in enumerate(zip(row, labels.items(), strict=True)):
        measured, low, high = (np.array(given[key][each]) for each in ("measured", "low", "high"))
        bars = [measured - low, high - measured]
        axes.errorbar(given["wind_m_s"], measured, bars, fmt="k.", capsize=3, label="measured")
        axes.set(title="NREL Phase VI", xlabel="Wind (m/s)", ylabel=label[0].upper() + label[1:])
        curves = {name: values[:, column] for name, values in models.items()}
        _plot_models(axes, winds_m_s, curves)
        for wind_m_s, expected in zip(given["wind_m_s"], measured, strict=True):
            what = f"Phase VI, {label} at {wind_m_s} m/s"
            rows.append(_load_row(what, expected, curves, winds_m_s.index(wind_m_s), ".0f"))
    return rows


def _both_models(
    run_at: Callable[[float], RotorRun], points: list, rows: list[Row], dimensional: bool = False
) -> dict[str, FloatArray]:
    """Returns Cp and Ct, or torque and thrust, as (points, 2). A failure is NaN, and adds a row."""
    in_flow, by_bem = [], []
    for point in points:
        run = run_at(point)
        unit = np.array([run.unit_torque_nm, run.unit_thrust_n]) if dimensional else 1
        by_bem.append(unit * run.by_bem())
        try:
            in_flow.append(unit * run.in_flow(MESH))
        except RunError as error:
            in_flow.append(np.full(2, np.nan))
            rows.append((f"`{run_at.__name__}` at {point}", "a steady flow", str(error), False))
    return {"in the flow": np.array(in_flow), "BEM": np.array(by_bem)}


def _plot_models(axes: Any, points: list, curves: dict[str, FloatArray]) -> None:
    for (name, values), colour in zip(curves.items(), SERIES, strict=False):
        axes.plot(points, values, "o-", color=colour, lw=1.4, ms=4, label=name)


def _load_row(what: str, measured: float, curves: dict[str, FloatArray], at: int, form: str) -> Row:
    """The verdict is on the blades in the flow."""
    in_flow, by_bem = (
        f"{values[at]:{form}} ({100 * (values[at] / measured - 1):+.1f} %)"
        for values in curves.values()
    )
    is_met = abs(curves["in the flow"][at] / measured - 1) <= _LOAD_AIM
    expected = f"{measured:{form}} ± {100 * _LOAD_AIM:.0f} %"
    return what, expected, f"{in_flow}; BEM {by_bem}", is_met


def tiploss(row: Any, _: Path) -> list[Row]:
    """Three blades, at tip inflow angles of a fast rotor and of a slow one."""
    rows = []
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
