"""Block meshes for the check cases, and the built-in solver run on them to convergence."""

from itertools import islice

import numpy as np
from scipy.optimize import brentq

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.continuation import COLD, Step, steps
from meltemi.flow.builtin.system import Case, System, cold_start, system_of
from meltemi.mesh.plane import PATCHES, Mesh


def block_mesh(
    x: FloatArray,
    r: FloatArray,
    sides: dict[str, str | np.ndarray],
    triangles_from: int | None = None,
) -> Mesh:
    """Points as (along, across). A side has one patch's name, or one for each of its edges."""
    number = np.arange(x.size).reshape(x.shape)
    corners = number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]
    cells, split = np.stack(corners, axis=-1), triangles_from or len(x)
    triangles = cells[split:, :, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    lines = {"bottom": number[:, 0], "right": number[-1], "top": number[:, -1], "left": number[0]}
    edges, names = [], []
    for side, line in lines.items():
        pairs = np.column_stack([line[:-1], line[1:]])
        edges.append(pairs[:, ::-1] if side in ("top", "left") else pairs)
        names.append(np.broadcast_to(sides[side], len(pairs)))
    patches = {name: np.vstack(edges)[np.concatenate(names) == name] for name in PATCHES}
    return Mesh(
        np.column_stack([x.ravel(), r.ravel()]), cells[:split].reshape(-1, 4), triangles, patches
    )


def stretched(first: float, length: float, count: int) -> FloatArray:
    """From 0 to `length` in steps that grow geometrically from `first`."""
    growth = brentq(lambda ratio: first * (ratio**count - 1) / (ratio - 1) - length, 1 + 1e-9, 3)
    return np.concatenate([[0], np.cumsum(first * growth ** np.arange(count))])


def converged(case: Case) -> tuple[System, Step]:
    system = system_of(case)
    for step in islice(steps(system, cold_start(case, system), COLD), 300):
        if max(step.change, *step.residuals.values()) < 1e-8:
            return system, step
    raise RuntimeError(f"not converged: {step.residuals}")
