"""The turbine's chapter, which leads the report."""

from pathlib import Path

from meltemi.fluids import FLUIDS
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_tables
from meltemi.formats.profile import reread_profile
from meltemi.mesh.plane import body_line
from meltemi.report import fields
from meltemi.report.page import Block, Chapter, Table
from meltemi.report.style import as_png
from meltemi.report.text import change, energy, rounded, significant
from meltemi.studies.blade.published import published_planform
from meltemi.studies.turbine.operation import SIDE_DRAG_COEFFICIENT
from meltemi.studies.turbine.report import estimates, plots
from meltemi.studies.turbine.report.drawing import drawing
from meltemi.studies.turbine.report.text import axial_n, flow_state, gap_text, summary_text
from meltemi.studies.turbine.results import Loads, Machine, TurbineSummary

_TABLES = (
    "cp map power_curve bare_power_curve site estimates loadings stations check_stations "
    "blade_cavitation duct_cavitation"
)
_CAD = {
    "duct.step": "The duct, as a solid",
    "blade.step": "One blade with its root, as a solid",
    "hub.step": "The centre body",
    "duct.dxf": "The duct's section",
    "blade_templates.dxf": "The blade's sections, full size",
    "flat_patterns.dxf": "The sheet, as cone segments to cut",
    "flat_patterns.csv": "Those segments' sizes",
}


def chapter(folder: Path, summary: TurbineSummary) -> Chapter:
    tables, fluid = read_tables(folder, *_TABLES.split()), FLUIDS[summary.fluid]
    mesh = paraview.read_mesh(folder / "mesh.vtu")
    on_points = paraview.read_point_values(folder / "flow.vtu")
    along = "At the same point."
    if "check_stations" in tables:
        along += (
            " OpenFOAM's flow bears the frozen forces, and the blades are evaluated again in it. "
            "That checks the flow, not the blade model."
        )
    flow = [
        Block(
            "Flow with the blades",
            f"At tip-speed ratio {summary.coupled.tip_speed_ratio:.3g}, as means round the axis. "
            "Steady RANS is at its weakest in a separated wake, such as a brim's. "
            f"{gap_text(summary.blades)}".strip(),
            as_png(fields.rotor_figure(mesh, on_points, summary.wind_speed_m_s)),
        ),
        Block("Along the blade", along, as_png(plots.stations(tables))),
    ]
    later, text = estimates.blocks(folder, summary, tables), summary_text(summary)
    if not (summary.duct and summary.blades):  # a folder of format 1
        return Chapter("turbine", text, _figures(summary), flow + later)

    blocks = [*_operation(summary, tables), *flow, _certainty(summary), _workshop(folder, summary)]
    picture = drawing(
        reread_profile(folder / "profiles/best.csv"),
        body_line(mesh),
        published_planform(folder.parent / "blade"),
        summary.blades.count,
        fluid.stream,
    )
    kind = "water" if fluid.is_liquid else "wind"
    title = summary.settings.title or f"Ducted {kind} turbine of {2 * summary.duct.radius_m:.3g} m"
    return Chapter("turbine", text, _figures(summary), blocks + later, title, as_png(picture))


def _figures(summary: TurbineSummary) -> Table:
    at = f"at {summary.wind_speed_m_s:g} m/s"

    def column(machine: Machine, aep_kwh: float | None, loads: Loads | None) -> dict[str, str]:
        rows = {
            f"Shaft power {at}": rounded(machine.power_w, "W"),
            "Cp on the frontal area": f"{machine.cp_exit_area:.3f}",
            "Speed": f"{significant(machine.rpm)} rpm" if machine.rpm else "–",
            "Torque": rounded(machine.torque_nm, "N m"),
            "Axial force": rounded(axial_n(machine), "N"),
        }
        if aep_kwh is not None and loads:
            rows["Yield a year"] = energy(aep_kwh)
            rows["Greatest load, running"] = rounded(loads.running.total_n, "N")
            rows[f"Parked, at {loads.parked.wind_m_s:.3g} m/s"] = rounded(loads.parked.total_n, "N")
        return rows

    ducted = column(summary.coupled, summary.aep_kwh, summary.loads)
    if summary.flow:
        ducted["Flow in the duct"] = flow_state(summary.flow.stalled_fraction)
    if summary.bare_coupled is None:
        return Table([], list(ducted.items()))
    bare = column(summary.bare_coupled, summary.bare_aep_kwh, summary.bare_loads)
    rows = [(name, value, bare.get(name, "")) for name, value in ducted.items()]
    return Table(["", "This turbine", "No duct, as large"], rows)


