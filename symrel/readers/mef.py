"""Reads fault trees in the Open-PSA Model Exchange Format, version 2."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from sympy import Expr, Integer, S, Symbol, exp

from symrel.algebra.balls import ball
from symrel.algebra.substitution import substitute
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError, Undecided, suggest
from symrel.limits import checkpoint
from symrel.model.component import Component, Rate, subscripts
from symrel.model.logic import FALSE, TRUE, Logic, negation
from symrel.model.models import SystemModel
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL
from symrel.readers.mef_expressions import is_supported, operation, unsupported
from symrel.readers.mef_files import EVENTS, Defined, Definitions
from symrel.readers.xml_tree import Element

MISSION_TIME = Integer(8760)
_REFERENCES = (*EVENTS, "event", "parameter")
_NEVER = Rate(S.Zero)


def read_fault_tree(paths: Sequence[Path], top: str | None) -> SystemModel:
    definitions = Definitions(paths)
    walk = _Walk(definitions)
    gates = [each for each in definitions.all if each.kind == "gate"]
    for gate in gates:
        walk.value(gate, lambda *_: None)
    chosen = _top(gates, walk.used, top, paths[0])
    if top is not None:  # a lone top gate has everything below it
        walk = _Walk(definitions)
        walk.value(chosen, lambda *_: None)
    events = [each for each in definitions.all if each.kind == "basic-event" and each.element in walk.used]
    if not events:
        raise chosen.element.error("no basic event lies below it. Choose another gate with --top.")
    logic = Logic(len(events))
    literals = {event.element: logic.failed(k) for k, event in enumerate(events)}
    fails = _Walk(definitions).value(
        chosen, lambda element, inputs: literals.get(element) or _gate(logic, element, inputs)
    )
    laws = _Laws(definitions)
    components = tuple(map(laws.component, events, subscripts([event.name for event in events])))
    system = System(components, logic, {FAILED_LEVEL: fails, FAILED_LEVEL + 1: TRUE}, (TRUE,) * len(events))
    symbols = tuple(each for each in laws.symbols if each != t)
    return SystemModel(
        title=chosen.name,
        system=system,
        symbols=symbols,
        parameters=laws.values,
        warnings=tuple(laws.warnings.values()),
    )


def _top(gates: Sequence[Defined], used: set[Element], wanted: str | None, path: Path) -> Defined:
    if not gates:
        raise InputError(
            "no gate is defined. Name the file with the fault tree, and add others with --with.", path
        )
    if wanted is not None:
        found = [
            gate
            for gate in gates
            if wanted in (gate.name, ".".join((*gate.scope, gate.element.require("name"))))
        ]
        if not found:
            raise InputError(
                f"there is no gate {wanted}. {suggest(wanted, (gate.name for gate in gates))}", path
            )
        return found[0]
    first, *others = (gate for gate in gates if gate.element not in used)
    if others:
        names = ", ".join(gate.name for gate in (first, *others[:20]))
        raise InputError(f"there are several top gates: {names}. Choose one with --top.", path)
    return first


class _Walk:
    """Gives each element a value from its children's, following references, without recursion."""

    def __init__(self, definitions: Definitions, into_events: bool = False) -> None:
        self._definitions, self._into_events = definitions, into_events
        self._values: dict[Element, Any] = {}
        self.used: set[Element] = set()

    def _children(self, element: Element, owner: Defined) -> list[tuple[Element, Defined]]:
        if element is owner.element:
            content = None if owner.kind == "basic-event" and not self._into_events else owner.content
            return [] if content is None else [(content, owner)]
        if element.tag in _REFERENCES and (element.tag == "parameter") == self._into_events:
            target = self._definitions.find(element, owner.scope)
            self.used.add(target.element)
            return [(target.element, target)]
        if self._into_events and not is_supported(element):
            raise unsupported(element)
        return [(child, owner) for child in element.children]

    def value(self, start: Defined, combine: Callable[[Element, list[Any]], Any]) -> Any:
        path: dict[Element, list[tuple[Element, Defined]]] = {}
        pending = [(start.element, start)]
        while pending:
            element, owner = pending[-1]
            if element in path:
                inputs = [self._values[child] for child, _ in path.pop(element)]
                self._values[element] = (
                    inputs[0] if element.tag in _REFERENCES and inputs else combine(element, inputs)
                )
            if element in self._values:
                pending.pop()
                continue
            path[element] = self._children(element, owner)
            for child, _ in path[element]:
                if child in path:
                    raise element.error(f"this closes a cycle: {_cycle(list(path), child)}. Break it.")
            pending += path[element]
        checkpoint()
        return self._values[start.element]


def _cycle(path: list[Element], start: Element) -> str:
    names = [
        each.require("name") for each in (*path[path.index(start) :], start) if each.tag.startswith("define-")
    ]
    return " -> ".join(names if len(names) < 12 else [*names[:5], "...", *names[-5:]])


