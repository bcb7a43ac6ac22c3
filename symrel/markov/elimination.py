"""State elimination, in any arithmetic: rational functions, named formulas, balls or residues.

A pivot is found as the sum of its state's exit rates, so nothing is ever subtracted (Grassmann, Taksar and
Heyman, Operations Research 33, 1985). Balls stay tight, and formulas need no conditions.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple, Protocol

from sympy import Expr, S

from symrel.limits import checkpoint
from symrel.markov.graph import blocks, closed_classes
from symrel.model.chain import Chain

Value = Any
Vector = dict[int, Value]  # zeros are left out


class Arithmetic(NamedTuple):
    lift: Callable[[Expr], Value]
    dot: Callable[[Sequence[tuple[Value, Value]]], Value]  # the sum of the pairs' products
    inverse: Callable[[Value], Value]


def of_numbers(lift: Callable[[Expr], Value]) -> Arithmetic:
    return Arithmetic(lift, lambda pairs: sum(a * b for a, b in pairs), lambda x: 1 / x)


class BlockSolver(Protocol):
    def times(self, inflow: Vector) -> Vector:
        """The expected time in each state, for these probabilities of entering there."""


class Elimination:
    """Some states, all of which can be left. `rates` holds the rates among them, `leaks` those out."""

    def __init__(self, rates: Mapping[int, Vector], leaks: Vector, arithmetic: Arithmetic) -> None:
        self._arithmetic, self._one = arithmetic, arithmetic.lift(S.One)
        self._steps: list[tuple[int, Value, Vector, Vector]] = []
        self._out = {i: dict(row) | ({-1: leaks[i]} if i in leaks else {}) for i, row in rates.items()}
        self._into: dict[int, set[int]] = defaultdict(set)
        for i, row in self._out.items():
            for j in row:
                self._into[j].add(i)
        queue = [(self._cost(state), state) for state in rates]
        heapify(queue)
        while queue:
            cost, state = heappop(queue)
            if state in self._out and cost == self._cost(state):
                checkpoint("eliminating states", len(self._steps), len(rates))
                for neighbour in self._eliminate(state):
                    heappush(queue, (self._cost(neighbour), neighbour))

    def _cost(self, state: int) -> int:
        """Markowitz's count of the entries that eliminating it would touch."""
        return len(self._into[state]) * len(self._out[state])

    def _eliminate(self, k: int) -> set[int]:
        dot, row = self._arithmetic.dot, self._out.pop(k)
        stay = self._arithmetic.inverse(dot([(self._one, rate) for rate in row.values()]))
        jumps = {j: dot([(rate, stay)]) if len(row) > 1 else self._one for j, rate in row.items()}
        column = {i: self._out[i].pop(k) for i in sorted(self._into.pop(k))}
        for j, jump in jumps.items():
            self._into[j].discard(k)
            for i, rate in column.items():
                if i != j:
                    old = [(self._one, self._out[i][j])] if j in self._out[i] else []
                    self._out[i][j] = dot([*old, (rate, jump)])
                    self._into[j].add(i)
        self._steps.append((k, stay, column, jumps))
        return {*column, *jumps} - {-1}

    def times(self, inflow: Vector) -> Vector:
        dot = self._arithmetic.dot
        arrivals = defaultdict(list, {state: [(self._one, value)] for state, value in inflow.items()})
        entering: Vector = {}
        for k, _, _, jumps in self._steps:
            if arrivals[k]:
                entering[k] = dot(arrivals[k])
                for j, jump in jumps.items():
                    arrivals[j].append((entering[k], jump))
        times: Vector = {}
        for k, stay, column, _ in reversed(self._steps):
            terms = [(times[i], rate) for i, rate in column.items() if i in times]
            if terms := terms + ([(self._one, entering[k])] if k in entering else []):
                times[k] = dot([(dot(terms), stay)])
        return times


MakeSolver = Callable[[Mapping[int, Vector], Vector, Arithmetic], BlockSolver]


class Sojourn:
    """Expected times and limits, block by block. With a `discount` s, the times are Laplace transforms."""

    def __init__(
        self, chain: Chain, arithmetic: Arithmetic, discount: Value = None, solver: MakeSolver = Elimination
    ) -> None:
        self.arithmetic, self._make, self._discount = arithmetic, solver, discount
        self._one = arithmetic.lift(S.One)
        self.initial = {state: arithmetic.lift(probability) for state, probability in chain.initial.items()}
        rates = [arithmetic.lift(rate.factor) for rate in chain.rates]
        self._rows: list[Vector] = [{} for _ in chain.states]
        for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
            row = self._rows[source]
            row[target] = self._sum([row[target], rates[kind]]) if target in row else rates[kind]
        self._blocks = blocks(chain)
        self.closed = [] if discount is not None else closed_classes(self._rows, self._blocks)
        self._solvers: dict[int, BlockSolver] = {}

    def _sum(self, values: Iterable[Value]) -> Value:
        return self.arithmetic.dot([(self._one, value) for value in values])

    def _solver(self, states: list[int]) -> BlockSolver:
        if states[0] not in self._solvers:
            inside, rates, leaks = set(states), {}, {}
            for i in states:
                rates[i] = {j: rate for j, rate in self._rows[i].items() if j in inside}
                out = [rate for j, rate in self._rows[i].items() if j not in inside]
                if out := out + ([] if self._discount is None else [self._discount]):
                    leaks[i] = self._sum(out)
            self._solvers[states[0]] = self._make(rates, leaks, self.arithmetic)
        return self._solvers[states[0]]

    def times(self, start: Vector) -> tuple[Vector, Vector]:
        """The time in each state that is left for good, and the chance of entering a closed class at each."""
        arrivals = defaultdict(list, {state: [(self._one, value)] for state, value in start.items()})
        times: Vector = {}
        closed = {block[0] for block in self.closed}
        for block in self._blocks:
            if block[0] in closed or not any(state in arrivals for state in block):
                continue
            inflow = {state: self.arithmetic.dot(arrivals.pop(state)) for state in block if state in arrivals}
            found = self._solver(block).times(inflow)
            times |= found
            for i, time in found.items():
                for j, rate in self._rows[i].items():
                    if j not in found:
                        arrivals[j].append((time, rate))
        return times, {state: self.arithmetic.dot(pairs) for state, pairs in arrivals.items()}

    def limits(self) -> list[tuple[Value, Vector]]:
        """For each closed class that is reached, a scale and a vector whose product is its part of P(inf)."""
        dot, inverse = self.arithmetic.dot, self.arithmetic.inverse
        entered = {self.closed[0][0]: self._sum(self.initial.values())}
        if len(self.closed) > 1:
            entered = self.times(self.initial)[1]
        parts = []
        for block in self.closed:
            if chances := [entered[state] for state in block if state in entered]:
                # The times spent elsewhere for each unit of time in the first state.
                first, *rest = block
                shares = {first: self._one} | (self._solver(rest).times(self._rows[first]) if rest else {})
                parts.append((dot([(self._sum(chances), inverse(self._sum(shares.values())))]), shares))
        return parts
