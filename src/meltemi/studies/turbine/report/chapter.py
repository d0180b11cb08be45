"""The turbine's chapter of the report."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from meltemi.arrays import Columns, FloatArray
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_tables
from meltemi.formats.profile import reread_profile
from meltemi.report import fields
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.style import ACCENT, COLOURS, INK, as_png, panels
from meltemi.report.text import quantity
from meltemi.studies.turbine.report.text import gap_text, summary_text
from meltemi.studies.turbine.results import TurbineSummary

_MACHINES = {
    "bare": "Bare rotor",
    "bare_exit": "Bare, as large as the exit",
    "gamma_bem": "Shrouded, γ-based BEM",
    "coupled": "Shrouded, coupled",
}
_FIGURES = {
    "power_w": ("Power", "W"),
    "cp": ("Cp, on the rotor's area", ""),
    "cp_exit_area": ("Cp, on the frontal area", ""),
    "thrust_n": ("Rotor's thrust", "N"),
    "drag_n": ("Shroud's drag", "N"),
    "rotor_radius_m": ("Rotor radius", "m"),
    "tip_speed_ratio": ("Tip-speed ratio", ""),
}
_SHROUD_FIGURES = {
    "cp": "Cp",
    "cp_exit_area": "On the exit's area",
    "thrust_coefficient": "At Ct",
    "drag_coefficient": "Drag coefficient",
    "empty_speedup": "Speed-up when empty",
}
_COLOURS = COLOURS | {"rival": ACCENT}


def chapter(folder: Path, summary: TurbineSummary) -> Chapter:
    tables = read_tables(folder, "cp", "estimates", "loadings", "stations", "check_stations")
    profiles = {name: reread_profile(folder / f"profiles/{name}.csv") for name in summary.shrouds}
    mesh = paraview.read_mesh(folder / "mesh.vtu")
    on_points = paraview.read_point_values(folder / "flow.vtu")
    ratio = summary.coupled.tip_speed_ratio
    names = {"baseline": "baseline", "best": "best", "rival": "best for speed-up"}
    shrouds = [
        (
            names[name].capitalize(),
            *(quantity(getattr(each, key, None), "") for key in _SHROUD_FIGURES),
        )
        for name, each in summary.shrouds.items()
    ]
    along = "At the same ratio."
    if "check_stations" in tables:
        along += " OpenFOAM's flow bears the frozen forces; the blades are evaluated again in it."
    blocks = [
        Block(
            "Cp curve",
            "The coupled points have the blades' thrust and swirl in the RANS flow. The γ-based "
            "BEM puts the same blades in a flow that they do not change, and its drag is the "
            "empty shroud's. The bare rotor has blades of its own, from the same airfoil and "
            "bounds; the larger one is that rotor scaled up.",
            as_png(_curves(summary, tables)),
        ),
        Block(
            "Flow with the blades",
            f"At tip-speed ratio {ratio:g}, as means round the axis. Steady RANS is at its weakest "
            f"in a separated wake, such as a brim's. {gap_text(summary.blades)}".strip(),
            as_png(fields.rotor_figure(mesh, on_points, summary.wind_speed_m_s)),
        ),
        Block("Along the blade", along, as_png(_stations(tables))),
        Block(
            "Shrouds under load",
            "Each shroud on a fresh mesh, with a uniform disc, and each flow from the free stream. "
            "The table has each one's best loading.",
            as_png(_loadings(tables["loadings"], profiles, names)),
            Table(["", *_SHROUD_FIGURES.values()], shrouds),
        ),
    ]
    figures = [
        (label, *(quantity(getattr(getattr(summary, name), key), unit) for name in _MACHINES))
        for key, (label, unit) in _FIGURES.items()
    ]
    return Chapter(
        "turbine", summary_text(summary), Table(["", *_MACHINES.values()], figures), blocks
    )


def _curves(summary: TurbineSummary, tables: Mapping[str, Columns]) -> Figure:
    figure, (power, forces) = panels(1, 2, 3.8)
    curve, by_bem = tables["cp"], tables["estimates"]
    ratio, larger = curve["tip_speed_ratio"], summary.bare_exit.power_w
    estimates = {
        "bare": (by_bem["bare_cp"], COLOURS["baseline"], "-"),
        "bare_exit": (by_bem["bare_cp"] * larger / summary.bare.power_w, INK, ":"),
        "gamma_bem": (by_bem["gamma_bem_cp"], ACCENT, "--"),
    }
    for name, (cp, colour, dashes) in estimates.items():
        power.plot(by_bem["tip_speed_ratio"], cp, dashes, color=colour, label=_MACHINES[name])
    power.plot(ratio, curve["cp"], "o-", color=COLOURS["best"], label=_MACHINES["coupled"])
    power.set(xlabel="Tip-speed ratio", ylabel="Cp, on the shrouded rotor's area")
    power.set_ylim(bottom=0)
    figure.legend(loc="outside upper left", ncols=4)
    forces.plot(ratio, curve["ct"], "o-", color=COLOURS["best"], label="rotor's thrust")
    forces.plot(
        ratio, curve["drag_coefficient"], "s--", color=COLOURS["best"], label="shroud's drag"
    )
    forces.set(xlabel="Tip-speed ratio", ylabel="Coupled force coefficient")
    forces.set_ylim(bottom=0)
    forces.legend()
    return figure


def _stations(tables: Mapping[str, Columns]) -> Figure:
    stations, check = tables["stations"], tables.get("check_stations")
    labels = {
        "axial_velocity_m_s": "Axial velocity (m/s)",
        "alpha_deg": "Angle of attack (°)",
        "thrust_n_m": "Thrust of all blades (N/m)",
    }
    if "reynolds" in stations:
        labels["reynolds"] = "Reynolds number"
    figure, row = panels(1, len(labels), 2.9)
    for axes, (key, label) in zip(row, labels.items(), strict=True):
        axes.plot(stations["r_m"], stations[key], color=COLOURS["best"], label="coupled")
        if check:
            axes.plot(check["r_m"], check[key], "--", color=ACCENT, label="in OpenFOAM's flow")
        axes.set(xlabel="r (m)", ylabel=label)
    if check:
        figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
    return figure


def _loadings(
    loadings: Columns, profiles: Mapping[str, FloatArray], names: Mapping[str, str]
) -> Figure:
    figure, (shapes, power) = panels(1, 2, 3.7)
    for name, profile_m in profiles.items():
        colour = _COLOURS[name]
        own = (loadings["shroud"] == name) & (loadings["thrust_coefficient"] > 0)
        fields.fill_profile(shapes, profile_m, fc=(colour, 0.15), ec=colour, lw=1.5)
        loading, cp = loadings["thrust_coefficient"][own], loadings["cp"][own]
        power.plot(loading, cp, "o-", color=colour, label=names[name])
    ct = np.linspace(min(loading.min(), 0.9), 1, 60)
    power.plot(ct, ct * (1 + np.sqrt(1 - ct)) / 2, "--", color=INK, lw=1, label="bare, in theory")
    shapes.axvline(0, color=INK, ls="--", lw=0.8)
    shapes.set(xlabel="x (m)", ylabel="r (m)")
    shapes.set_aspect("equal", adjustable="datalim")
    power.set(xlabel="Thrust coefficient of the disc", ylabel="Cp, on the rotor's area")
    figure.legend(loc="outside upper left", ncols=4)
    return figure
