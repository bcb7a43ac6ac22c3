"""The questions that can be asked of one chain, with each solution kept for the next question."""

from dataclasses import replace
from functools import cached_property
from itertools import count

from sympy import S

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.integral import integral
from symrel.algebra.limit import limit
from symrel.algebra.symbols import t
from symrel.algebra.tidy import tidy
from symrel.markov.generator import Weights
from symrel.markov.sojourn import mean_time_within
from symrel.markov.transient import Transient
from symrel.markov.variants import stopped_below
from symrel.model.chain import Chain

_serials = count()


class Analysis:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.serial = next(_serials)
        self._stopped: dict[int, Analysis] = {}
        self._formulas: dict[frozenset[object], ClosedForm] = {}

    def stopped_below(self, level: int) -> "Analysis":
        if level not in self._stopped:
            chain = stopped_below(self.chain, level)
            self._stopped[level] = self if chain is self.chain else Analysis(chain)
        return self._stopped[level]

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.chain)

    def formula(self, weights: Weights) -> ClosedForm:
        key = frozenset(weights.items())
        if key not in self._formulas:
            self._formulas[key] = self._transient.formula(weights)
        return self._formulas[key]

    def limit(self, weights: Weights) -> ClosedForm:
        form = self.formula(weights)
        return replace(form, expression=limit(form.expression, t, S.Infinity, stable=True))

    def mean_time(self, weights: Weights) -> ClosedForm:
        """The integral of the weighted sum over all time."""
        if not any(rate.hazard for rate in self.chain.rates):
            return mean_time_within(self.chain, weights)
        form = self.formula(weights)
        area = tidy(integral(form.expression, t, S.Zero, S.Infinity, stable=True))
        return replace(form, expression=area, methods=(*form.methods, "integration term by term"))
