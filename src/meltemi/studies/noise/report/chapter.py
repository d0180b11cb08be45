"""The noise chapter of the report."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from meltemi.arrays import Columns
from meltemi.formats.csv_files import read_tables
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.style import ACCENT, COLOURS, INK, SERIES, as_png, panels
from meltemi.report.text import percent
from meltemi.studies.noise.report import searches
from meltemi.studies.noise.report.text import summary_text
from meltemi.studies.noise.results import Design, NoiseSummary

_FIGURES = {
    "spl_dba": ("dB(A)", ".2f"),
    "spl_db": ("dB", ".2f"),
    "rotor_spl_dba": ("Whole rotor, dB(A)", ".2f"),
    "lift_to_drag": ("L/D", ".1f"),
    "cl": ("CL", ".3f"),
    "thickness": ("Thickness", ".4f"),
}


def chapter(folder: Path, summary: NoiseSummary) -> Chapter:
    names = "shapes polars spectra span map fitted_outline history front parity influence"
    tables = read_tables(folder, *names.split())
    settings, at = summary.settings, summary.operating_point
    shown = {
        name: _by_section(tables[name]) for name in ("shapes", "polars", "spectra", "span", "map")
    }
    fit, layers = summary.fit, "tripped" if settings.tripped else "free"
    blocks = [
        Block(
            "Sections",
            f"For the blade outside {percent(settings.redesign_from)} of the radius. "
            "noise/best.dat holds the best as a Selig file."
            + (
                f" PARSEC misses {fit.name} by at most {percent(fit.max_error, 2)} of the chord."
                if fit
                else ""
            ),
            as_png(_shapes(shown["shapes"], tables.get("fitted_outline"))),
        ),
        Block(
            "Polars",
            f"NeuralFoil's at {percent(settings.gauge, 0)} of the radius, with {layers} "
            "transition. The dots are where each section works. A line is dotted where confidence "
            "is low.",
            as_png(_polars(summary, shown["polars"])),
        ),
        *_planform_blocks(summary, shown["span"]),
        *_weighted_blocks(shown["spectra"]),
        Block(
            "Spectra by source",
            f"Third octaves, at {at.in_words()}, on the ground "
            f"{summary.observer_m:.0f} m downwind. The "
            "total is that of the redesigned strips; the dashed sources are not in it.",
            as_png(_spectra(shown["spectra"])),
        ),
        Block(
            "Noise along the span",
            "Of a metre of every blade, at the same observer. The inner span keeps the boundary "
            "layers of a NACA 0012, so its level is rougher, and the curve may step.",
            as_png(_span(shown["span"])),
        ),
        Block(
            "On the ground",
            "The whole rotor, with no absorption by the air and no reflection. The tower stands in "
            "the middle, the wind blows to the right, and the dot is the observer.",
            as_png(_map(summary, shown["map"])),
        ),
        *searches.blocks(summary, tables),
    ]
    return Chapter("noise", summary_text(summary), _figures(summary), blocks)


def _planform_blocks(summary: NoiseSummary, spans: Mapping[str, Columns]) -> list[Block]:
    if not summary.settings.planform:
        return []
    figure, row = panels(1, 3, 3.1)
    labels = {
        "chord_m": "Chord (m)",
        "twist_deg": "Twist (°)",
        "above_zero_lift_deg": "Angle from zero lift (°)",
    }
    for axes, (key, label) in zip(row, labels.items(), strict=True):
        for name, span in spans.items():
            outer = span["redesigned"] == 1
            axes.plot(span["r_m"][outer], span[key][outer], color=COLOURS[name], label=name)
        axes.set(xlabel="r (m)", ylabel=label)
    row[0].legend()
    return [Block("Planform", "Of the redesigned span. noise/span.csv holds it.", as_png(figure))]


def _weighted_blocks(spectra: Mapping[str, Columns]) -> list[Block]:
    if "total_dba" not in spectra["best"]:  # a folder of format 1
        return []
    figure, (level, difference) = panels(1, 2, 3.6)
    hertz, top_db = spectra["best"]["frequency_hz"], spectra["baseline"]["rotor_dba"].max() + 5
    for key, dashes, part in (("total_dba", "-", "redesigned span"), ("rotor_dba", "--", "rotor")):
        for name, table in spectra.items():
            level.semilogx(hertz, table[key], dashes, color=COLOURS[name], label=f"{name}, {part}")
        before, after = (spectra[name][key] for name in COLOURS)
        change_db = np.where(np.maximum(before, after) > top_db - 40, after - before, np.nan)
        difference.semilogx(hertz, change_db, dashes, color=COLOURS["best"])
    level.set(xlabel="Frequency (Hz)", ylabel="Level (dB(A))", ylim=(top_db - 40, top_db))
    difference.axhline(0, color=COLOURS["baseline"], lw=1)
    difference.set(xlabel="Frequency (Hz)", ylabel="Best − baseline (dB)", xlim=level.get_xlim())
    figure.legend(loc="outside upper left", ncols=4)
    return [Block("A-weighted spectra", "Third octaves, at the observer.", as_png(figure))]


def _by_section(table: Columns) -> dict[str, Columns]:
    return {
        name: {key: values[table["section"] == name] for key, values in table.items()}
        for name in COLOURS
    }


def _figures(summary: NoiseSummary) -> Table:
    rows = [(name.capitalize(), getattr(summary, name), summary.baseline) for name in COLOURS]
    if checked := summary.xfoil:
        rows += [
            (f"{name.capitalize()}, by XFOIL", getattr(checked, name), checked.baseline)
            for name in COLOURS
        ]
    if surrogates := summary.surrogates:
        rows.append(("The surrogates' optimum", surrogates.optimum, summary.baseline))
    rows += [(name, row, summary.baseline) for name, row in summary.compared.items()]

    def cells(label: str, row: Design, baseline: Design) -> list[str]:
        label += "" if row.status == "ok" else f" ({row.status})"
        known = row.given()
        figures = [
            format(known[key], form) if key in known else "–" for key, (_, form) in _FIGURES.items()
        ]
        has_power = row is not baseline and row.status == baseline.status == "ok"
        power = f"{row.power_w / baseline.power_w - 1:+.2%}" if has_power else "–"
        return [label, *figures, power]

    header = ["Redesigned strips", *(label for label, _ in _FIGURES.values()), "Rotor's power"]
    return Table(header, [cells(*row) for row in rows])


def _shapes(shapes: Mapping[str, Columns], fitted: Columns | None) -> Figure:
    figure, axes = panels(1, 1, 3.4)
    if fitted:
        axes.plot(fitted["x"], fitted["y"], ":", color=INK, lw=1, label="given outline")
    for name, shape in shapes.items():
        axes.plot(shape["x"], shape["y"], color=COLOURS[name], label=name)
    axes.set(xlabel="x / chord", ylabel="y / chord", aspect="equal")
    axes.legend()
    return figure


def _polars(summary: NoiseSummary, polars: Mapping[str, Columns]) -> Figure:
    figure, row = panels(1, 3, 3.1)
    for name, polar in polars.items():
        curves = dict(polar) | {"lift_to_drag": polar["cl"] / polar["cd"]}
        is_sure = polar["confidence"] >= summary.settings.least_confidence
        labels = {"cl": "CL", "cd": "CD", "lift_to_drag": "L/D"}
        for axes, (key, label) in zip(row, labels.items(), strict=True):
            alpha_deg, colour = polar["alpha_deg"], COLOURS[name]
            axes.plot(alpha_deg, curves[key], ":", color=colour, lw=1)
            axes.plot(alpha_deg, np.where(is_sure, curves[key], np.nan), color=colour, label=name)
            design = getattr(summary, name)
            axes.plot(design.alpha_deg, getattr(design, key), "o", color=colour, ms=5)
            axes.set(xlabel="Angle of attack (°)", ylabel=label)
    row[0].legend()
    return figure


def _spectra(spectra: Mapping[str, Columns]) -> Figure:
    figure, row = panels(1, 2, 3.8, shared=True)
    top_db = max(table["total_db"].max() for table in spectra.values()) + 5
    names = [key for key in spectra["best"] if key.endswith("_db") and key != "total_db"]
    audible = [key for key in names if max(at[key].max() for at in spectra.values()) > top_db - 55]
    for axes, (name, table) in zip(row, spectra.items(), strict=True):
        hertz = table["frequency_hz"]
        for key, colour in zip(audible, cycle(SERIES)):
            dashes = "--" if key in ("tip_vortex_db", "inner_span_db") else "-"
            label = key.removesuffix("_db").replace("_", " ")
            axes.semilogx(hertz, table[key], dashes, color=colour, lw=1.2, label=label)
        axes.semilogx(hertz, table["total_db"], color=INK, label="total")
        axes.set(title=name.capitalize(), xlabel="Frequency (Hz)", ylabel="Level (dB)")
        axes.set_ylim(top_db - 55, top_db)
        axes.label_outer()
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper left", ncols=5)
    return figure


def _span(spans: Mapping[str, Columns]) -> Figure:
    figure, (level, angle) = panels(1, 2, 3.2)
    for name, span in spans.items():
        for part, width in ((span["redesigned"] == 0, 1), (span["redesigned"] == 1, 1.8)):
            look = {"color": COLOURS[name], "lw": width, "label": name if width > 1 else None}
            level.plot(span["r_m"][part], span["dba_per_m"][part], **look)
            angle.plot(span["r_m"][part], span["alpha_deg"][part], **look)
    level.set(xlabel="r (m)", ylabel="Level of a metre (dB(A))")
    level.set_ylim(bottom=span["dba_per_m"].max() - 25)
    angle.set(xlabel="r (m)", ylabel="Angle of attack (°)")
    angle.set_ylim(top=min(angle.get_ylim()[1], 16))
    level.legend()
    return figure


def _map(summary: NoiseSummary, maps: Mapping[str, Columns]) -> Figure:
    figure, row = panels(1, 2, 4.4, shared=True)
    line_m = np.unique(maps["best"]["downwind_m"])
    top_db = np.ceil(max(table["spl_dba"].max() for table in maps.values()))
    for axes, (name, table) in zip(row, maps.items(), strict=True):
        levels_db = table["spl_dba"].reshape(len(line_m), -1)
        filled = axes.contourf(
            line_m, line_m, levels_db, top_db + np.arange(-24, 1, 2), extend="min"
        )
        axes.plot(summary.observer_m, 0, "o", color=ACCENT, mec="white")
        axes.plot([0, 0], summary.turbine.tip_radius_m * np.array([-1, 1]), color=INK)
        axes.set(title=name.capitalize(), xlabel="Downwind (m)", ylabel="Left (m)", aspect="equal")
        axes.label_outer()
    figure.colorbar(filled, ax=row, label="Level (dB(A))")
    return figure