def _gate(logic: Logic, element: Element, inputs: list[int]) -> int:
    tag = element.tag
    if tag == "constant":
        if element.require("value") not in ("true", "false"):
            raise element.error('its value must be "true" or "false".')
        return TRUE if element.require("value") == "true" else FALSE
    if tag == "define-house-event" and not inputs:
        return FALSE
    if tag not in _GATES:
        raise unsupported(element)
    count, make = _GATES[tag]
    if not inputs or count not in (0, len(inputs)):
        raise element.error(f"it takes {count or 'at least 1'} input(s), not {len(inputs)}.")
    return make(logic, inputs, element)


def _count(element: Element, attribute: str, most: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", text := element.require(attribute)) or int(text) > most:
        raise element.error(f"{attribute} must be a whole number up to its {most} inputs, not {text[:20]}.")
    return int(text)


def _cardinality(logic: Logic, inputs: list[int], element: Element) -> int:
    most = _count(element, "max", len(inputs))
    return logic.all_of(
        [logic.at_least(_count(element, "min", most), inputs), logic.at_least(most + 1, inputs) ^ 1]
    )


# How many inputs each takes, 0 for any number, and its literal.
_GATES: dict[str, tuple[int, Callable[[Logic, list[int], Element], int]]] = {
    **dict.fromkeys(("define-gate", "define-house-event", "null"), (1, lambda logic, xs, _: xs[0])),
    "not": (1, lambda logic, xs, _: negation(xs[0])),
    "and": (0, lambda logic, xs, _: logic.all_of(xs)),
    "or": (0, lambda logic, xs, _: logic.any_of(xs)),
    "nand": (0, lambda logic, xs, _: negation(logic.all_of(xs))),
    "nor": (0, lambda logic, xs, _: negation(logic.any_of(xs))),
    "xor": (0, lambda logic, xs, _: logic.odd(xs)),
    "iff": (0, lambda logic, xs, _: negation(logic.odd(map(negation, xs)))),
    "imply": (2, lambda logic, xs, _: logic.any_of([negation(xs[0]), xs[1]])),
    "atleast": (0, lambda logic, xs, element: logic.at_least(_count(element, "min", len(xs)), xs)),
    "cardinality": (0, _cardinality),
}


class _Laws:
    """A parameter that is a positive number stays a symbol in formulas."""

    def __init__(self, definitions: Definitions) -> None:
        self._walk = _Walk(definitions, into_events=True)
        self.values: dict[Symbol, Expr] = {}
        self.symbols: dict[Symbol, None] = {}
        self.warnings: dict[str, str] = {}

    def _expression(self, element: Element, arguments: list[Expr]) -> Expr:
        if element.tag.endswith("-deviate"):
            self.warnings.setdefault(
                "deviate", str(element.error("each random deviate is taken at its mean."))
            )
        if not element.tag.startswith("define-"):
            return operation(element, arguments)
        if not arguments:
            raise element.error('it has no value. Give it one, as in <float value="0.1"/>.')
        if element.tag != "define-parameter" or not (arguments[0].is_number and arguments[0].is_positive):
            return arguments[0]
        name = re.sub(r"[\W_]+", "_", element.require("name"))
        if not re.fullmatch(r"(?![qpx]_|t$)[A-Za-z]\w*(?<!_)", name) or symbol(name) in self.values:
            return arguments[0]
        self.values[symbol(name)], self.symbols[symbol(name)] = arguments[0], None
        return symbol(name)

    def component(self, event: Defined, subscript: str) -> Component:
        own = symbol(f"q_{subscript}")
        chance = own if event.content is None else self._walk.value(event, self._expression)
        if chance is not own:
            self._check(chance, event)
        if chance is own or chance.is_number:
            self.symbols[own] = None
            self.values |= {} if chance is own else {own: chance}
            return Component(event.name, _NEVER, chance=own)
        rate = -(1 - chance).exp / t if isinstance(1 - chance, exp) and chance.has(t) else t
        return (
            Component(event.name, _NEVER, chance=chance) if rate.has(t) else Component(event.name, Rate(rate))
        )

    def _check(self, chance: Expr, event: Defined) -> None:
        if not chance.is_Rational and chance.has(t):
            self.values[t] = MISSION_TIME
            message = f"the mission time is {MISSION_TIME} unless --set t=... gives another."
            self.warnings.setdefault("time", str(InputError(message, event.element.file)))
        try:
            value = chance if chance.is_Rational else ball(substitute(chance, self.values), {})
        except Undecided:
            raise event.element.error(
                "its probability is undefined. Check it for a division by zero."
            ) from None
        if not 0 <= value.p <= value.q if chance.is_Rational else value > 1 or value < 0:
            raise event.element.error(f"its probability is {float(value):g}, but must be from 0 to 1.")
