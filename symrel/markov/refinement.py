"""Expected times in a large block: sparse solves in doubles, refined against residuals in ball arithmetic.

The matrix A = -Q is an M-matrix, so its inverse is not negative. If v A > 0, the error of any z is
therefore at most v times the largest ratio of the residual to v A.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from flint import arb, ctx
from scipy import sparse
from scipy.sparse import linalg

from symrel.algebra.floats import Array
from symrel.limits import checkpoint
from symrel.markov.elimination import Arithmetic, Elimination, Vector

_LARGEST_FACTORED = 3000


class Refinement:
    def __init__(self, rates: Mapping[int, Vector], leaks: Vector, arithmetic: Arithmetic) -> None:
        self._given = rates, leaks, arithmetic
        self._states = list(rates)
        index = {state: k for k, state in enumerate(rates)}
        entries = [(index[j], index[i], -rate) for i, row in rates.items() for j, rate in row.items()]
        entries += [(k, k, sum(rates[i].values(), leaks.get(i, arb(0)))) for i, k in index.items()]
        entries.sort(key=lambda entry: entry[0])
        rows, self._columns, self._entries = (np.array(column) for column in zip(*entries, strict=True))
        self._starts = np.searchsorted(rows, np.arange(len(index)))
        self._matrix = sparse.csc_array((self._entries.astype(float), (rows, self._columns)))

    def times(self, inflow: Vector) -> Vector:
        wanted = np.array([inflow.get(state, arb(0)) for state in self._states])
        if (found := self._refined(wanted)) is None:
            return self._elimination.times(inflow)
        return dict(zip(self._states, found, strict=True))

    @cached_property
    def _elimination(self) -> Elimination:
        """For a block too stiff for doubles."""
        return Elimination(*self._given)

    @cached_property
    def _solve(self) -> Callable[[Array], Array]:
        matrix = self._matrix
        if matrix.shape[0] <= _LARGEST_FACTORED or matrix.nnz <= 6 * matrix.shape[0]:
            return linalg.splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
        halves = [
            linalg.splu(half(matrix, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0).solve
            for half in (sparse.tril, sparse.triu)
        ]
        diagonal, rows = matrix.diagonal(), matrix.tocsr()
        gauss_seidel = linalg.LinearOperator(matrix.shape, lambda x: halves[1](diagonal * halves[0](x)))
        return lambda x: linalg.gmres(rows, x, rtol=1e-12, restart=40, maxiter=10, M=gauss_seidel)[0]

    def _apply(self, vector: Array) -> Array:
        return np.add.reduceat(self._entries * vector[self._columns], self._starts)

    def _refined(self, wanted: Array) -> list[arb] | None:
        try:
            weights = self._solve(np.ones(len(wanted))).astype(object)
        except RuntimeError:  # singular in doubles
            return None
        if not (margin := min(x.lower() for x in self._apply(weights))) > 0:
            return None
        solution, residual = np.full(len(wanted), arb(0)), wanted
        size = _largest(residual)
        for step in range(ctx.prec):
            checkpoint("refining a sparse solution", step, 0)
            correction = self._solve(np.array([float(x / size) for x in residual])).astype(object)
            solution = np.array([x.mid() for x in solution + correction * size])
            residual = wanted - self._apply(solution)
            size, before = _largest(residual), size
            if not 0 < size < before / 16 or size < 64 * max(x.rad() for x in residual):
                break
        if not size <= 2**20 * max(x.rad() for x in residual):
            return None
        return [x + arb(0, (size * v / margin).upper()) for x, v in zip(solution, weights, strict=True)]


def _largest(vector: Array) -> arb:
    return max(x.abs_upper() for x in vector)
