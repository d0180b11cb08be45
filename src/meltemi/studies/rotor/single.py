"""What `meltemi bem` and `meltemi airfoil` answer."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.formats.outline import load_outline, read_points
from meltemi.formats.polar import is_polar, read_polar
from meltemi.formats.reference import NAMES
from meltemi.geometry.airfoil import thickest_place, thickness_and_camber
from meltemi.notes import listed
from meltemi.rotor.operation import RPM, Inflow, Model, Output, Points, points
from meltemi.studies.rotor.inputs import inflow_of, model_of
from meltemi.studies.rotor.limits import model_warnings
from meltemi.studies.rotor.plausibility import point_notes, unused_setting_notes
from meltemi.studies.rotor.results import BemPoint, Performance
from meltemi.studies.rotor.settings import RotorSettings

_NO_AIRFOIL = "No airfoil has so much camber. For a shroud's profile, use meltemi flow."


def one_point(settings: RotorSettings) -> BemPoint:
    """Solves one operating point. Only the tilt that the settings give counts, not the file's."""
    model = model_of(settings)
    turbine = model.turbine
    inflow = replace(inflow_of(settings, turbine), tilt_deg=settings.tilt_deg or 0.0)
    assert settings.wind_speed_m_s and settings.rpm is not None and settings.pitch_deg is not None
    at = points(settings.wind_speed_m_s, settings.rpm, settings.pitch_deg)
    point = bem_point(model, at, inflow)
    notes = [
        *turbine.notes,
        *point_notes(point),
        *model_warnings(model, [at], inflow.density_kg_m3),
        *unused_setting_notes(settings, turbine, inflow),
    ]
    if turbine.tilt_deg and settings.tilt_deg is None and settings.turbine not in NAMES:
        notes.append(f"The files' tilt of {turbine.tilt_deg:.3g}° is left out; --tilt adds it.")
    return point.model_copy(update={"notes": notes})


def bem_point(model: Model, at: Points, inflow: Inflow) -> BemPoint:
    elements = model.elements(at, inflow, np.linspace(0, 360, 8, endpoint=False))
    return BemPoint(
        **performance_of(model.output(at, inflow)).given(),
        **{name: float(value) for name, value in asdict(at).items()},
        tip_speed_ratio=float(RPM * at.rpm * model.turbine.swept_radius_m / at.wind_m_s),
        unsolved_radii_m=model.rotor.radius_m[np.isnan(elements.normal_n_m).any(axis=0)].tolist(),
    )


def performance_of(output: Output) -> Performance:
    converged = bool(output.converged)
    figures = {name: float(value) if converged else None for name, value in asdict(output).items()}
    return Performance(**figures, converged=converged)


def airfoil_record(source: Path) -> dict[str, Any]:
    """What is read from a polar or an outline, given as a file or by name."""
    is_name = not (source.exists() or source.suffix or source.parent.name)
    if not is_name and is_polar(source):
        found = read_polar(source)
        columns = {name: values.tolist() for name, values in asdict(found.polar).items()}
        about = {"kind": "polar", "rows": len(found.polar.cl), "reynolds": found.reynolds}
        if tables := listed(f"{each:.3g}" for each in found.by_reynolds):
            found.notes.append(f"{source.name} has tables at Re {tables}; this is its first.")
        return about | columns | {"notes": found.notes}
    outline = load_outline(str(source) if is_name else source)
    thickness, camber = thickness_and_camber(outline)
    return {
        "kind": "outline",
        "points": len(outline if is_name else read_points(source)),
        "max_thickness": thickness,
        "x_max_thickness": thickest_place(outline),
        "max_camber": camber,
        "notes": [_NO_AIRFOIL] if abs(camber) > 0.3 else [],
    }
