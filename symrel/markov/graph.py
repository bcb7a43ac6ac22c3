"""The shape of a chain: which states lead to which."""

from collections.abc import Iterable, Sequence

from sympy.utilities.iterables import strongly_connected_components

from symrel.model.chain import Chain

Neighbours = Sequence[Iterable[int]]


def successors(chain: Chain) -> list[list[int]]:
    return _adjacency(len(chain.states), chain.sources, chain.targets)


def predecessors(chain: Chain) -> list[list[int]]:
    return _adjacency(len(chain.states), chain.targets, chain.sources)


def _adjacency(size: int, tails: Sequence[int], heads: Sequence[int]) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for tail, head in zip(tails, heads, strict=True):
        neighbours[tail].append(head)
    return neighbours


def reachable(neighbours: Neighbours, starts: Iterable[int]) -> set[int]:
    found = set(starts)
    pending = list(found)
    while pending:
        for state in neighbours[pending.pop()]:
            if state not in found:
                found.add(state)
                pending.append(state)
    return found


def blocks(chain: Chain) -> list[list[int]]:
    """The strongly connected components, each before those that it leads to."""
    edges = list(zip(chain.targets, chain.sources, strict=True))
    return [sorted(block) for block in strongly_connected_components((range(len(chain.states)), edges))]


def closed_classes(following: Neighbours, among: Iterable[list[int]]) -> list[list[int]]:
    """The blocks that nothing leaves."""
    return [block for block in among if set(block).issuperset(j for i in block for j in following[i])]
