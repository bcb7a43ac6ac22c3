"""P(t) at many times at once, in doubles, without subtraction, so that tiny probabilities keep their digits.

A time is split into its binary digits above a short step, each with its own transition matrix, and a rest,
which uniformisation covers.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, ctx

from symrel.algebra.balls import ball
from symrel.algebra.floats import Array
from symrel.limits import checkpoint
from symrel.markov.generator import generator
from symrel.model.chain import Chain

MAX_STATES = 300
_CHUNK = 20_000


class Grid:
    def __init__(self, chain: Chain, start: Sequence[arb]) -> None:
        size = len(chain.states)
        self._exact = arb_mat(size, size)
        for position, rate in generator(chain).items():
            self._exact[position] = ball(rate, {})
        fastest = max(-float(self._exact[i, i]) for i in range(size)) or 1.0
        self._step = 2.0 ** np.floor(-np.log2(2 * fastest))
        jump = np.eye(size) + _doubles(self._exact) * self._step
        self._after_jumps = [np.array([float(x) for x in start])]
        for _ in range(size + 30):
            self._after_jumps.append(self._after_jumps[-1] @ jump)
        self._precision = ctx.prec
        self._matrices: list[Array] = []

    def sums(self, times: Array, weights: Array) -> Array:
        """For each of a flat array of finite times, a row of P(t) times the matrix of weights."""
        chunks = np.array_split(times, 1 + len(times) // _CHUNK)
        return np.concatenate([self._probabilities(chunk) @ weights for chunk in chunks])

    def _probabilities(self, times: Array) -> Array:
        whole, rest = np.divmod(times / self._step, 1.0)
        ratios = rest[:, None] / np.arange(1, len(self._after_jumps))
        poisson = np.cumprod(np.column_stack([np.exp(-rest), ratios]), axis=1)
        vectors = poisson @ np.array(self._after_jumps)
        digit = 0
        while whole.any():
            checkpoint()
            whole, odd = np.divmod(whole, 2.0)
            vectors[odd == 1] = vectors[odd == 1] @ self._matrix(digit)
            digit += 1
        return vectors

    def _matrix(self, digit: int) -> Array:
        """Squared in balls, because each squaring in doubles would double the error."""
        if digit == len(self._matrices):
            with ctx.workprec(self._precision):
                self._exact = self._exact * self._exact if digit else (self._exact * self._step).exp()
            self._matrices.append(np.maximum(_doubles(self._exact), 0))
        return self._matrices[digit]


def _doubles(matrix: arb_mat) -> Array:
    return np.array([float(x) for x in matrix.entries()]).reshape(matrix.nrows(), -1)
