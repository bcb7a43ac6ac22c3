"""A system as independent subsystems, each with a small chain, and a rule's probability in terms of theirs.

Parts of a rule that share no subsystem multiply. Where parts do share one, the rule is split by its states.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from math import comb

from sympy import Add, Expr, Mul, S

from symrel.limits import checkpoint
from symrel.markov.analysis import INDEPENDENT, Analysis
from symrel.markov.curve import Combination, Leaves
from symrel.markov.from_rules import Classes, generate
from symrel.model.chain import Chain
from symrel.model.component import Rate
from symrel.model.logic import FALSE, TRUE, members, negation
from symrel.model.system import System


class _Subsystem:
    """Like units that do not affect each other need only one unit's chain, and the binomial law."""

    def __init__(
        self, system: System, classes: Classes, prepared: Callable[[Chain], Chain], leaves: Leaves
    ) -> None:
        self.components = [k for group in classes for k in group]
        generated = generate(system, classes, None)
        self.chain, self.failed = generated.chain, [state.failed for state in generated.states]
        alone = len(classes) == 1 and system.called[classes[0][0]] == TRUE
        self._binomial = alone and not (system.shares_crews and system.components[classes[0][0]].repair)
        solved = generate(system, [classes[0][:1]], None).chain if self._binomial else self.chain
        analysis = Analysis(prepared(solved))
        self._leaf = cache(lambda states: leaves.add(analysis.curve(dict.fromkeys(states, S.One))))

    def probability(self, states: list[int], subtracting: bool) -> Expr:
        others = sorted(set(range(len(self.failed))) - set(states))
        if not states or not others:
            return S.One if states else S.Zero
        if not self._binomial:
            return self._leaf(tuple(states))
        if subtracting and len(others) < len(states):
            return 1 - self.probability(others, subtracting)
        size, counts = len(self.components), (self.failed[state].bit_count() for state in states)
        return Add(*(comb(size, k) * self._leaf((1,)) ** k * self._leaf((0,)) ** (size - k) for k in counts))


def independent_groups(system: System, classes: Classes) -> list[Classes]:
    """Standbys depend on those that call them, and shared crews tie all that they repair."""
    ties = [sum(1 << k for k in group) for group in classes]
    ties += [system.logic.support(rule) | 1 << k for k, rule in enumerate(system.called) if rule != TRUE]
    ties += [sum(1 << k for k in system.repairable)] if system.shares_crews else []
    return [[group for group in classes if mask >> group[0] & 1] for mask in _merged(ties)]


def _merged(masks: list[int]) -> list[int]:
    """The unions of those that overlap."""
    unions: list[int] = []
    seen = 0
    for mask in masks:
        if mask & seen:
            mask |= sum(union for union in unions if union & mask)
            unions = [union for union in unions if not union & mask]
        unions.append(mask)
        seen |= mask
    return unions


class Subsystems:
    """`prepared` puts the parameters' values into a chain."""

    def __init__(self, system: System, groups: list[Classes], prepared: Callable[[Chain], Chain]) -> None:
        self._logic, self._leaves = system.logic, Leaves()
        self.parts = [_Subsystem(system, group, prepared, self._leaves) for group in groups]
        self._part_of = {k: index for index, part in enumerate(self.parts) for k in part.components}
        self._probability = cache(self._expand)

    def curve(self, rule: int) -> Combination:
        return self._combination(lambda subtracting: self._probability(rule, subtracting))

    def is_possible(self, rule: int) -> bool:
        return self._probability(rule, False) != 0

    def can_end(self, rule: int) -> bool:
        """Whether some transition can make the rule false."""
        return any(self.is_possible(rest) for *_, rest in self._crossings(rule))

    def frequency(self, rule: int, value: Callable[[Rate], Expr]) -> Combination:
        """How often the rule stops holding."""

        def total(subtracting: bool) -> Expr:
            return Add(
                *(
                    value(rate)
                    * part.probability([state], subtracting)
                    * self._probability(rest, subtracting)
                    for part, state, rate, rest in self._crossings(rule)
                )
            )

        return self._combination(total)

    def _combination(self, build: Callable[[bool], Expr]) -> Combination:
        return Combination(build(True), self._leaves, INDEPENDENT, lambda: build(False))

    def _crossings(self, rule: int) -> Iterator[tuple[_Subsystem, int, Rate, int]]:
        """Each transition, with what the other subsystems must be for it to make the rule false."""
        for part in self.parts:
            given = self._given(rule, part)
            for source, target, rate in part.chain.transitions():
                yield part, source, rate, self._logic.all_of([given[source], negation(given[target])])

    def _given(self, rule: int, part: _Subsystem) -> list[int]:
        """What is left of the rule in each state of the subsystem."""
        values = ({k: failed >> k & 1 for k in part.components} for failed in part.failed)
        return [self._logic.substituted([rule], each)[0] for each in values]

    def _parts_in(self, rule: int) -> int:
        return sum({1 << self._part_of[k] for k in members(self._logic.support(rule))})

    def _expand(self, rule: int, subtracting: bool) -> Expr:
        checkpoint()
        if rule in (FALSE, TRUE):
            return S(rule)
        gate = self._logic.gates.get(rule >> 1)
        supports = [self._parts_in(literal) for literal in (gate.inputs if gate else [rule])]
        clusters = _merged(supports)
        if gate and (gate.is_and or gate.is_or) and len(clusters) > 1:
            needed = [literal ^ gate.is_or for literal in gate.inputs]
            factors = [
                self._logic.all_of(
                    x for x, support in zip(needed, supports, strict=True) if support & cluster
                )
                for cluster in clusters
            ]
            return self._product(factors, bool(rule & 1) != gate.is_or, subtracting)
        uses = Counter(index for support in supports for index in members(support))
        part = self.parts[min(uses, key=lambda index: (-uses[index], index))]
        states = defaultdict(list)
        for state, rest in enumerate(self._given(rule, part)):
            states[rest].append(state)
        return Add(
            *(
                part.probability(some, subtracting) * chance
                for rest, some in states.items()
                if (chance := self._probability(rest, subtracting)) != 0
            )
        )

    def _product(self, factors: list[int], complement: bool, subtracting: bool) -> Expr:
        """The probability that all these independent rules hold, or that not all do."""
        if not complement or subtracting:
            together = Mul(*(self._probability(factor, subtracting) for factor in factors))
            return 1 - together if complement else together
        total = S.Zero
        for factor in factors:
            total = self._probability(negation(factor), False) + self._probability(factor, False) * total
        return total
