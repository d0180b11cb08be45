"""The report's blocks on the noise study's searches and surrogates."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from meltemi.arrays import Columns
from meltemi.report.page import Block, Table
from meltemi.report.style import ACCENT, COLOURS, SERIES, as_png, panels
from meltemi.studies.noise.report.text import UNITS
from meltemi.studies.noise.results import Figures, NoiseSummary, SurrogateSummary

_KINDS = {"least_squares": "least squares", "lasso": "Lasso", "mlp": "MLP"}
_NAMES = {"spl_dba": "Level (dB(A))", "spl_db": "Level (dB)", "cl": "CL", "cd": "CD"}


def blocks(summary: NoiseSummary, tables: Mapping[str, Columns]) -> list[Block]:
    failures = ", ".join(f"{count} for {why}" for why, count in summary.failures.items())
    first = [
        Block(
            "Search and Pareto front",
            "The search's designs, and NSGA-II's Pareto front, which keeps every constraint but "
            "that on L/D. noise/front/ holds its sections. "
            + (f"Designs that failed: {failures}." if failures else "No design failed."),
            as_png(_search(summary, tables["history"], tables.get("front"))),
        )
    ]
    if not (surrogates := summary.surrogates):
        return first
    objective = summary.settings.objective
    hoped, real = surrogates.predicted_optimum, surrogates.optimum

    def figures(row: Figures) -> str:
        return f"{getattr(row, objective):.2f} {UNITS[objective]} at L/D {row.lift_to_drag:.1f}"

    outcome = f"it fails ({real.status})"
    if real.status == "ok":
        outcome = figures(real) + ("" if real.within_floors else ", which breaks a constraint")
    return [
        *first,
        Block(
            "Surrogates",
            f"Trained on {surrogates.trained_on} designs, and shown on {surrogates.unseen} "
            "unseen ones that fill the bounds. The search's designs lie close together, which "
            "flatters cross-validation. "
            + (
                f"A search on the best surrogates promises {figures(hoped)}; in the real model, "
                f"{outcome}."
                if hoped.given()
                else ""
            ),
            as_png(_parity(surrogates, tables["parity"])),
            _scores(surrogates),
        ),
        Block(
            "Each parameter's influence",
            "Total Sobol indices on the best surrogates: the share of the variance within the "
            "bounds. The sign is that of the change as the parameter rises.",
            as_png(_influence(surrogates, tables["influence"])),
        ),
    ]


def _search(summary: NoiseSummary, history: Columns, front: Columns | None) -> Figure:
    figure, (progress, trade) = panels(1, 2, 3.8)
    objective, within = summary.settings.objective, history["within_floors"] == 1
    levels = history[objective]
    for axes, x in ((progress, history["id"]), (trade, history["lift_to_drag"])):
        axes.plot(
            x[~within], levels[~within], ".", color="#cfd4da", ms=3, label="breaks a constraint"
        )
        axes.plot(x[within], levels[within], ".", color="#8fbce3", ms=3, label="feasible")
        axes.set_ylabel(_NAMES[objective])
    so_far = np.fmin.accumulate(np.where(within, levels, np.nan))
    progress.step(history["id"], so_far, color=COLOURS["best"], where="post")
    if front:
        trade.plot(
            front["lift_to_drag"], front[objective], ".-", color=ACCENT, lw=1, label="Pareto front"
        )
    for name, colour in COLOURS.items():
        at = getattr(summary, name).lift_to_drag, getattr(getattr(summary, name), objective)
        trade.plot(*at, "o", color=colour, mec="white", ms=9, label=name)
    progress.set_xlabel("Design")
    trade.set_xlabel("L/D")
    figure.legend(*trade.get_legend_handles_labels(), loc="outside upper left", ncols=5)
    return figure


def _scores(surrogates: SurrogateSummary) -> Table:
    scores = surrogates.scores
    pair = "{cross_validated_r2:.3f}, {unseen_r2:.3f}"
    rows = [
        [label, *(pair.format(**scores[name][kind].given()) for name in scores)]
        for kind, label in _KINDS.items()
    ]
    return Table(["R²: cross-validated, unseen", *(_NAMES[name] for name in scores)], rows)


def _parity(surrogates: SurrogateSummary, parity: Columns) -> Figure:
    figure, row = panels(1, 3, 3.6)
    for axes, name in zip(row, surrogates.scores, strict=True):
        for (kind, label), colour in zip(_KINDS.items(), SERIES[2::-1], strict=True):
            axes.plot(parity[name], parity[f"{name}_{kind}"], ".", color=colour, ms=3, label=label)
        axes.axline((parity[name][0],) * 2, slope=1, color=COLOURS["baseline"], lw=0.8)
        axes.set(title=_NAMES[name], xlabel="Real model", ylabel="Surrogate")
        axes.locator_params(nbins=4)
    figure.legend(
        *row[0].get_legend_handles_labels(), loc="outside upper left", ncols=3, markerscale=3
    )
    return figure


def _influence(surrogates: SurrogateSummary, table: Columns) -> Figure:
    figure, row = panels(1, 3, 3.4, shared=True)
    labels = [name.replace("_", " ") for name in table["parameter"]]
    for axes, name in zip(row, surrogates.scores, strict=True):
        signed = np.copysign(table[f"{name}_share"], table[f"{name}_change"])
        axes.barh(labels, signed, color=np.where(signed > 0, ACCENT, COLOURS["best"]))
        axes.set(title=_NAMES[name], xlabel="Share of the variance")
        axes.yaxis.set_inverted(True)
    return figure
