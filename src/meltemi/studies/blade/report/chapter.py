"""The blade's chapter of the report."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from meltemi.arrays import Columns
from meltemi.formats.csv_files import read_tables
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.render import assembly_png
from meltemi.report.style import ACCENT, COLOURS, INK, as_png, panels
from meltemi.studies.blade.report.text import summary_text
from meltemi.studies.blade.results import BladeSummary

_BETZ = 16 / 27


def chapter(folder: Path, summary: BladeSummary) -> Chapter:
    tables = read_tables(folder, "blade", "cp", "history", "polar")
    assembly = assembly_png(folder / "assembly.vtu")
    settings = summary.settings
    ratios = ", ".join(f"{ratio:g}" for ratio in settings.tip_speed_ratios)
    unsolved = int((tables["cp"]["converged"] == 0).sum())
    program = "XFOIL" if settings.polar == "xfoil" else "NeuralFoil"
    dropped = summary.polar_points_dropped
    no_picture = " It could not be drawn here: off-screen rendering needs OSMesa (libosmesa6)."
    blocks = [
        Block(
            "Chord and twist",
            f"B-splines that maximise the sum of Cp at tip-speed ratios {ratios}. "
            f"The dots are their control points, of which {summary.at_bounds} lie on a bound.",
            as_png(_planform(summary, tables["blade"])),
        ),
        Block(
            "Power coefficient",
            "By blade-element momentum theory, on the free stream's speed."
            + (
                f" At {unsolved} ratios it found no balance, and the curve has a gap."
                if unsolved
                else ""
            ),
            as_png(_power(summary, tables["cp"], tables["history"])),
        ),
        Block(
            "Polar",
            f"{program}'s at a Reynolds number of {settings.reynolds:,.0f}, extended past "
            "stall by Montgomerie's method."
            + (f" {dropped} angles did not converge, and are dropped." if dropped else ""),
            as_png(_polar(tables["polar"], program)),
        ),
        Block(
            "Assembly",
            "Seen from upwind, and cut open; the hub is only drawn in. blade/assembly.vtu holds "
            "the blades and the shroud for ParaView." + ("" if assembly else no_picture),
            assembly,
        ),
    ]
    figures = [
        ("Blades", str(settings.blades)),
        ("Tip radius (m)", f"{summary.tip_radius_m:#.4g}"),
        ("Thrust coefficient at the greatest Cp", f"{summary.ct_at_cp_max:.3f}"),
        (
            "Mean Cp over the design's ratios",
            f"{summary.cp_sum / len(settings.tip_speed_ratios):.3f}",
        ),
    ]
    return Chapter("blade", summary_text(summary), Table([], figures), blocks)


def _planform(summary: BladeSummary, blade: Columns) -> Figure:
    figure, row = panels(1, 2, 3.2)
    curves = (("chord", "m", "Chord (m)"), ("twist", "deg", "Twist (°)"))
    for axes, (name, unit, label) in zip(row, curves, strict=True):
        control = getattr(summary, f"{name}_control_{unit}")
        radius_m = np.linspace(summary.hub_radius_m, summary.tip_radius_m, len(control))
        axes.plot(blade["r_m"], blade[f"{name}_{unit}"], color=COLOURS["best"])
        axes.plot(radius_m, control, "o:", color=ACCENT, lw=0.8, ms=4)
        axes.set(xlabel="r (m)", ylabel=label)
    row[0].set_ylim(bottom=0)
    return figure


def _power(summary: BladeSummary, curve: Columns, history: Columns) -> Figure:
    figure, (power, progress) = panels(1, 2, 3.4)
    ratio = curve["tip_speed_ratio"]
    power.plot(ratio, curve["cp"], color=COLOURS["best"], label="on the rotor's area")
    if summary.shrouded:
        power.plot(ratio, curve["cp_exit_area"], color=ACCENT, label="on the exit's area")
    power.axhline(_BETZ, color=INK, ls="--", lw=0.8, label="Betz's limit, bare rotor")
    power.plot(summary.tsr_at_cp_max, summary.cp_max, "o", color=COLOURS["best"])
    power.set(xlabel="Tip-speed ratio", ylabel="Cp")
    power.set_ylim(bottom=0)
    figure.legend(loc="outside upper left", ncols=3)
    progress.semilogx(history["evaluations"], history["cp_sum"], color=COLOURS["best"])
    progress.set(xlabel="Blades evaluated", ylabel="Best sum of Cp")
    return figure


def _polar(polar: Columns, program: str) -> Figure:
    figure, row = panels(1, 2, 3.0)
    computed = polar["extended"] == 0
    for axes, key, label in zip(row, ("cl", "cd"), ("Lift", "Drag"), strict=True):
        axes.plot(polar["alpha_deg"], polar[key], color=ACCENT, lw=1.2, label="extension")
        alpha_deg, values = polar["alpha_deg"][computed], polar[key][computed]
        axes.plot(alpha_deg, values, color=COLOURS["best"], label=program)
        axes.set(xlabel="Angle of attack (°)", ylabel=f"{label} coefficient")
        axes.set_xticks(range(-180, 181, 90))
    row[0].legend(loc="upper left")
    return figure
