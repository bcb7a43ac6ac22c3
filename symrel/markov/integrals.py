"""State probabilities of a chain without cycles whose rates vary in ways that no time change removes.

Each state's equation is linear, so its solution is the integral of its inflow times an exponential. An
inflow that is the derivative of that exponential has a closed form, and the others stay nested integrals.
"""

from collections import defaultdict
from functools import cache

from sympy import Add, Dummy, Expr, Mul, S, Tuple, exp

from symrel.algebra.closed_form import ClosedForm, divisors
from symrel.algebra.dag import written_size
from symrel.algebra.identity import is_zero
from symrel.algebra.integral import integral
from symrel.algebra.substitution import substitute
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.certificate import SymbolicCertificate
from symrel.markov.generator import Weights
from symrel.markov.graph import blocks
from symrel.markov.time_change import cumulative
from symrel.model.chain import Chain

MAX_SIZE = 20_000
Decay = tuple[Expr, ...]  # how many times each cumulative hazard is in the exponent


class IntegralSolution:
    def __init__(self, chain: Chain, start: Expr) -> None:
        order = blocks(chain)
        if len(order) < len(chain.states):
            raise Undecided(
                "with cycles and rates that vary in time, no closed form is known. "
                "Its values, means and averages need none: ask for one of those"
            )
        self._start = start
        laws = {rate.profile[0]: cumulative(rate.hazard) if rate.hazard else t for rate in chain.rates}
        self._hazards = list(laws)
        self._integrals = [each - substitute(each, {t: start}) for each in laws.values()]
        self._shape = cache(self._exponential)
        inflows, exits = defaultdict(list), [[S.Zero] * len(laws) for _ in chain.states]
        for source, target, rate in chain.transitions():
            kind = self._hazards.index(rate.profile[0])
            inflows[target].append((source, kind, rate.factor))
            exits[source][kind] += rate.factor
        terms: dict[int, dict[Decay, Expr]] = {}
        for (state,) in order:
            checkpoint("solving states", len(terms), len(order))
            flows: dict[Decay, list[Expr]] = defaultdict(lambda: [S.Zero] * len(laws))
            for source, kind, factor in inflows[state]:
                for decay, coefficient in terms[source].items():
                    flows[decay][kind] += factor * coefficient
            terms[state] = self._solved(flows, tuple(exits[state]), chain.initial.get(state, S.Zero))
        self._states = [Add(*(c * self._shape(d) for d, c in terms[i].items())) for i in range(len(order))]
        SymbolicCertificate(chain, ClosedForm(Tuple(*self._states)), start)

    def _exponential(self, decay: Decay) -> Expr:
        return exp(-Add(*map(Mul, decay, self._integrals)))

    def _solved(self, flows: dict[Decay, list[Expr]], own: Decay, initial: Expr) -> dict[Decay, Expr]:
        terms, rest = {own: initial}, []
        for decay, weights in flows.items():
            gap = tuple(a - b for a, b in zip(own, decay, strict=True))
            steady = not any(weight.has(t) for weight in weights)
            ratio = next((w / g for w, g in zip(weights, gap, strict=True) if g.is_nonzero), None)
            if steady and decay == own:
                terms[own] += Add(*map(Mul, weights, self._integrals))
            elif (
                steady
                and ratio is not None
                and all(is_zero(w - ratio * g) for w, g in zip(weights, gap, strict=True))
            ):
                terms[decay], terms[own] = ratio, terms[own] - ratio
            else:
                rest.append(Add(*map(Mul, weights, self._hazards)) * self._shape(tuple(-g for g in gap)))
        if rest:
            s = Dummy("s", positive=True)
            terms[own] += integral(substitute(Add(*rest), {t: s}), s, self._start, t)
        if sum(map(written_size, terms.values())) > MAX_SIZE:
            raise Undecided("its nested integrals would be too long to use. Ask for a number")
        return {decay: coefficient for decay, coefficient in terms.items() if coefficient != 0}

    def formula(self, weights: Weights) -> ClosedForm:
        total = Add(*(weight * self._states[state] for state, weight in weights.items()))
        return ClosedForm(total, nonzero=divisors(total, t)).noted(
            "integrating factors in topological order",
            certificates=["substituted in P' = PQ and P(0), symbolically"],
        )
