"""Classes of components that can be swapped without changing a system, so that only their count matters."""

from collections import defaultdict
from collections.abc import Hashable

from symrel.limits import checkpoint
from symrel.model.component import Component
from symrel.model.system import System

_CANDIDATES = 6  # a symmetry that is missed costs only time


def interchangeable(system: System) -> list[list[int]]:
    roots = [*system.levels.values(), *system.called]
    uses: dict[int, list[tuple[int, ...]]] = defaultdict(list)
    for node in system.logic.below(roots):
        gate = system.logic.gates[node]
        for literal, weight in zip(gate.inputs, gate.weights, strict=True):
            uses[(literal >> 1) - 1].append((gate.least, len(gate.inputs), weight, literal & 1, node))
    for position, root in enumerate(roots):
        uses[(root >> 1) - 1].append((-1, 0, 0, root & 1, position))
    classes: list[list[int]] = []
    alike: dict[Hashable, list[list[int]]] = defaultdict(list)
    for k, component in enumerate(system.components):
        checkpoint()
        candidates = alike[_law(component), tuple(sorted(use[:4] for use in uses[k]))]
        for group in candidates[: -_CANDIDATES - 1 : -1]:
            same_gates = uses[k] == uses[group[0]] and system.called[k] == system.called[group[0]]
            if _served_alike(system, group[-1], k) and (same_gates or _can_swap(system, group[0], k)):
                group.append(k)
                break
        else:
            candidates.append([k])
            classes.append(candidates[-1])
    return classes


def _law(component: Component) -> Hashable:
    rates = (component.failure, component.dormant, component.repair)
    return *(rate and (rate.factor, rate.profile) for rate in rates), component.coverage


def _served_alike(system: System, earlier: int, later: int) -> bool:
    """Where crews go by the order written, no other repairable component may stand between the two."""
    by_order = not system.fifo or any(component.coverage != 1 for component in system.components)
    if not (by_order and system.components[later].repair and system.shares_crews):
        return True
    return not any(component.repair for component in system.components[earlier + 1 : later])


def _can_swap(system: System, a: int, b: int) -> bool:
    logic, called = system.logic, list(system.called)
    called[a], called[b] = called[b], called[a]
    swapped = logic.substituted([*system.levels.values(), *called], {a: logic.failed(b), b: logic.failed(a)})
    return swapped == [*system.levels.values(), *system.called]
