"""The shroud's chapter of the report."""

from collections import defaultdict

from meltemi.report import fields, shroud_plots, verdict
from meltemi.report.fields import Columns
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.shroud_plots import Flows
from meltemi.report.style import as_png
from meltemi.report.verdict import SOLVERS, Summary, change, mesh_name

_FIGURES = {
    "speedup": ("Speed-up, mean along the radius", ".3f"),
    "area_speedup": ("Speed-up, mean over the area", ".3f"),
    "drag_coefficient": ("Drag coefficient, on the rotor's area", ".3f"),
    "volume_m3": ("Volume (m³)", "#.4g"),
    "rotor_radius_m": ("Rotor radius (m)", "#.4g"),
    "length_m": ("Length (m)", "#.4g"),
    "exit_radius_m": ("Exit radius (m)", "#.4g"),
    "thickness_m": ("Section thickness (m)", "#.3g"),
}
_SOLUTION_FIGURES = {
    "speedup": ("Speed-up", ".4f"),
    "cells": ("Cells", ","),
    "max_y_plus": ("Greatest y+", ".1f"),
    "non_orthogonality_deg": ("Non-orthogonality (°)", ".0f"),
    "skewness": ("Skewness", ".2f"),
    "iterations": ("Iterations", ","),
    "seconds": ("Seconds", ".0f"),
}
_MOST_LISTED = 12


def chapter(summary: Summary, flows: Flows, history: Columns, lattice: Columns) -> Chapter:
    settings, verified = summary["settings"], summary["verified"]
    baseline, best = ((verified or summary)[name] for name in ("baseline", "best"))
    figures = [
        (
            label,
            *(format(each[key], form) for each in (baseline, best)),
            change(baseline[key], best[key]),
        )
        for key, (label, form) in _FIGURES.items()
    ]
    source = (
        f"a fresh {mesh_name(verified['mesh'])} mesh, as used in the final check"
        if verified
        else f"the search's morphed {mesh_name(settings['mesh'])} mesh"
    )
    searched = shroud_plots.search(history, settings["objective"], summary["baseline_objective"])
    blocks = [
        Block(
            "Profiles and lattice",
            "The wind comes from the left, and the axis lies below. The search moves the inner "
            "points of the lattice, which carry the profile and its mesh with them.",
            as_png(shroud_plots.profiles(flows, lattice)),
        ),
        Block(
            "Mesh",
            f"The best shroud on {source}: quadrilateral layers on the wall, then triangles.",
            as_png(fields.mesh_figure(flows["best"])),
            _solutions(summary),
        ),
        Block(
            "Velocity and pressure",
            f"The empty shroud in a wind of {settings['wind_speed_m_s']:g} m/s, with streamlines; "
            "the dashed line is the rotor plane. Closed streamlines mark separation. A real "
            "separated wake sheds vortices, and steady RANS is at its weakest there.",
            as_png(fields.flow_figure(flows, settings["wind_speed_m_s"])),
        ),
        Block(
            "Speed-up in the rotor plane",
            "γ(r) is the axial velocity over the wind speed. It falls to zero in the wall's "
            "boundary layer.",
            as_png(shroud_plots.speedups(flows)),
        ),
        Block(
            "On the wall",
            "Past the nose, shear below zero marks separated flow.",
            as_png(shroud_plots.wall(flows)),
        ),
        Block(
            "Convergence",
            "A flow counts as steady when every residual, the change of the fields, and the swing "
            "and drift of the speed-up are all below the tolerance.",
            as_png(shroud_plots.convergence(flows)),
        ),
        Block("Search", _search_text(summary), as_png(searched)),
        _failures(history),
    ]
    table = Table(["", "Baseline", "Best", "Change"], figures)
    return Chapter("shroud", verdict.of("shroud", summary), table, blocks)


def _solutions(summary: Summary) -> Table:
    stages = {"Search": summary, "Final check": summary["verified"]}
    rows = [
        (
            f"{stage}, {name}",
            *(format(records[name][key], form) for key, (_, form) in _SOLUTION_FIGURES.items()),
        )
        for stage, records in stages.items()
        for name in ("baseline", "best")
        if records
    ]
    return Table(["", *(label for label, _ in _SOLUTION_FIGURES.values())], rows)


def _search_text(summary: Summary) -> str:
    search = summary["search"]
    text = (
        f"Method {search['method']} with seed {search['seed']} and a window of {search['window']}, "
        f"with {SOLVERS[summary['solver']]} on the {mesh_name(summary['settings']['mesh'])} mesh."
    )
    if search["method"] == "de":
        text += (
            f" The population is {search['population']}. The surrogates screened out "
            f"{summary['screened_out']:,} trials."
        )
    return text + (f" The best is design {summary['best_id']}." if summary["best_id"] else "")


def _failures(history: Columns) -> Block:
    by_kind = defaultdict(list)
    for number, status in zip(history["id"], history["status"], strict=True):
        if status != "ok":
            by_kind[status.partition(":")[0]].append((f"{number:.0f}", status))
    if not by_kind:
        return Block("Failures", "No design failed.")
    rows = [
        (
            found[0][1],
            str(len(found)),
            ", ".join(number for number, _ in found[:_MOST_LISTED])
            + " …" * (len(found) > _MOST_LISTED),
        )
        for found in by_kind.values()
    ]
    text = "A failed design has no objective and never ranks best. history.csv has each reason."
    return Block(
        "Failures", text, table=Table(["Reason, for example", "Count", "Designs"], rows, False)
    )
