"""State probabilities of a chain with constant rates and no cycles, as sums of c t^m exp(-r t).

In topological order each state obeys P' + r P = inflow, which is solved term by term. An inflow term that
decays at the state's own exit rate raises its power of t.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from sympy import Add, Expr, Mul, Tuple, exp

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import Coefficient, Coefficients
from symrel.algebra.rational import Field, Fraction
from symrel.limits import checkpoint
from symrel.markov.generator import Weights
from symrel.model.chain import Chain

Mode = tuple[int, int]  # the index of a decay rate, and a power of t
Terms = dict[Mode, Coefficient]
Flows = dict[Mode, list[tuple[Fraction, Coefficient]]]


class AcyclicSolution:
    method = "convolution of the inflows in topological order"

    def __init__(self, chain: Chain, order: Sequence[int], coefficients: Coefficients) -> None:
        self._coefficients = coefficients
        self._field = field = coefficients.field
        self._constant = cache(field.constant)
        self._inverse_gap = cache(self._compute_inverse_gap)
        self._inverses: dict[object, Fraction] = {}
        self._shape = cache(self._compute_shape)

        rates = [field.convert(rate.factor) for rate in chain.rates]
        inflows: list[list[tuple[int, Fraction]]] = [[] for _ in chain.states]
        outflows: list[list[Fraction]] = [[] for _ in chain.states]
        for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
            inflows[target].append((source, rates[kind]))
            outflows[source].append(rates[kind])
        self._decays, decay_of = _distinct_sums(field, outflows)

        self._states: list[Terms] = [{} for _ in chain.states]
        for done, state in enumerate(order):
            checkpoint("solving states", done, len(order))
            start = field.convert(chain.initial[state]) if state in chain.initial else field.zero
            self._states[state] = self._convolve(self._flows(inflows[state]), decay_of[state], start)

    def _flows(self, sources: Sequence[tuple[int, Fraction]]) -> Flows:
        flows: Flows = defaultdict(list)
        for source, weight in sources:
            for mode, coefficient in self._states[source].items():
                flows[mode].append((weight, coefficient))
        return flows

    def _convolve(self, flows: Flows, own: int, start: Fraction) -> Terms:
        combine = self._coefficients.combine
        terms: Terms = {}
        highest: dict[int, int] = {}
        for decay, power in flows:
            highest[decay] = max(power, highest.get(decay, 0))
        at_zero = [(self._field.one, self._coefficients.lift(start))] if start else []
        for decay, top in highest.items():
            if decay == own:
                for power in range(top + 1):
                    terms[own, power + 1] = combine(flows[own, power], self._constant(1, power + 1))
                continue
            higher: Coefficient = None
            for power in range(top, -1, -1):
                carried = [(self._constant(-power - 1), higher)] if higher else []
                higher = combine(flows[decay, power] + carried, self._inverse_gap(own, decay))
                terms[decay, power] = higher
            if higher:
                at_zero.append((self._constant(-1), higher))
        terms[own, 0] = combine(at_zero)
        return {mode: coefficient for mode, coefficient in terms.items() if coefficient}

    def _compute_inverse_gap(self, own: int, other: int) -> Fraction:
        a, b = self._decays[own], self._decays[other]
        whole = not (a.denominator or b.denominator)
        gap = Fraction(a.numerator - b.numerator, {}) if whole else self._field.sum([a, -b])
        if (key := gap.key()) not in self._inverses:
            self._inverses[key] = self._field.inverse(gap)
        return self._inverses[key]

    def _compute_shape(self, mode: Mode, time: Expr) -> Expr:
        decay, power = mode
        rate = self._field.expression(self._decays[decay])
        return Mul(time**power, exp(Mul(-1, time, rate)))

    def formulas(self, quantities: Sequence[Weights], time: Expr) -> ClosedForm:
        """Weighted sums of the state probabilities at the given time, as a Tuple with one `where` list."""
        sums = [dict(self._weighted(weights)) for weights in quantities]
        express = self._coefficients.expression
        totals = (Add(*(Mul(express(c), self._shape(mode, time)) for mode, c in s.items())) for s in sums)
        return self._coefficients.closed_form(Tuple(*totals), [c for terms in sums for c in terms.values()])

    def _weighted(self, weights: Weights) -> Iterator[tuple[Mode, Coefficient]]:
        flows = self._flows([(state, self._field.convert(weight)) for state, weight in weights.items()])
        for mode, parts in flows.items():
            alone = len(parts) == 1 and parts[0][0].numerator.is_one() and not parts[0][0].denominator
            if total := parts[0][1] if alone else self._coefficients.combine(parts):
                yield mode, total


def _distinct_sums(field: Field, groups: list[list[Fraction]]) -> tuple[list[Fraction], list[int]]:
    """The distinct sums of the groups, and which of them each group has."""
    sums: list[Fraction] = []
    index: dict[object, int] = {}
    which = []
    for group in groups:
        total = field.sum(group)
        which.append(index.setdefault(total.key(), len(sums)))
        if which[-1] == len(sums):
            sums.append(total)
    return sums, which
