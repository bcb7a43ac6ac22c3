"""Checks a rule's diagrams against the rule as it was given, in code that their making does not use."""

import numpy as np

from symrel.algebra.floats import Array
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.model.logic import Logic
from symrel.structure.diagram import Diagram

_MOST_EXHAUSTED = 14
_SAMPLES = 1024


def certify(logic: Logic, rule: int, diagram: Diagram) -> str:
    """The certificate's text. Arrays hold one truth value for each of the states that are tried."""
    exhaustive = logic.size <= _MOST_EXHAUSTED
    failed = _all_states(logic.size) if exhaustive else _some_states(logic.size)
    if not np.array_equal(_by_the_rule(logic, rule, failed), _by_the_diagram(diagram, failed)):
        raise Undecided("the derived formula could not be certified, so it is withheld; please report this")
    if exhaustive:
        return f"the diagram compared with the rule in all {2**logic.size:,} states"
    return (
        f"the diagram compared with the rule in {_SAMPLES:,} random states, there being too many to try all"
    )


def _all_states(size: int) -> Array:
    return (np.arange(2**size) >> np.arange(size)[:, None] & 1).astype(bool)


def _some_states(size: int) -> Array:
    """From few failed to nearly all, because at any one share most systems always work or always fail."""
    return np.random.default_rng(0).random((size, _SAMPLES), np.float32) < np.linspace(0, 1, _SAMPLES)


def _by_the_rule(logic: Logic, rule: int, failed: Array) -> Array:
    values = dict(enumerate([np.zeros(failed.shape[1], bool), *failed]))
    for node in logic.below([rule]):
        gate = logic.gates[node]
        kind = np.int64 if sum(gate.weights) < 2**62 else object
        inputs = np.array([values[x >> 1] ^ bool(x & 1) for x in gate.inputs])
        count = np.array(gate.weights, kind) @ inputs.astype(kind)
        values[node] = np.asarray(count >= gate.least if gate.least else count % 2 == 1, bool)
    return values[rule >> 1] ^ bool(rule & 1)


def _by_the_diagram(diagram: Diagram, failed: Array) -> Array:
    nodes, packed = diagram.nodes, np.packbits(failed, axis=1)
    values = np.zeros((len(nodes), packed.shape[1]), np.uint8)
    values[1] = 255
    for variable, span, high, low in nodes.upwards():
        checkpoint()
        inner = diagram.module.get(variable)
        x = packed[diagram.component[variable]] if inner is None else values[nodes.roots[inner]]
        values[span] = values[high] & x | values[low] & ~x
    return np.unpackbits(values[nodes.roots[0]], count=failed.shape[1]).astype(bool)
