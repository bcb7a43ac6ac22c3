"""Open-PSA expressions as formulas. The mission time is t, and a deviate stands for its mean."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy as sp
from sympy import Add, Expr, Mul, Piecewise, S

from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.notation.functions import FUNCTIONS, numeral, raised
from symrel.readers.xml_tree import Element

_ANY = range(1, 10**6)


def _weibull(scale: Expr, shape: Expr, shift: Expr, time: Expr) -> Expr:
    if shift == 0:
        return 1 - sp.exp(-raised(time / scale, shape))
    return Piecewise((0, time <= shift), (1 - sp.exp(-raised((time - shift) / scale, shape)), True))


def _glm(demand: Expr, failure: Expr, repair: Expr, time: Expr) -> Expr:
    return (failure - (failure - demand * (failure + repair)) * sp.exp(-(failure + repair) * time)) / (
        failure + repair
    )


def _lognormal(first: Expr, spread: Expr, level: Expr | None = None) -> Expr:
    """Its mean is given if an error factor and its level follow; otherwise its logarithm's is."""
    return sp.exp(first + spread**2 / 2) if level is None else first


def _function(name: str) -> tuple[Sequence[int], Callable[..., Expr]]:
    return (1,), lambda x: FUNCTIONS[name].build((x,), 0)


# The numbers of arguments that each takes, and its value.
_OPERATIONS: dict[str, tuple[Sequence[int], Callable[..., Expr]]] = {
    "system-mission-time": ((0,), lambda: t),
    "mission-time": ((0,), lambda: t),
    "pi": ((0,), lambda: S.Pi),
    "neg": ((1,), lambda x: -x),
    "add": (_ANY, Add),
    "sub": (_ANY, lambda x, *rest: x - Add(*rest)),
    "mul": (_ANY, Mul),
    "div": (_ANY, lambda x, *rest: x / Mul(*rest)),
    "pow": ((2,), raised),
    "min": (_ANY, sp.Min),
    "max": (_ANY, sp.Max),
    "mean": (_ANY, lambda *xs: Add(*xs) / len(xs)),
    **{name: _function(name) for name in ("abs", "exp", "log", "log10", "sqrt", "ceil", "floor")},
    **{
        name: _function(name)
        for name in ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
    },
    "exponential": ((2,), lambda rate, time: 1 - sp.exp(-rate * time)),
    "Weibull": ((4,), _weibull),
    "GLM": ((4,), _glm),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, spread: mean),
    "lognormal-deviate": ((2, 3), _lognormal),
    "gamma-deviate": ((2,), lambda shape, scale: shape * scale),
    "beta-deviate": ((2,), lambda a, b: a / (a + b)),
}


def operation(element: Element, arguments: Sequence[Expr]) -> Expr:
    if element.tag in ("float", "int"):
        if (value := _number(element.require("value"))) is None:
            raise element.error(f"{element.require('value')[:30]} is not a number. Write one such as 1.5e-3.")
        return value
    if element.tag not in _OPERATIONS:
        raise unsupported(element)
    counts, make = _OPERATIONS[element.tag]
    if len(arguments) not in counts:
        raise element.error(f"it takes {counts[0]} argument(s), not {len(arguments)}.")
    try:
        value = make(*arguments)
    except (InputError, TypeError, ValueError) as error:
        raise element.error(getattr(error, "message", "its arguments are not real numbers.")) from None
    if value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise element.error("its value is undefined. Check it for a division by zero.")
    return value


@lru_cache(1024)
def _number(text: str) -> Expr | None:
    if not (found := re.fullmatch(r"([-+]?)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,4})?)", text.lower(), re.ASCII)):
        return None
    return numeral(found[2])[0] * (-1 if found[1] == "-" else 1)


def is_supported(element: Element) -> bool:
    return element.tag in _OPERATIONS or element.tag in ("float", "int", "parameter")


def unsupported(element: Element) -> InputError:
    return element.error(
        f"<{element.tag}> is not supported here. Model it with gates and probabilities instead."
    )
