"""Reads the [components] section: each component's failure law."""

from collections.abc import Callable

from sympy import Expr, S

from symrel.algebra.symbols import t
from symrel.model.component import Component, Hazard, Rate, subscript_of
from symrel.readers.declarations import Declarations
from symrel.readers.table_layout import component_name
from symrel.readers.toml_file import Entry


def read_component(entry: Entry, declared: Declarations) -> Component:
    if not isinstance(entry.value, dict):
        raise entry.error(f'must be a table, as in {entry.key} = {{ rate = "lambda" }}.')
    keys = entry.table(_KEYS)
    name = component_name(entry.key)
    laws = [key for key in keys if key in _LAWS]
    if not laws:
        raise entry.error('has no failure law. Give it rate, weibull or hazard, as in rate = "lambda".')
    if len(laws) > 1:
        raise keys[laws[1]].error(f"{name} already has its failure law from {laws[0]}. Keep one of them.")
    hazard_name = f"h_{subscript_of(name)}"
    failure = _LAWS[laws[0]](keys[laws[0]], hazard_name, declared)
    dormant = _formula_law(keys["dormant"], f"{hazard_name}_s", declared) if "dormant" in keys else None
    return Component(name, failure, dormant if dormant and dormant.factor != 0 else None)


def _formula_law(entry: Entry, hazard_name: str, declared: Declarations) -> Rate:
    rate = declared.rate(entry)
    return Rate(S.One, Hazard(hazard_name, rate)) if rate.has(t) else Rate(rate)


def _weibull_law(entry: Entry, hazard_name: str, declared: Declarations) -> Rate:
    keys = entry.table(("alpha", "scale", "beta"))
    if ("alpha" in keys) == ("scale" in keys):
        raise entry.error("needs either alpha or scale, which is 1/alpha. Survival is exp(-(alpha t)^beta).")
    alpha: Expr = (
        declared.constant(keys["alpha"]) if "alpha" in keys else 1 / declared.constant(keys["scale"])
    )
    beta = declared.constant(entry.require("beta", "beta = 1.5"))
    return Rate(alpha) if beta == 1 else Rate(S.One, Hazard.weibull(hazard_name, alpha, beta))


_LAWS: dict[str, Callable[[Entry, str, Declarations], Rate]] = {
    "rate": _formula_law,
    "weibull": _weibull_law,
    "hazard": _formula_law,
}
_KEYS = (*_LAWS, "dormant")
