"""The linear problems of an implicit step and of the adjoint, solved by preconditioned GMRES."""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.flow.builtin import assembly, ilu, pulling
from meltemi.flow.builtin.assembly import INPUTS, VARIABLES, SingleArray
from meltemi.flow.builtin.ilu import PADDING
from meltemi.flow.builtin.system import System

_FILL = 4


def _room(*shape: int) -> SingleArray:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape))
    raw = np.zeros(size + 32, dtype=np.float32)
    first = -raw.ctypes.data % 64 // 4
    return raw[first : first + size].reshape(shape)


class Linearisation:
    """Holds the room for a system's Jacobian and its factors, to be filled again at each step."""

    def __init__(self, system: System, vectors: int = 60) -> None:
        self._system, grid = system, system.grid
        self._pattern, self._gradient = grid.pattern, grid.gradient.astype(np.float32)
        slots, nodes = len(grid.pattern.columns), len(grid.centres)
        self._jacobian = _room(slots, VARIABLES, INPUTS)
        self._within = _room(len(grid.cells), VARIABLES, INPUTS)
        self._blocks = _room(slots, VARIABLES, VARIABLES)
        # Of the orders tried, this one needs the fewest iterations: it ends where the wind enters.
        order = ilu.order_toward(grid.pattern, int(np.argmin(grid.centres.sum(axis=1))))
        self._factors = ilu.empty_factors(grid.pattern, order, _FILL)
        self._work = _room(nodes + 1, INPUTS)
        self._basis = _room(vectors + 2, nodes * VARIABLES + PADDING)

    def update(
        self, inputs: FloatArray, weights: FloatArray, inertia: FloatArray, coupling: FloatArray
    ) -> None:
        """The Jacobian of the losses times `weights`, with `inertia` added to its diagonal.

        The weights of fixed equations must be zero.
        """
        system = self._system
        self._linearise(inputs, weights, np.where(system.fixed, 1.0, inertia), coupling)
        self._jacobian[system.boundary["backward"], :, :VARIABLES] = -system.copies
        assembly.compact_blocks(
            self._jacobian, self._within, self._pattern, self._gradient, self._blocks
        )
        self._factorise()

    def _linearise(
        self, inputs: FloatArray, weights: FloatArray, inertia: FloatArray, coupling: FloatArray
    ) -> None:
        grid = self._system.grid
        assembly.linearise(
            inputs,
            grid.faces,
            grid.cells,
            self._system.viscosity,
            coupling,
            self._pattern.diagonal,
            weights,
            inertia,
            self._jacobian,
            self._within,
        )

    def _factorise(self) -> None:
        ilu.factorise(self._factors, self._pattern, self._blocks)

    def times(self, change: FloatArray) -> FloatArray:
        given, out = self._basis[:2]
        given[: change.size] = change.ravel()
        self._multiply(given, out)
        return out[: change.size].reshape(change.shape).astype(float)

    def _multiply(self, change: SingleArray, out: SingleArray) -> None:
        assembly.product(self._jacobian, self._pattern, self._gradient, change, self._work, out)

    def _precondition(self, given: SingleArray, out: SingleArray) -> None:
        ilu.substitute(self._factors, given, self._work, out)

    @np.errstate(all="ignore")
    def solve(self, wanted: FloatArray, tolerance: float) -> tuple[FloatArray, float, int]:
        """The solution, the share of the residual that is left, and the iterations taken."""
        basis, trial, most = self._basis, self._basis[-1], len(self._basis) - 2
        size = np.linalg.norm(wanted)
        if size == 0:
            return wanted, 0.0, 0
        basis[0, : wanted.size] = wanted.ravel() / size
        hessenberg = np.zeros((most + 1, most))
        null = np.ones(1)  # of the Hessenberg matrix's transpose; the residual is 1 / its length
        for count in range(1, most + 1):
            self._precondition(basis[count - 1], trial)
            new = basis[count]
            self._multiply(trial, new)
            overlaps = basis[:count] @ new
            new -= overlaps @ basis[:count]
            length = np.sqrt(new @ new)
            new /= max(length, 1e-30)
            hessenberg[:count, count - 1], hessenberg[count, count - 1] = overlaps, length
            null = np.append(null, -(null @ overlaps) / max(length, 1e-30))
            left = 1 / np.linalg.norm(null)
            if not (left > tolerance and np.isfinite(length)):
                break
        if not np.isfinite(hessenberg).all():
            basis[: count + 1] = trial[:] = 0.0  # or NaN would stay in the padding
            return np.zeros_like(wanted), 1.0, count
        mix = np.linalg.lstsq(hessenberg[: count + 1, :count], np.eye(count + 1)[0])[0]
        basis[count] = mix.astype(np.float32) @ basis[:count]
        self._precondition(basis[count], trial)
        return size * trial[: wanted.size].reshape(wanted.shape).astype(float), float(left), count


class Transposed(Linearisation):
    """The same for the Jacobian's transpose."""

    def __init__(self, system: System, vectors: int) -> None:
        super().__init__(system, vectors)
        # The pattern is symmetric, so its slots in the order of their columns are their mirrors.
        self._mirror = np.argsort(self._pattern.columns, kind="stable")

    def pulled(self, inputs: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The derivatives of the sum of `weights` times the losses: by the state, and by each
        node's gradients as (nodes, 2, 5). The Jacobian must be updated again after this."""
        self._linearise(inputs, weights, 0 * weights, np.ones(len(weights)))
        by_state = self.times(np.ones_like(weights))
        by_gradient = self._work[:-1, VARIABLES : 3 * VARIABLES].reshape(-1, 2, VARIABLES)
        return by_state, by_gradient.astype(float)

    def _factorise(self) -> None:
        self._blocks[:] = self._blocks[self._mirror].transpose(0, 2, 1)
        super()._factorise()

    def _multiply(self, change: SingleArray, out: SingleArray) -> None:
        pulling.transposed_product(
            self._jacobian, self._pattern, self._mirror, self._gradient, change, self._work, out
        )
