"""Line plots of a turbine."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from meltemi.arrays import Columns
from meltemi.fluids import FLUIDS
from meltemi.report.style import ACCENT, COLOURS, FAILURE, INK, panels
from meltemi.report.text import prefixed
from meltemi.rotor.site import weibull
from meltemi.studies.turbine.results import TurbineSummary

_DUCTED, _BARE = COLOURS["best"], COLOURS["baseline"]


def power_curves(summary: TurbineSummary, tables: Mapping[str, Columns]) -> Figure:
    figure, grid = panels(2, 3, 5.6)
    named = {"bare_power_curve": ("no duct, as large", _BARE), "power_curve": ("ducted", _DUCTED)}
    curves = {
        label: ({**curve, "axial_n": curve["thrust_n"] + curve["drag_n"]}, colour)
        for name, (label, colour) in named.items()
        if name in tables
        for curve in [tables[name]]
    }
    own, speed = curves["ducted"][0], f"{FLUIDS[summary.fluid].stream.capitalize()} (m/s)"
    shown = {"power_w": ("Power", "W"), "rpm": ("Speed (rpm)", ""), "torque_nm": ("Torque", "N m")}
    shown |= {"axial_n": ("Axial force", "N"), "tip_speed_ratio": ("Tip-speed ratio", "")}
    for axes, (key, (name, unit)) in zip(grid.flat, shown.items(), strict=False):
        factor, unit = prefixed(own[key].max() / 10, unit) if unit else (1, "")
        for label, (curve, colour) in curves.items():
            axes.plot(curve["wind_m_s"], curve[key] / factor, color=colour, label=label)
        if (marked := (own["assumed"] > 0) & (own["rpm"] > 0)).any():
            values = np.where(marked, own[key] / factor, np.nan)
            axes.plot(own["wind_m_s"], values, color=FAILURE, lw=3, ls=":", label="assumed")
        axes.set(xlabel=speed, ylabel=f"{name} ({unit})" if unit else name, ylim=(0, None))
    _yield_by_speed(grid[1, 2], summary, tables, curves)
    grid[1, 2].set(xlabel=speed, xlim=grid[0, 0].get_xlim(), ylim=(0, None))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
    return figure


def _yield_by_speed(
    axes: Any, summary: TurbineSummary, tables: Mapping[str, Columns], curves: dict
) -> None:
    site, table = summary.settings.site, tables.get("site")
    for curve, colour in curves.values():
        if table:
            speed_m_s, hours, style = table["wind_m_s"], table["hours"], "o"
        else:
            span_m_s = 0.0, curve["wind_m_s"][-1]
            year = weibull(
                site.mean_wind_m_s or summary.wind_speed_m_s, site.weibull_shape or 2, span_m_s
            )
            speed_m_s, hours, style = year.speed_m_s, year.hours / np.gradient(year.speed_m_s), "-"
        power_w = np.interp(speed_m_s, curve["wind_m_s"], curve["power_w"], right=0)
        axes.plot(speed_m_s, hours * power_w / 1000, style, color=colour)
    axes.set(ylabel="Yield (kWh)" if table else "Yield (kWh per m/s)")


def coefficients(summary: TurbineSummary, points: Columns) -> Figure:
    """Both machines over the tip-speed ratio, with coefficients on the frontal area."""
    figure, (power, forces, torque) = panels(1, 3, 3.6)
    own_m_s, to_frontal = summary.wind_speed_m_s, summary.coupled.cp_exit_area / summary.coupled.cp
    for name, colour, factor in (("bare", _BARE, 1.0), ("ducted", _DUCTED, to_frontal)):
        mine = points["machine"] == name
        rows = {
            key: column[mine & (points["wind_m_s"] == own_m_s)] for key, column in points.items()
        }
        ratio, line = rows["tip_speed_ratio"], {"color": colour, "marker": "o", "ms": 3.5}
        power.plot(ratio, factor * rows["cp"], label=f"{name}, {own_m_s:g} m/s", **line)
        forces.plot(ratio, factor * rows["ct"], **line)
        torque.plot(ratio, rows["torque_nm"], **line)
    forces.plot(ratio, factor * rows["drag_coefficient"], ls="--", label="duct's drag", **line)
    speeds_m_s = np.setdiff1d(points["wind_m_s"][mine], own_m_s)
    for speed_m_s, marker in zip(speeds_m_s, "v<s^>D" * len(speeds_m_s), strict=False):
        at = mine & (points["wind_m_s"] == speed_m_s)
        style = {"color": ACCENT, "ms": 4.5, "mfc": "none", "label": f"{speed_m_s:g} m/s"}
        power.plot(points["tip_speed_ratio"][at], factor * points["cp"][at], marker, **style)
    power.set(ylabel="Cp")
    forces.set(ylabel="Thrust and drag coefficients")
    torque.set(ylabel="Torque (N m)")
    for axes in (power, forces, torque):
        axes.set(xlabel="Tip-speed ratio", ylim=(0, None))
    figure.legend(loc="outside upper left", ncols=7, columnspacing=1.2)
    return figure


def stations(tables: Mapping[str, Columns]) -> Figure:
    own, check = tables["stations"], tables.get("check_stations")
    labels = {
        "axial_velocity_m_s": "Axial velocity (m/s)",
        "alpha_deg": "Angle of attack (°)",
        "thrust_n_m": "Thrust of all blades (N/m)",
    }
    if "reynolds" in own:
        labels["reynolds"] = "Reynolds number"
    figure, row = panels(1, len(labels), 2.9)
    for axes, (key, label) in zip(row, labels.items(), strict=True):
        axes.plot(own["r_m"], own[key], color=_DUCTED, label="coupled")
        if check:
            axes.plot(check["r_m"], check[key], "--", color=ACCENT, label="in OpenFOAM's flow")
        axes.set(xlabel="r (m)", ylabel=label)
    if check:
        figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
    return figure


def cavitation(tables: Mapping[str, Columns]) -> Figure:
    views = {
        "blade_cavitation": ("r_m", "margin_pa", "Along the blade", "r (m)"),
        "duct_cavitation": ("x_m", "margin_pa", "Round the duct", "x (m)"),
        "power_curve": (
            "wind_m_s",
            "cavitation_margin_pa",
            "Along the power curve",
            "Current (m/s)",
        ),
    }
    views = {name: view for name, view in views.items() if name in tables}
    figure, row = panels(1, len(views), 3.0)
    for axes, (name, (along, margin, title, label)) in zip(row, views.items(), strict=True):
        axes.plot(tables[name][along], tables[name][margin] / 1000, color=_DUCTED)
        axes.axhline(0, color=INK, lw=0.8)
        axes.set(title=title, xlabel=label, ylabel="Margin (kPa)")
    return figure
