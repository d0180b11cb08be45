"""A rigid blade's loads along its span and round the azimuth, in the axes of operation.py."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor.operation import RPM, Inflow, Model, Points, upward

GRAVITY_M_S2 = 9.80665
_STRIPS = 400


@dataclass(frozen=True)
class Load:
    """A blade's distributed loads and internal forces, each as (azimuths, radii).

    Flapwise and edgewise refer to the pitched blade's chord of zero twist: flapwise is toward its
    suction side, and edgewise toward its leading edge.
    """

    out_of_plane_n_m: FloatArray  # downwind
    in_plane_n_m: FloatArray  # with the motion
    radial_n_m: FloatArray
    flap_moment_nm: FloatArray  # of all that lies further out
    edge_moment_nm: FloatArray
    tension_n: FloatArray


def loads_of(
    model: Model, operating: Points, inflow: Inflow, yaw_rate_deg_s: float, azimuth_deg: FloatArray
) -> tuple[FloatArray, dict[str, Load]]:
    """Returns the radii, and the load from each source at one operating point.

    A turbine without a mass distribution has only the aerodynamic load.
    """
    turbine, mass = model.turbine, model.turbine.mass
    hub_m, span_m = turbine.hub_radius_m, turbine.tip_radius_m - turbine.hub_radius_m
    knots_m = [*turbine.nodes_m, *(hub_m + span_m * mass.span_fraction if mass else [])]
    radius_m = np.union1d(np.linspace(hub_m, hub_m + span_m, _STRIPS + 1), knots_m)
    radius_m = radius_m[np.diff(radius_m, prepend=-np.inf) > 1e-9 * span_m]
    x_m, z_m = turbine.axis_m(radius_m)

    elements = model.elements(operating, inflow, azimuth_deg)
    normal, lean = elements.normal_n_m, model.lean
    on_stations = np.array([normal * np.cos(lean), -elements.driving_n_m, normal * np.sin(lean)])
    forces = {
        "aerodynamic": np.apply_along_axis(
            lambda values: np.interp(radius_m, turbine.nodes_m, np.pad(values, 1)), -1, on_stations
        )
    }
    if mass:
        kg_m = np.interp((radius_m - hub_m) / span_m, mass.span_fraction, mass.kg_m)
        up, omega = upward(inflow, azimuth_deg)[..., None], RPM * float(operating.rpm)
        _, against, outward = np.eye(3)[..., None, None] * np.ones_like(up)
        # Coriolis's force on the blade's motion, as the nacelle turns about the vertical.
        coriolis = 2 * np.radians(yaw_rate_deg_s) * np.cross(up, against, axis=0)
        forces |= {
            "gravity": -GRAVITY_M_S2 * up * kg_m,
            "centrifugal": omega**2 * z_m * outward * kg_m,
            "gyroscopic": omega * z_m * coriolis * kg_m,
        }
    forces["total"] = np.sum(list(forces.values()), axis=0)
    pitch = float(np.radians(operating.pitch_deg))
    return radius_m, {name: _load(force, x_m, z_m, pitch) for name, force in forces.items()}


def _load(force_n_m: FloatArray, x_m: FloatArray, z_m: FloatArray, pitch: float) -> Load:
    def integral_to_tip(values: FloatArray) -> FloatArray:
        strips = (values[..., 1:] + values[..., :-1]) / 2 * np.hypot(np.diff(x_m), np.diff(z_m))
        return np.cumsum(np.insert(strips[..., ::-1], 0, 0, axis=-1), axis=-1)[..., ::-1]

    place_m = np.array([x_m, 0 * x_m, z_m])[:, None]
    shear_n = integral_to_tip(force_n_m)
    moment_nm = integral_to_tip(np.cross(place_m, force_n_m, axis=0))
    moment_nm -= np.cross(place_m, shear_n, axis=0)
    lean = np.arctan2(-np.gradient(x_m), np.gradient(z_m))
    out_nm, in_nm = moment_nm[1], moment_nm[0] * np.cos(lean) + moment_nm[2] * np.sin(lean)
    return Load(
        force_n_m[0],
        -force_n_m[1],
        force_n_m[2],
        out_nm * np.cos(pitch) + in_nm * np.sin(pitch),
        in_nm * np.cos(pitch) - out_nm * np.sin(pitch),
        shear_n[2] * np.cos(lean) - shear_n[0] * np.sin(lean),
    )
