"""A model's diagrams, where it is small enough for them to be read."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from sympy import Add

from symrel.markov.generator import as_written
from symrel.model.chain import Chain
from symrel.model.logic import Logic
from symrel.model.table import FAILED_LEVEL
from symrel.quantities.drawings import BlockDiagram, FaultTree, Gate, Graph
from symrel.quantities.overview import Figure

if TYPE_CHECKING:
    from symrel.quantities.structure import StructureQuantities

MAX_STATES, MAX_TRANSITIONS = 20, 50
MAX_LEAVES = 20


def transition_diagram(chain: Chain) -> Iterator[Figure]:
    """If it would be too large, its failed states are left out."""
    everything = range(len(chain.states))
    for kept, caption in (
        (list(everything), "Transition diagram. Failed states are shaded."),
        ([k for k in everything if chain.levels[k] > FAILED_LEVEL], "Transitions among the working states."),
    ):
        if not 0 < len(kept) <= MAX_STATES:
            continue
        places, rates = (
            {state: place for place, state in enumerate(kept)},
            dict[tuple[int, int], list[object]](),
        )
        for source, target, rate in chain.transitions():
            if source in places and target in places:
                rates.setdefault((places[source], places[target]), []).append(
                    as_written(rate) if rate.hazard else rate.factor
                )
        if len(rates) <= MAX_TRANSITIONS:
            failed = frozenset(places[k] for k in kept if chain.levels[k] == FAILED_LEVEL)
            edges = tuple((i, j, Add(*terms)) for (i, j), terms in rates.items())
            yield Figure(
                "transitions", (caption,), Graph(tuple(chain.states[k] for k in kept), failed, edges)
            )
            return


def structure_diagrams(quantities: "StructureQuantities") -> Iterator[Figure]:
    system, structure = quantities.system, quantities.structure
    names = [component.name for component in system.components]
    if len(names) > MAX_LEAVES:
        return
    written = _as_written(system.logic, system.at_levels(range(FAILED_LEVEL + 1)), names, [MAX_LEAVES])
    if (
        written is not None
        and structure.is_monotone
        and _is_positive(written)
        and len(_leaves(written)) <= len(names)
    ):
        top, source = written, ""
    else:
        sets = list(islice(structure.cut_sets.listed(), MAX_LEAVES + 1)) if structure.is_monotone else []
        gates = (
            Gate(len(each), tuple(names[k] for k in each)) if len(each) > 1 else names[each[0]]
            for each in sets
        )
        small = sets and all(sets) and sum(map(len, sets)) <= MAX_LEAVES
        top, source = Gate(1, tuple(gates)) if small else "", ", from the minimal cut sets"
    if top:
        yield Figure("blocks", (f"Reliability block diagram{source}.",), BlockDiagram(top))
    if written is not None and (not top or len(_leaves(written)) <= len(_leaves(top))):
        yield Figure("fault_tree", ("Fault tree.",), FaultTree(written))
    elif top:
        yield Figure("fault_tree", (f"Fault tree{source}.",), FaultTree(top))


def _as_written(logic: Logic, literal: int, names: list[str], room: list[int]) -> Gate | str | None:
    """None if it has more leaves than there is room for. Shared gates are drawn each time."""
    node, negated = literal >> 1, bool(literal & 1)
    room[0] -= node <= logic.size
    if not node or room[0] < 0:
        return None
    if node <= logic.size:
        return Gate(1, (names[node - 1],), True) if negated else names[node - 1]
    gate, inputs = logic.gates[node], []
    if sum(gate.weights) > MAX_LEAVES or len(logic.below([literal])) > 4 * MAX_LEAVES:
        return None
    # A negated vote is a vote on the negated inputs.
    flipped = negated and bool(gate.least)
    for each in (x for x, weight in zip(gate.inputs, gate.weights, strict=True) for _ in range(weight)):
        if (drawn := _as_written(logic, each ^ flipped, names, room)) is None:
            return None
        inputs.append(drawn)
    return Gate(
        len(inputs) + 1 - gate.least if flipped else gate.least, tuple(inputs), negated and not flipped
    )


def _leaves(node: Gate | str) -> list[str]:
    return [node] if isinstance(node, str) else [leaf for each in node.inputs for leaf in _leaves(each)]


def _is_positive(node: Gate | str) -> bool:
    return isinstance(node, str) or (
        node.least > 0 and not node.negated and all(map(_is_positive, node.inputs))
    )
