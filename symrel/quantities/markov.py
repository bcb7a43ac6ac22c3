"""The quantities of a Markov model: P_3(t), p_3(t), R_3(t), A_3(t), MTTF_3 and their kin."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from math import inf

from sympy import Add, Eq, Expr, Function, ImmutableMatrix, S, Symbol
from sympy.core.function import AppliedUndef

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values, nodes, substitute
from symrel.algebra.symbols import t
from symrel.errors import InputError, LimitReached
from symrel.limits import TooManyStates, state_limit
from symrel.markov.analysis import Analysis
from symrel.markov.curve import Combination, Curve, Leaves
from symrel.markov.from_rules import state_table
from symrel.markov.generator import Weights, differentiated, forward_equations, generator, generator_matrix
from symrel.markov.graph import successors
from symrel.markov.process import ChainProcess, Process, Rules, SystemProcess, at_least
from symrel.markov.variants import with_values
from symrel.model.chain import Chain
from symrel.model.component import Component, Rate, subscript_of
from symrel.model.models import MarkovModel, SystemModel
from symrel.model.table import FAILED_LEVEL, LOWEST_WORKING_LEVEL, StateTable
from symrel.quantities import derivation, measures
from symrel.quantities.diagrams import transition_diagram
from symrel.quantities.markov_overview import MAX_STATES_SHOWN, Shown, markov_outline, markov_overview
from symrel.quantities.namespace import Namespace, Quantity, scaling
from symrel.quantities.overview import Overview, Paragraph, Section

_MAX_STATES_IN_MATRIX = 2000
_MAX_STATES_UNSOLVED = 2000
_DEFINITIONS = {
    "F": "1 - R{0}(t)",
    "U": "1 - A{0}(t)",
    "f": "-diff(R{0}(t), t)",
    "h": "f(t)/R(t)",
    "MTTF": "integral(R{0}(t), t, 0, inf)",
}


class MarkovNamespace(Namespace):
    def __init__(self, model: MarkovModel | SystemModel) -> None:
        self.model = model
        self.symbols, self.parameters, self.positive = model.symbols, model.parameters, model.positive
        self._components = model.components if isinstance(model, MarkovModel) else model.system.components
        self._rates: Sequence[Rate]
        if isinstance(model, MarkovModel):
            self._rates = model.chain.rates
        else:
            self._rules = Rules(model.system)
            self._rates = [x for c in self._components for x in (c.failure, c.dormant, c.repair) if x]
        parts = nodes(*(rate.hazard.rate for rate in self._rates if rate.hazard))
        self.functions = sorted({node.func for node in parts if isinstance(node, AppliedUndef)}, key=str)
        self.laws = [rate.hazard.rate if rate.hazard else rate.factor for rate in self._rates[:1000]]
        self.rates = [
            x.factor * (x.hazard.rate if x.hazard else 1) for x in self._rates[:1000] if x.factor != 0
        ]
        self._process = lru_cache(64)(self._make_process)
        self.quantity = cache(self._quantity)

    @property
    def chain(self) -> Chain:
        """With every state. For a system given by rules, it is generated only if it is asked for."""
        return self.model.chain if isinstance(self.model, MarkovModel) else self._rules.whole.chain

    def _has_at_most(self, states: int) -> bool:
        try:
            with state_limit(states):
                return len(self.chain.states) <= states
        except TooManyStates:
            return False

    @cached_property
    def _is_small(self) -> bool:
        return self._has_at_most(MAX_STATES_SHOWN)

    def names(self) -> Iterable[str]:
        return [*self._named, "Q", *(self._state_index if self._is_small else ())]

    def _quantity(self, name: str) -> Quantity | ImmutableMatrix | None:
        if name == "Q":
            if not self._has_at_most(_MAX_STATES_IN_MATRIX):
                raise LimitReached(
                    f"Q is written out for at most {_MAX_STATES_IN_MATRIX:,} states. Export the model."
                )
            return generator_matrix(self.chain)
        if name in self._named:
            return replace(self._named[name](), definition=partial(self._definition, name))
        if not name.startswith("P_") or name not in self._state_index:
            return None
        state = self._state_index[name]
        weights = {} if state is None else {state: S.One}
        return replace(
            measures.of_curve(lambda values: self.process(values).analysis.curve(weights), self._kinks),
            by_equations=lambda values, order: _by_equations(self.process(values).analysis, weights, order),
            equation=None if state is None else lambda: self._equations[state],
        )

    def _definition(self, name: str) -> str:
        stem, mark, level = name.partition("_")
        if stem in _DEFINITIONS and not (stem == "h" and level):
            return _DEFINITIONS[stem].format(mark + level)
        if not level and stem in "RA":
            return f"{stem}_{LOWEST_WORKING_LEVEL}(t)"
        if stem == "p" and self._is_small:
            states = zip(self._probabilities, self.chain.levels, strict=True)
            return " + ".join(f"{state}(t)" for state, own in states if own == int(level))
        if stem == "A" or (stem == "R" and self._is_small and not _recovers(self.chain)):
            return " + ".join(f"p_{j}(t)" for j in sorted(self._levels) if j >= int(level))
        return ""

    def failure_symbols(self) -> Sequence[Symbol]:
        if self._components:
            rates = [x for unit in self._components for x in (unit.failure, unit.dormant) if x]
        else:  # a failure leads further from the start
            depths = dict.fromkeys(self.chain.initial, 0)
            following, queue = successors(self.chain), list(depths)
            for state in queue:
                queue += (new := [x for x in dict.fromkeys(following[state]) if x not in depths])
                depths |= dict.fromkeys(new, depths[state] + 1)
            rates = list(
                {rate: 0 for i, j, rate in self.chain.transitions() if depths.get(j, 0) > depths.get(i, inf)}
            )
        brackets = [part for each in self.positive for part in nodes(each) if part.is_Add]
        return scaling([x.factor * (x.hazard.rate if x.hazard else 1) for x in rates[:1000]], brackets)

    def equations(self) -> list[Eq]:
        pairs = zip(self._probabilities, self._equations, strict=True)
        return [Eq(Function(name)(t).diff(t), right, evaluate=False) for name, right in pairs]

    def time_scales(self) -> Sequence[Expr]:
        ends = dict.fromkeys(rate.after for rate in self._rates if rate.after != 0)
        return [*(1 / rate.factor for rate in self._rates[:8] if not rate.hazard), *ends]

    def plotted(self) -> Sequence[str]:
        working = sorted(self._levels - {FAILED_LEVEL}, reverse=True)
        return [stem + f"_{level}" * (len(working) > 1) for stem in "RA" for level in working]

    def corners(self, values: Values, end: float) -> Sequence[float]:
        return [float(x) for x in self._kinks(values) if x.is_number and x != 0]

    def explanations(self) -> Sequence[tuple[str, Section]]:
        if not self._is_small:
            return ()
        assumed = Paragraph((" ".join(derivation.assumptions(self.chain)),))
        steps = tuple(derivation.steps(self.chain, self._probabilities, self.symbols))
        return [
            ("", Section("Assumptions", (assumed,))),
            ("State table", Section("Transition diagram", tuple(transition_diagram(self.chain)))),
            ("Kolmogorov equations", Section("Derivation", steps)),
        ]

    def outline(self) -> Overview:
        return markov_outline(self.model, self._shown({}))

    def overview(self, values: Values) -> Overview:
        return markov_overview(self, self.model, self._shown(values), values)

    def _shown(self, values: Values) -> Shown:
        levels = [] if self._unlevelled else sorted(self._levels, reverse=True)
        repaired = any(component.repair for component in self._components)
        if not self._is_small:
            return Shown(None, None, (), levels, repaired)
        chain, table = self.process(values).analysis.chain, self._table
        repaired |= _recovers(chain)
        return Shown(chain, table, self._probabilities, levels, repaired)

    def process(self, values: Values) -> Process:
        own = {*self.symbols, *self.functions}
        return self._process(frozenset((key, value) for key, value in values.items() if key in own))

    def _make_process(self, values: frozenset[tuple[Expr, Expr]]) -> Process:
        if isinstance(self.model, SystemModel):
            return SystemProcess(self._rules, dict(values))
        return ChainProcess(with_values(self.model.chain, dict(values)))

    @cached_property
    def _table(self) -> StateTable | None:
        if isinstance(self.model, MarkovModel):
            return self.model.table
        return state_table(self.model.system, self._rules.whole)

    @property
    def _unlevelled(self) -> str:
        return self.model.unlevelled if isinstance(self.model, MarkovModel) else ""

    @cached_property
    def _state_index(self) -> dict[str, int | None]:
        """P_name for each state, in order, and then for each row of the table that is never reached."""
        index: dict[str, int | None] = {}
        for state, label in enumerate(self.chain.states):
            name = _probability_name(label)
            index[f"{name}_{state}" if name in index else name] = state
        for row in self._table.rows if isinstance(self.model, MarkovModel) and self._table else ():
            index.setdefault(_probability_name(row.name), None)
        return index

    @cached_property
    def _probabilities(self) -> list[str]:
        return list(self._state_index)[: len(self.chain.states)]

    @cached_property
    def _equations(self) -> list[Expr]:
        return forward_equations(self.chain, self._probabilities)

    @cached_property
    def _levels(self) -> set[int]:
        if isinstance(self.model, SystemModel):
            given = set(self.model.system.levels)
        else:
            given = {
                *self.chain.levels,
                *(row.level or 1 for row in (self._table.rows if self._table else ())),
            }
        return given | {FAILED_LEVEL, LOWEST_WORKING_LEVEL}

    @cached_property
    def _named(self) -> dict[str, Callable[[], Quantity]]:
        by_level: dict[str, Callable[[int], Quantity]] = {
            "R": lambda j: self._curve(at_least(j), j, trend=-1),
            "F": lambda j: self._curve(range(j), j, trend=1),
            "A": lambda j: self._curve(at_least(j)),
            "U": lambda j: self._curve(range(j)),
            "f": lambda j: measures.density(self._named[f"F_{j}"]()),
            "MTTF": lambda j: measures.mean(self._lifetime(j), self._kinks),
            "VTTF": lambda j: measures.variance(self._lifetime(j), self._kinks),
            "freq": lambda j: measures.of_curve(self._frequency(j), self._kinks, stable=False),
            "MUT": lambda j: measures.per_failure(self._levels_curve(at_least(j)), self._frequency(j)),
            "MDT": lambda j: measures.per_failure(self._levels_curve(range(j)), self._frequency(j)),
            "MTBF": lambda j: measures.per_failure(None, self._frequency(j)),
        }
        named: dict[str, Callable[[], Quantity]] = {}
        for level in range(FAILED_LEVEL, max(self._levels) + 1):
            named[f"p_{level}"] = partial(self._curve, range(level, level + 1))
            named |= {f"{stem}_{level}": partial(make, level) for stem, make in by_level.items()}
        named |= {stem: partial(make, LOWEST_WORKING_LEVEL) for stem, make in by_level.items()}
        named["h"] = lambda: measures.hazard(named["R"](), named["f"]())
        named["performance"] = self._performance
        if self._unlevelled:
            named = dict.fromkeys(named, self._refuse)
        for component in self._components:
            named[f"h_{subscript_of(component.name)}"] = partial(_component_hazard, component)
        return named

    def _refuse(self) -> Quantity:
        raise InputError(f"the model does not say which states work. {self._unlevelled}.")

    def _levels_curve(self, levels: range, stop_below: int = FAILED_LEVEL) -> Callable[[Values], Curve]:
        return lambda values: self.process(values).curve(levels, stop_below)

    def _lifetime(self, level: int) -> Callable[[Values], Curve]:
        return lambda values: self.process(values).lifetime(level)

    def _kinks(self, values: Values) -> list[Expr]:
        return [substitute(after, values) for after in {rate.after for rate in self._rates}]

    def _frequency(self, level: int) -> Callable[[Values], Curve]:
        return lambda values: self.process(values).frequency(level)

    def _curve(self, levels: range, stop_below: int = FAILED_LEVEL, trend: int = 0) -> Quantity:
        def by_equations(values: Values, order: int) -> Expr | None:
            if not (
                self._is_small
                or (isinstance(self.model, MarkovModel) and self._has_at_most(_MAX_STATES_UNSOLVED))
            ):
                return None
            weights = {state: S.One for state, level in enumerate(self.chain.levels) if level in levels}
            return _by_equations(self.process(values).analysis.stopped_below(stop_below), weights, order)

        curve = measures.of_curve(self._levels_curve(levels, stop_below), self._kinks)
        return replace(curve, by_equations=by_equations, trend=trend)

    def _performance(self) -> Quantity:
        if not self.model.performance:
            raise InputError(
                "the levels have no values. Add [performance], with g2 = 100 and so on below it."
            )

        def curve(values: Values) -> Curve:
            leaves, process = Leaves(), self.process(values)
            terms = (
                substitute(value, values) * leaves.add(process.curve(range(level, level + 1)))
                for level, value in self.model.performance.items()
            )
            return Combination(Add(*terms), leaves)

        return measures.of_curve(curve, self._kinks)


def _recovers(chain: Chain) -> bool:
    return any(chain.levels[j] > chain.levels[i] for i, j, _ in chain.transitions())


def _probability_name(state: str) -> str:
    return "P_" + (state if state.isalnum() else re.sub(r"[\W_]+", "_", state).strip("_") or "state")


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
