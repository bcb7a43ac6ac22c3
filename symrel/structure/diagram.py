"""A rule's binary decision diagrams, one for each module, in one order of variables.

A module is a variable of the one above it, and is true when it differs from its value with nothing failed.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from operator import and_, or_, xor

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from symrel.errors import LimitReached
from symrel.limits import checkpoint, max_nodes
from symrel.model.logic import Gate, Logic
from symrel.structure.modules import ORDERS, Module, ordered_modules, simplified
from symrel.structure.nodes import Function, Nodes

# No order suits every tree, and a good one is often many times better. So each is tried with few nodes
# before any is given more.
_FIRST_BUDGET, _GROWTH = 2**22, 4


@contextmanager
def node_cap() -> Iterator[None]:
    try:
        yield
    except DDMemoryError:
        raise LimitReached(
            f"the decision diagram has more than {max_nodes():,} nodes. Allow more with --max-nodes, or "
            "analyse a lower gate with --top."
        ) from None


def _cache_size(modules: Sequence[Module]) -> int:
    """Clearing a large cache would take longer than a small rule's whole diagram."""
    return 2 ** min(20, 10 + max((len(module.gates) for module in modules), default=0) // 8)


class Diagram:
    """`component` and `module` say what each variable stands for: a component, or an index of `functions`.

    `functions[0]` is the rule itself.
    """

    def __init__(self, given: Logic, top: int) -> None:
        self._logic, self._top = simplified(given, top)
        budget = _FIRST_BUDGET
        while budget < max_nodes():
            for order in range(ORDERS):
                with suppress(DDMemoryError):
                    self._build(order, budget)
                    return
            budget *= _GROWTH
        with node_cap():
            self._build(0, max_nodes())

    def _build(self, order: int, budget: int) -> None:
        logic = self._logic
        modules = list(ordered_modules(logic, self._top, order))
        variables = [self._top >> 1, *(node for module in modules for node in module.variables)]
        index = {node: variable for variable, node in enumerate(variables)}
        self.component = {index[node]: node - 1 for node in variables if 0 < node <= logic.size}
        self.module = {index[module.node]: k for k, module in enumerate(modules, start=1)}
        self.size = len(variables)
        self._parents = [-1, *(index[module.node] for module in modules for _ in module.variables)]
        self.manager = manager = BDDManager(max_nodes(), min(_cache_size(modules), max_nodes()), 1)
        manager.add_vars(len(variables))
        # What each node is in the diagram of the module that it enters.
        self._outside = {node: manager.var(index[node]) for node in variables} | {0: manager.false()}
        self._budget, functions = budget, []
        for done, module in enumerate(reversed(modules)):
            checkpoint("building decision diagrams", done, len(modules))
            functions.append(self._module(module))
        top = self._outside[self._top >> 1]
        self.functions = [~top if self._top & 1 else top, *reversed(functions)]

    def _module(self, module: Module) -> Function:
        values = {node: self._outside[node] for node in module.variables}
        for node in module.gates:
            gate = self._logic.gates[node]
            inputs = [~values[x >> 1] if x & 1 else values[x >> 1] for x in gate.inputs]
            values[node] = self._gate(gate, inputs)
        function = bottom = values[module.node]
        while (lower := bottom.cofactor_false()) is not None:
            bottom = lower
        if bottom == function:
            self._outside[module.node] = function
        elif bottom.valid():
            self._outside[module.node] = ~self._outside[module.node]
        return ~function if bottom.valid() else function

    def _gate(self, gate: Gate, inputs: Sequence[Function]) -> Function:
        """Inputs are taken from the bottom of the order up, so that each step adds nodes only on top."""
        true, false = self.manager.true(), self.manager.false()
        pairs = sorted(zip(inputs, gate.weights, strict=True), key=lambda pair: -(pair[0].node_level() or 0))
        if gate.is_and or gate.is_or or not gate.least:
            result = true if gate.is_and else false
            operation = and_ if gate.is_and else or_ if gate.is_or else xor
            for x, _ in pairs:
                result = self._counted(operation(x, result))
            return result
        needs = [{gate.least}]
        for _, weight in pairs[:0:-1]:
            needs.append(needs[-1] | {need - weight for need in needs[-1] if need > weight})
        reached: dict[int, Function] = {}
        for x, weight in pairs:
            reached = {
                need: self._counted(
                    x.ite(
                        reached.get(need - weight, false) if need > weight else true, reached.get(need, false)
                    )
                )
                for need in needs.pop()
            }
        return reached[gate.least]

    def _counted(self, function: Function) -> Function:
        checkpoint()
        if self._budget < max_nodes() and self.manager.approx_num_inner_nodes() > self._budget:
            raise DDMemoryError
        return function

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(self.functions)

    @cached_property
    def relevant(self) -> dict[int, int]:
        """The variables that matter, each with the variable of the module that it is in; -1 for the top."""
        relevant: dict[int, int] = {}
        for variable, parent in enumerate(self._parents):
            if variable in self.nodes.spans and (parent < 0 or parent in relevant):
                relevant[variable] = parent
        return relevant

    def is_monotone(self) -> bool:
        """Whether at each node that matters, the low branch implies the high one."""
        variables = list(map(self.manager.var, range(self.size)))
        functions = [self.manager.false(), self.manager.true()]
        with node_cap():
            for variable, high, low in self.nodes.each():
                checkpoint()
                if variable in self.relevant and not functions[low].imp(functions[high]).valid():
                    return False
                functions.append(variables[variable].ite(functions[high], functions[low]))
        return True
