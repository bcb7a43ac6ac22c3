"""Vectorised evaluation in doubles, with a running error estimate that shows any cancellation."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx
from sympy import Basic, Expr, Piecewise, S, Symbol

from symrel.algebra.dag import postorder
from symrel.algebra.terms import depending_on

Array = Any
UNIT = 2.0**-52

# Each function, and the size of its derivative.
_FUNCTIONS: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "exp": (np.exp, np.exp),
    "log": (np.log, np.reciprocal),
    "cos": (np.cos, np.ones_like),
    "sin": (np.sin, np.ones_like),
    "cosh": (np.cosh, np.cosh),
    "sinh": (np.sinh, np.cosh),
    "Abs": (np.abs, np.ones_like),
}


class Floats(NamedTuple):
    """An error that is not finite means that nothing is known."""

    values: Array
    errors: Array


UNKNOWN = Floats(np.float64("nan"), np.float64("inf"))


def floats(
    expression: Expr,
    x: Symbol,
    points: Floats,
    constant: Callable[[Expr], arb],
    oracle: Callable[[Expr, Callable[[Expr], Floats]], Floats | None] = lambda node, inner: None,
) -> Floats:
    """`constant` encloses a part without x. `oracle` is asked for each function that is not known here."""
    varying = depending_on(expression, x)

    def of(node: Expr) -> Floats:
        return floats(node, x, points, constant, oracle)

    def operands(node: Basic) -> tuple[Basic, ...]:
        known = node.is_Add or node.is_Mul or node.is_Pow or type(node).__name__ in _FUNCTIONS
        return node.args if known and id(node) in varying else ()

    found: dict[int, Floats] = {}
    with np.errstate(all="ignore"):
        for node in postorder(expression, operands):
            if id(node) not in varying:
                found[id(node)] = _constant(node, constant)
            elif operands(node):
                found[id(node)] = _apply(node, [found[id(arg)] for arg in node.args])
            elif isinstance(node, Piecewise):
                found[id(node)] = _cases(node, of)
            else:
                found[id(node)] = points if node == x else oracle(node, of) or UNKNOWN
    return found[id(expression)]


def _constant(node: Expr, constant: Callable[[Expr], arb]) -> Floats:
    with ctx.workprec(256):
        value = constant(node)
        nearest = np.float64(float(value))
        return Floats(nearest, np.float64(float(abs(value - float(nearest)).upper())))


def _apply(node: Expr, args: list[Floats]) -> Floats:
    value, error = args[0]
    if node.is_Pow:
        exponent, doubt = args[1]
        result = value**exponent
        relative = np.abs(exponent) * error / np.abs(value) + np.abs(np.log(np.abs(value))) * doubt
        exact_zero = (value == 0) & (error == 0) & (exponent > 0)
        return Floats(result, np.where(exact_zero, 0, np.abs(result) * (relative + UNIT)))
    if not (node.is_Add or node.is_Mul):
        function, slope = _FUNCTIONS[type(node).__name__]
        return Floats(
            function(value), np.abs(slope(value)) * np.expm1(error) + UNIT * np.abs(function(value))
        )
    for other, doubt in args[1:]:
        if node.is_Add:
            value, error = value + other, error + doubt
        else:
            value, error = value * other, error * (np.abs(other) + doubt) + doubt * np.abs(value)
        error = error + UNIT * np.abs(value)
    return Floats(value, error)


def _cases(node: Piecewise, of: Callable[[Expr], Floats]) -> Floats:
    value, error = UNKNOWN
    for branch, condition in reversed(node.args):
        if condition is S.true:
            value, error = of(branch)
            continue
        if not condition.is_Relational or condition.rel_op not in ("<", "<=", ">", ">="):
            return UNKNOWN
        gap, doubt = of(condition.gts - condition.lts)
        inner = of(branch)
        value = np.where(gap > 0, inner.values, value)
        error = np.where(np.abs(gap) > doubt, np.where(gap > 0, inner.errors, error), np.inf)
    return Floats(value, error)
