"""A model's levels in time, given by a chain or by rules. The way to each curve is chosen here."""

from collections import defaultdict
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, cached_property
from math import prod
from typing import Protocol

from sympy import Add, Expr, S

from symrel.algebra.substitution import Values, substitute
from symrel.errors import Undecided
from symrel.limits import TooManyStates, state_limit
from symrel.markov.analysis import Analysis
from symrel.markov.curve import Combination, Curve, Leaves
from symrel.markov.from_rules import Classes, Generated, generate
from symrel.markov.subsystems import Subsystems, independent_groups
from symrel.markov.symmetry import interchangeable
from symrel.markov.variants import with_values
from symrel.model.chain import Chain
from symrel.model.component import Rate
from symrel.model.logic import negation
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL

# Up to this many states a sum of exponentials is short, and is what papers print.
_LARGEST_EXPANDED = 32
_LARGEST_FOR_MEANS = 4096


class Process(Protocol):
    @property
    def analysis(self) -> Analysis:
        """Of the chain that has every state."""

    def curve(self, levels: range, stop_below: int = FAILED_LEVEL) -> Curve:
        """The probability of being at one of these levels, if a fall below `stop_below` is final."""

    def lifetime(self, level: int) -> Curve:
        """The reliability at a level, in the form that suits its moments."""

    def frequency(self, level: int) -> Curve:
        """How often the system falls below the level."""


class ChainProcess:
    def __init__(self, chain: Chain) -> None:
        self.analysis = Analysis(chain)
        self.curve, self.frequency = cache(self._curve), cache(self._frequency)

    def _curve(self, levels: range, stop_below: int = FAILED_LEVEL) -> Curve:
        weights = {state: S.One for state, level in enumerate(self.analysis.chain.levels) if level in levels}
        return self.analysis.stopped_below(stop_below).curve(weights)

    def lifetime(self, level: int) -> Curve:
        return self.curve(at_least(level), level)

    def _frequency(self, level: int) -> Curve:
        chain = self.analysis.chain
        if chain.has_own_clocks:
            raise Undecided("the failure frequency is not found for standbys on their own clocks")
        exits: dict[Expr, dict[int, list[Expr]]] = defaultdict(lambda: defaultdict(list))
        for source, target, rate in chain.transitions():
            if chain.levels[source] >= level > chain.levels[target]:
                exits[replace(rate, factor=S.One).expression][source].append(rate.factor)
        curves = {
            x: self.analysis.curve({i: Add(*rates) for i, rates in row.items()}) for x, row in exits.items()
        }
        if list(curves) == [1]:
            return curves[S.One]
        leaves = Leaves()
        return Combination(Add(*(profile * leaves.add(curve) for profile, curve in curves.items())), leaves)


def at_least(level: int) -> range:
    return range(level, 10**9)


class Rules:
    """What a system's rules give, whatever the parameters' values are."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.lumped = cache(lambda stop_below: generate(system, self.classes, stop_below).chain)

    @cached_property
    def classes(self) -> Classes:
        return interchangeable(self.system)

    @cached_property
    def groups(self) -> list[Classes]:
        return independent_groups(self.system, self.classes)

    @cached_property
    def whole(self) -> Generated:
        return generate(self.system, [[k] for k in range(len(self.system.components))])


class SystemProcess:
    def __init__(self, rules: Rules, values: Values) -> None:
        self._rules, self._system, self._values = rules, rules.system, values
        self._lumped = cache(lambda stop_below: ChainProcess(with_values(rules.lumped(stop_below), values)))
        self.curve, self._stays_below = cache(self._curve), cache(self._cannot_recover)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(with_values(self._rules.whole.chain, self._values))

    @cached_property
    def _subsystems(self) -> Subsystems | None:
        """None if the system is better solved whole, or its parts do not run independently."""
        system, groups = self._system, self._rules.groups
        tied = any(rule != 1 for rule in system.called) or system.shares_crews
        if (len(groups) == 1 and tied) or (system.repairable and system.stops_while_down):
            return None
        rates = [rate for unit in system.components for rate in (unit.failure, unit.dormant) if rate]
        uniform = len({rate.profile for rate in rates}) == 1 and not system.repairable
        if uniform and self._size <= _LARGEST_EXPANDED:
            return None
        subsystems = Subsystems(system, groups, lambda chain: with_values(chain, self._values))
        unruled = negation(system.logic.any_of(system.levels.values()))
        return None if subsystems.is_possible(unruled) else subsystems

    @property
    def _size(self) -> int:
        return prod(len(group) + 1 for group in self._rules.classes)

    def _cannot_recover(self, level: int) -> bool:
        below = self._system.at_levels(range(level))
        if self._system.logic.only_worsens(below):
            return True
        return self._subsystems is not None and not self._subsystems.can_end(below)

    def _apart(self, stop_below: int) -> Subsystems | None:
        """The subsystems, if to stop the system below that level would change nothing."""
        if self._system.repairable:
            return self._subsystems if stop_below == FAILED_LEVEL else None
        free = self._subsystems and self._stays_below(FAILED_LEVEL + 1) and self._stays_below(stop_below)
        return self._subsystems if free else None

    def _curve(self, levels: range, stop_below: int = FAILED_LEVEL) -> Curve:
        if subsystems := self._apart(stop_below):
            return subsystems.curve(self._system.at_levels(levels))
        return self._lumped(stop_below).curve(levels)

    def lifetime(self, level: int) -> Curve:
        if self._apart(level) and not all(unit.failure.is_constant for unit in self._system.components):
            return self.curve(at_least(level), level)
        try:
            with state_limit(_LARGEST_FOR_MEANS) if self._apart(level) else nullcontext():
                return self._lumped(level).curve(at_least(level))
        except TooManyStates:
            if not self._apart(level):
                raise
            return self.curve(at_least(level), level)

    def frequency(self, level: int) -> Curve:
        if subsystems := self._apart(FAILED_LEVEL):
            return subsystems.frequency(self._system.at_levels(at_least(level)), self._rate)
        return self._lumped(FAILED_LEVEL).frequency(level)

    def _rate(self, rate: Rate) -> Expr:
        return substitute(rate.expression, self._values)
