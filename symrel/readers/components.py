"""Reads the [components] section: each component's failure law."""

from collections.abc import Container, Sequence
from dataclasses import replace

from sympy import Expr, S, Symbol

from symrel.algebra.symbols import t
from symrel.model.component import Component, Hazard, Rate, subscript_of
from symrel.readers.declarations import Declarations
from symrel.readers.table_layout import component_name
from symrel.readers.toml_file import Entry

COMPONENT_RULE_KEYS = ("q", "repair", "mttr", "coverage", "standby_for", "standby_until")
_WEIBULL_SYNONYMS = {"eta": "scale", "shape": "beta"}
_LAWS = ("rate", "weibull", "hazard", "mtbf", "mttf")
_KEYS = (*_LAWS, "after", "dormant", "clock")


def read_component(entry: Entry, declared: Declarations, own_chance: Symbol | None = None) -> Component:
    """In a model with rules, `own_chance` is the q_i that it has if it has no law."""
    if not isinstance(entry.value, dict):
        raise entry.error(f'must be a table, as in {entry.key} = {{ rate = "lambda" }}.')
    for key in entry.value.keys() & {*COMPONENT_RULE_KEYS} if own_chance is None else ():
        raise entry.table()[key].error("needs a model with rules. Replace states by [levels] or fails.")
    keys = entry.table((*_KEYS, *COMPONENT_RULE_KEYS))
    name = component_name(entry.key)
    laws = [key for key in keys if key in _LAWS]
    if own_chance is not None and (not laws or "q" in keys):
        return _without_law(name, keys, own_chance, declared)
    if not laws:
        raise entry.error('has no failure law. Give it rate, weibull or hazard, as in rate = "lambda".')
    if len(laws) > 1:
        raise keys[laws[1]].error(f"{name} already has its failure law from {laws[0]}. Keep one of them.")
    hazard_name = f"h_{subscript_of(name)}"
    after = declared.constant(keys["after"], zero_allowed=True) if "after" in keys else S.Zero
    if laws[0] == "weibull":
        failure = _weibull_law(keys["weibull"], hazard_name, after, declared)
    elif laws[0] in ("mtbf", "mttf"):
        failure = Rate(1 / declared.constant(keys[laws[0]]))
    else:
        failure = formula_law(keys[laws[0]], hazard_name, declared)
    dormant, repair = (
        formula_law(keys[key], f"{hazard_name}_{mark}", declared) if key in keys else Rate(S.Zero)
        for key, mark in (("dormant", "s"), ("repair", "r"))
    )
    if "mttr" in keys:
        if "repair" in keys:
            raise keys["mttr"].error("repair already gives the rate of repair. Keep one of them.")
        repair = Rate(1 / declared.constant(keys["mttr"]))
    if "clock" in keys and keys["clock"].choice(("own", "system")) == "own" and failure.hazard:
        if after != 0 or dormant.factor != 0:
            raise keys["clock"].error("a standby that starts new is cold. Remove its dormant and after.")
        failure = replace(failure, hazard=replace(failure.hazard, own_clock=True))
    return Component(
        name,
        replace(failure, after=after),
        replace(dormant, after=after) if dormant.factor != 0 else None,
        repair if repair.factor != 0 else None,
        declared.probability(keys["coverage"]) if "coverage" in keys else S.One,
    )


def settled_clocks(
    components: Sequence[Component], standbys: Container[int], section: Entry
) -> tuple[tuple[Component, ...], tuple[str, ...]]:
    """The components, of which only standbys keep their own clocks, and what is assumed of those that age."""
    settled, ageing = list(components), {False: list[str](), True: list[str]()}
    for k, component in enumerate(components):
        if (hazard := component.failure.hazard) and k in standbys:
            ageing[hazard.own_clock].append(component.name)
        elif hazard:
            settled[k] = replace(
                component, failure=replace(component.failure, hazard=replace(hazard, own_clock=False))
            )
    if ageing[True] and any(component.repair for component in components):
        raise section.error('clock = "own" does not go with repair. Remove one of them.')
    said = {
        False: 'ages on the system\'s clock while in standby; with clock = "own" it would start new',
        True: "starts new when it is switched on, and ages on its own clock",
    }
    return tuple(settled), tuple(f"{name} {said[own]}" for own, names in ageing.items() for name in names)


def _without_law(name: str, keys: dict[str, Entry], own: Symbol, declared: Declarations) -> Component:
    for key in keys.keys() - {"q"}:
        advice = "Keep q or the law." if "q" in keys else 'Add one, as in rate = "lambda".'
        raise keys[key].error(f"goes only with a failure law. {advice}")
    chance = declared.probability(keys["q"]) if "q" in keys else own
    return Component(
        name,
        Rate(S.Zero),
        chance=declared.chance(own, chance) if chance == own or chance.is_number else chance,
    )


def formula_law(entry: Entry, hazard_name: str, declared: Declarations) -> Rate:
    rate = declared.rate(entry)
    return Rate(S.One, Hazard(hazard_name, rate)) if rate.has(t) else Rate(rate)


def _weibull_law(entry: Entry, hazard_name: str, location: Expr, declared: Declarations) -> Rate:
    keys = entry.table(("alpha", "scale", "beta", *_WEIBULL_SYNONYMS))
    for other, name in _WEIBULL_SYNONYMS.items():
        if other in keys and name in keys:
            raise keys[other].error(f"is another name for {name}. Keep one of them.")
    keys = {_WEIBULL_SYNONYMS.get(name, name): value for name, value in keys.items()}
    if ("alpha" in keys) == ("scale" in keys):
        raise entry.error("needs either alpha or scale, which is 1/alpha. Survival is exp(-(alpha t)^beta).")
    alpha: Expr = (
        declared.constant(keys["alpha"]) if "alpha" in keys else 1 / declared.constant(keys["scale"])
    )
    beta = declared.constant(keys.get("beta") or entry.require("beta", "beta = 1.5"))
    return Rate(alpha) if beta == 1 else Rate(S.One, Hazard.weibull(hazard_name, alpha, beta, location))
