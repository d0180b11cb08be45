"""The actuator disc: the rotor as a body force in the cells round x = 0.

The force is spread smoothly over the disc's thickness, and follows the duct there: an annulus keeps
its relative position between the centre body and the wall, and so does the tip gap. autograd can
differentiate all of it.
"""

from dataclasses import replace
from typing import Any

import autograd.numpy as anp
import numpy as np

from meltemi.arrays import FloatArray
from meltemi.autodiff import interpolated, segment_sum, stop_gradient
from meltemi.flow.interface import Conditions, Disc
from meltemi.mesh.plane import Mesh, cell_edges, wall_edges
from meltemi.mesh.sizes import Sizes

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def resolving(sizes: Sizes, disc: Disc | None) -> Sizes:
    """Returns the mesh sizes that resolve this disc's thickness and its tip gap."""
    if disc is None:
        return sizes
    return replace(
        sizes,
        loaded=True,
        tip_clearance_ratio=disc.tip_clearance_ratio,
        disc_thickness_ratio=disc.thickness_ratio,
    )


def duct_m(mesh: Mesh, conditions: Conditions, x_m: Any = 0.0) -> tuple[Any, Any]:
    """Returns the duct's inner and outer radius at `x_m`.

    The inner is the centre body's, or 0. The outer is the shroud's, or a bare rotor's tip radius.
    """
    points_m = stop_gradient(mesh.points_m)
    axis = np.unique(mesh.patches["axis"])
    hub_m = interpolated(x_m, *mesh.points_m[axis[np.argsort(points_m[axis, 0])]].T)
    if conditions.disc and conditions.disc.bare_radius_m:
        return hub_m, conditions.disc.bare_radius_m + 0 * x_m
    # The inner side runs upstream. It is followed both ways for as long as it does.
    wall = wall_edges(mesh)[0]
    start, end = points_m[wall.T]
    crossing = np.flatnonzero((start[:, 0] > 0) & (end[:, 0] <= 0))
    order = np.roll(np.arange(len(start)), -crossing[np.argmin(start[crossing, 1])])
    upstream = (end[:, 0] < start[:, 0])[order]
    run = np.r_[order[len(order) - np.argmin(upstream[::-1]) :], order[: np.argmin(upstream)]]
    side = np.r_[wall[run[0], 0], wall[run, 1]][::-1]
    return hub_m, interpolated(x_m, *mesh.points_m[side].T)


def span_m(mesh: Mesh, conditions: Conditions) -> tuple[Any, Any]:
    """Returns the disc's inner and outer radius at x = 0. Without a disc, they are the duct's."""
    hub_m, radius_m = duct_m(mesh, conditions)
    if conditions.disc is None or conditions.disc.bare_radius_m:
        return hub_m, radius_m
    return hub_m, radius_m * (1 - conditions.disc.tip_clearance_ratio)


def shares(mesh: Mesh, conditions: Conditions, radii_m: FloatArray | None = None) -> FloatArray:
    """Returns the fraction of each annulus's force that each cell takes, as (cells, annuli).

    The annuli lie between `radii_m`; by default there is one, which is the whole disc.
    """
    hub_m, radius_m = duct_m(mesh, conditions)
    tip_m = span_m(mesh, conditions)[1]
    radii_m = anp.array([hub_m, tip_m]) if radii_m is None else radii_m
    half_m = (conditions.disc or Disc(0.0)).thickness_ratio / 2 * tip_m
    edges, cell = cell_edges(mesh)
    x_m = stop_gradient(mesh.points_m)[edges[:, 0], 0]
    reaches = [np.bincount(cell, sign * x_m < stop_gradient(half_m)) > 0 for sign in (1, -1)]
    near = (reaches[0] & reaches[1])[cell]
    corners_m = mesh.points_m[edges[near].T]
    x_m, r_m = corners_m[..., :1], corners_m[..., 1:]
    inner_m, outer_m = duct_m(mesh, conditions, x_m)
    r_m = hub_m + (r_m - inner_m) * (radius_m - hub_m) / (outer_m - inner_m)

    # The axial kernel is the derivative of a smooth step. By Green's theorem, its integral over a
    # cell is the step's integral round the cell's edges.
    low, high = radii_m[:-1], radii_m[1:]
    first, last = (anp.minimum(anp.maximum(end, low), high) for end in (r_m[0], r_m[1]))
    rise = r_m[1] - r_m[0]
    # The stand-in must be a constant: autograd's `where` gives a traced scalar a wrong derivative.
    slope = (x_m[1] - x_m[0]) / anp.where(anp.abs(rise) > 1e-12 * radius_m, rise, 1e30)
    integral = 0.0
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        r = first + (last - first) * (1 + node) / 2
        s = anp.clip((x_m[0] + slope * (r - r_m[0])) / half_m, -1, 1)
        integral += weight * (last - first) * r * s * (15 - 10 * s**2 + 3 * s**4) / 16
    fractions: FloatArray = segment_sum(integral / (high**2 - low**2), cell[near], mesh.cells)
    return fractions


def force_n(mesh: Mesh, conditions: Conditions) -> FloatArray:
    """The uniform disc's force on the air in each cell's whole ring, as (cells, 2)."""
    if conditions.disc is None:
        return np.zeros((mesh.cells, 2))
    area_m2 = np.pi * span_m(mesh, conditions)[1] ** 2
    thrust_n = conditions.disc.thrust_coefficient * conditions.dynamic_pressure_pa * area_m2
    forces_n: FloatArray = shares(mesh, conditions) * np.array([-1.0, 0.0]) * thrust_n
    return forces_n
