"""The smallest chain that gives one weighted sum of state probabilities exactly.

States that cannot matter become one sink, and the rest are merged by ordinary lumping: partition
refinement after Valmari and Franceschinis, "Simple O(m log n) time Markov chain lumping" (TACAS 2010).
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from math import lcm

from sympy import Add, Expr

from symrel.limits import checkpoint
from symrel.markov.generator import Weights
from symrel.markov.graph import predecessors, reachable, successors
from symrel.model.chain import Chain
from symrel.model.component import Rate


def coarsest_partition(chain: Chain, weights: Weights) -> tuple[int, ...]:
    """Each state's class, numbered in order of appearance; -1 for a state that is never reached."""
    reached = reachable(successors(chain), chain.initial)
    relevant = reached & reachable(predecessors(chain), weights)
    keys = {state: weights.get(state, 0) if state in relevant else None for state in sorted(reached)}
    sizes = _as_integers(chain.rates)
    inflows: dict[int, Counter[int]] = defaultdict(Counter)
    for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
        if source in relevant:
            inflows[target][source] += sizes[kind]
            inflows[source][source] -= sizes[kind]
    block_of = _refined(keys, inflows)
    numbers = {block: k for k, block in enumerate(dict.fromkeys(block_of.values()))}
    return tuple(numbers[block_of[state]] if state in reached else -1 for state in range(len(chain.states)))


def _as_integers(rates: Sequence[Rate]) -> list[int]:
    """Integers whose sums are equal only if the rates' sums are: each monomial has its own range of bits."""
    pairs = (rate.factor.as_coeff_Mul(rational=True) for rate in rates)
    expanded = cache(lambda rest: rest.expand().as_coefficients_dict())
    polynomials = [{monomial: scale * c for monomial, c in expanded(rest).items()} for scale, rest in pairs]
    coefficients = [c for polynomial in polynomials for c in polynomial.values()]
    scale = lcm(*(c.q for c in coefficients))
    width = max((abs(c.p * scale // c.q).bit_length() for c in coefficients), default=0) + 34
    places: dict[Hashable, int] = {}
    return [
        sum(
            c.p * scale // c.q << width * places.setdefault((monomial, rate.profile), len(places))
            for monomial, c in polynomial.items()
        )
        for rate, polynomial in zip(rates, polynomials, strict=True)
    ]


def _refined(keys: dict[int, Hashable], inflows: dict[int, Counter[int]]) -> dict[int, int]:
    first: dict[Hashable, int] = {}
    block_of = {state: first.setdefault(key, len(first)) for state, key in keys.items()}
    members: list[set[int]] = [set() for _ in first]
    for state, block in block_of.items():
        members[block].add(state)
    pending = set(range(len(members)))
    while pending:
        checkpoint("lumping", len(members), len(keys))
        totals: dict[int, int] = defaultdict(int)
        for target in members[pending.pop()]:
            for source, rate in inflows[target].items():
                totals[source] += rate
        touched: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for source, total in totals.items():
            if total:
                touched[block_of[source]][total].add(source)
        for block, by_total in touched.items():
            parts = list(by_total.values())
            members[block].difference_update(*parts)
            if not members[block]:
                members[block] = parts.pop()
            pieces = {block, *range(len(members), len(members) + len(parts))}
            for part in parts:
                block_of.update(dict.fromkeys(part, len(members)))
                members.append(part)
            # Rates into the largest piece follow from those into the whole and into the others.
            largest = None if block in pending else max(pieces, key=lambda piece: len(members[piece]))
            pending |= pieces - {largest}
    return block_of


def quotient(chain: Chain, classes: Sequence[int]) -> Chain:
    """The chain of the classes, each of which behaves as its first state does."""
    first: dict[int, int] = {}
    for state, group in enumerate(classes):
        if group >= 0:
            first.setdefault(group, state)
    counts = Counter(
        (classes[source], classes[target], kind)
        for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True)
        if first.get(classes[source]) == source
    )
    initial: dict[int, list[Expr]] = defaultdict(list)
    for state, probability in chain.initial.items():
        initial[classes[state]].append(probability)
    return Chain.of(
        [chain.states[state] for state in first.values()],
        [chain.levels[state] for state in first.values()],
        {group: Add(*parts) for group, parts in initial.items()},
        ((source, target, chain.rates[kind].times(n)) for (source, target, kind), n in counts.items()),
    )
