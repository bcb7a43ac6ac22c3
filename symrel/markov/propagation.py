"""P(t) of a chain with numeric rates, in ball arithmetic, to any precision."""

from collections.abc import Mapping, Sequence
from math import ceil, log2, sqrt

from flint import arb, arb_mat, ctx

from symrel.algebra.balls import ball
from symrel.limits import checkpoint
from symrel.model.chain import Chain

Vector = Sequence[arb]


def steps_needed(jumps: float, bits: int) -> int:
    """Of uniformisation, for a Poisson tail below 2^-bits."""
    return (
        ceil(
            jumps + 1.2 * sqrt(jumps * bits) + min(bits / 2, 2 * bits / max(1, log2(bits / (jumps + 1e-300))))
        )
        + 2
    )


def poisson_tail(mean: arb, count: int) -> arb:
    """A bound on the probability of `count` or more, which must be above the mean (Chernoff)."""
    most = mean.upper()
    return ((count - most).exp() * (most / count) ** count).upper()


class Propagator:
    """At the precision at which it is made."""

    def __init__(self, chain: Chain) -> None:
        self._size = len(chain.states)
        rates = [ball(rate.factor, {}) for rate in chain.rates]
        self._entries = list(
            zip(chain.sources, chain.targets, map(rates.__getitem__, chain.kinds), strict=True)
        )
        exits = [arb(0)] * self._size
        for source, _, rate in self._entries:
            exits[source] += rate
        self._entries += [(state, state, -rate) for state, rate in enumerate(exits)]
        self._fastest = max(rate.upper() for rate in exits)

    def advance(self, start: Vector, time: arb, weights: Mapping[int, arb] | None = None) -> Vector:
        """With `weights`, one more entry holds the integral of the weighted sum over that time."""
        entries, size = self._entries, self._size
        if weights is not None:
            extra = [(state, size, weight) for state, weight in weights.items()]
            entries, start = [*entries, *extra, (size, size, arb(0))], [*start, arb(0)]
        jumps = min(float((self._fastest * time).upper()), 1e300)
        squaring, uniformising = costs(size, len(entries), jumps)
        if squaring < uniformising or not jumps:
            return _by_squaring(entries, start, time, jumps)
        return self._by_uniformisation(entries, start, time, sum(map(abs, (weights or {}).values()), arb(0)))

    def _by_uniformisation(
        self, entries: list[tuple[int, int, arb]], start: Vector, time: arb, growth: arb
    ) -> Vector:
        import numpy as np

        entries = sorted(entries, key=lambda entry: entry[1])
        sources, targets = (np.array([entry[k] for entry in entries]) for k in (0, 1))
        chances = np.array([rate / self._fastest + (i == j) for i, j, rate in entries])
        starts = np.searchsorted(targets, np.arange(len(start)))
        mean = self._fastest * time
        count = steps_needed(float(mean.upper()), ctx.prec)
        vector, weight, negligible = np.array(start), (-mean).exp(), arb(2) ** (-2 * ctx.prec)
        total, left_out = np.full(len(start), arb(0)), poisson_tail(mean, count)
        for k in range(count):
            checkpoint("uniformisation", k, count)
            if k < mean and weight < negligible:
                left_out += weight
            else:
                total = total + vector * weight
            vector, weight = np.add.reduceat(chances * vector[sources], starts), weight * mean / (k + 1)
        error = arb(0, (left_out * (1 + growth * (count / self._fastest + time))).upper())
        return [x + error for x in total]


def costs(states: int, entries: int, jumps: float) -> tuple[float, float]:
    """Rough seconds for squaring the dense matrix, and for uniformisation, at the current precision."""
    words = 1 + ctx.prec / 200
    squaring = (states**3 * 1.2e-8 + states**2 * 1e-6) * (log2(2 + jumps) + 2 * sqrt(ctx.prec)) * words**1.5
    return squaring, 0.05 + (entries * 4e-7 + 1e-5) * steps_needed(jumps, ctx.prec) * words


def _by_squaring(entries: list[tuple[int, int, arb]], start: Vector, time: arb, jumps: float) -> Vector:
    checkpoint()
    matrix = arb_mat(len(start), len(start))
    for i, j, rate in entries:
        matrix[i, j] += rate
    # The squarings are done here, not by Arb, so that the work can be watched and stopped.
    squarings = max(0, ceil(log2(jumps + 1e-300)))
    step = (matrix * (time / 2**squarings)).exp()
    for done in range(squarings):
        checkpoint("squaring the transition matrix", done, squarings)
        step = step * step
    return (arb_mat([list(start)]) * step).entries()
