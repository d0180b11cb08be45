"""The rotor study's last step: the BEM's tables, the flows beside them, and the summary."""

import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.files import copy_file, read_json
from meltemi.flow.openfoam import programs
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.rotor.operation import Inflow, Model, output_of, points
from meltemi.rotor.turbine import Turbine, panels_m
from meltemi.studies.provenance import digest_of, refuse_if_edited, versions, write_summary
from meltemi.studies.rotor import tables
from meltemi.studies.rotor.inputs import study_of
from meltemi.studies.rotor.plan import RotorFlow, RotorPlan
from meltemi.studies.rotor.single import bem_record, doubts_on, output_record

_SHOWN = "*.csv", "*.vtu"
_FORCES = "thrust_n", "torque_nm"


def publish(summary_json: Path, plan: RotorPlan, key: str) -> None:
    folder, settings, study = summary_json.parent, plan.settings, study_of(plan.settings)
    model, turbine = study.model, study.model.turbine
    refuse_if_edited(digest_of(turbine), plan.turbine)
    at, axial = study.operating_point(settings), Inflow(settings.density_kg_m3)
    tables.write_stations(folder / "stations.csv", model, at, axial)
    shutil.rmtree(folder / "cfd", ignore_errors=True)  # copies, of other settings' flows
    runs = [_publish_flow(folder / "cfd" / flow.name, flow, model, axial) for flow in plan.flows]
    _write_scene(folder, turbine, float(at.pitch_deg), [flow.name for flow in plan.flows[:1]])
    figures = {
        "bem": (record := bem_record(model, at, axial)),
        "bem_on_site": bem_record(model, at, study.inflow),
        "cfd": runs[0] if runs else None,
        "cfd_runs": runs,
        **tables.write_map(folder / "map.csv", study),
        **tables.write_power_curve(folder / "power_curve.csv", study, settings),
        "rated_wind_m_s": study.rated_wind_m_s,
        "root_loads": tables.write_loads(folder / "loads.csv", study, at, settings.yaw_rate_deg_s),
        "turbine": {
            name: getattr(turbine, name)
            for name in (
                "name",
                "blades",
                "hub_radius_m",
                "tip_radius_m",
                "cone_deg",
                "hub_height_m",
                "blade_mass_kg",
            )
        },
        "inflow": asdict(study.inflow),
        "control": {k: v for k, v in vars(study.control).items() if k != "min_pitch"},
        "notes": study.notes + doubts_on(record),
    }
    made_with = versions("numba") | ({"openfoam": programs.version()} if runs else {})
    write_summary(summary_json, key, figures, settings, made_with)


def _write_scene(folder: Path, turbine: Turbine, pitch_deg: float, flows: list[str]) -> None:
    stations = read_columns(folder / "stations.csv")
    values = {name: np.tile(column, turbine.blades) for name, column in stations.items()}
    paraview.write_polygons(folder / "blades.vtu", panels_m(turbine, pitch_deg), values)
    shown = [path for name in flows for path in sorted(folder.glob(f"cfd/{name}/*.vtu"))]
    blocks = {f"CFD {path.stem}": str(path.relative_to(folder)) for path in shown}
    paraview.write_scene(folder, {"BEM blades": "blades.vtu"} | blocks)


def _publish_flow(folder: Path, flow: RotorFlow, model: Model, axial: Inflow) -> dict[str, Any]:
    result, turbine = read_json(flow.result), model.turbine
    for path in (path for pattern in _SHOWN for path in flow.result.parent.glob(pattern)):
        if not path.name.startswith("."):
            copy_file(path, folder / path.name)
    at = points(flow.turning.wind_m_s, flow.rpm, flow.shape.pitch_deg)
    if (path := folder / "span.csv").exists():
        span, found = read_columns(path), model.elements(at, axial, np.zeros(1))
        r_m = turbine.axis_m(turbine.nodes_m)[1]
        for name, values in (
            ("bem_thrust_n_m", found.normal_n_m[0]),
            ("bem_driving_n_m", found.driving_n_m[0] / np.cos(model.lean)),
        ):
            span[name] = np.interp(span["r_m"], r_m, np.pad(values, 1))
        write_columns(path, span)

    forces = (result[name] if result["status"] == "ok" else np.nan for name in _FORCES)
    record = output_record(output_of(turbine, at, axial.density_kg_m3, *map(np.array, forces)))
    return (
        {"name": flow.name, "mesh": flow.mesh}
        | {name: float(value) for name, value in asdict(at).items()}
        | result
        | record
        | {"bem": output_record(model.output(at, axial))}
        | {"case": str(flow.result.parents[1] / "case" / "case.foam")}
    )
