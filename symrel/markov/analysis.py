"""The questions that can be asked of one chain. It is shrunk first, and each solution is kept."""

from collections import defaultdict
from dataclasses import replace
from functools import cache, cached_property
from itertools import count
from typing import TYPE_CHECKING

from flint import arb
from sympy import Add, Expr, S, Tuple
from sympy.core.function import AppliedUndef

from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.limit import limit
from symrel.algebra.substitution import free_symbols, nodes
from symrel.algebra.symbols import t
from symrel.errors import LimitReached, Undecided
from symrel.markov.certificate import certify_lumping
from symrel.markov.curve import Combination, Curve, Leaves, Time, integrated
from symrel.markov.factors import Factorisation, factorisation
from symrel.markov.generator import Weights
from symrel.markov.graph import blocks
from symrel.markov.lumping import coarsest_partition, quotient
from symrel.markov.numerics import Numerics
from symrel.markov.own_clock import OwnClockSum
from symrel.markov.sojourn import LongRun
from symrel.markov.stages import StagedSolution
from symrel.markov.transient import MAX_STATES_SYMBOLIC
from symrel.markov.variants import stopped_below
from symrel.model.chain import Chain

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats

INDEPENDENT = "independent subsystems solved apart"
_MAX_TRANSITIONS_LUMPED = 100_000  # for numbers; past this, lumping takes longer than sparse methods do
_SMALLEST_FACTORED = 17  # below it, a sum of exponentials is what papers print
_serials = count()


class Analysis:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.serial = next(_serials)
        self.stopped_below = cache(self._stopped_below)
        self._curve = cache(self._make_curve)
        self._lumped = cache(self._quotient)

    def _stopped_below(self, level: int) -> "Analysis":
        chain = stopped_below(self.chain, level)
        return self if chain is self.chain else Analysis(chain)

    def _make_curve(self, weights: frozenset[tuple[int, Expr]]) -> Curve:
        if not self.chain.has_own_clocks:
            return WeightedSum(self, dict(weights))
        return self.in_subsystems(dict(weights)) or OwnClockSum(self.chain, dict(weights))

    def curve(self, weights: Weights) -> Curve:
        """The sum of the state probabilities with these constant, positive weights."""
        return self._curve(frozenset(weights.items()))

    def lumped(self, weights: Weights) -> tuple["Analysis", Weights]:
        classes = coarsest_partition(self.chain, weights)
        if max(classes) + 1 == len(classes):
            return self, weights
        return self._lumped(classes), {classes[i]: weight for i, weight in weights.items() if classes[i] >= 0}

    def _quotient(self, classes: tuple[int, ...]) -> "Analysis":
        lumped = quotient(self.chain, classes)
        certify_lumping(self.chain, classes, lumped)
        return Analysis(lumped)

    def in_subsystems(self, weights: Weights) -> Combination | None:
        if self._factorisation is None:
            return None
        by_place = {self._factorisation.coordinates[state]: weight for state, weight in weights.items()}
        return Combination(self._over_factors(frozenset(by_place.items()), 0), self._leaves, INDEPENDENT)

    @cached_property
    def _factorisation(self) -> Factorisation | None:
        if len(self.chain.states) < _SMALLEST_FACTORED and self.is_acyclic and self.has_one_clock:
            return None
        if found := factorisation(self.chain):
            factors, self._leaves = list(map(Analysis, found.factors)), Leaves()
            self._leaf = cache(
                lambda k, states: self._leaves.add(factors[k].curve(dict.fromkeys(states, S.One)))
            )
            self._over_factors = cache(lambda weights, k: self._expanded(weights, k, found))
        return found

    def _expanded(
        self, weights: frozenset[tuple[tuple[int, ...], Expr]], k: int, found: Factorisation
    ) -> Expr:
        """A sum over the states of factor k, of which those that leave the same weights go together."""
        if k == len(found.factors):
            return Add(*(weight for _, weight in weights))
        rests, alike = defaultdict(set), defaultdict(list)
        for (state, *others), weight in weights:
            rests[state].add((tuple(others), weight))
        for state in sorted(rests):
            alike[frozenset(rests[state])].append(state)
        everywhere = len(found.factors[k].states)
        return Add(
            *(
                self._over_factors(rest, k + 1)
                * (self._leaf(k, tuple(states)) if len(states) < everywhere else 1)
                for rest, states in alike.items()
            )
        )

    @cached_property
    def has_one_clock(self) -> bool:
        """If not, lumping may remove the rates that stand in the way of a time change."""
        return len({rate.profile for rate in self.chain.rates}) <= 1

    @cached_property
    def is_acyclic(self) -> bool:
        return len(blocks(self.chain)) == len(self.chain.states)

    @cached_property
    def solution(self) -> StagedSolution:
        return StagedSolution(self.chain)

    @cached_property
    def long_run(self) -> LongRun:
        return LongRun(self.chain)

    @cached_property
    def is_numeric(self) -> bool:
        given = Tuple(*self.chain.inputs, *(part for rate in self.chain.rates for part in rate.profile))
        return free_symbols(given) <= {t} and not any(isinstance(node, AppliedUndef) for node in nodes(given))

    @cached_property
    def numerics(self) -> Numerics | None:
        try:
            return Numerics(self.chain) if self.is_numeric else None
        except LimitReached:
            raise
        except Undecided:
            return None


