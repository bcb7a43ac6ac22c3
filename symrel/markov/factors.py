"""Finds independent subsystems in a chain that is given only by its transitions.

Moves of different subsystems commute, and form squares with equal opposite rates. That suggests a
factorisation, which is used only if the chain is then seen to be exactly the product of its factors.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations
from math import prod
from typing import NamedTuple

from sympy import S

from symrel.limits import checkpoint
from symrel.markov.graph import reachable
from symrel.model.chain import Chain

_MAX_SQUARES = 5_000_000
Edge = tuple[int, int]


class Factorisation(NamedTuple):
    factors: list[Chain]
    coordinates: list[tuple[int, ...]]  # each state's state in each factor


class _Classes:
    """Union-find."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def of(self, item: Hashable) -> Hashable:
        while (parent := self._parent.get(item, item)) != item:
            self._parent[item] = item = self._parent.get(parent, parent)
        return item

    def join(self, a: Hashable, b: Hashable) -> None:
        self._parent[self.of(a)] = self.of(b)


def factorisation(chain: Chain) -> Factorisation | None:
    size = len(chain.states)
    moves: list[dict[int, int]] = [{} for _ in range(size)]
    for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
        moves[source][target] = kind
    simple = sum(map(len, moves)) == len(chain.kinds) and list(chain.initial.values()) == [1]
    if not simple or len(chain.kinds) ** 2 > _MAX_SQUARES * size or len(moves[min(chain.initial)]) < 2:
        return None
    if not (groups := _commuting_groups(moves, min(chain.initial))):
        return None
    columns = [
        _coordinate(size, [e for other in groups if other is not own for e in other]) for own in groups
    ]
    coordinates = list(zip(*columns, strict=True))
    if prod(max(column) + 1 for column in columns) != size or len(set(coordinates)) != size:
        return None
    factors = []
    for edges, column in zip(groups, columns, strict=True):
        own, count = {(column[i], column[j], moves[i][j]) for i, j in edges}, max(column) + 1
        if len(own) * size != len(edges) * count:
            return None
        transitions = ((i, j, chain.rates[kind]) for i, j, kind in sorted(own))
        names = list(map(str, range(count)))
        factors.append(Chain.of(names, [0] * count, {column[min(chain.initial)]: S.One}, transitions))
    return Factorisation(factors, coordinates)


def _commuting_groups(moves: Sequence[dict[int, int]], start: int) -> list[list[Edge]] | None:
    """The transitions in groups that may belong to different subsystems; None if there is only one."""
    classes = _Classes()
    by_kind: list[dict[int, list[int]]] = [defaultdict(list) for _ in moves]
    for source, row in enumerate(moves):
        for target, kind in row.items():
            by_kind[source][kind].append(target)
    for source, row in enumerate(moves):
        checkpoint("looking for independent subsystems", source, len(moves))
        opposite = set()
        for (a, first), (b, second) in combinations(row.items(), 2):
            corners = [c for c in by_kind[a].get(second, ()) if c != source and moves[b].get(c) == first]
            if len(corners) == 1:
                classes.join((source, a), (b, corners[0]))
                classes.join((source, b), (a, corners[0]))
                opposite |= {(a, corners[0]), (b, corners[0])}
            else:
                classes.join((source, a), (source, b))
        for a in row:
            for c in moves[a]:
                if (a, c) not in opposite:
                    classes.join((source, a), (a, c))
        if len({classes.of((start, target)) for target in moves[start]}) == 1:
            return None
    groups = defaultdict(list)
    for source, row in enumerate(moves):
        for target in row:
            groups[classes.of((source, target))].append((source, target))
    return list(groups.values())


def _coordinate(size: int, others: Sequence[Edge]) -> list[int]:
    """States that differ only by the other subsystems' moves have the same number."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for i, j in others:
        neighbours[i].append(j)
        neighbours[j].append(i)
    numbers, count = [-1] * size, 0
    for state in range(size):
        if numbers[state] < 0:
            for member in reachable(neighbours, [state]):
                numbers[member] = count
            count += 1
    return numbers
