"""A structure as a fault tree in the Open-PSA Model Exchange Format."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sympy import Expr, S

from symrel.algebra.substitution import Values, free_symbols, substitute
from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.model.component import Component
from symrel.model.logic import Logic, negation
from symrel.model.models import AnyModel, SystemModel
from symrel.model.table import FAILED_LEVEL
from symrel.quantities.chances import Chances


def openpsa_text(model: AnyModel, values: Values) -> str:
    """Only the gates that every tool has are used. A probability without a value is left out."""
    if not isinstance(model, SystemModel):
        raise InputError("only a model with rules is a fault tree. Give it fails, works, cut_sets or edges.")
    if tie := model.system.dependence:
        raise InputError(f"a fault tree's events are independent, but {tie}. Export it --to prism.")
    components = model.system.components
    names = _identifiers([component.name for component in components])
    logic, top = _plain(model.system.logic, model.system.at_levels(range(FAILED_LEVEL + 1)))
    root = Element("opsa-mef")
    tree = SubElement(root, "define-fault-tree", name="system")
    SubElement(tree, "label").text = "".join(filter(str.isprintable, model.title)) or "system"
    tree.extend(_gates(logic, top, names))
    data, chances = SubElement(root, "model-data"), Chances(components)
    for k, (name, component) in enumerate(zip(names, components, strict=True)):
        SubElement(data, "define-basic-event", name=name).extend(_probability(component, chances, k, values))
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="us-ascii").decode()}\n'


def _identifiers(names: Sequence[str]) -> list[str]:
    taken: dict[str, None] = {}
    for given in names:
        name = re.sub(r"^(?=\d|gate_|$)", "e_", re.sub(r"[^\w-]|(?<!\w)-|-(?!\w)", "_", given))
        while name in taken:
            name += "_"
        taken[name] = None
    return list(taken)


def _plain(old: Logic, top: int) -> tuple[Logic, int]:
    """Without weights, and without parity over more than two inputs."""
    logic, new = Logic(old.size), {node: 2 * node for node in range(old.size + 1)}
    for node in old.below([top]):
        gate = old.gates[node]
        inputs = [new[x >> 1] ^ (x & 1) for x in gate.inputs]
        if not gate.least:
            new[node] = reduce(lambda a, b: logic.odd([a, b]), inputs)
        elif max(gate.weights) == 1 and len({x >> 1 for x in inputs}) == len(inputs):
            new[node] = logic.like(gate, inputs)
        else:
            new[node] = _weighted(logic, list(zip(inputs, gate.weights, strict=True)), gate.least)
    return logic, new[top >> 1] ^ (top & 1)


def _weighted(logic: Logic, inputs: list[tuple[int, int]], least: int) -> int:
    @cache
    def reaches(start: int, need: int) -> int:
        if need <= 0 or start == len(inputs):
            return int(need <= 0)
        literal, weight = inputs[start]
        return logic.any_of(
            [logic.all_of([literal, reaches(start + 1, need - weight)]), reaches(start + 1, need)]
        )

    return reaches(0, least)


def _gates(logic: Logic, top: int, names: Sequence[str]) -> Iterator[Element]:
    negated: dict[int, None] = {}

    def reference(literal: int) -> Element:
        if literal & 1:
            negated[literal] = None
        if literal >> 1 > logic.size or literal & 1:
            return Element("gate", name=f"gate_{literal}")
        return Element("basic-event", name=names[(literal >> 1) - 1])

    def defined(name: str, tag: str, inputs: Sequence[int], **attributes: str) -> Element:
        gate = Element("define-gate", name=f"gate_{name}")
        (SubElement(gate, tag, attributes) if tag else gate).extend(map(reference, inputs))
        return gate

    if top >> 1:
        yield defined("top", "", [top])
    else:
        yield defined("top", "or" if top else "and", [logic.failed(0), negation(logic.failed(0))])
    for node in reversed(logic.below([top])):
        gate = logic.gates[node]
        tag = "and" if gate.is_and else "or" if gate.is_or else "atleast" if gate.least else "xor"
        yield defined(
            str(2 * node), tag, gate.inputs, **({"min": str(gate.least)} if tag == "atleast" else {})
        )
    yield from [defined(str(literal), "not", [negation(literal)]) for literal in list(negated)]


def _probability(component: Component, chances: Chances, k: int, values: Values) -> list[Element]:
    own = values.get(chances.variables[k])
    rates = [rate for rate in (component.failure, component.repair) if rate]
    if k not in chances.timed or (own is not None and own.is_number):
        chance = substitute(chances.variables[k], values)
        return [] if free_symbols(chance) else [_float(chance, component)]
    if component.chance is None and all(rate.is_constant for rate in rates):
        law = Element("GLM" if component.repair else "exponential")
        law.extend(
            _float(substitute(x, values), component)
            for x in [*[S.Zero] * (len(rates) - 1), *(r.factor for r in rates)]
        )
        SubElement(law, "system-mission-time")
        return [law]
    if t not in values:
        raise InputError(f"the law of {component.name} is written as its value at one time. Add --set t=...")
    return [_float(chances.formulas(values, values[t])[k].inlined(), component)]


def _float(value: Expr, component: Component) -> Element:
    if missing := sorted(map(str, free_symbols(value))):
        raise InputError(f"{component.name} needs a value for {missing[0]}. Add --set {missing[0]}=...")
    return Element("float", value=repr(float(value)))
