"""The linear problems of an implicit step and of the adjoint, solved by preconditioned GMRES."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from meltemi.arrays import FloatArray, IntArray
from meltemi.flow.builtin import assembly, ilu, vjp
from meltemi.flow.builtin.assembly import Float32Array
from meltemi.flow.builtin.ilu import PADDING
from meltemi.flow.builtin.system import Residual, System

_FILL = 4


def _aligned_zeros(*shape: int) -> Float32Array:
    """Allocates float32 zeros that start on a cache line."""
    size = int(np.prod(shape))
    raw = np.zeros(size + 32, dtype=np.float32)
    first = -raw.ctypes.data % 64 // 4
    return raw[first : first + size].reshape(shape)


class _LowRank(NamedTuple):
    """The term scatter · slopes · gather, which acts among a few places of a flat state."""

    places: IntArray
    gather: csr_array
    slopes: FloatArray
    scatter: csr_array


class Linearisation:
    """A system's Jacobian and its ILU factors, in storage that is reused at each step."""

    def __init__(self, system: System, vectors: int = 60) -> None:
        self._system, grid, equations = system, system.grid, system.equations
        self._like, unknowns, lanes = equations.like, equations.unknowns, equations.lanes
        self._pattern, self._gradient = grid.pattern, grid.gradient.astype(np.float32)
        slots, nodes = len(grid.pattern.columns), len(grid.centres)
        self._jacobian = _aligned_zeros(slots, unknowns, lanes)
        self._cell_jacobian = _aligned_zeros(len(grid.cells), unknowns, lanes)
        self._blocks = _aligned_zeros(slots, unknowns, unknowns)
        # Of the orders tried, this one needs the fewest iterations: it ends where the wind enters.
        order = ilu.reverse_breadth_first(grid.pattern, int(np.argmin(grid.centres.sum(axis=1))))
        self._factors = ilu.empty_factors(equations, grid.pattern, order, _FILL)
        self._work = _aligned_zeros(nodes + 1, lanes)
        self._basis = _aligned_zeros(vectors + 2, nodes * unknowns + PADDING)
        self._low_rank: _LowRank | None = None

    def update(
        self, residual: Residual, weights: FloatArray, time_terms: FloatArray, coupling: FloatArray
    ) -> None:
        """Assembles and factorises diag(weights) ∂R/∂q + diag(time_terms).

        The weights of fixed equations must be zero.
        """
        system = self._system
        self._linearise(residual.inputs, weights, np.where(system.fixed, 1.0, time_terms), coupling)
        self._jacobian[system.boundary["backward"], :, : weights.shape[1]] = -system.copies
        assembly.compact_blocks(
            self._like,
            self._jacobian,
            self._cell_jacobian,
            self._pattern,
            self._gradient,
            self._blocks,
        )
        self._factorise()
        if system.feedback and residual.load_slopes is not None:
            self._low_rank = self._low_rank_of(system.feedback.means, residual.load_slopes, weights)

    def _low_rank_of(self, means: csr_array, slopes: FloatArray, weights: FloatArray) -> _LowRank:
        places = np.unique(means.indices)
        gather = means[:, places]
        return _LowRank(places, gather, -slopes, (gather * weights.ravel()[places]).T.tocsr())

    def _linearise(
        self, inputs: FloatArray, weights: FloatArray, time_terms: FloatArray, coupling: FloatArray
    ) -> None:
        grid, self._low_rank = self._system.grid, None
        assembly.linearise(
            self._like,
            inputs,
            grid.faces,
            grid.cells,
            self._system.viscosity,
            coupling,
            self._pattern.diagonal,
            weights,
            time_terms,
            self._jacobian,
            self._cell_jacobian,
        )

    def _factorise(self) -> None:
        ilu.factorise(self._like, self._factors, self._pattern, self._blocks)

    def times(self, change: FloatArray) -> FloatArray:
        """Multiplies the matrix by a change of state."""
        vector, out = self._basis[:2]
        vector[: change.size] = change.ravel()
        self._multiply(vector, out)
        return out[: change.size].reshape(change.shape).astype(float)

    def _multiply(self, change: Float32Array, out: Float32Array) -> None:
        self._multiply_sparse(change, out)
        if self._low_rank:
            places, gather, slopes, scatter = self._low_rank
            out[places] += scatter @ (slopes @ (gather @ change[places]))

    def _multiply_sparse(self, change: Float32Array, out: Float32Array) -> None:
        assembly.product(
            self._like, self._jacobian, self._pattern, self._gradient, change, self._work, out
        )

    def _precondition(self, vector: Float32Array, out: Float32Array) -> None:
        ilu.substitute(self._like, self._factors, vector, self._work, out)

    @np.errstate(all="ignore")
    def solve(self, rhs: FloatArray, tolerance: float) -> tuple[FloatArray, float, int]:
        """Solves by right-preconditioned GMRES, without restarts, to a relative tolerance.

        Returns the solution, its relative residual and the number of iterations.
        """
        basis, trial, max_iterations = self._basis, self._basis[-1], len(self._basis) - 2
        rhs_norm = np.linalg.norm(rhs)
        if rhs_norm == 0:
            return rhs, 0.0, 0
        basis[0, : rhs.size] = rhs.ravel() / rhs_norm
        hessenberg = np.zeros((max_iterations + 1, max_iterations))
        null = np.ones(1)  # the Hessenberg matrix's left null vector; the residual is 1 / its norm
        for count in range(1, max_iterations + 1):
            self._precondition(basis[count - 1], trial)
            new = basis[count]
            self._multiply(trial, new)
            projections = basis[:count] @ new
            new -= projections @ basis[:count]
            length = np.sqrt(new @ new)
            new /= max(length, 1e-30)
            hessenberg[:count, count - 1], hessenberg[count, count - 1] = projections, length
            null = np.append(null, -(null @ projections) / max(length, 1e-30))
            relative_residual = 1 / np.linalg.norm(null)
            if not (relative_residual > tolerance and np.isfinite(length)):
                break
        if not np.isfinite(hessenberg).all():
            basis[: count + 1] = trial[:] = 0.0  # or NaN would stay in the padding
            return np.zeros_like(rhs), 1.0, count
        coefficients = np.linalg.lstsq(hessenberg[: count + 1, :count], np.eye(count + 1)[0])[0]
        basis[count] = coefficients.astype(np.float32) @ basis[:count]
        self._precondition(basis[count], trial)
        return (
            rhs_norm * trial[: rhs.size].reshape(rhs.shape).astype(float),
            float(relative_residual),
            count,
        )


