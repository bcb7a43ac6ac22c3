"""Values of a chain's probabilities, found without a formula. The choice of method is made here."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

from flint import arb, ctx
from sympy import Expr, Rational

from symrel.algebra.balls import ball
from symrel.algebra.symbols import t
from symrel.markov.generator import Weights, differentiated, generator
from symrel.markov.graph import reachable, successors
from symrel.markov.propagation import Propagator, costs
from symrel.markov.sojourn import LongRun
from symrel.markov.stages import Stage, stages
from symrel.markov.time_change import NoTimeChange, time_change
from symrel.model.chain import Chain

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats
    from symrel.markov.grid import Grid
    from symrel.markov.sparse import SparseSum
    from symrel.markov.varying import Varying

# Ball arithmetic is given up for doubles when it would take longer than this. A very large chain is
# given up sooner, unless more digits are asked for than doubles hold.
_SECONDS, _SECONDS_IF_LARGE, _LARGE, _DOUBLE_BITS = 40, 1, 5000, 100
_GRID_BITS = 256


class Numerics:
    """For a chain in which every parameter has a value."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._stages = stages(chain)
        self._changed = [(stage.chain, t - stage.start) for stage in self._stages]
        self._varying: dict[int, Varying] = {}
        for index, stage in enumerate(self._stages):
            try:
                self._changed[index] = time_change(stage.chain, stage.start)
            except NoTimeChange:
                from symrel.markov import varying

                self._varying[index] = varying.Varying(stage.chain, stage.start)
        self._propagator = cache(lambda k, precision: Propagator(self._changed[k][0]))
        self._start = cache(self._find_start)
        self._sparse = cache(self._make_sparse)
        self._grid = cache(self._make_grid)

    def number(self, weights: Weights, time: Rational | arb, order: int) -> arb | None:
        """The weighted sum's derivative of that order, or for -1 its integral from 0. None if not known."""
        index = next((k for k, stage in enumerate(self._stages) if _not_after(time, stage.end)), 0)
        stage = self._stages[index]
        steady = all(each.chain.has_constant_rates for each in self._stages)
        if (index and not _not_after(stage.start, time)) or (order < 0 and not steady):
            return None
        elapsed = ball(self._changed[index][1], {t: time})
        if not elapsed.is_finite():
            return None
        if len(self._stages) == 1 and (steady or not order) and self._is_too_large(elapsed):
            return self._sparse(frozenset(weights.items())).at(elapsed, order)
        if order < 0:
            spans = [*(ball(each.end - each.start, {}) for each in self._stages[:index]), elapsed]
            numbers = {state: ball(weight, {}) for state, weight in weights.items()}
            return sum(self._advanced(k, span, numbers)[-1] for k, span in enumerate(spans))
        vector = self._advanced(index, elapsed)
        weights = _of_derivative(stage, weights, order)
        values = {weight: ball(weight, {t: time}) for weight in set(weights.values())}
        return sum((values[weight] * vector[state] for state, weight in weights.items()), arb(0))

    def area(self, weights: Weights) -> arb | None:
        """The integral of the weighted sum over all time, if the rates are constant within each stage."""
        last = self._stages[-1]
        if (early := self.number(weights, last.start, -1)) is None:
            return None
        start = self._start(len(self._stages) - 1, ctx.prec)
        reached = reachable(successors(self._chain), self._chain.initial)
        late = LongRun(last.chain).moment_number(weights, 0, {state: start[state] for state in reached})
        return early + late

    def _advanced(self, index: int, elapsed: arb, weights: dict[int, arb] | None = None) -> Sequence[arb]:
        start = self._start(index, ctx.prec)
        if elapsed.is_zero():
            return [*start, arb(0)]
        if index in self._varying:
            return self._varying[index].advance(start, elapsed)
        return self._propagator(index, ctx.prec).advance(start, elapsed, weights)

    def _find_start(self, index: int, precision: int) -> Sequence[arb]:
        if index:
            return self._advanced(
                index - 1, ball(self._changed[index - 1][1], {t: self._stages[index].start})
            )
        start = [arb(0)] * len(self._chain.states)
        for state, probability in self._chain.initial.items():
            start[state] = ball(probability, {})
        return start

    def _is_too_large(self, elapsed: arb) -> bool:
        size, entries = len(self._chain.states), len(self._chain.states) + len(self._chain.kinds)
        budget = _SECONDS_IF_LARGE if size > _LARGE and ctx.prec <= _DOUBLE_BITS else _SECONDS
        if size <= 100 or self._varying or elapsed.is_zero() or not self._chain.rates:
            return False
        return (
            min(costs(size, entries, 1)) > budget or min(costs(size, entries, self._jumps(elapsed))) > budget
        )

    def _jumps(self, elapsed: arb) -> float:
        return min(float(elapsed) * self._fastest, 1e300)

    @cached_property
    def _fastest(self) -> float:
        chain = self._changed[0][0]
        rates, exits = [float(ball(rate.factor, {})) for rate in chain.rates], [0.0] * len(chain.states)
        for source, kind in zip(chain.sources, chain.kinds, strict=True):
            exits[source] += rates[kind]
        return max(exits)

    def _make_sparse(self, weights: frozenset[tuple[int, Expr]]) -> "SparseSum":
        from symrel.markov.sparse import SparseSum

        with ctx.workprec(128):
            return SparseSum(self._changed[0][0], dict(weights))

    def _make_grid(self, index: int) -> "Grid":
        from symrel.markov.grid import Grid

        with ctx.workprec(_GRID_BITS):
            return Grid(self._changed[index][0], self._start(index, ctx.prec))

    def floats(self, weights: Weights, times: "Floats", order: int) -> "Floats | None":
        """The same at an array of times, in doubles."""
        import numpy as np

        from symrel.algebra.floats import UNIT, Floats, floats
        from symrel.markov.grid import MAX_STATES

        if (size := len(self._chain.states)) > MAX_STATES or order < 0 or self._varying:
            return None
        values, errors = np.full(times.values.shape, np.nan), np.full(times.values.shape, np.inf)
        for index, stage in enumerate(self._stages):
            inside = (times.values <= float(stage.end)) & (
                times.values > (float(stage.start) if index else -1)
            )
            points = Floats(times.values[inside], 0.0)
            elapsed = floats(self._changed[index][1], t, points, lambda x: ball(x, {})).values
            known = np.isfinite(elapsed) & (elapsed >= 0) & (elapsed < 1e40)
            derived = _of_derivative(stage, weights, order)
            kinds = list(set(derived.values()))
            members = np.array([[derived.get(i) == kind for kind in kinds] for i in range(size)], float)
            sums = self._grid(index).sums(np.where(known, elapsed, 0), members)
            terms = [
                floats(w, t, points, lambda x: ball(x, {})).values * sums[:, k] for k, w in enumerate(kinds)
            ]
            values[inside] = sum(terms)
            errors[inside] = np.where(known, 100 * UNIT * sum(map(np.abs, terms)), np.inf)
        return Floats(values, errors)


def _not_after(early: Expr | arb, late: Expr | arb) -> bool:
    """Whether that is certain."""
    if isinstance(early, Expr) and isinstance(late, Expr):
        return bool(early <= late)
    a, b = (ball(x, {}) if isinstance(x, Expr) else x for x in (early, late))
    return bool(a <= b)


def _of_derivative(stage: Stage, weights: Weights, order: int) -> Weights:
    for _ in range(order):
        weights = differentiated(generator(stage.chain), weights)
    return weights
