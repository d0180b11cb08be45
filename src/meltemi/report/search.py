"""What a report shows of any search with dear evaluations."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from meltemi.arrays import Columns, FloatArray
from meltemi.report.page import Block, Table
from meltemi.report.style import ACCENT, COLOURS, FAILURE, INK, panels
from meltemi.search.loop import Strategy

_MOST_LISTED = 12


def strategy_text(search: Strategy) -> str:
    population = f", a population of {search.population}" if search.method == "de" else ""
    method = f"Method {search.method} with seed {search.seed}{population}"
    return f"{method} and a window of {search.window}"


def progress(
    history: Columns, name: str, baseline: float, baseline_counts: bool, lower_is_better: bool
) -> Figure:
    figure, (values, errors) = panels(1, 2, 3.6)
    number, value = history["id"], history["objective"]
    inside, failed = history["within_limits"] == 1, history["status"] != "ok"
    better = np.fmin if lower_is_better else np.fmax
    small = {"s": 14 if len(number) < 500 else 3, "lw": 0}
    values.axhline(baseline, color=COLOURS["baseline"], label="baseline")
    values.scatter(number[inside], value[inside], color=COLOURS["best"], alpha=0.4, **small)
    so_far = better.accumulate(np.where(inside, value, np.nan))
    so_far = better(so_far, baseline if baseline_counts else np.nan)
    values.step(number, so_far, where="post", color=COLOURS["best"], label="best so far")
    if (over := ~inside & ~failed).any():
        values.scatter(number[over], value[over], color=ACCENT, label="over a limit", **small)
    mark_failures(values, history, number)
    if (fresh := (history.get("mesh_id", 0) == number) & ~failed).any():
        values.plot(number[fresh], value[fresh], "|", color=INK, ms=12, label="fresh mesh")
    values.set(title="History", xlabel="Design", ylabel=name)
    figure.legend(*values.get_legend_handles_labels(), loc="outside upper left", ncols=5)

    misses = np.abs(history["predicted_objective"] - value)
    errors.set(
        title="Errors of the search's model", xlabel="Design", ylabel="Error in the objective"
    )
    if (misses > 0).any():
        errors.scatter(number, misses, color="#9aa5b1", label="prediction before solving", **small)
        for kind, colour in (("mlp", ACCENT), ("rbf", "#2f855a")):
            if np.isfinite(error := history.get(f"{kind}_error", np.nan)).any():
                errors.plot(number, error, color=colour, lw=1, label=f"{kind.upper()}, held out")
        errors.set_yscale("log")
        errors.legend(frameon=True)
    else:
        errors.text(0.5, 0.5, "Too few designs for a model", ha="center")
    for axes in (values, errors):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def mark_failures(axes: Axes, history: Columns, places: FloatArray) -> None:
    """Along the foot of the axes, since they have no objective."""
    if (failed := history["status"] != "ok").any():
        marks, floor = np.full(failed.sum(), 0.02), axes.get_xaxis_transform()
        axes.plot(places[failed], marks, "x", color=FAILURE, transform=floor, label="failed")


def failures(history: Columns) -> Block:
    by_kind = defaultdict(list)
    for number, status in zip(history["id"], history["status"], strict=True):
        if status != "ok":
            by_kind[status.partition(":")[0]].append((f"{number:.0f}", status))
    if not by_kind:
        return Block("Failures", "No design failed.")
    rows = [
        (
            designs[0][1],
            str(len(designs)),
            ", ".join(number for number, _ in designs[:_MOST_LISTED])
            + (" …" if len(designs) > _MOST_LISTED else ""),
        )
        for designs in by_kind.values()
    ]
    text = "A failed design has no objective and never ranks best. history.csv has each reason."
    return Block(
        "Failures", text, table=Table(["Reason, for example", "Count", "Designs"], rows, False)
    )
