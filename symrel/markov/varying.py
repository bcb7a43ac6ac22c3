"""Advances a chain whose rates vary with time: by Taylor steps if they reach, else with estimated error."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb, ctx
from sympy import Expr, Rational

from symrel.algebra.balls import ball
from symrel.algebra.estimates import estimated, in_doubles
from symrel.algebra.floats import Array
from symrel.algebra.substitution import substitute
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.graph import reachable, successors
from symrel.markov.taylor import OutOfReach, Taylor
from symrel.markov.time_change import cumulative
from symrel.model.chain import Chain

_MAX_STATES = 2000
_EARLIEST = 1e-100  # of the time asked for; until then, at most one transition happens


class Varying:
    def __init__(self, chain: Chain, start: Expr) -> None:
        self._chain, self._start = chain, start
        self._taylor: dict[int, Taylor] = {}
        self._out_of_reach: set[int] = set()  # precisions
        self._solved = cache(self._solve)
        self._reached = cache(lambda starts: reachable(successors(chain), starts))

    def advance(self, initial: Sequence[arb], elapsed: arb) -> Sequence[arb]:
        """A state that cannot be reached has exactly 0, which no error bound would show."""
        reached = self._reached(tuple(i for i, x in enumerate(initial) if not x.is_zero()))
        return [x if i in reached else arb(0) for i, x in enumerate(self._advanced(initial, elapsed))]

    def _advanced(self, initial: Sequence[arb], elapsed: arb) -> Sequence[arb]:
        if ctx.prec not in self._out_of_reach:
            try:
                if ctx.prec not in self._taylor:
                    self._taylor[ctx.prec] = Taylor(self._chain, self._start, initial)
                return self._taylor[ctx.prec].at(elapsed)
            except OutOfReach:
                self._out_of_reach.add(ctx.prec)
        horizon = 2.0 ** np.ceil(np.log2(float(elapsed)))
        coarse, fine = (
            self._solved(tuple(map(float, initial)), horizon, x)(np.log(float(elapsed)))
            for x in (1e-10, 1e-13)
        )
        doubt = float(sum(x.rad() for x in initial))
        return [
            estimated(b, 10 * abs(a - b) + 1e-11 * abs(b) + 1e-28 + doubt)
            for a, b in zip(coarse, fine, strict=True)
        ]

    def _solve(self, initial: tuple[float, ...], horizon: float, tolerance: float) -> Array:
        from scipy.integrate import solve_ivp

        chain, size = self._chain, len(initial)
        if size > _MAX_STATES:
            raise Undecided(f"rates that vary with time are integrated for at most {_MAX_STATES:,} states")
        matrices = {rate.profile[0]: np.zeros((size, size)) for rate in chain.rates}
        for source, target, rate in chain.transitions():
            matrices[rate.profile[0]][[source, target], source] += np.array([-1, 1]) * float(
                ball(rate.factor, {})
            )
        hazards = [in_doubles(substitute(hazard, {t: self._start + t})) for hazard in matrices]
        first = {t: self._start + Rational(horizon * _EARLIEST)}
        early = (cumulative(rate.hazard) for rate in chain.rates if rate.hazard)
        if any(not ball(substitute(x, first) - substitute(x, {t: self._start}), {}) < 1e-14 for x in early):
            raise Undecided("a hazard is too concentrated at the start to be integrated")

        def generator(x: float, _: Array = None) -> Array:
            checkpoint()
            return np.exp(x) * sum(h(np.exp(x)) * m for h, m in zip(hazards, matrices.values(), strict=True))

        span = np.log([horizon * _EARLIEST, horizon])
        options = {"rtol": tolerance, "atol": 1e-30, "jac": generator, "dense_output": True, "max_step": 1}
        result = solve_ivp(lambda x, p: generator(x) @ p, span, initial, "LSODA", **options)
        if not result.success:
            raise Undecided(
                "the equations could not be integrated that far. Check that each hazard stays finite"
            )
        return result.sol
