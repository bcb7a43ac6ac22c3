"""P(t) under rates that vary with time, by Taylor steps with Cauchy's bound on each remainder.

The variable is the logarithm of time, in which a Weibull hazard has no singularity. A chain never
amplifies an error, so the steps' errors simply add up.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import add, mul
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_series, ctx
from sympy import Dummy, Expr, exp, powdenest

from symrel.algebra.balls import Evaluation, ball
from symrel.algebra.floats import Array
from symrel.algebra.substitution import substitute
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.time_change import cumulative
from symrel.model.chain import Chain

_X = Dummy("x", real=True)
_MOST_OPERATIONS = 30_000_000
_REACH = 4  # the radius of the disc that bounds a step, over the step


class OutOfReach(Undecided):
    """The rates are too stiff, or not smooth enough."""


class _Step(NamedTuple):
    start: arb
    coefficients: Array
    error: arb


class Taylor:
    """At the precision at which it is made. Each step is kept, so that any earlier time costs little."""

    def __init__(self, chain: Chain, start: Expr, initial: Sequence[arb]) -> None:
        moves, laws = defaultdict(list), {}
        for source, target, rate in chain.transitions():
            moves[rate.profile[0]].append((source, target, ball(rate.factor, {})))
            laws[rate.profile[0]] = cumulative(rate.hazard) if rate.hazard else t
        self._moves = list(moves.values())
        self._slopes = [powdenest(substitute(h, {t: start + exp(_X)}) * exp(_X), force=True) for h in moves]
        self._norms = [2 * _largest_exit(each) for each in self._moves]
        self._order = (ctx.prec * 5 // 4 + 12) // 2
        self._most_steps = _MOST_OPERATIONS // (self._order**2 * len(moves) * len(initial) + 1)
        self._totals = [
            substitute(law, {t: start + exp(_X)}) - substitute(law, {t: start}) for law in laws.values()
        ]
        self._initial = np.array([x.mid() for x in initial])
        self._steps: list[_Step] = []
        self._end, self._vector, self._radius = arb(0), self._initial, arb(64)
        while not (moved := self._moved(self._end)) < arb(2) ** -ctx.prec:
            self._end = 2 * self._end - 8
            if self._end < -1e7:
                raise OutOfReach("a hazard's integral does not vanish at the start")
        self._first_error = self._error = sum((x.rad() for x in initial), moved)

    def _moved(self, x: arb) -> arb:
        """A bound on how far P has moved by then. A late start makes the integrals cancel."""
        with ctx.workprec(2 * ctx.prec + 64):
            sizes = (abs(ball(total, {_X: x})) for total in self._totals)
            return sum(map(mul, sizes, self._norms), arb(0))

    def at(self, elapsed: arb) -> list[arb]:
        x = elapsed.log()
        if self._moved(x) * 6 * _REACH / ctx.prec > self._most_steps:
            raise OutOfReach("the rates are too stiff")
        while not self._steps or not x <= self._end:
            self._advance()
        if (index := bisect_right([step.start for step in self._steps], x.lower()) - 1) < 0:
            early = x < self._steps[0].start
            return [
                value + arb(0, self._first_error.upper()) if early else arb.nan() for value in self._initial
            ]
        step = self._steps[index]
        if index + 1 < len(self._steps) and not x <= self._steps[index + 1].start:
            return [arb.nan()] * len(self._initial)
        return [value + arb(0, step.error.upper()) for value in _horner(step.coefficients, x - step.start)]

    def _advance(self) -> None:
        checkpoint("Taylor steps", len(self._steps), 0)
        self._radius = min(2 * self._radius, arb(64))
        while not (growth := self._growth()) < ctx.prec / 6:
            self._radius = (self._radius * 0.7).mid()
            if self._radius < 1e-6:
                raise OutOfReach("a hazard is not smooth")
        if len(self._steps) >= self._most_steps or self._radius < 0.5 / self._most_steps:
            raise OutOfReach("the rates are too stiff")
        coefficients, end = self._coefficients(), (self._end + self._radius / _REACH).lower()
        self._error += 4 * growth.exp() / arb(_REACH) ** self._order
        self._steps.append(_Step(self._end, coefficients, self._error))
        vector = _horner(coefficients, end - self._end)
        self._error += sum(x.rad() for x in vector)
        self._vector, self._end = np.array([x.mid() for x in vector]), end

    def _growth(self) -> arb:
        """The logarithm of a bound on P over the disc."""
        box = Evaluation({_X: acb(arb(self._end, self._radius), arb(0, self._radius))}, None, analytic=True)
        sizes = (acb(box.value(slope)).abs_upper() for slope in self._slopes)
        return self._radius * sum(map(mul, sizes, self._norms))

    def _coefficients(self) -> Array:
        with _series_length(self._order):
            variable = arb_series([self._end, 1])
            slopes = [[*_series(slope, variable).coeffs(), *[arb(0)] * self._order] for slope in self._slopes]
        found = np.full((self._order, len(self._vector)), arb(0))
        found[0] = self._vector
        for m in range(1, self._order):
            for slope, moves in zip(slopes, self._moves, strict=True):
                weighted = np.array(slope[m - 1 :: -1]) @ found[:m] / m
                for source, target, factor in moves:
                    flow = weighted[source] * factor
                    found[m, source] -= flow
                    found[m, target] += flow
        return found


def _largest_exit(moves: list[tuple[int, int, arb]]) -> arb:
    exits: dict[int, arb] = defaultdict(arb)
    for source, _, factor in moves:
        exits[source] += abs(factor)
    return max(x.upper() for x in exits.values())


def _horner(coefficients: Array, x: arb) -> Array:
    return reduce(lambda total, row: total * x + row, coefficients[::-1])


@contextmanager
def _series_length(length: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def _series(node: Expr, variable: arb_series) -> arb_series:
    if not node.has(_X):
        return arb_series([ball(node, {})])
    if node == _X:
        return variable
    name = type(node).__name__
    if not (node.is_Add or node.is_Mul or node.is_Pow or name in ("exp", "log", "sin", "cos")):
        raise OutOfReach(f"a hazard holds {name}")
    parts = [_series(arg, variable) for arg in node.args]
    if node.is_Pow:
        whole = node.exp.is_Integer
        base = parts[0].inv() if whole and node.exp < 0 else parts[0]
        return reduce(mul, [base] * abs(int(node.exp))) if whole else (parts[1] * base.log()).exp()
    return reduce(add if node.is_Add else mul, parts) if len(parts) > 1 else getattr(parts[0], name)()
