"""The custom study's chapter of the report."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from meltemi.arrays import Columns
from meltemi.formats.csv_files import read_columns
from meltemi.report import search
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.style import ACCENT, COLOURS, as_png, panels, verbatim
from meltemi.studies.custom.report.text import summary_text
from meltemi.studies.custom.results import CustomSummary

_ACROSS, _MOST_PLOTTED = 3, 24


def chapter(folder: Path, summary: CustomSummary) -> Chapter:
    history = read_columns(folder / "history.csv")
    baseline, best = (
        {"Objective": each.objective, "Excess over the limit": each.excess}
        | each.figures
        | each.variables
        for each in (summary.baseline, summary.best)
    )
    rows = [
        (name, f"{value:.6g}", f"{best[name]:.6g}")
        for name, value in baseline.items()
        if value is not None and best.get(name) is not None
    ]
    lower_is_better = summary.settings.goal == "minimise"
    start = summary.baseline.objective, summary.baseline.within_limits
    progress = search.progress(history, "Objective", *start, lower_is_better)
    blocks = [
        Block("Search", f"{search.strategy_text(summary.search)}.", as_png(progress)),
        Block(
            "Variables",
            "Each design's objective over each variable. The other variables change too, so these "
            "show where the search has looked, and are no sensitivities.",
            as_png(_by_variable(summary, history)),
        ),
        search.failures(history),
    ]
    return Chapter("custom", summary_text(summary), Table(["", "Baseline", "Best"], rows), blocks)


def _by_variable(summary: CustomSummary, history: Columns) -> Figure:
    variables = list(summary.settings.variables.items())[:_MOST_PLOTTED]
    down = math.ceil(len(variables) / _ACROSS)
    figure = panels(down, min(len(variables), _ACROSS), 0.5 + 2.5 * down)[0]
    for axes in figure.axes[len(variables) :]:
        axes.remove()
    for axes, (name, variable) in zip(figure.axes, variables, strict=True):
        for within, colour, label in ((1, "#9aa5b1", "designs"), (0, ACCENT, "over the limit")):
            if (rows := history["within_limits"] == within).any():
                shown = history[name][rows], history["objective"][rows]
                axes.scatter(*shown, s=14, lw=0, color=colour, label=label)
        search.mark_failures(axes, history, history[name])
        for which, colour in COLOURS.items():
            point = getattr(summary, which).variables[name], getattr(summary, which).objective
            axes.plot(*point, "D", color=colour, label=which)
        axes.update_datalim([(at, point[1]) for at in variable.bounds])
        axes.set(xlabel=verbatim(name), ylabel="Objective")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure
