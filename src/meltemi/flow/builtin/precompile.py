"""Compiles the built-in solver's kernels ahead of their first use, by solving two cells."""

from itertools import islice

import numpy as np

from meltemi.flow.builtin import vjp
from meltemi.flow.builtin.continuation import COLD, steps
from meltemi.flow.builtin.linear import Transposed
from meltemi.flow.builtin.system import Case, cold_start, system_of, wall_loads
from meltemi.mesh.plane import Mesh


def main() -> None:
    points = np.array([[x, r] for r in (0.0, 1.0) for x in (0.0, 1.0, 2.0)])
    sides = {"wall": [[5, 4]], "inlet": [[3, 0]], "outlet": [[2, 5]], "outer": [[4, 3]]}
    patches = {
        name: np.array(edges) for name, edges in (sides | {"axis": [[0, 1], [1, 2]]}).items()
    }
    mesh = Mesh(
        points, np.array([[0, 1, 4, 3], [1, 2, 5, 4]]), np.zeros((0, 3), dtype=int), patches
    )
    case = Case(mesh, 0.1, lambda centres: np.tile([0.0, 1, 0, -5, 0], (len(centres), 1)))
    for each in (case, case.with_swirl()):
        system = system_of(each)
        *_, step = islice(steps(system, cold_start(each, system), COLD), 2)
        wall_loads(system, step.residual)
        like, inputs, grid = system.equations.like, step.residual.inputs, system.grid
        Transposed(system, 1).vjp(inputs, step.state)
        vjp.by_metrics(like, inputs, grid.faces, grid.cells, system.viscosity, step.state)


if __name__ == "__main__":
    main()
