"""The report's blocks on small groups of turbines."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from meltemi.arrays import Columns
from meltemi.report.page import Block, Table
from meltemi.report.style import ACCENT, SERIES, as_png, panels, verbatim
from meltemi.studies.farm.results import FarmSummary


def blocks(summary: FarmSummary, tables: Mapping[str, Columns], wind: str) -> list[Block]:
    if not summary.groups:
        return []
    rows = [
        [
            row.group,
            row.method,
            ", ".join(f"{angle:.1f}" for angle in row.yaw_deg.values()),
            f"{row.gain_percent:+.2f} %",
        ]
        for row in summary.groups
    ]
    shown = [
        Block(
            "Small groups",
            f"Turbines that no other wake reaches, in a wind of {wind}: each one's Cp on the free "
            "wind, as the first that may yaw does. A curve falls to zero where its turbine is "
            "below cut-in. The table has each method's optimum.",
            as_png(_sweeps(summary, tables["sweeps"])),
            Table(["Turbines, from upwind", "Method", "Yaw (°)", "Gain"], rows),
        )
    ]
    if "surfaces" in tables:
        shown.append(
            Block(
                "Power over two angles",
                "Each group's gain as its first two turbines yaw. The dot is the table's choice.",
                as_png(_surfaces(summary, tables["surfaces"])),
            )
        )
    return shown


def _sweeps(summary: FarmSummary, table: Columns) -> Figure:
    groups = {each.group: each.turbines for each in summary.groups}
    figure, row = panels(1, len(groups), 3.3, shared=True)
    for axes, (label, names) in zip(np.atleast_1d(row), groups.items(), strict=True):
        here = table["group"] == label
        count = len(np.unique(table["yaw_deg"]))
        curves = table["cp"][here].reshape(-1, count)
        for name, cp, colour in zip(names, curves, SERIES, strict=False):
            axes.plot(table["yaw_deg"][:count], cp, color=colour, label=verbatim(name))
        axes.set(xlabel="The first one's yaw (°)", ylabel="Cp")
        axes.legend(fontsize="small")
        axes.label_outer()
    return figure


def _surfaces(summary: FarmSummary, table: Columns) -> Figure:
    labels = list(dict.fromkeys(table["group"]))
    figure, row = panels(1, len(labels), 3.6, shared=True)
    line_deg, most = np.unique(table["first_deg"]), max(table["gain_percent"].max(), 0.1)
    chosen = {each.group: each for each in summary.groups if each.method == "sequential"}
    for axes, label in zip(np.atleast_1d(row), labels, strict=True):
        gain = table["gain_percent"][table["group"] == label].reshape(len(line_deg), -1)
        levels = MaxNLocator(20, symmetric=True).tick_values(-most, most)
        filled = axes.contourf(line_deg, line_deg, gain, levels, cmap="RdBu", extend="min")
        (first, x), (second, y), *_ = chosen[label].yaw_deg.items()
        axes.plot(x, y, "o", color=ACCENT, mec="white", clip_on=False)
        across, up = (verbatim(f"Yaw of {name} (°)") for name in (first, second))
        axes.set(xlabel=across, ylabel=up, aspect="equal")
    figure.colorbar(filled, ax=row, label="Gain (%)", format="%.3g", shrink=0.85)
    return figure
