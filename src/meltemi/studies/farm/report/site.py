"""The report's blocks on the layout that was found, the yaw table, and the inputs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from meltemi.arrays import Columns
from meltemi.constants import HOURS_A_YEAR
from meltemi.formats.csv_files import read_tables
from meltemi.report.page import Block, Table
from meltemi.report.style import COLOURS, INK, SERIES, as_png, panels, verbatim
from meltemi.report.text import prefixed
from meltemi.studies.farm.report.text import energy
from meltemi.studies.farm.results import FarmSummary, gain_percent

_ROSE_SECTORS, _ROSE_BANDS = 36, 4


def layout_blocks(summary: FarmSummary, tables: Mapping[str, Columns]) -> list[Block]:
    if not (layout := summary.layout):
        return []
    yields_gwh = {"As given": summary.baseline_aep_gwh, "The layout found": summary.layout_aep_gwh}
    if summary.steered_conditions:
        yields_gwh["The layout found, steered"] = summary.steered_aep_gwh
    if joint := layout.joint:
        labels = "steering alone", "layout alone", "layout, then steering", "both together"
        yields_gwh |= {
            f"Estimate: {label}": gwh for label, (_, gwh) in zip(labels, joint, strict=True)
        }
    rows = [
        [name, energy(gwh or 0), f"{gain_percent(summary.baseline_aep_gwh, gwh or 0):+.2f} %"]
        for name, gwh in yields_gwh.items()
    ]
    return [
        Block(
            "The layout",
            "The turbines as they were given, and as they were found. The search weighs energy "
            "alone, and not cables, roads, loads or the ground.",
            as_png(_layouts(tables["turbines"], tables["boundary"])),
            Table(["", "Yield", "Gain"], rows),
        )
    ]


def _layouts(turbines: Columns, boundary: Columns) -> Figure:
    edges_m = np.column_stack(list(boundary.values())).reshape(-1, 2, 2)
    corners_m = np.vstack([edges_m[:, 0], np.c_[turbines["easting_m"], turbines["northing_m"]]])
    wide_m, high_m = np.ptp(corners_m, axis=0)
    figure, pair = panels(1, 2, 1.2 + 4.2 * np.clip(high_m / wide_m, 0.3, 1.4), shared=True)
    is_own = turbines.get("status", np.full(len(turbines["turbine"]), "own")) == "own"
    views = ("As given", "given_", "baseline"), ("As found", "", "best")
    for axes, (title, prefix, colour) in zip(pair, views, strict=True):
        places_m = np.c_[turbines[f"{prefix}easting_m"], turbines[f"{prefix}northing_m"]]
        axes.add_collection(LineCollection(list(edges_m), color=INK, lw=1))
        axes.plot(*places_m[is_own].T, "o", ms=5, color=COLOURS[colour])
        if not is_own.all():
            axes.plot(*places_m[~is_own].T, "x", color=INK)
        axes.set(title=title, xlabel="Easting (m)", ylabel="Northing (m)", aspect="equal")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(nbins=5)
        axes.label_outer()
    if not is_own.all():
        figure.legend(axes.lines[-1:], ["off, or a neighbour's"], loc="outside upper right")
    return figure


def table_blocks(folder: Path, summary: FarmSummary) -> list[Block]:
    if not summary.smoothing:
        return []
    tables = read_tables(folder, "yaw", "yaw_unsmoothed")
    smooth, free = tables["yaw"], tables["yaw_unsmoothed"]
    shown_deg = dict(zip(list(free)[2:], summary.shown.yaw_deg, strict=True))
    column = max(shown_deg, key=lambda name: (abs(shown_deg[name]), np.abs(free[name]).sum()))
    figure, pair = panels(1, 2, 3.4)
    shown = {"direction_deg": summary.shown.direction_deg, "wind_m_s": summary.shown.wind_m_s}
    for axes, along, held, label, title in (
        (pair[0], "direction_deg", "wind_m_s", "Wind from (°)", "At {:.4g} m/s"),
        (pair[1], "wind_m_s", "direction_deg", "Wind (m/s)", "From {:.4g}°"),
    ):
        rows = np.isclose(smooth[held], shown[held])
        axes.plot(free[along][rows], free[column][rows], color=COLOURS["baseline"], lw=0.8)
        axes.plot(smooth[along][rows], smooth[column][rows], color=COLOURS["best"])
        name = verbatim(column.removeprefix("yaw_deg_"))
        axes.set(xlabel=label, ylabel=f"Yaw of {name} (°)", title=title.format(shown[held]))
    figure.legend(pair[0].lines, ["unsmoothed", "smooth"], loc="outside upper left", ncols=2)
    text = (
        "The turbine that yaws most in the wind of the maps. farm/yaw_unsmoothed.csv has the table "
        "without the limits."
    )
    return [Block("The smooth table", text, as_png(figure))]


def input_blocks(tables: Mapping[str, Columns]) -> list[Block]:
    if "curves" not in tables:  # in a folder of 0.1.0
        return []
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    _rose(figure, tables["conditions"])
    curves, power, thrust = tables["curves"], figure.add_subplot(132), figure.add_subplot(133)
    factor, unit = prefixed(curves["power_w"].max(), "W")
    for at, kind in enumerate(kinds := np.unique(curves["type"])):
        rows, colour = curves["type"] == kind, SERIES[at % len(SERIES)]
        wind_m_s = curves["wind_m_s"][rows]
        power.plot(wind_m_s, curves["power_w"][rows] / factor, color=colour, label=f"type {kind:g}")
        thrust.plot(wind_m_s, curves["ct"][rows], color=colour)
    power.set(xlabel="Wind (m/s)", ylabel=f"Power ({unit})", ylim=(0, None))
    thrust.set(xlabel="Wind (m/s)", ylabel="Ct", ylim=(0, None))
    if len(kinds) > 1:
        power.legend()
    text = (
        "The winds that were solved, as shares of the year by where they come from; and the curves "
        "as they were used, which are in farm/curves.csv."
    )
    return [Block("The rose and the turbine", text, as_png(figure))]


def _rose(figure: Figure, winds: Columns) -> None:
    axes = figure.add_subplot(131, projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    direction_deg, wind_m_s, width_deg = (
        winds["direction_deg"],
        winds["wind_m_s"],
        360 / _ROSE_SECTORS,
    )
    if len(np.unique(direction_deg)) > 2 * _ROSE_SECTORS:
        direction_deg = width_deg * (np.floor(direction_deg / width_deg + 0.5) % _ROSE_SECTORS)
    known_deg, sector = np.unique(direction_deg, return_inverse=True)
    width_deg = np.diff(known_deg, append=known_deg[0] + 360).min().clip(3, 22.5)
    shares = np.arange(1, _ROSE_BANDS + 1) / _ROSE_BANDS
    tops_m_s = np.unique(
        np.quantile(wind_m_s, shares, weights=winds["hours"], method="inverted_cdf")
    )
    below, band = np.zeros(len(known_deg)), np.searchsorted(tops_m_s, wind_m_s)
    for at, top_m_s in enumerate(tops_m_s):
        percent = np.bincount(sector, winds["hours"] * (band == at)) * 100 / HOURS_A_YEAR
        colour = colormaps["Blues"](0.3 + 0.7 * (at + 0.5) / len(tops_m_s))
        look: dict[str, Any] = {"color": colour, "label": f"to {top_m_s:.3g} m/s"}
        axes.bar(np.radians(known_deg), percent, np.radians(0.9 * width_deg), below, **look)
        below = below + percent
    axes.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
    axes.yaxis.set_major_formatter("{x:g} %")
    axes.set_yticks(MaxNLocator(3).tick_values(0, below.max())[1:])
    axes.tick_params(axis="y", labelsize="small")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, fontsize="small")
