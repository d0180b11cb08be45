"""Flows with published answers. `count` is the number of cells away from the wall."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from blocks import block_mesh, converged, stretched

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.system import Case, wall_loads
from meltemi.formats.table import read_table


def _stream(k: float = 1.0, omega: float = 1.0) -> Callable[[FloatArray], FloatArray]:
    return lambda points: np.tile([0, 1, 0, np.log(k), np.log(omega)], (len(points), 1))


def _along_wall(case: Case) -> dict[str, FloatArray]:
    system, step = converged(case)
    pressure, stress = wall_loads(system, step.residual)
    wall = system.grid.faces[system.grid.patches["wall"]]
    return {
        "x": case.mesh.points_m[case.mesh.patches["wall"], 0].mean(axis=1),
        "cp": 2 * pressure,
        "cf": 2 * stress[:, 0],
        "drag": (pressure * wall["normal_x"] + stress[:, 0]) * wall["area"],
    }


def sphere(count: int, reynolds: float) -> dict[str, FloatArray]:
    """A laminar sphere of unit diameter. `drag` sums to its coefficient."""
    angle = np.linspace(np.pi, 0, 3 * count // 2 + 1)
    radius = 0.5 + stretched(0.2 / count, 50, count)
    far = np.where(angle[1:] > 0.3 * np.pi, "inlet", "outlet")
    sides = {"bottom": "wall", "top": far, "left": "axis", "right": "axis"}
    mesh = block_mesh(
        np.outer(np.cos(angle), radius), np.outer(np.sin(angle), radius).round(13), sides
    )
    found = _along_wall(Case(mesh, 1 / reynolds, _stream(), laminar=True))
    return found | {"drag": found["drag"] * 2 * np.pi / (np.pi / 8)}


def flat_plate(count: int) -> dict[str, FloatArray]:
    """NASA's zero-pressure-gradient plate at a Reynolds number of 5e6 per unit length."""
    nose = 0.1 / count
    along = np.concatenate([-stretched(nose, 1 / 3, count // 4)[:0:-1], stretched(nose, 2, count)])
    x, y = np.meshgrid(along, stretched(1e-4 / count, 1, count), indexing="ij")
    floor = np.where(along[1:] > 0, "wall", "axis")
    mesh = block_mesh(x, y, {"bottom": floor, "top": "outer", "left": "inlet", "right": "outlet"})
    return _along_wall(Case(mesh, 1 / 5e6, _stream(1.125 / 5e6, 125), axisymmetric=False))


def driver(count: int, data: Path) -> dict[str, FloatArray]:
    """Driver's separated boundary layer on a cylinder, in metres. Cp is zero at x = -0.457 m."""
    outer = read_table(data / "driver_outer_wall.csv", {"x_m": [], "r_m": []})
    # Twice as dense about the bubble, with a point where the wall begins.
    knots = [-1.4, -1.1, -0.4, 0.6, 1.5]
    along = np.interp(np.linspace(0, 1, 20 * (count // 8) + 1), [0, 0.05, 0.25, 0.8, 1], knots)
    across = stretched(2e-4 / count / 0.0355, 1, count)
    r = 0.07 + np.outer(np.interp(along, *outer.T) - 0.07, across)
    floor = np.where(along[1:] > -1.1 + 1e-9, "wall", "axis")
    sides = {"bottom": floor, "top": "outer", "left": "inlet", "right": "outlet"}
    mesh = block_mesh(np.broadcast_to(along[:, None], r.shape), r, sides)
    k, viscosity = 1.5 * 0.00088**2, 1 / 2e6
    found = _along_wall(Case(mesh, viscosity, _stream(k, k / (0.009 * viscosity))))
    return found | {"cp": found["cp"] - np.interp(-0.457, found["x"], found["cp"])}


def zero_crossings(x: FloatArray, values: FloatArray) -> FloatArray:
    before = np.flatnonzero(values[:-1] * values[1:] < 0)
    return x[before] - values[before] * np.diff(x)[before] / np.diff(values)[before]
