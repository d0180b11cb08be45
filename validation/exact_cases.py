"""Flows with exact answers: the built-in solver solves its equations right."""

from dataclasses import replace

import numpy as np
from blocks import block_mesh, converged

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.system import Case, residual_of, system_of
from meltemi.mesh.plane import Mesh, areas_and_centres

_VISCOSITY = 0.002


def _distorted_square(count: int, sides: dict[str, str]) -> Mesh:
    """Wavy quadrilaterals on the left, and triangles on the right."""
    x, r = np.meshgrid(*[np.linspace(0, 1, count + 1)] * 2, indexing="ij")
    wave = 0.04 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * r)
    return block_mesh(x + wave, r - wave, sides, triangles_from=count // 2)


def uniform_flow_residual(count: int) -> float:
    """The greatest residual of a uniform flow, per volume, on a mesh with random points."""
    sides = {"left": "inlet", "right": "outlet", "bottom": "axis", "top": "outer"}
    mesh = _distorted_square(count, sides)
    inside = ((mesh.points_m > 1e-9) & (mesh.points_m < 1 - 1e-9)).all(axis=1, keepdims=True)
    shifts = np.random.default_rng(0).uniform(-0.15, 0.15, mesh.points_m.shape) / count
    uniform = np.array([0.7, 1.0, 0.0, -6.0, 1.0])
    case = Case(
        replace(mesh, points_m=mesh.points_m + inside * shifts),
        _VISCOSITY,
        lambda points: np.tile(uniform, (len(points), 1)),
    )
    system = system_of(case)
    residual = residual_of(system, system.completed(case.stream(system.grid.centres))).values
    return float(np.abs(residual[: mesh.cells, :3] / system.grid.cells["volume"][:, None]).max())


def pipe(count: int) -> dict[str, FloatArray]:
    """Laminar flow at a Reynolds number of 20, which enters flat: its profile far downstream."""
    x, r = np.meshgrid(
        np.linspace(0, 12, 3 * count + 1), np.linspace(0, 1, count + 1), indexing="ij"
    )
    mesh = block_mesh(x, r, {"left": "inlet", "right": "outlet", "bottom": "axis", "top": "wall"})
    flat = np.array([0.0, 1.0, 0.0, 0.0, 0.0])
    system, step = converged(
        Case(mesh, 0.1, lambda positions: np.tile(flat, (len(positions), 1)), laminar=True)
    )
    column = slice(2 * count * count, (2 * count + 1) * count)
    radius = system.grid.centres[column, 1]
    computed = {"u": step.state[column, 1], "pressure_slope": step.residual.inputs[column, 5]}
    return computed | {"r": radius, "exact": 2 * (1 - radius**2)}


def _manufactured(points: FloatArray, omega_level: float) -> FloatArray:
    """p, u, v, k and ω: symmetric about the axis, and as the boundaries ask."""
    x, r = points.T
    along, across = np.sin(np.pi * x / 2), np.cos(np.pi * r)
    return np.array(
        [
            0.1 * np.cos(np.pi * x) * across,
            1 + 0.2 * along + 0.15 * across,
            r * (0.25 + 0.1 * along) * (1 - 0.3 * r**2),
            0.03 * np.exp(0.3 * along - 0.25 * across),
            omega_level * np.exp(0.2 * along - 0.2 * across),
        ]
    )


def _wall_distance(points: FloatArray, omega_level: float) -> FloatArray:
    """Made up, so that F1 is well between 0 and 1."""
    return (2.2 + 0.5 * points[:, 1] ** 2) / omega_level


def _smooth_max(a: FloatArray, b: FloatArray | float) -> FloatArray:
    """The model's rounded maximum. A sharp one here would leave an error that no mesh removes."""
    return (a + b + np.sqrt((a - b) ** 2 + 1e-4 * a * b)) / 2


def _smooth_min(a: FloatArray, b: FloatArray) -> FloatArray:
    return a * b / _smooth_max(a, b)


def _forcing(points: FloatArray, omega_level: float) -> FloatArray:
    """The differential equations' residual, written apart from the solver and differenced."""

    def slopes(function, positions):  # noqa: ANN001, ANN202
        return [
            (function(positions + step) - function(positions - step)) / 2e-4
            for step in 1e-4 * np.eye(2)
        ]

    def terms(positions: FloatArray) -> tuple[FloatArray, FloatArray]:
        """r times the diffusive fluxes, as (2, 4, points); and all the rest."""
        (_, u, v, k, omega), r = _manufactured(positions, omega_level), positions[:, 1]
        d_x, d_r = slopes(lambda where: _manufactured(where, omega_level), positions)
        distance = _wall_distance(positions, omega_level)
        strain = np.sqrt(2 * (d_x[1] ** 2 + d_r[2] ** 2 + (v / r) ** 2) + (d_r[1] + d_x[2]) ** 2)
        cross = 2 * 0.856 * (d_x[3] * d_x[4] + d_r[3] * d_r[4]) / omega
        outer, inner = (
            np.sqrt(k) / (0.09 * omega * distance),
            500 * _VISCOSITY / (distance**2 * omega),
        )
        ceiling = 4 * 0.856 * k / (np.maximum(cross, 1e-10) * distance**2)
        f1 = np.tanh(_smooth_min(_smooth_max(outer, inner), ceiling) ** 4)
        f2 = np.tanh(_smooth_max(2 * outer, inner) ** 2)
        eddy = 0.31 * k / _smooth_max(0.31 * omega, strain * f2)
        sigma_k, sigma_omega, beta, gamma = (
            f1 * near + (1 - f1) * far
            for near, far in ((0.85, 1), (0.5, 0.856), (0.075, 0.0828), (5 / 9, 0.44))
        )
        production = _smooth_min(eddy * strain**2, 10 * 0.09 * k * omega)
        both, shear = _VISCOSITY + eddy, d_r[1] + d_x[2]
        of_k, of_omega = _VISCOSITY + sigma_k * eddy, _VISCOSITY + sigma_omega * eddy
        fluxes = [
            [2 * both * d_x[1], both * shear, of_k * d_x[3], of_omega * d_x[4]],
            [both * shear, 2 * both * d_r[2], of_k * d_r[3], of_omega * d_r[4]],
        ]
        carried = u * d_x + v * d_r
        rest = [
            d_x[1] + d_r[2] + v / r,
            carried[1] + d_x[0],
            carried[2] + d_r[0] + 2 * both * v / r**2,
            carried[3] - production + 0.09 * k * omega,
            carried[4] - gamma * production / eddy + beta * omega**2 - (1 - f1) * cross,
        ]
        return r * np.array(fluxes), np.array(rest)

    along, across = slopes(lambda positions: terms(positions)[0], points)
    residual = terms(points)[1]
    residual[1:] -= (along[0] + across[1]) / points[:, 1]
    return residual.T


def manufactured_errors(count: int, limited: bool) -> dict[str, float]:
    """Root-mean-square errors. If `limited`, SST's stress limiter acts in every cell."""
    omega_level = 0.8 if limited else 5.0

    def exact(points: FloatArray) -> FloatArray:
        values = _manufactured(points, omega_level).T
        return np.hstack([values[:, :3], np.log(values[:, 3:])])

    mesh = _distorted_square(
        count, {"left": "inlet", "right": "outlet", "bottom": "axis", "top": "inlet"}
    )
    areas, centres = areas_and_centres(mesh)
    case = Case(
        mesh,
        _VISCOSITY,
        exact,
        forcing=lambda points: _forcing(points, omega_level),
        wall_distance=_wall_distance(centres, omega_level),
    )
    squares = areas @ (converged(case)[1].state[: mesh.cells] - exact(centres)) ** 2
    errors = np.sqrt([squares[0], squares[1:3].sum(), *squares[3:]]).tolist()
    return dict(zip(("pressure", "velocity", "k", "omega"), errors, strict=True))
