"""A rule's probability, and its derivative in every component's, from passes over its diagrams."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from flint import arb, ctx

from symrel.algebra.floats import Array
from symrel.limits import checkpoint
from symrel.structure.diagram import Diagram
from symrel.structure.nodes import Nodes

Chances = tuple[Any, Any]  # of true and of false, which are both kept so that nothing is subtracted
_UNIT = float(np.finfo(np.longdouble).eps)
_TINY = arb(2) ** int(np.finfo(np.longdouble).minexp + 64)
_MOST_BITS_IN_FLOATS = 100


def upwards(nodes: Nodes, weight: Callable[[int, Array], Chances], kind: Any = object) -> Array:
    """For each node, the probabilities that it is true and false. `weight` sees those found so far."""
    values = np.zeros((len(nodes), 2), kind)
    values[0, 1] = values[1, 0] = 1
    for variable, span, high, low in nodes.upwards():
        checkpoint()
        true, false = weight(variable, values)
        values[span] = values.take(high, 0) * true + values.take(low, 0) * false
    return values


class Passes:
    """In balls at the current precision; through extended floats and an error bound if that is enough."""

    def __init__(self, diagram: Diagram, chances: Sequence[Chances]) -> None:
        self._diagram, self._nodes = diagram, diagram.nodes
        distinct = {id(pair): pair for pair in chances}
        self._in_floats = ctx.prec <= _MOST_BITS_IN_FLOATS and all(map(_fit_floats, distinct.values()))
        if self._in_floats:
            converted = {key: tuple(map(_extended, pair)) for key, pair in distinct.items()}
            chances = [converted[id(pair)] for pair in chances]
        self._chances = chances
        # A term is a product of at most one weight for each component, and each step rounds it twice.
        self._error = arb(_UNIT) * 2 * (len(self._nodes.spans) + 1)
        self._values = upwards(self._nodes, self._weight, np.longdouble if self._in_floats else object)

    def _weight(self, variable: int, values: Array) -> Chances:
        if variable in self._diagram.component:
            return self._chances[self._diagram.component[variable]]
        return values[self._nodes.roots[self._diagram.module[variable]]]

    def _ball(self, value: Any, size: Any, error: arb) -> arb:
        if not self._in_floats:
            return arb(value)
        return _exact(value) + arb(0, (error * _exact(size) + _TINY).upper())

    def probability(self, of_true: bool = True) -> arb:
        value = self._values[self._nodes.roots[0], 0 if of_true else 1]
        return self._ball(value, value, self._error)

    def weight(self, variable: int) -> tuple[arb, arb]:
        true, false = (self._ball(x, x, self._error) for x in self._weight(variable, self._values))
        return true, false

    @cached_property
    def birnbaum(self) -> dict[int, arb]:
        """Of every component that is in the diagram, from one pass down it."""
        nodes, values, found = self._nodes, self._values, {}
        # The derivative in each node's value, and the same with every term taken as positive.
        reach = np.zeros_like(values)
        reach[nodes.roots[0]] = 1
        parents = np.bincount(np.concatenate([nodes.high[2:], nodes.low[2:], [2]]))
        error = self._error * 3 + arb(_UNIT) * sum(
            int(parents[span].max(initial=0)) + span.stop - span.start for span in nodes.spans.values()
        )
        for variable, span, high, low in reversed(list(nodes.upwards())):
            checkpoint()
            (true, false), above = self._weight(variable, values), reach[span]
            slope = (above[:, 0] * (values[high, 0] - values[low, 0])).sum()
            size = (above[:, 1] * (values[high, 0] + values[low, 0])).sum() if self._in_floats else 0
            for column in range(1 + self._in_floats):
                np.add.at(reach[:, column], high, above[:, column] * true)
                np.add.at(reach[:, column], low, above[:, column] * false)
            if variable in self._diagram.module:
                reach[nodes.roots[self._diagram.module[variable]]] += slope, size
            else:
                found[self._diagram.component[variable]] = self._ball(slope, size, error)
        return found


def _fit_floats(pair: Chances) -> bool:
    return all(x.is_zero() or (x.rel_accuracy_bits() > 66 and x > 1e-280) for x in pair)


def _extended(x: arb) -> Any:
    with ctx.workprec(200):
        return np.longdouble(float(x)) + np.longdouble(float(x - float(x)))


@cache
def _power_of_two(exponent: int) -> arb:
    return arb(2) ** exponent


def _exact(x: Any) -> arb:
    mantissa, exponent = np.frexp(x)
    return (arb(float(mantissa)) + float(mantissa - float(mantissa))) * _power_of_two(int(exponent))
