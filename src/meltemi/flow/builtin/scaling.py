"""Between SI units and the solver's own, in which the wind and a reference length are 1."""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow import disc
from meltemi.flow.builtin.equation_sets import IN_PLANE, OMEGA, K, P
from meltemi.flow.builtin.system import Case, Residual, System, wall_loads
from meltemi.flow.interface import Conditions, Fields, Flow, free_stream
from meltemi.geometry.profile import chord_m
from meltemi.mesh.plane import Mesh, wall_loop


def reference_length_m(mesh: Mesh, conditions: Conditions) -> float:
    """Returns the length that scales the equations: the shroud's chord, or a bare rotor's
    radius."""
    bare_radius_m = conditions.disc and conditions.disc.bare_radius_m
    return bare_radius_m or chord_m(wall_loop(mesh))


def momentum_source(force_n: FloatArray, conditions: Conditions, length_m: float) -> FloatArray:
    """Converts forces on whole rings to non-dimensional momentum sources per radian."""
    return force_n / (4 * np.pi * conditions.dynamic_pressure_pa * length_m**2)


def sustaining_source(conditions: Conditions, length_m: float) -> FloatArray:
    """Returns the non-dimensional sources of k and ω, per unit volume, of ambient turbulence."""
    wind_m_s = conditions.wind_speed_m_s
    units = np.array([wind_m_s**3 / length_m, (wind_m_s / length_m) ** 2])
    return np.array(conditions.sustaining_sources) / units


def case_of(
    mesh: Mesh, conditions: Conditions, length_m: float, force_n: FloatArray | None = None
) -> Case:
    force_n = disc.force_n(mesh, conditions) if force_n is None else force_n
    stream = state_of(free_stream(1, conditions), conditions, length_m)
    source = np.zeros_like(stream)
    source[:, [K, OMEGA]] = sustaining_source(conditions, length_m)
    return Case(
        Mesh(mesh.points_m / length_m, mesh.quads, mesh.triangles, mesh.patches),
        conditions.viscosity_m2_s / (conditions.wind_speed_m_s * length_m),
        lambda points: np.tile(stream, (len(points), 1)),
        forcing=lambda points: np.tile(source, (len(points), 1)),
        force=momentum_source(force_n, conditions, length_m),
    )


def state_of(fields: Fields, conditions: Conditions, length_m: float) -> FloatArray:
    """Converts dimensional fields to the solver's variables: p, u, v, ln k and ln ω."""
    wind_m_s = conditions.wind_speed_m_s
    return np.column_stack(
        [
            fields.pressure_pa / (2 * conditions.dynamic_pressure_pa),
            fields.velocity_m_s / wind_m_s,
            np.log(fields.k_m2_s2 / wind_m_s**2),
            np.log(fields.omega_per_s * length_m / wind_m_s),
        ]
    )


def flow_of(system: System, residual: Residual, conditions: Conditions, length_m: float) -> Flow:
    wind_m_s, unit_pa = conditions.wind_speed_m_s, 2 * conditions.dynamic_pressure_pa
    values = residual.inputs[: len(system.grid.cells), : system.equations.unknowns]
    fields = Fields(
        values[:, IN_PLANE] * wind_m_s,
        values[:, P] * unit_pa,
        values[:, K] * wind_m_s**2,
        values[:, OMEGA] * wind_m_s / length_m,
        residual.eddy_viscosity * wind_m_s * length_m,
    )
    pressure, stress = wall_loads(system, residual)
    return Flow(fields, pressure * unit_pa, stress * unit_pa)
