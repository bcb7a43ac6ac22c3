"""Boolean functions of which components have failed, as one shared graph of gates.

A literal is twice a node's number, plus one if it is negated. Node 0 is false, the next nodes are the
components, and each gate comes after its inputs, so no walk needs recursion.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

FALSE, TRUE = 0, 1


class Gate(NamedTuple):
    """True if the weights of its true inputs reach `least`; with `least` 0, if an odd number are true."""

    inputs: tuple[int, ...]
    weights: tuple[int, ...]
    least: int

    @property
    def is_and(self) -> bool:
        return self.least == len(self.inputs) == sum(self.weights)

    @property
    def is_or(self) -> bool:
        return self.least == 1


def negation(literal: int) -> int:
    return literal ^ 1


class Logic:
    """Gates are only ever added, and equal gates are one, so a literal's meaning never changes."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.gates: dict[int, Gate] = {}
        self._literals: dict[Gate, int] = {}
        self._supports = [0, *(1 << component for component in range(size))]

    @staticmethod
    def failed(component: int) -> int:
        return 2 * component + 2

    def support(self, literal: int) -> int:
        """The components that occur in it, as bits."""
        return self._supports[literal >> 1]

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals)
        return self._counting(len(distinct), distinct)

    def any_of(self, literals: Iterable[int]) -> int:
        return self._counting(1, set(literals))

    def _counting(self, least: int, distinct: set[int]) -> int:
        """Most gates have no constant, and no input in both senses, so that nothing can cancel."""
        nodes = {literal >> 1 for literal in distinct}
        if not nodes or FALSE >> 1 in nodes or len(nodes) < len(distinct):
            return self.at_least(least, distinct)
        inputs = tuple(sorted(distinct))
        return self._add(Gate(inputs, (1,) * len(inputs), least)) if len(inputs) > 1 else inputs[0]

    def at_least(self, least: int, literals: Iterable[int], weights: Iterable[int] | None = None) -> int:
        """Weights may have either sign."""
        net: Counter[int] = Counter()
        for literal, weight in zip(literals, weights, strict=True) if weights else ((x, 1) for x in literals):
            if literal & 1:
                least, weight = least - weight, -weight
            net[literal & ~1] += weight
        net.pop(FALSE, None)
        least -= sum(weight for weight in net.values() if weight < 0)
        kept = sorted((literal + (w < 0), min(abs(w), least)) for literal, w in net.items() if w)
        total = sum(weight for _, weight in kept)
        if least <= 0 or least > total:
            return TRUE if least <= 0 else FALSE
        inputs, sizes = zip(*kept, strict=True)
        if len(inputs) == 1:
            return inputs[0]
        if min(sizes) == least or total - min(sizes) < least:
            least, sizes = 1 if min(sizes) == least else len(inputs), (1,) * len(inputs)
        return self._add(Gate(inputs, sizes, least))

    def odd(self, literals: Iterable[int]) -> int:
        inputs: set[int] = set()
        negated = 0
        for literal in literals:
            inputs ^= {literal & ~1}
            negated ^= literal & 1
        inputs.discard(FALSE)
        if len(inputs) <= 1:
            return min(inputs, default=FALSE) ^ negated
        return self._add(Gate(tuple(sorted(inputs)), (1,) * len(inputs), 0)) ^ negated

    def like(self, gate: Gate, inputs: Sequence[int]) -> int:
        return self.at_least(gate.least, inputs, gate.weights) if gate.least else self.odd(inputs)

    def _add(self, gate: Gate) -> int:
        if gate not in self._literals:
            support = 0
            for literal in gate.inputs:
                support |= self._supports[literal >> 1]
            self._literals[gate], self.gates[len(self._supports)] = 2 * len(self._supports), gate
            self._supports.append(support)
        return self._literals[gate]

    def below(self, roots: Iterable[int], touching: int = -1) -> list[int]:
        """The gates that the roots need and that depend on one of these components, inputs first."""
        found: set[int] = set()
        pending = [root >> 1 for root in roots]
        while pending:
            if (node := pending.pop()) not in found and node > self.size and self._supports[node] & touching:
                found.add(node)
                pending += (literal >> 1 for literal in self.gates[node].inputs)
        return sorted(found)

    def substituted(self, roots: Sequence[int], values: Mapping[int, int]) -> list[int]:
        """With a literal in place of each of these components."""
        new = {component + 1: literal for component, literal in values.items()}

        def renamed(literal: int) -> int:
            return new.get(literal >> 1, literal & ~1) ^ (literal & 1)

        for node in self.below(roots, sum(1 << component for component in values)):
            new[node] = self.like(self.gates[node], list(map(renamed, self.gates[node].inputs)))
        return list(map(renamed, roots))

    def only_worsens(self, literal: int) -> bool:
        """Whether its form shows that no further failure can make it false."""
        rising, falling = dict.fromkeys(range(self.size + 1), True), {0: True}

        def grows(each: int) -> bool:
            return (falling if each & 1 else rising).get(each >> 1, False)

        for node in self.below([literal]):
            gate = self.gates[node]
            rising[node] = bool(gate.least) and all(map(grows, gate.inputs))
            falling[node] = bool(gate.least) and all(grows(negation(each)) for each in gate.inputs)
        return grows(literal)

    def evaluator(self, roots: Sequence[int]) -> Callable[[int], list[int]]:
        """From the failed components, as bits, to the roots' values."""
        nodes = self.below(roots)
        place = {node: self.size + 1 + k for k, node in enumerate(nodes)}
        program = []
        for node in nodes:
            masks: dict[int, tuple[int, int]] = {}
            for literal, weight in zip(*self.gates[node][:2], strict=True):
                bit = 1 << place.get(literal >> 1, literal >> 1)
                inputs, negated = masks.get(weight, (0, 0))
                masks[weight] = inputs | bit, negated | bit * (literal & 1)
            program.append((1 << place[node], self.gates[node].least, [(w, *m) for w, m in masks.items()]))
        outputs = [(place.get(root >> 1, root >> 1), root & 1) for root in roots]

        def evaluate(failed: int) -> list[int]:
            true = failed << 1
            for bit, least, groups in program:
                count = 0
                for weight, inputs, negated in groups:
                    count += weight * ((true ^ negated) & inputs).bit_count()
                if count >= least if least else count & 1:
                    true |= bit
            return [(true >> position & 1) ^ negated for position, negated in outputs]

        return evaluate


def members(bits: int) -> list[int]:
    """The positions of the bits that are set."""
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found
