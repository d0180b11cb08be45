"""The report's blocks on blade-resolved flows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from scipy.interpolate import griddata

from meltemi.arrays import Columns, FloatArray, IntArray
from meltemi.flow.blade import STEADY_WINDOW
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_tables
from meltemi.report.page import Block, Table
from meltemi.report.style import ACCENT, INK, SERIES, as_png, panels
from meltemi.report.text import change, prefixed, quantity
from meltemi.studies.rotor.results import CfdRun

_TABLES = "forces", "residuals", "mesh_quality", "span", "sections", "wake", "tip_vortex"
_MEASURES = {
    "non_orthogonality_deg": "Non-orthogonality (°)",
    "skewness": "Skewness",
    "aspect_ratio": "Aspect ratio",
}


@dataclass(frozen=True)
class Quads:
    points_m: FloatArray
    corners: IntArray
    values: Mapping[str, FloatArray]


@dataclass(frozen=True)
class ShownRun:
    """A flow that did not diverge, as its files have it."""

    record: CfdRun
    tables: Mapping[str, Columns]
    blade: Quads  # with values on its faces
    cut: Quads  # with values on its points


def blocks(folder: Path, records: Sequence[CfdRun]) -> list[Block]:
    if not records:
        return []
    runs = [
        ShownRun(
            record,
            read_tables(own, *_TABLES),
            *(Quads(*paraview.read_quads(own / f"{name}.vtu")) for name in ("blade", "cut")),
        )
        for record in records
        if (own := folder / "cfd" / record.name).joinpath("blade.vtu").exists()
    ]
    shown_blocks = [
        Block(
            "Blade-resolved flow",
            "Steady, fully turbulent SST round one blade, in an axial and uniform wind. The range "
            f"is that of the last {STEADY_WINDOW} iterations.",
            as_png(_histories(runs)) if runs else None,
            _table(records),
        )
    ]
    for wind_m_s in dict.fromkeys(run.record.wind_m_s for run in runs):
        shown_blocks += _at_one_speed([run for run in runs if run.record.wind_m_s == wind_m_s])
    return shown_blocks


def _at_one_speed(runs: Sequence[ShownRun]) -> list[Block]:
    run, record = runs[0], runs[0].record
    at = f"at {record.wind_m_s:.4g} m/s"
    source = f"On the {record.mesh} mesh" + ("" if record.converged else ", not steady")
    # A flow of release 0.1.0 has none of these tables.
    later: dict[str, tuple[str, str, Callable[[Columns], Figure]]] = {
        "tip_vortex": (
            "Tip vortex",
            "planes through the axis, at angles behind the blade. The vortex is the spot of low "
            "pressure, and it fades as the cells grow.",
            _tip_vortex,
        ),
        "residuals": (
            "Residuals",
            "OpenFOAM's scaled residuals, before each equation is solved.",
            _residuals,
        ),
        "mesh_quality": (
            "Mesh quality",
            "each cell counts by its worst face, and y+ is that of the blade's faces.",
            lambda table: _quality(table, run.blade.values["y_plus"]),
        ),
    }
    return [
        Block(
            f"Forces along the span {at}",
            f"On one blade. The mesh begins at r = {record.hub_radius_m:.3g} m.",
            as_png(_span(runs)),
        ),
        Block(
            f"Section pressure {at}",
            f"{source}, over the dynamic pressure of the wind and the section's own speed.",
            as_png(_sections(run.tables["sections"])),
        ),
        Block(
            f"The two faces {at}",
            f"{source}, seen along the shaft. The blade moves up the page.",
            as_png(_faces(run.blade)),
        ),
        Block(
            f"Mesh and streamlines {at}",
            f"{source}: one cylinder, unrolled, with the flow as the blade sees it.",
            as_png(_cut(run.cut)),
        ),
        Block(
            f"Wake {at}",
            f"{source}: means round the axis. The cells grow quickly beyond two radii downwind.",
            as_png(_wake(run)),
        ),
        *(
            Block(f"{title} {at}", f"{source}: {text}", as_png(plot(run.tables[name])))
            for name, (title, text, plot) in later.items()
            if name in run.tables
        ),
    ]


def _table(records: Sequence[CfdRun]) -> Table:
    def beside_bem(record: CfdRun, key: str, unit: str) -> str:
        ours, theirs = getattr(record, key), getattr(record.bem, key)
        return quantity(ours, unit) + (f" ({change(theirs, ours)})" if ours and theirs else "")

    def column(record: CfdRun) -> dict[str, str]:
        def shown(form: str, *keys: str) -> str:
            values = [getattr(record, key) for key in keys]
            return "–" if None in values else ", ".join(format(value, form) for value in values)

        return {
            "Status": record.status,
            "Speed (rpm), pitch (°)": shown("z.2f", "rpm", "pitch_deg"),
            "Thrust, and beside BEM": beside_bem(record, "thrust_n", "N"),
            "Torque, and beside BEM": beside_bem(record, "torque_nm", "N m"),
            "Shaft power": quantity(record.power_w, "W"),
            "Range of thrust, of torque": shown(".2%", "thrust_range", "torque_range"),
            "Mesh error (%): thrust, torque": shown(
                ".1f", "thrust_error_percent", "torque_error_percent"
            ),
            "Greatest residual": shown(".0e", "residual"),
            "Order of the turbulence's scheme": shown("d", "turbulence_order"),
            "Iterations": shown(",", "iterations"),
            "Cells": shown(",", "cells"),
            "Non-orthogonality (°): mean, most": shown(
                ".0f", "mean_non_orthogonality_deg", "non_orthogonality_deg"
            ),
            "Skewness, most": shown(".1f", "skewness"),
            "Aspect ratio, most": shown(".0f", "aspect_ratio"),
            "y+: mean, most": shown(".0f", "mean_y_plus", "max_y_plus"),
        }

    columns = [column(record) for record in records]
    header = ["", *(f"{record.mesh}, {record.wind_m_s:.4g} m/s" for record in records)]
    return Table(header, [[name, *(each[name] for each in columns)] for name in columns[0]])


def _histories(runs: Sequence[ShownRun]) -> Figure:
    figure, row = panels(1, 2, 3.2)
    for axes, key, label, unit in zip(
        row, ("thrust_n", "torque_nm"), ("Thrust", "Torque"), ("N", "N m"), strict=True
    ):
        histories = [run.tables["forces"][key] for run in runs]
        settled = np.concatenate([values[len(values) // 4 :] for values in histories])
        factor, scaled = prefixed(np.abs(settled).max(), unit)
        for at, (run, values) in enumerate(zip(runs, histories, strict=True)):
            name = f"{run.record.mesh}, {run.record.wind_m_s:.4g} m/s"
            axes.plot(values / factor, color=SERIES[at % len(SERIES)], lw=1.2, label=name)
        margin = 0.08 * np.abs(settled).max()
        axes.set_ylim((settled.min() - margin) / factor, (settled.max() + margin) / factor)
        axes.set(xlabel="Iteration", ylabel=f"{label} ({scaled})")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
    return figure


def _residuals(table: Columns) -> Figure:
    figure, axes = panels(1, 1, 3.2)
    for name, colour in zip(list(table)[1:], SERIES, strict=False):
        axes.semilogy(table["iteration"], table[name], color=colour, lw=1, label=name)
    axes.set(xlabel="Iteration", ylabel="Residual")
    figure.legend(loc="outside upper left", ncols=6)
    return figure


def _quality(table: Columns, y_plus: FloatArray) -> Figure:
    figure, row = panels(1, 4, 2.8)
    for axes, (measure, label) in zip(row, _MEASURES.items(), strict=False):
        own = table["measure"] == measure
        edges = np.r_[table["from"][own], table["to"][own][-1]]
        axes.stairs(table["cells"][own], edges, fill=True, color=SERIES[0])
        scale = "log" if measure == "aspect_ratio" else "linear"
        axes.set(xlabel=label, ylabel="Cells", xscale=scale, yscale="log")
    row[-1].hist(y_plus, 30, color=SERIES[0])
    row[-1].set(xlabel="y+", ylabel="Faces")
    return figure


def _tip_vortex(table: Columns) -> Figure:
    ages_deg, x_m, r_m = (np.unique(table[name]) for name in ("wake_age_deg", "x_m", "r_m"))
    planes_pa = table["pressure_pa"].reshape(len(ages_deg), len(x_m), len(r_m))
    figure, row = panels(1, len(ages_deg), 4.6, shared=True)
    for axes, age_deg, pressure_pa in zip(row, ages_deg, planes_pa, strict=True):
        filled = axes.contourf(x_m, r_m, pressure_pa.T, 20)
        bar = figure.colorbar(filled, ax=axes, label="Pressure (Pa)", location="bottom")
        bar.locator = MaxNLocator(4)
        axes.set(title=f"{age_deg:.3g}° behind", xlabel="x (m)", ylabel="r (m)", aspect="equal")
        axes.grid(False)
        axes.label_outer()
    return figure


def _span(runs: Sequence[ShownRun]) -> Figure:
    figure, row = panels(1, 2, 3.3)
    for axes, key, label in zip(
        row, ("thrust_n_m", "driving_n_m"), ("Thrust", "Driving force"), strict=True
    ):
        finest = runs[0].tables["span"]
        axes.plot(finest["r_m"], finest[f"bem_{key}"], "--", color=INK, lw=1.2, label="BEM")
        for run, colour in zip(runs, SERIES, strict=False):
            span = run.tables["span"]
            axes.plot(span["r_m"], span[key], color=colour, label=run.record.mesh)
        axes.set(xlabel="r (m)", ylabel=f"{label} (N/m)")
    row[0].legend()
    return figure


def _sections(table: Columns) -> Figure:
    radii_m = np.unique(table["r_m"])
    figure, row = panels(1, len(radii_m), 3.0, shared=True)
    for axes, r_m in zip(np.atleast_1d(row), radii_m, strict=True):
        here = table["r_m"] == r_m
        axes.plot(table["x_over_chord"][here], table["pressure_coefficient"][here], color=SERIES[0])
        axes.set(title=f"r = {r_m:.3g} m", xlabel="x / chord", ylabel="Pressure coefficient")
        axes.yaxis.set_inverted(True)
        axes.label_outer()
    return figure


def _faces(blade: Quads) -> Figure:
    figure, column = panels(4, 1, 6.0, shared=True)
    corners_m, is_suction = blade.points_m[blade.corners], blade.values["is_suction_side"] == 1
    fields = {"pressure_pa": "Pressure (Pa)", "axial_force_pa": "Axial force (N/m²)"}
    for pair, (name, label) in zip(column.reshape(2, 2), fields.items(), strict=True):
        values = blade.values[name]
        most = np.percentile(np.abs(values), 98)
        sides = {"Suction face, downwind": is_suction, "Pressure face, upwind": ~is_suction}
        for axes, (title, side) in zip(pair, sides.items(), strict=True):
            shown = PolyCollection(
                list(corners_m[side][..., 1:]), array=values[side], cmap="RdBu_r"
            )
            shown.set(norm=TwoSlopeNorm(0, -most, most), edgecolor="face", linewidth=0.2)
            axes.add_collection(shown)
            axes.autoscale_view()
            axes.set(title=title, xlabel="y (m)", ylabel="z (m)", aspect="equal")
            axes.set_facecolor("#c9ced6")
            axes.grid(False)
            axes.label_outer()
        figure.colorbar(shown, ax=pair, label=label, extend="both")
    return figure


def _cut(cut: Quads) -> Figure:
    figure, (mesh, flow) = panels(1, 2, 3.9, shared=True)
    x_m, y_m, z_m = cut.points_m.T
    angle, r_m = np.arctan2(z_m, y_m), np.hypot(y_m, z_m).mean()
    plane_m = np.column_stack([-angle * r_m, x_m])
    u, v, w = cut.values["relative_velocity_m_s"].T
    velocity_m_s = np.column_stack([v * np.sin(angle) - w * np.cos(angle), u])
    # The cells on the wall come first, and the second ring starts where the first did.
    around = int(np.argmax(cut.corners[:, 0] == cut.corners[0, 1]))
    wall_m = plane_m[cut.corners[:around, 0]]
    half_m = np.ptp(wall_m, axis=0).max() * np.array([0.95, 0.7])
    low, high = wall_m.mean(axis=0) - half_m, wall_m.mean(axis=0) + half_m

    mesh.add_collection(
        PolyCollection(list(plane_m[cut.corners]), fc="none", ec="#374151", lw=0.25)
    )
    triangles = np.vstack([cut.corners[:, :3], cut.corners[:, [0, 2, 3]]])
    halves = Triangulation(plane_m[:, 0], plane_m[:, 1], triangles)
    filled = flow.tricontourf(halves, np.linalg.norm(velocity_m_s, axis=1), 40)
    figure.colorbar(filled, ax=flow, label="Relative speed (m/s)", format="%.3g", shrink=0.8)
    lines_m = np.linspace(low, high, 300).T
    field = griddata(plane_m, velocity_m_s, tuple(np.meshgrid(*lines_m)))
    flow.streamplot(
        *lines_m, *field.transpose(2, 0, 1), color="white", linewidth=0.5, arrowsize=0.6
    )
    for axes in (mesh, flow):
        axes.fill(*wall_m.T, fc="#e5e7eb", ec=INK, lw=0.6, zorder=5)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", ylabel="x (m)")
        axes.set(xlabel="Against the motion (m)", title=f"r = {r_m:.3g} m")
        axes.grid(False)
        axes.label_outer()
    return figure


def _wake(run: ShownRun) -> Figure:
    figure, column = panels(2, 1, 6.2, shared=True)
    table, r_m = run.tables["wake"], run.tables["span"]["r_m"]
    lines_m = np.unique(table["x_m"]), np.unique(table["r_m"])
    field = {name: values.reshape(len(lines_m[0]), -1).T for name, values in table.items()}
    eddy_m2_s = field["eddy_viscosity_m2_s"]
    views: dict[str, tuple[FloatArray, Any]] = {
        "Axial velocity (m/s)": (field["axial_m_s"], None),
        "Eddy viscosity (m²/s)": (eddy_m2_s, LogNorm(np.nanmax(eddy_m2_s) / 1e4, clip=True)),
    }
    for axes, (label, (values, norm)) in zip(column, views.items(), strict=True):
        shown = axes.pcolormesh(*lines_m, values, norm=norm, shading="gouraud")
        figure.colorbar(shown, ax=axes, label=label)
        axes.plot([0, 0], r_m[[0, -1]], color=ACCENT, lw=2.5)
        axes.set(xlabel="x (m)", ylabel="r (m)", aspect="equal")
        axes.grid(False)
        axes.label_outer()
    seeds_m = np.column_stack([np.full(16, lines_m[0][1]), lines_m[1][2::4]])
    look = {"color": "white", "linewidth": 0.5, "arrowsize": 0.6, "broken_streamlines": False}
    column[0].streamplot(
        *lines_m, field["axial_m_s"], field["radial_m_s"], start_points=seeds_m, **look
    )
    return figure
