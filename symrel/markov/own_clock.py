"""A chain in which some standbys start new, so that their hazards depend on when they were switched on.

It is no longer a Markov chain. A state's probability is a sum over the paths that lead to it, each an
integral over the times of its transitions.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import pairwise
from math import asinh, log, pi
from typing import TYPE_CHECKING, Any

from flint import arb
from sympy import Add, Dummy, Expr, Integral, Piecewise, S, Tuple, exp, factorial
from sympy.core.function import AppliedUndef

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.substitution import free_symbols, substitute
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.curve import Time
from symrel.markov.generator import Weights
from symrel.markov.graph import predecessors, reachable
from symrel.markov.time_change import cumulative
from symrel.model.chain import Chain
from symrel.model.component import Rate

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats

MAX_PATHS, MAX_DEPTH = 500, 5
_MOST_POINTS = 3_000_000
_METHOD = "convolution over the times of the failures, each standby on its own clock"
Path = tuple[int, tuple[tuple[Rate, int], ...]]  # a start, then each rate and the state that it leads to


class OwnClockSum:
    """A weighted sum of state probabilities."""

    def __init__(self, chain: Chain, weights: Weights) -> None:
        self._chain, self._weights = chain, weights
        self._moves: list[list[tuple[Rate, int]]] = [[] for _ in chain.states]
        for source, target, rate in chain.transitions():
            self._moves[source].append((rate, target))
        self._totals = {rate: _total(rate) for rate in chain.rates}

    def _paths(self, weights: Weights) -> list[Path]:
        useful = reachable(predecessors(self._chain), weights)
        paths: list[Path] = [(state, ()) for state in self._chain.initial if state in useful]
        for path in paths:
            paths += [(path[0], (*path[1], move)) for move in self._moves[_end(path)] if move[1] in useful]
            if len(paths) > MAX_PATHS or len(path[1]) > MAX_DEPTH:
                raise Undecided(
                    "with standbys on their own clocks, too many failures lie on the way. Simulate it"
                )
        return [path for path in paths if _end(path) in weights]

    @cached_property
    def _complement(self) -> Weights | None:
        """The other states, if fewer failures lead to them."""
        others = dict.fromkeys(set(range(len(self._moves))) - self._weights.keys(), S.One)
        fewer = len(reachable(predecessors(self._chain), others)) < len(
            reachable(predecessors(self._chain), self._weights)
        )
        return others if fewer and set(self._weights.values()) == {1} else None

    def _density(
        self,
        path: Path,
        stays: list[Any],
        value: Callable[[Expr, Any], Any],
        exponential: Callable[[Any], Any],
    ) -> Any:
        """Of the path, with these times in its states."""
        now, exposure, density = 0, 0, 1
        ages: dict[object, Any] = {}
        states = [path[0], *(state for _, state in path[1])]
        for state, stay, taken in zip(states, stays, [*path[1], None], strict=True):
            clocks = Counter(
                (self._totals[x], x.profile if x.is_own else None) for x, _ in self._moves[state]
            )
            before = ages | {None: now}
            now = now + stay
            ages |= {own: before.get(own, 0) + stay for _, own in clocks if own} | {None: now}
            for (total, own), count in clocks.items():
                exposure = exposure + count * (value(total, ages[own]) - value(total, before.get(own, 0)))
            if taken:
                rate = taken[0]
                density = density * value(rate.expression, ages[rate.profile] if rate.is_own else now)
        return density * exponential(-exposure)

    def formula(self) -> ClosedForm:
        weights, terms = self._complement or self._weights, []
        paths = self._paths(weights)
        times = [Dummy(name, positive=True) for name in "suvwx"]
        for path in paths:
            ends = [S.Zero, *times[: len(path[1])], t]
            stays = [b - a for a, b in pairwise(ends)]
            term = self._density(path, stays, lambda law, age: substitute(law, {t: S(age)}), exp)
            for variable, upper in pairwise(ends[1:]):
                term = Integral(term, (variable, 0, upper))
            terms.append(self._chain.initial[path[0]] * weights[_end(path)] * term)
        return ClosedForm(1 - Add(*terms) if self._complement else Add(*terms), methods=(_METHOD,))

    def limit(self) -> ClosedForm:
        raise Undecided("limits are not found for standbys on their own clocks")

    def moment(self, order: int) -> ClosedForm:
        form = self.formula()
        return built_from(Integral(form.expression * t**order / factorial(order), (t, 0, S.Infinity)), [form])

    def number(self, time: Time, order: int) -> arb | None:
        inputs = Tuple(*self._totals.values(), *self._chain.inputs)
        if order or time is S.Infinity or free_symbols(inputs) - {t} or inputs.atoms(AppliedUndef):
            return None
        if time == 0:
            return ball(Add(*(p * self._weights.get(i, 0) for i, p in self._chain.initial.items())), {})
        if (
            self._complement
            and (value := 1 - self._sum(self._complement, float(time))).rel_accuracy_bits() > 25
        ):
            return value
        return self._sum(self._weights, float(time))

    def _sum(self, weights: Weights, time: float) -> arb:
        from symrel.algebra.estimates import estimated

        total, error = 0.0, 0.0
        for path in self._paths(weights):
            scale = float(self._chain.initial[path[0]] * weights[_end(path)])
            before, change = None, float("inf")
            for value in self._refinements(path, time):
                change, before = float("inf") if before is None else abs(value - before), value
                if change <= 1e-13 * value:
                    break
            total, error = (
                total + scale * value,
                error + scale * (3 * change + 1e-14 * value * (1 + abs(log(value + 1e-300)))),
            )
        return estimated(total, error + 1e-300)

    def _refinements(self, path: Path, time: float) -> Iterator[float]:
        import numpy as np

        from symrel.algebra.estimates import tanh_sinh

        depth, count = len(path[1]), 13 if len(path[1]) > 2 else 61
        while count**depth <= _MOST_POINTS and count < 3000:
            checkpoint()
            x, rest, weight = tanh_sinh(count, self._reach)
            stays, left, volume = list[Any](), np.float64(time), 1.0
            for _ in range(depth):
                stays = [*(stay[..., None] for stay in stays), left[..., None] * x]
                volume, left = (volume * left)[..., None] * weight, left[..., None] * rest
            with np.errstate(all="ignore"):
                density = self._density(path, [*stays, left], lambda law, age: _compiled(law)(age), np.exp)
                # Only where a stay has underflowed to 0, and so has no weight, is it 0 times infinity.
                yield float(np.nansum(np.where(volume > 0, density * volume, 0)))
            count = count * 3 // 2 | 1 if depth < 4 else count + 6

    @cached_property
    def _reach(self) -> float:
        """How near the ends the nodes must go for the steepest hazard's integral to be negligible there."""
        early = [ball(x, {t: arb(2) ** -40}) / ball(x, {t: arb(2) ** -41}) for x in self._totals.values()]
        shape = min([1.0, *(float(ratio.log()) / log(2) for ratio in early if ratio.is_finite())])
        if shape < 0.1:
            raise Undecided("a hazard is too concentrated at the start to be integrated")
        return asinh(38 / (pi * shape))

    def moment_number(self, order: int) -> arb | None:
        return None

    def floats(self, times: "Floats", order: int) -> "Floats | None":
        return None


def _end(path: Path) -> int:
    return path[1][-1][1] if path[1] else path[0]


def _total(rate: Rate) -> Expr:
    """The rate's integral from 0 to t."""
    law = cumulative(rate.hazard) if rate.hazard else t
    total = rate.factor * (law - substitute(law, {t: rate.after}))
    return total if rate.after == 0 else Piecewise((0, t <= rate.after), (total, True))


@lru_cache(256)
def _compiled(law: Expr) -> Callable[[Any], Any]:
    from symrel.algebra.estimates import in_doubles

    return in_doubles(law)
