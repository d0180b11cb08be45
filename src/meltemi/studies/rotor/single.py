"""What `meltemi bem` and `meltemi airfoil` answer."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.formats.outline import load_outline, read_points
from meltemi.formats.polar import is_polar, read_polar
from meltemi.geometry.airfoil import thickest_place, thickness_and_camber
from meltemi.rotor.operation import RPM, Inflow, Model, Output, Points, points
from meltemi.studies.rotor.inputs import inflow_of, turbine_of
from meltemi.studies.rotor.settings import RotorSettings

_FASTEST_TIP_M_S = 140  # Mach 0.4
_NO_AIRFOIL = "No airfoil has so much camber. For a shroud's profile, use meltemi flow."


def one_point(settings: RotorSettings) -> dict[str, Any]:
    """Only the tilt that the settings give counts, not the file's."""
    turbine = turbine_of(settings)
    inflow = replace(inflow_of(settings, turbine), tilt_deg=settings.tilt_deg or 0.0)
    assert settings.wind_speed_m_s and settings.rpm is not None and settings.pitch_deg is not None
    at = points(settings.wind_speed_m_s, settings.rpm, settings.pitch_deg)
    model = Model(turbine, settings.tip_loss, settings.hub_loss)
    record = bem_record(model, at, inflow)
    return record | {"notes": [*turbine.notes, *doubts_on(record)]}


def doubts_on(record: dict[str, Any]) -> list[str]:
    """What makes an operating point look like a slip."""
    notes = []
    if (tip_m_s := record["tip_speed_ratio"] * record["wind_m_s"]) > _FASTEST_TIP_M_S:
        notes.append(
            f"The tips move at {tip_m_s:,.0f} m/s, too fast for incompressible polars. Is the rpm "
            "the rotor's own?"
        )
    if record["converged"] and record["power_w"] < 0:
        notes.append("The power is negative: at this point the rotor has to be driven.")
    return notes


def bem_record(model: Model, at: Points, inflow: Inflow) -> dict[str, Any]:
    record = output_record(model.output(at, inflow))
    found = model.elements(at, inflow, np.linspace(0, 360, 8, endpoint=False))
    unsolved_m = model.rotor.radius_m[np.isnan(found.normal_n_m).any(axis=0)]
    ratio = RPM * at.rpm * model.turbine.swept_radius_m / at.wind_m_s
    return (
        record
        | {name: float(value) for name, value in asdict(at).items()}
        | {"tip_speed_ratio": float(ratio), "unsolved_radii_m": unsolved_m.tolist()}
    )


def output_record(output: Output) -> dict[str, Any]:
    converged = bool(output.converged)
    figures = {name: float(value) if converged else None for name, value in asdict(output).items()}
    return figures | {"converged": converged}


def airfoil_record(source: Path) -> dict[str, Any]:
    """Of a file, or of the airfoil of that name."""
    is_name = not (source.exists() or source.suffix or source.parent.name)
    if not is_name and is_polar(source):
        found = read_polar(source)
        columns = {name: values.tolist() for name, values in asdict(found.polar).items()}
        about = {"kind": "polar", "rows": len(found.polar.cl), "reynolds": found.reynolds}
        return about | columns | {"notes": found.notes}
    outline = load_outline(str(source) if is_name else source)
    thickness, camber = thickness_and_camber(outline)
    return {
        "kind": "outline",
        "points": len(outline if is_name else read_points(source)),
        "max_thickness": thickness,
        "x_max_thickness": thickest_place(outline),
        "max_camber": camber,
        "notes": [_NO_AIRFOIL] * bool(abs(camber) > 0.3),
    }
