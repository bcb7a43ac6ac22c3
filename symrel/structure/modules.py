"""Splits a rule into modules, which share no component, and orders the variables of each.

Modules are found by the visit dates of Dutuit and Rauzy (IEEE Transactions on Reliability 45, 1996).
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from symrel.model.logic import Gate, Logic


class Module(NamedTuple):
    """`variables` are components and modules, in the diagram's order. `gates` end with the module's own."""

    node: int
    variables: list[int]
    gates: list[int]


def simplified(given: Logic, top: int) -> tuple[Logic, int]:
    """The same rule in fewer gates, and with a gate of their own for inputs that always go together."""
    logic = given
    for _ in range(2):
        logic, top = _grouped(*_merged(logic, top))
    return logic, top


def _parents(logic: Logic, top: int) -> dict[int, list[tuple[int, int]]]:
    """For each node, the gates that it enters, and whether it is negated there."""
    parents = defaultdict(list)
    for node in logic.below([top]):
        for literal in logic.gates[node].inputs:
            parents[literal >> 1].append((node, literal & 1))
    return parents


def _conjuncts(gate: Gate) -> list[int] | None:
    """Literals that are all true just if an AND gate is true, or an OR gate false."""
    return [literal ^ gate.is_or for literal in gate.inputs] if gate.is_and or gate.is_or else None


def _joined(logic: Logic, like: Gate, conjuncts: list[int]) -> int:
    """A gate of the same kind, with these conjuncts. An OR stays one, as negating a diagram copies it."""
    return logic.any_of(x ^ 1 for x in conjuncts) if like.is_or else logic.all_of(conjuncts)


def _merged(old: Logic, top: int) -> tuple[Logic, int]:
    """A gate that enters only one of its own kind dissolves in it."""
    parents, logic = _parents(old, top), Logic(old.size)
    new = {node: 2 * node for node in range(old.size + 1)}
    dissolved: dict[int, list[int]] = {}
    for node in old.below([top]):
        gate = old.gates[node]
        if (conjuncts := _conjuncts(gate)) is None:
            new[node] = logic.like(gate, [new[x >> 1] ^ (x & 1) for x in gate.inputs])
            continue
        parts = max((dissolved.get(x >> 1, []) for x in conjuncts), key=len)
        for x in conjuncts:
            own = dissolved.pop(x >> 1, None) or [new[x >> 1] ^ (x & 1)]
            parts += own if own is not parts else []
        (parent, negated), *others = parents.get(node) or [(0, 0)]
        above = old.gates.get(parent)
        if above and not others and (above.is_and or above.is_or) and negated ^ above.is_or == gate.is_or:
            dissolved[node] = parts
        else:
            new[node] = _joined(logic, gate, parts)
    return logic, new[top >> 1] ^ (top & 1)


def _grouped(old: Logic, top: int) -> tuple[Logic, int]:
    parents, modules, logic = _parents(old, top), module_nodes(old, top), Logic(old.size)
    new = {node: 2 * node for node in range(old.size + 1)}

    def company(node: int) -> frozenset[tuple[int, int]] | int:
        """Equal for independent nodes that enter the same AND and OR gates in the same sense."""
        gates = [(old.gates[parent], parent, negated) for parent, negated in parents[node]]
        senses = {negated ^ gate.is_or for gate, _, negated in gates}
        plain = len(senses) == 1 and all(gate.is_and or gate.is_or for gate, *_ in gates)
        return frozenset(parents[node]) if plain and (node <= old.size or node in modules) else node

    companies = {node: company(node) for node in list(parents)}
    for node in old.below([top]):
        gate = old.gates[node]
        if (conjuncts := _conjuncts(gate)) is None:
            new[node] = logic.like(gate, [new[x >> 1] ^ (x & 1) for x in gate.inputs])
            continue
        groups = defaultdict(list)
        for x in conjuncts:
            groups[companies[x >> 1]].append(new[x >> 1] ^ (x & 1))
        new[node] = _joined(
            logic, gate, [_joined(logic, gate, group) ^ gate.is_or for group in groups.values()]
        )
    return logic, new[top >> 1] ^ (top & 1)


def module_nodes(logic: Logic, top: int) -> set[int]:
    """The gates below which nothing is reached from outside."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, date = [(top >> 1, False)], 0
    while pending:
        (node, leaving), date = pending.pop(), date + 1
        last[node] = date
        if leaving:
            left[node] = date
        elif first.setdefault(node, date) == date and node in logic.gates:
            pending += [(node, True), *((literal >> 1, False) for literal in logic.gates[node].inputs)]
    earliest, latest, modules = dict(first), dict(last), set()
    for node in sorted(left):
        inputs = [literal >> 1 for literal in logic.gates[node].inputs]
        low, high = min(map(earliest.__getitem__, inputs)), max(map(latest.__getitem__, inputs))
        if first[node] < low and high < left[node]:
            modules.add(node)
        earliest[node], latest[node] = min(low, first[node]), max(high, last[node])
    return modules


# Which input of a gate to walk first, from its number of parents, its count of leaves and its own number.
_PREFERENCES: tuple[Callable[[int, int, int], tuple[int, int]], ...] = (
    lambda parents, leaves, node: (-parents, -leaves),
    lambda parents, leaves, node: (leaves == 1, -node),
    lambda parents, leaves, node: (-parents, leaves),
)
ORDERS = len(_PREFERENCES)
# The first is best on most industrial trees, so another must have a clearly smaller spread to go before it.
_HANDICAPS = (0.87, 1, 1)


def ordered_modules(logic: Logic, top: int, choice: int) -> Iterator[Module]:
    """Each before those inside it. Variables come in a depth-first order; choice 0 promises most."""
    modules, parents = module_nodes(logic, top), _parents(logic, top)
    leaves: Counter[int] = Counter()
    for node in sorted(parents):
        inner = node in logic.gates and node not in modules
        leaves[node] = sum(leaves[x >> 1] for x in logic.gates[node].inputs) if inner else 1

    def walked(module: int, preference: int) -> Module:
        seen, variables, gates, pending = set(), [], [], [module]
        while pending:
            if (node := pending.pop()) in seen:
                continue
            seen.add(node)
            if node != module and (node in modules or node not in logic.gates):
                variables.append(node)
            else:
                gates.append(node)
                inputs = [literal >> 1 for literal in logic.gates[node].inputs]
                pending += sorted(
                    inputs, key=lambda x: _PREFERENCES[preference](len(parents[x]), leaves[x], x)
                )[::-1]
        return Module(module, variables, sorted(gates))

    queue = [top >> 1] if top >> 1 in logic.gates else []
    for node in queue:
        module = walked(node, 0)
        if len(module.gates) > 1:
            walks = [module, *(walked(node, preference) for preference in range(1, ORDERS))]
            ranks = sorted(range(ORDERS), key=lambda k: _spread(logic, walks[k]) * _HANDICAPS[k])
            module = walks[ranks[choice]]
        queue += (variable for variable in module.variables if variable in modules)
        yield module


def _spread(logic: Logic, module: Module) -> int:
    """How far apart in the order the variables below each gate lie, in all."""
    low = {variable: place for place, variable in enumerate(module.variables)}
    high = dict(low)
    for node in module.gates:
        inputs = [literal >> 1 for literal in logic.gates[node].inputs]
        low[node], high[node] = min(map(low.__getitem__, inputs)), max(map(high.__getitem__, inputs))
    return sum(high[node] - low[node] for node in module.gates)
