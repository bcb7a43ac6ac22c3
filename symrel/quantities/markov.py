"""The quantities of a Markov model: P_3(t), p_3(t), R_3(t), A_3(t), MTTF_3 and their kin."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import chain as joined

from sympy import Add, Eq, Expr, Function, ImmutableMatrix, S
from sympy.core.function import AppliedUndef

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values, derivative, nodes, substitute
from symrel.algebra.symbols import t
from symrel.markov.analysis import Analysis
from symrel.markov.generator import Weights, differentiated, forward_equations, generator, generator_matrix
from symrel.markov.variants import with_values
from symrel.model.component import Component, subscript_of
from symrel.model.markov_model import MarkovModel
from symrel.model.table import FAILED_LEVEL
from symrel.quantities.markov_overview import markov_overview
from symrel.quantities.namespace import Quantity
from symrel.quantities.overview import Overview

LOWEST_WORKING_LEVEL = FAILED_LEVEL + 1


class MarkovNamespace:
    def __init__(self, model: MarkovModel) -> None:
        self.model = model
        self.symbols = model.symbols
        self.parameters = model.parameters
        self.positive = model.positive
        rates = nodes(*(rate.expression for rate in model.chain.rates))
        self.functions = sorted({node.func for node in rates if isinstance(node, AppliedUndef)}, key=str)
        self._analysis = lru_cache(64)(self._analyse)

    def names(self) -> Iterable[str]:
        return joined(self._named, self._state_index, ["Q"])

    def quantity(self, name: str) -> Quantity | ImmutableMatrix | None:
        if name == "Q":
            return generator_matrix(self.model.chain)
        if name in self._named:
            return self._named[name]()
        if name.startswith("P_") and name in self._state_index:
            state = self._state_index[name]
            if state is None:
                return self._curve({})
            return replace(self._curve({state: S.One}), equation=lambda: self._equations[state])
        return None

    def equations(self) -> list[Eq]:
        pairs = zip(self._probabilities, self._equations, strict=True)
        return [Eq(Function(name)(t).diff(t), right, evaluate=False) for name, right in pairs]

    def time_scales(self) -> Sequence[Expr]:
        return [1 / rate.factor for rate in self.model.chain.rates[:8] if not rate.hazard]

    def overview(self, values: Values) -> Overview:
        return markov_overview(self, self.model, self.analysis(values).chain, self._probabilities, values)

    def analysis(self, values: Values) -> Analysis:
        own = {*self.symbols, *self.functions}
        return self._analysis(frozenset((key, value) for key, value in values.items() if key in own))

    def _analyse(self, values: frozenset[tuple[Expr, Expr]]) -> Analysis:
        return Analysis(with_values(self.model.chain, dict(values)))

    @cached_property
    def _state_index(self) -> dict[str, int | None]:
        """P_name for each state, in order, and then for each row of the table that is never reached."""
        states = self.model.chain.states
        index: dict[str, int | None] = {}
        for state, label in enumerate(states):
            name = _probability_name(label)
            index[f"{name}_{state}" if name in index else name] = state
        for row in self.model.table.rows if self.model.table else ():
            index.setdefault(_probability_name(row.name), None)
        return index

    @cached_property
    def _probabilities(self) -> list[str]:
        return list(self._state_index)[: len(self.model.chain.states)]

    @cached_property
    def _equations(self) -> list[Expr]:
        return forward_equations(self.model.chain, self._probabilities)

    @cached_property
    def top_level(self) -> int:
        rows = self.model.table.rows if self.model.table else ()
        return max(LOWEST_WORKING_LEVEL, *self.model.chain.levels, *(row.level or 0 for row in rows))

    @cached_property
    def _named(self) -> dict[str, Callable[[], Quantity]]:
        by_level = {
            "R": self._reliability,
            "F": self._unreliability,
            "A": self._availability,
            "U": self._unavailability,
            "MTTF": self._mean_time_to_failure,
        }
        named: dict[str, Callable[[], Quantity]] = {}
        for level in range(FAILED_LEVEL, self.top_level + 1):
            named[f"p_{level}"] = partial(self._level_probability, level)
            named |= {f"{stem}_{level}": partial(make, level) for stem, make in by_level.items()}
        named |= {stem: partial(make, LOWEST_WORKING_LEVEL) for stem, make in by_level.items()}
        named |= {"f": self._density, "h": self._system_hazard}
        for component in self.model.components:
            named[f"h_{subscript_of(component.name)}"] = partial(_component_hazard, component)
        return named

    def _states(self, holds: Callable[[int], bool]) -> Weights:
        return {state: S.One for state, level in enumerate(self.model.chain.levels) if holds(level)}

    def _curve(self, weights: Weights, stop_below: int = FAILED_LEVEL, trend: int = 0) -> Quantity:
        def stopped(values: Values) -> Analysis:
            return self.analysis(values).stopped_below(stop_below)

        return Quantity(
            formula=lambda values: stopped(values).formula(weights),
            is_curve=True,
            limit=lambda values: stopped(values).limit(weights),
            by_equations=lambda values, order: _by_equations(stopped(values), weights, order),
            trend=trend,
        )

    def _level_probability(self, level: int) -> Quantity:
        return self._curve(self._states(lambda other: other == level))

    def _availability(self, level: int) -> Quantity:
        return self._curve(self._states(lambda other: other >= level))

    def _unavailability(self, level: int) -> Quantity:
        return self._curve(self._states(lambda other: other < level))

    def _reliability(self, level: int) -> Quantity:
        return self._curve(self._states(lambda other: other >= level), level, trend=-1)

    def _unreliability(self, level: int) -> Quantity:
        return self._curve(self._states(lambda other: other < level), level, trend=1)

    def _mean_time_to_failure(self, level: int) -> Quantity:
        working = self._states(lambda other: other >= level)
        return Quantity(lambda values: self.analysis(values).stopped_below(level).mean_time(working))

    def _density(self) -> Quantity:
        return self._from_reliability(lambda reliability: -derivative(reliability, t))

    def _system_hazard(self) -> Quantity:
        return self._from_reliability(lambda reliability: -derivative(reliability, t) / reliability)

    def _from_reliability(self, make: Callable[[Expr], Expr]) -> Quantity:
        def formula(values: Values) -> ClosedForm:
            form = self._reliability(LOWEST_WORKING_LEVEL).formula(values)
            return replace(form, expression=make(form.expression))

        return Quantity(formula, is_curve=True)


def _probability_name(state: str) -> str:
    return "P_" + (re.sub(r"[\W_]+", "_", state).strip("_") or "state")


def _component_hazard(component: Component) -> Quantity:
    return Quantity(lambda values: ClosedForm(substitute(component.failure.expression, values)), True)


def _by_equations(analysis: Analysis, weights: Weights, order: int) -> Expr:
    """Total probability eliminates the last state, so that two sums are equal if their terms are."""
    for _ in range(order):
        weights = differentiated(generator(analysis.chain), weights)
    last = len(analysis.chain.states) - 1
    rest = weights.get(last, S.Zero)
    states = range(last) if rest != 0 else weights
    unknown = partial(Function(f"P@{analysis.serial}"), t)
    return rest + Add(*((weights.get(state, S.Zero) - rest) * unknown(state) for state in states))
