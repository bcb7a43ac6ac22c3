"""Models that are given by components and rules."""

import re
from collections.abc import Sequence
from dataclasses import replace

from symrel.algebra.symbols import symbol
from symrel.errors import InputError
from symrel.limits import TooManyStates, state_limit
from symrel.markov.from_rules import generate
from symrel.markov.symmetry import interchangeable
from symrel.model.component import Component, subscripts
from symrel.model.logic import TRUE, Logic
from symrel.model.models import SystemModel
from symrel.model.system import System
from symrel.model.table import FAILED_LEVEL
from symrel.readers import structure_rules
from symrel.readers.cells import word
from symrel.readers.components import read_component, settled_clocks
from symrel.readers.declarations import Declarations
from symrel.readers.levels import by_level, common_fields
from symrel.readers.rules import ComponentNames, compile_rule
from symrel.readers.table_layout import component_name
from symrel.readers.toml_file import Entry

RULE_KEYS = ("levels", *structure_rules.KEYS)
KEYS = (*RULE_KEYS, "components", "crews", "queue", "while_down")
_MOST_MOVES_CHECKED = 10_000
_STANDBY_KEYS = ("standby_for", "standby_until")


def read_system_model(document: Entry) -> SystemModel:
    keys, declared = document.table(), Declarations()
    rule, *others = (keys[key] for key in RULE_KEYS if key in keys)
    if others:
        raise others[0].error(f"{rule.key} already says when the system works. Keep one of them.")
    if "components" in keys or rule.key == "levels":
        section = document.require("components", '[components] with X1 = { rate = "lambda" } below it')
    else:
        mentioned = sorted(set(structure_rules.mentioned(rule)), key=_naturally)
        section = replace(rule, value={name: {} for name in mentioned})
    entries = list(section.table().values())
    components = _components(section, declared)
    names, logic = ComponentNames([each.name for each in components]), Logic(len(components))
    called = tuple(_called(entry, k, logic, names) for k, entry in enumerate(entries))
    components, assumed = settled_clocks(components, {k for k, x in enumerate(called) if x != TRUE}, section)
    system = System(components, logic, _levels(rule, logic, names, called), called, *_repair(keys))
    with rule.blamed():
        warnings = _oddities(system, rule)
    if not system.has_laws and (
        system.dependence or len(system.levels) != 2 or FAILED_LEVEL not in system.levels
    ):
        lawless = next(x for x, each in zip(entries, components, strict=True) if each.chance is not None)
        reason = system.dependence or "the model has several levels"
        raise lawless.error(f'has no failure law, but needs one because {reason}. Add rate = "lambda".')
    return SystemModel(
        system=system, assumptions=assumed, **common_fields(document, declared, set(system.levels), *warnings)
    )


def _naturally(name: str) -> list[tuple[int, str]]:
    """Puts X2 before X10."""
    return [(len(part) * part.isdigit(), part) for part in re.split(r"([0-9]+)", name)]


def _components(section: Entry, declared: Declarations) -> tuple[Component, ...]:
    found: dict[str, Component] = {}
    entries = section.table()
    for (key, entry), subscript in zip(
        entries.items(), subscripts(list(map(component_name, entries))), strict=True
    ):
        if word(key) in found:
            raise entry.error(f"{found[word(key)].name} is the same component. Keep one of them.")
        found[word(key)] = read_component(entry, declared, symbol(f"q_{subscript}"))
    if not found:
        raise section.error('names no component. Add some, as in X1 = { rate = "lambda" }.')
    return tuple(found.values())


def _called(entry: Entry, own: int, logic: Logic, names: ComponentNames) -> int:
    keys = entry.table()
    if not (given := [keys[key] for key in _STANDBY_KEYS if key in keys]):
        for key in keys.keys() & {"dormant", "coverage"}:
            raise keys[key].error('applies only to a standby. Add standby_for = ["X1"], or remove it.')
        return TRUE
    if len(given) > 1:
        raise given[1].error("standby_for already says when it starts. Keep one of them.")
    if given[0].key == "standby_until":
        return compile_rule(given[0], logic, names, None)
    primaries = []
    for item in [given[0]] if isinstance(given[0].value, str) else given[0].items('a list, such as ["X1"]'):
        with item.blamed():
            primaries.append(names.index(item.text()))
    if not primaries or own in primaries:
        raise given[0].error("must name the other components that it stands by for.")
    return logic.any_of(map(logic.failed, primaries))


def _levels(rule: Entry, logic: Logic, names: ComponentNames, called: Sequence[int]) -> dict[int, int]:
    if rule.key == "levels":
        return {level: compile_rule(entry, logic, names, called) for level, entry in by_level(rule).items()}
    return {FAILED_LEVEL: structure_rules.failure_rule(rule, logic, names, called), FAILED_LEVEL + 1: TRUE}


def _repair(keys: dict[str, Entry]) -> tuple[int | None, bool, bool]:
    if "crews" in keys and keys["crews"].integer() < 1:
        raise keys["crews"].error("must be at least 1. For no repair, remove the components' repair rates.")
    fifo = "queue" in keys and keys["queue"].choice(("priority", "fifo")) == "fifo"
    stops = "while_down" in keys and keys["while_down"].choice(("continue", "stop")) == "stop"
    return keys["crews"].integer() if "crews" in keys else None, fifo, stops


def _oddities(system: System, rule: Entry) -> list[str]:
    """Tries the rules on the states that can be reached, if those are few."""
    standbys = any(called != TRUE for called in system.called)
    hint = " A component in standby does not count as working." * standbys
    start = system.logic.evaluator([system.at_levels(range(FAILED_LEVEL + 1))])(0)[0]
    try:
        with state_limit(_MOST_MOVES_CHECKED // len(system.components)):
            tried = system.has_laws and (standbys or rule.key == "levels")
            reached = set(generate(system, interchangeable(system)).chain.levels if tried else system.levels)
    except TooManyStates:
        reached = set(system.levels)
    if start and standbys:
        raise InputError(f"the system is at g1, the failed level, before any component has failed.{hint}")
    warnings = [f"level g{level} is never reached.{hint}" for level in system.levels if level not in reached]
    warnings += ["the system is at g1, the failed level, before any component has failed."] * start
    warnings += ["there is no level g1, so the system never fails."] * (FAILED_LEVEL not in system.levels)
    return list(map(rule.warning, warnings))
