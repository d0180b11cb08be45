"""The duct of cases/reference-duct.yaml, and plain blades for it or for any other rotor."""

from dataclasses import replace

import numpy as np
import yaml
from loaded_cases import TIGHT, functionals_of

from meltemi.arrays import FloatArray, norm
from meltemi.files import SHIPPED
from meltemi.flow.builtin import blades
from meltemi.flow.integrals import drag_n
from meltemi.flow.interface import Conditions
from meltemi.geometry.profile import exit_radius_m, rotor_radius_m
from meltemi.mesh.plane import Mesh, wall_loop
from meltemi.rotor.bem import Rotor
from meltemi.rotor.polar import Polar
from meltemi.studies.shroud.flows import mesh_of
from meltemi.studies.shroud.inputs import conditions_of, read_shroud
from meltemi.studies.shroud.settings import ShroudSettings

SETTINGS = ShroudSettings(
    **yaml.safe_load((SHIPPED / "cases/reference-duct.yaml").read_text())["shroud"]
)
TIP_RADIUS_M, DESIGN_RATIO = 1.25, 6.0
_DESIGN_ALPHA_DEG, _DESIGN_LIFT = 6.0, 0.9


def posed(preset: str, settings: ShroudSettings = SETTINGS) -> tuple[Mesh, Conditions]:
    shroud = read_shroud(settings)
    return mesh_of(shroud.profile_m, shroud.sizes(preset), shroud.body), conditions_of(
        shroud.settings
    )


def frontal_cp(preset: str, solver: str = "builtin") -> float:
    mesh, conditions = posed(preset)
    profile_m = wall_loop(mesh)
    to_frontal = (rotor_radius_m(profile_m) / exit_radius_m(profile_m)) ** 2
    return functionals_of(mesh, conditions, solver)["cp"] * to_frontal


def plain_blades(
    tip_m: float = TIP_RADIUS_M,
    through: float = 1.0,
    loading: float = 0.9,
    hub_ratio: float = 0.1,
) -> tuple[Rotor, tuple[FloatArray, FloatArray]]:
    """Three blades that bear a uniform thrust coefficient at the design tip-speed ratio, where the
    axial velocity is `through` times the wind's. Their drag falls with the Reynolds number."""
    alpha_deg = np.arange(-180.0, 181)
    lift = np.interp(alpha_deg, [-180, -14, 12, 40, 90, 180], [0, -1.1, 1.5, 1.1, 0, 0])
    stalled = 1.3 * np.sin(np.radians(alpha_deg)) ** 4
    edges_m = np.linspace(hub_ratio, 1, 25) * tip_m
    r_m, count = (edges_m[1:] + edges_m[:-1]) / 2, len(edges_m) - 1
    polars = {
        reynolds: [Polar(alpha_deg, lift, 0.012 * (3e5 / reynolds) ** 0.3 + stalled)] * count
        for reynolds in (3e4, 3e5, 3e6)
    }
    stations = r_m, np.diff(edges_m), polars[3e5], np.ones(count)
    rotor = Rotor(3, edges_m[0], tip_m, *stations, polars_by_reynolds=polars)
    own = DESIGN_RATIO * r_m / tip_m
    across = own + loading / (4 * own)
    chord_m = 2 * np.pi * r_m * loading / (3 * _DESIGN_LIFT * across * np.hypot(through, across))
    return rotor, (chord_m, np.degrees(np.arctan2(through, across)) - _DESIGN_ALPHA_DEG)


def bladed_slopes(mesh: Mesh, conditions: Conditions) -> dict[str, FloatArray]:
    """Returns the derivatives of power, thrust and drag along one change each of the wall's shape,
    chord, twist and rotor speed, as (adjoint or central, figures)."""
    rotor, (chord_m, twist_deg) = plain_blades()
    omega_rad_s = DESIGN_RATIO * conditions.wind_speed_m_s / TIP_RADIUS_M
    design = mesh.points_m, chord_m, twist_deg, omega_rad_s
    base = blades.solve(mesh, conditions, TIGHT, None, rotor, design[1:3], omega_rad_s)
    assert isinstance(base, blades.CoupledSolution), base
    exact = blades.derivatives(mesh, conditions, base, rotor, design[1:3], omega_rad_s).values()

    def figures(points_m: FloatArray, *blade: FloatArray) -> FloatArray:
        moved = replace(mesh, points_m=points_m)
        at = blades.solve(moved, conditions, TIGHT, base, rotor, blade[:2], blade[2])
        return np.array([blade[2] * at.torque_nm.sum(), at.thrust_n.sum(), drag_n(moved, at.flow)])

    # The bulge bends the wall, and so changes the tip gap too.
    bulge = np.exp(-((norm(mesh.points_m - [-0.15, 1.25]) / 0.25) ** 2))[:, None] * [0.3, 1]
    bulge *= mesh.points_m[:, 1:]  # the axis stays
    span = rotor.radius_m / TIP_RADIUS_M
    steps = {
        "shape": 2e-5 * bulge,
        "chord": 2e-4 * span * chord_m,
        "twist": 2e-3 * span,
        "speed": 1e-4 * omega_rad_s,
    }
    slopes = {}
    for place, (name, step) in enumerate(steps.items()):
        ahead, behind = (
            figures(*design[:place], design[place] + sign * step, *design[place + 1 :])
            for sign in (1, -1)
        )
        adjoint = [np.vdot(each[place], step) for each in exact]
        slopes[name] = np.array([adjoint, (ahead - behind) / 2])
    return slopes
