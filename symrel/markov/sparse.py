"""Uniformisation in doubles, for chains too large for ball arithmetic, with a bound on every error.

All terms are positive, so each step adds only a known relative error, however small the probability.
"""

from itertools import accumulate, pairwise

import numpy as np
from flint import arb
from scipy import sparse

from symrel.algebra.balls import ball
from symrel.algebra.digits import cannot_improve
from symrel.algebra.floats import Array
from symrel.errors import LimitReached
from symrel.limits import checkpoint
from symrel.markov.generator import Weights
from symrel.markov.propagation import poisson_tail, steps_needed
from symrel.model.chain import Chain

MAX_STEPS = 20_000_000
_UNIT, _LONG_UNIT = 2.0**-53, float(np.finfo(np.longdouble).eps)
_CROWDED = 32  # a state with more inflows has them added in extended precision


class SparseSum:
    """One weighted sum, whose values after each jump are kept for any later time."""

    def __init__(self, chain: Chain, weights: Weights) -> None:
        size, sources, targets = len(chain.states), np.asarray(chain.sources), np.asarray(chain.targets)
        rates = _extended([rate.factor for rate in chain.rates])[np.asarray(chain.kinds)]
        exits = np.zeros(size, np.longdouble)
        np.add.at(exits, sources, rates)
        self._fastest = float(exits.max()) * 1.03
        everyone = np.arange(size)
        chances = np.concatenate([rates / self._fastest, 1 - exits / self._fastest])
        where = np.concatenate([targets, everyone]), np.concatenate([sources, everyone])
        matrix = sparse.csr_array((chances, where))
        inflows = np.diff(matrix.indptr)
        self._crowded = np.flatnonzero(inflows > _CROWDED)
        self._matrix, self._crowded_rows = matrix.astype(float), matrix[self._crowded]
        outflows = np.bincount(sources).max()
        self._step_error = _UNIT * (inflows[inflows <= _CROWDED].max(initial=0) + 2)
        self._step_error += _LONG_UNIT * (40 * (outflows + 4) + inflows.max())
        self._first_error = 2 * _UNIT + _LONG_UNIT * (len(weights) + 8)
        self._vector = np.zeros(size)
        self._vector[list(chain.initial)] = _extended(list(chain.initial.values()))
        self._states, self._weights = np.array(list(weights)), _extended(list(weights.values()))
        self._largest = arb(float(self._weights.max())) * 2
        self._sums: list[arb] = []

    def at(self, time: arb, order: int) -> arb:
        """Its derivative of that order; for -1, its integral from 0."""
        cannot_improve()
        mean = time * self._fastest
        if not mean < MAX_STEPS:
            raise LimitReached(
                f"the chain is too large for dense methods, and sparse ones would need over {MAX_STEPS:,} "
                "steps. Ask for an earlier time, or for the limit, as in A(inf)."
            )
        for bits in (64, 128, 256, 512, 1000):
            count = steps_needed(float(mean.upper()), bits)
            terms = self._differences(count, order)
            weight, total = (-mean).exp(), arb(0)
            for k in range(count):
                total, weight = total + weight * terms[k], weight * mean / (k + 1)
            most = (2 * self._fastest) ** order if order >= 0 else time + count / self._fastest
            tail = poisson_tail(mean, count) * self._largest * most
            if tail < abs(total) * _UNIT:
                break
        return total + arb(0, tail.upper())

    def _differences(self, count: int, order: int) -> list[arb]:
        while len(self._sums) < count + max(order, 0):
            checkpoint("uniformisation", len(self._sums), count)
            self._step()
        terms = self._sums
        if order < 0:
            return [x / self._fastest for x in accumulate(terms, initial=arb(0))]
        for _ in range(order):
            terms = [(b - a) * self._fastest for a, b in pairwise(terms)]
        return terms

    def _step(self) -> None:
        value = arb(float(self._vector[self._states].astype(np.longdouble) @ self._weights))
        done = len(self._sums)
        relative = arb(2 * (self._first_error + done * self._step_error)).expm1() / 1.9
        underflow = self._largest * (done + 1) * self._matrix.nnz * 1e-307
        self._sums.append(value + arb(0, (value * relative + underflow).upper()))
        before, self._vector = self._vector, self._matrix @ self._vector
        if len(self._crowded):
            self._vector[self._crowded] = self._crowded_rows @ before.astype(np.longdouble)


def _extended(numbers: list[object]) -> Array:
    """In extended precision, where the machine has it."""
    pairs = {}
    for number in set(numbers):
        value = ball(number, {})
        pairs[number] = float(value), float(value - float(value))
    high, low = np.array([pairs[number] for number in numbers], np.longdouble).T
    return high + low
