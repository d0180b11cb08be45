"""How far a blade would bend and twist: an estimate that tells whether a rigid model will do."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor.operation import RPM, Inflow, Model, Points
from meltemi.rotor.turbine import Stiffness

_STRIPS = 400
_MOMENT_COEFFICIENT = 0.1  # nose down, as is usual on a turbine's cambered sections


@dataclass(frozen=True)
class Deflection:
    """How far a blade's tip bends and twists."""

    downwind_m: float
    twist_deg: float | None  # toward feather; None without a torsional stiffness


def tip_deflection(
    model: Model, stiffness: Stiffness, at: Points, density_kg_m3: float
) -> Deflection | None:
    """The deflection of a linear beam under the rigid blade's aerodynamic load, in an axial wind.

    It is None where the BEM finds no balance.
    """
    turbine = model.turbine
    span_m = turbine.tip_radius_m - turbine.hub_radius_m
    fraction, step_m = (np.arange(_STRIPS) + 0.5) / _STRIPS, span_m / _STRIPS
    r_m = turbine.hub_radius_m + span_m * fraction

    def to_tip(values: FloatArray) -> FloatArray:
        return step_m * (np.cumsum(values[::-1])[::-1] - values / 2)

    def rate(moment_nm: FloatArray, stiffness_nm2: FloatArray) -> FloatArray:
        return moment_nm / np.interp(fraction, stiffness.span_fraction, stiffness_nm2)

    normal_n_m = model.elements(at, Inflow(density_kg_m3), np.zeros(1)).normal_n_m[0]
    if np.isnan(normal_n_m).any():
        return None
    bending_nm = to_tip(to_tip(np.interp(r_m, turbine.nodes_m, np.pad(normal_n_m, 1))))
    downwind_m = step_m * rate(bending_nm, stiffness.flap_nm2) @ (turbine.tip_radius_m - r_m)
    if stiffness.torsion_nm2 is None:
        return Deflection(float(downwind_m), None)
    chord_m = np.interp(r_m, turbine.blade.radius_m, turbine.blade.chord_m)
    pressure_pa = density_kg_m3 / 2 * (at.wind_m_s**2 + (RPM * at.rpm * r_m) ** 2)
    torsion_nm = to_tip(_MOMENT_COEFFICIENT * pressure_pa * chord_m**2)
    twist = step_m * rate(torsion_nm, stiffness.torsion_nm2).sum()
    return Deflection(float(downwind_m), float(np.degrees(twist)))