def _operation(summary: TurbineSummary, tables: dict) -> list[Block]:
    running, loads, fluid = summary.operation, summary.loads, FLUIDS[summary.fluid]
    assert running and loads
    runaway = running.runaway_tip_speed_ratio
    facts = [
        ("Cut-in", f"{running.cut_in_m_s:.3g} m/s"),
        ("Torque of the standing rotor there", rounded(running.starting_torque_nm, "N m")),
        ("Mean power over the year", rounded(running.mean_power_w, "W")),
        ("Greatest power", rounded(running.greatest_power_w, "W")),
        ("Greatest speed", f"{significant(running.greatest_rpm)} rpm"),
        ("Greatest torque", rounded(running.greatest_torque_nm, "N m")),
        ("Tip-speed ratio with no load", f"{runaway:.1f}" if runaway else "–"),
    ]
    forces = [
        (
            name,
            f"{load.wind_m_s:.3g} m/s",
            *(rounded(at, "N") for at in (load.thrust_n, load.drag_n, load.total_n)),
        )
        for name, load in (("Running, at the most", loads.running), ("Parked", loads.parked))
    ]
    side = rounded(loads.side_force_estimate_n, "N")
    forces.append(("From the side (an estimate)", forces[1][1], "", side, side))
    blocks = [
        Block(
            "Power curve",
            f"After the drivetrain's losses, with no downtime, for {summary.site}. The bare rotor "
            "has the best blades that these airfoils allow, the same hub, and the same drivetrain, "
            "geared to suit it.",
            as_png(plots.power_curves(summary, tables)),
            Table([], facts),
        ),
        Block(
            "Coefficients",
            "On the frontal area, with the blades' thrust and swirl in the RANS flow. The open "
            "marks are the ducted turbine at other speeds, and so at other Reynolds numbers.",
            as_png(plots.coefficients(summary, tables["map"])),
        ),
        Block(
            "Loads on the mounting",
            "Steady loads along the axis, with no safety factor, gusts, weight or drag of the hub. "
            f"The axisymmetric flow cannot show a {fluid.storm} from the side, so that is a drag "
            f"coefficient of {SIDE_DRAG_COEFFICIENT:g} on the duct's outline of "
            f"{loads.side_area_m2:.3g} m².",
            table=Table(["", fluid.stream.capitalize(), "Rotor", "Duct", "Total"], forces),
        ),
    ]
    if summary.cavitation:
        text = (
            "The least pressure over the vapour's, with the blade upright and at the duct's top. "
            "Cavitation begins where it falls below zero. That in the tip's vortex is not "
            "predicted."
        )
        blocks.append(Block("Cavitation", text, as_png(plots.cavitation(tables))))
    return blocks


def _certainty(summary: TurbineSummary) -> Block:
    own = summary.coupled.cp_exit_area
    named = [(f"{at.change} mesh, {at.cells:,} cells", at) for at in summary.meshes]
    rows = [
        (
            name[0].upper() + name[1:],
            f"{cp:.3f}",
            change(own, cp),
            flow_state(at.stalled_fraction or 0),
        )
        if (cp := at.cp_exit_area) is not None
        else (name[0].upper() + name[1:], "–", "", "not steady")
        for name, at in [(at.change, at) for at in summary.off_design] + named
    ]
    if summary.flow and (started := summary.flow.started_cp_exit_area):
        rows.append(("Started from standstill", f"{started:.3f}", change(own, started), ""))
    return Block(
        "How certain it is",
        "The same point with one thing changed, on a fresh mesh and from the free stream. The mesh "
        "error is 1.25 times the distance from Richardson's extrapolation of the three meshes, or "
        "their scatter. It leaves out the errors of the turbulence model, the polars and the tip "
        "loss.",
        table=Table(["", "Cp on the frontal area", "Change", "Flow"], rows),
    )


def _workshop(folder: Path, summary: TurbineSummary) -> Block:
    duct = summary.duct
    assert duct
    least, most = (
        significant(1000 * at) for at in (duct.least_thickness_m, duct.greatest_thickness_m)
    )
    area = f" Its sheet has an area of {duct.sheet_area_m2:.3g} m²." if duct.sheet_area_m2 else ""
    text = (
        f"The duct's wall is {least} mm thick at the least and {most} mm at the most.{area} It "
        f"weighs {significant(duct.mass_kg)} kg, as {duct.material}. The files are in millimetres."
    )
    files = [
        (f"turbine/cad/{name}", words)
        for name, words in _CAD.items()
        if (folder / "cad" / name).exists()
    ]
    return Block("For the workshop", text, table=Table([], files, numeric=False))