class Transposed(Linearisation):
    """The transposed Jacobian and its ILU factors, for the adjoint equations."""

    def __init__(self, system: System, vectors: int) -> None:
        super().__init__(system, vectors)
        # The pattern is symmetric, so its slots in the order of their columns are their mirrors.
        self._mirror = np.argsort(self._pattern.columns, kind="stable")

    def vjp(self, inputs: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Returns the derivatives of Σ weights · R with respect to the state, and to each node's
        gradients as (nodes, 2, unknowns).

        This overwrites the Jacobian, so call `update` before the next `solve`.
        """
        self._linearise(inputs, weights, 0 * weights, np.ones(len(weights)))
        by_state = self.times(np.ones_like(weights))
        unknowns = weights.shape[1]
        by_gradient = self._work[:-1, unknowns : 3 * unknowns].reshape(-1, 2, unknowns)
        return by_state, by_gradient.astype(float)

    def _factorise(self) -> None:
        self._blocks[:] = self._blocks[self._mirror].transpose(0, 2, 1)
        super()._factorise()

    def _low_rank_of(self, means: csr_array, slopes: FloatArray, weights: FloatArray) -> _LowRank:
        places, gather, slopes, scatter = super()._low_rank_of(means, slopes, weights)
        return _LowRank(places, scatter.T, slopes.T, gather.T)

    def _multiply_sparse(self, change: Float32Array, out: Float32Array) -> None:
        vjp.transposed_product(
            self._like,
            self._jacobian,
            self._pattern,
            self._mirror,
            self._gradient,
            change,
            self._work,
            out,
        )