class WeightedSum:
    def __init__(self, analysis: Analysis, weights: Weights) -> None:
        self._whole, self._weights = analysis, weights
        self._constants = tuple(
            weight for weight in dict.fromkeys(weights.values()) if not weight.is_Rational
        )
        self.formula, self.limit, self.moment = cache(self._formula), cache(self._limit), cache(self._moment)

    @cached_property
    def _lumped(self) -> tuple[Analysis, Weights]:
        analysis, weights = self._whole.lumped(self._weights)
        return Analysis(
            replace(analysis.chain, constants=self._constants)
        ) if self._constants else analysis, weights

    def _noted(self, form: ClosedForm, analysis: Analysis) -> ClosedForm:
        sizes = len(self._whole.chain.states), len(analysis.chain.states)
        return (
            form
            if sizes[0] == sizes[1]
            else form.noted(f"exact lumping of {sizes[0]} states into {sizes[1]}")
        )

    def _formula(self) -> ClosedForm:
        whole, single = self._whole, len(self._weights) == 1
        if not self._weights:
            return ClosedForm(S.Zero)
        if product := whole.in_subsystems(self._weights):
            return product.formula()
        # One solution of the whole chain serves every state, and a small one has the stronger certificate.
        small = len(whole.chain.states) <= MAX_STATES_SYMBOLIC and whole.has_one_clock
        if whole.is_acyclic and (single or small) and not self._constants:
            return whole.solution.formula(self._weights)
        analysis, weights = self._lumped
        return self._noted(analysis.solution.formula(weights), analysis)

    def _limit(self) -> ClosedForm:
        if not self._weights:
            return ClosedForm(S.Zero)
        if product := self._whole.in_subsystems(self._weights):
            return product.limit()
        analysis, weights = self._lumped
        if analysis.chain.has_constant_rates:
            return self._noted(analysis.long_run.limit(weights), analysis)
        if not any(rate.hazard for rate in analysis.chain.rates):
            return self._noted(analysis.solution.limit(weights), analysis)
        form = self.formula()
        return built_from(limit(form.expression, t, S.Infinity, stable=True), [form])

    def _moment(self, order: int) -> ClosedForm:
        analysis, weights = self._lumped
        if analysis.chain.has_constant_rates:
            return self._noted(analysis.long_run.moment(weights, order), analysis)
        if not any(rate.hazard for rate in analysis.chain.rates):
            return self._noted(analysis.solution.moment(weights, order), analysis)
        return integrated(self.formula(), order)

    @cached_property
    def _for_numbers(self) -> tuple[Analysis, Weights]:
        chain = self._whole.chain
        worth_it = len(chain.states) > MAX_STATES_SYMBOLIC and len(chain.kinds) <= _MAX_TRANSITIONS_LUMPED
        return self._lumped if worth_it or not self._whole.numerics else (self._whole, self._weights)

    @cached_property
    def _long_run(self) -> LongRun | None:
        analysis, weights = self._for_numbers
        known = analysis.is_numeric and analysis.chain.has_constant_rates and _are_numbers(weights)
        return analysis.long_run if known else None

    def number(self, time: Time, order: int) -> arb | None:
        analysis, weights = self._for_numbers
        if not weights:
            return arb(0)
        if time is S.Infinity:
            return self._long_run.limit_number(weights) if self._long_run and not order else None
        return (
            analysis.numerics.number(weights, time, order)
            if analysis.numerics and _are_numbers(weights)
            else None
        )

    def moment_number(self, order: int) -> arb | None:
        analysis, weights = self._for_numbers
        if self._long_run:
            return self._long_run.moment_number(weights, order)
        return analysis.numerics.area(weights) if analysis.numerics and not order else None

    def floats(self, times: "Floats", order: int) -> "Floats | None":
        analysis, weights = self._for_numbers
        return (
            analysis.numerics.floats(weights, times, order)
            if analysis.numerics and _are_numbers(weights)
            else None
        )


def _are_numbers(weights: Weights) -> bool:
    return all(weight.is_number for weight in set(weights.values()))
