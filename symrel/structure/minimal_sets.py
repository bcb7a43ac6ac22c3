"""Minimal cut sets as zero-suppressed diagrams, which count them without listing them.

After Rauzy (Reliability Engineering and System Safety 40, 1993). For a rule that is not coherent, they are
the least sets of failures that make it true while everything else works.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpz_poly
from oxidd.zbdd import ZBDDManager

from symrel.limits import checkpoint, max_nodes
from symrel.structure.diagram import Diagram, node_cap
from symrel.structure.nodes import Function, Nodes
from symrel.structure.probability import Passes, upwards

Pending = tuple[int, "Pending", int] | None  # a node, the ones after it, and the sizes that they all can give


class MinimalSets:
    def __init__(self, diagram: Diagram, is_monotone: bool) -> None:
        self._diagram, self._is_monotone = diagram, is_monotone

    def _upward_closures(self, nodes: Nodes) -> list[Function]:
        """Each root's function, made true for every superset too. Also that of a family of sets."""
        manager = self._diagram.manager
        variables = list(map(manager.var, range(self._diagram.size)))
        closures = [manager.false(), manager.true()]
        for variable, high, low in nodes.each():
            closures.append(variables[variable].ite(closures[high] | closures[low], closures[low]))
            if not len(closures) % 4096:
                checkpoint("finding minimal sets", len(closures), len(nodes))
        return [closures[root] for root in nodes.roots]

    @cached_property
    def _families(self) -> list[Function]:
        with node_cap():
            nodes = (
                self._diagram.nodes
                if self._is_monotone
                else Nodes(self._upward_closures(self._diagram.nodes))
            )
            manager = ZBDDManager(max_nodes(), min(4 * len(nodes), 2**21), 1)
            manager.add_vars(self._diagram.size)
            variables = list(map(manager.singleton, range(self._diagram.size)))
            sets = [manager.empty(), manager.base()]
            for variable, high, low in nodes.each():
                # A monotone function's least sets with x are those of its high branch that the low one lacks.
                sets.append(variables[variable].make_node(sets[low].imp_strict(sets[high]), sets[low]))
                if not len(sets) % 4096:
                    checkpoint("finding minimal sets", len(sets), len(nodes))
        return [sets[root] for root in nodes.roots]

    @cached_property
    def _nodes(self) -> Nodes:
        return Nodes(self._families)

    def _sums(self, weight: Callable[[int], Any]) -> Any:
        """For each node, the sum over its sets of the product of their components' weights."""
        nodes, diagram = self._nodes, self._diagram
        sums = np.zeros(len(nodes), object)
        sums[1] = 1
        for variable, span, high, low in nodes.upwards():
            checkpoint()
            factor = np.empty(1, object)
            inner = diagram.module.get(variable)
            factor[0] = weight(diagram.component[variable]) if inner is None else sums[nodes.roots[inner]]
            sums[span] = sums[high] * factor + sums[low]
        return sums

    @cached_property
    def count(self) -> int:
        return int(self._sums(lambda _: 1)[self._nodes.roots[0]])

    def by_order(self, without: int | None = None) -> list[int]:
        """How many there are of each size from 0, of those that lack this component."""
        x = fmpz_poly([0, 1])
        total = self._sums(lambda component: 0 if component == without else x)[self._nodes.roots[0]]
        return [int(c) for c in (fmpz_poly([]) + total).coeffs()]

    def listed(self, max_order: int | None = None) -> Iterator[list[int]]:
        """Lazily, the smallest first."""
        nodes, diagram = self._nodes, self._diagram
        table = [(-1, 0, 0), (-1, 1, 1), *nodes.each()]
        sizes = [0, 1]  # of each node's sets, as bits
        for variable, high, low in table[2:]:
            own = sizes[nodes.roots[diagram.module[variable]]] if variable in diagram.module else 2
            sizes.append(_sumset(own, sizes[high]) | sizes[low])

        def before(node: int, rest: Pending) -> Pending:
            return rest if node == 1 else (node, rest, _sumset(sizes[node], rest[2] if rest else 1))

        top = nodes.roots[0]
        for order in range(sizes[top].bit_length())[: None if max_order is None else max_order + 1]:
            stack: list[tuple[Pending, tuple[int, ...]]] = [(before(top, None), ())]
            while stack:
                pending, chosen = stack.pop()
                if len(chosen) > order or not (pending[2] if pending else 1) >> order - len(chosen) & 1:
                    continue
                if pending is None:
                    checkpoint()
                    yield sorted(chosen)
                    continue
                (variable, high, low), rest = table[pending[0]], pending[1]
                stack.append((before(low, rest), chosen))
                if variable in diagram.module:
                    stack.append((before(nodes.roots[diagram.module[variable]], before(high, rest)), chosen))
                else:
                    stack.append((before(high, rest), (*chosen, diagram.component[variable])))

    def companions(self, component: int) -> Nodes | None:
        """For each module above it, that the rest of a set with the component has failed; or None."""
        diagram = self._diagram
        variable = next((v for v, k in diagram.component.items() if k == component), -1)
        if variable not in diagram.relevant:
            return None
        rests = []
        with node_cap():
            while variable >= 0:
                parent = diagram.relevant[variable]
                rests.append(self._families[diagram.module.get(parent, 0)].subset1(variable))
                variable = parent
            return Nodes(self._upward_closures(Nodes(rests)))


def all_true(functions: Nodes, passes: Passes) -> arb:
    """The probability that independent functions of a diagram's variables all hold."""
    values, product = upwards(functions, lambda variable, _: passes.weight(variable)), arb(1)
    for root in functions.roots:
        product *= values[root, 0]
    return product


def _sumset(a: int, b: int) -> int:
    """Each sum of one number from each of two sets, all as bits."""
    total = 0
    a, b = sorted((a, b), key=int.bit_count)
    while a:
        total |= b * (a & -a)
        a &= a - 1
    return total
