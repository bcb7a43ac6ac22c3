"""Splits an expression with Piecewise, Min, Max, Abs or Heaviside at its breakpoints in one variable."""

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import combinations, pairwise

from sympy import Abs, Basic, Expr, Heaviside, Max, Min, Piecewise, S, Symbol, expand, sign
from sympy.core.relational import Relational

from symrel.algebra.dag import open_args, postorder, rewrite
from symrel.algebra.substitution import derivative, evaluated, free_symbols, substitute

_SWITCHES = (Piecewise, Min, Max, Abs, Heaviside, sign)


@dataclass(frozen=True)
class Piece:
    """The expression, for low < variable < high."""

    low: Expr
    high: Expr
    expression: Expr


class _Incomparable(Exception):
    pass


def has_pieces(expr: Expr) -> bool:
    return any(isinstance(node, _SWITCHES) for node in postorder(expr))


def without_derivatives(expr: Expr) -> Expr:
    return rewrite(expr, lambda node: evaluated(node) if node.is_Derivative else node)


def switch_variables(expr: Expr) -> list[Symbol]:
    found = {s for node in postorder(expr, open_args) for gap in _gaps(node) for s in free_symbols(gap)}
    return sorted((s for s in found if s.is_positive), key=lambda s: (s.name != "t", s.name))


def pieces(expr: Expr, x: Symbol) -> list[Piece] | None:
    """The pieces that cover x > 0, in order. None if the breakpoints cannot be put in order.

    Only conditions that are linear in x are resolved; the others stay in the pieces.
    """
    roots = [line[1] for n in postorder(expr, open_args) for gap in _gaps(n) if (line := _line(gap, x))]
    try:
        points = sorted({root for root in roots if _sign(root) > 0}, key=cmp_to_key(_order))
        ends = [S.Zero, *points, S.Infinity]
        return [
            Piece(a, b, _within(expr, x, a)) for a, b in pairwise(ends) if b is S.Infinity or _sign(b - a)
        ]
    except _Incomparable:
        return None


def _gaps(node: Basic) -> list[Expr]:
    """The differences whose signs decide what the node is."""
    if isinstance(node, Relational):
        return [node.lhs - node.rhs] if isinstance(node.lhs, Expr) else []
    if isinstance(node, Min | Max):
        return [a - b for a, b in combinations(node.args, 2)]
    return [node.args[0]] if isinstance(node, Abs | Heaviside | sign) else []


def _line(gap: Expr, x: Symbol) -> tuple[int, Expr] | None:
    """The sign of the slope and the root, for a difference that is linear in x."""
    if x not in free_symbols(gap) or not gap.is_polynomial(x):
        return None
    slope = derivative(gap, x)
    if slope.has(x) or not (slope.is_positive or slope.is_negative):
        return None
    return (1 if slope.is_positive else -1), expand(-substitute(gap, {x: S.Zero}) / slope)


def _order(a: Expr, b: Expr) -> int:
    return _sign(a - b)


def _sign(value: Expr) -> int:
    if value.is_positive or value.is_negative or value == 0:
        return 1 if value.is_positive else -1 if value.is_negative else 0
    raise _Incomparable


def _within(expr: Expr, x: Symbol, low: Expr) -> Expr:
    """The expression between the breakpoint `low` and the next."""

    def side(gap: Expr) -> int | None:
        if (line := _line(gap, x)) is None:
            return 1 if gap.is_positive else -1 if gap.is_negative else None
        slope, root = line
        if _sign(root) <= 0 or _sign(root - low) <= 0:
            return slope
        return -slope

    def change(node: Basic) -> Basic:
        if isinstance(node, Min | Max):
            wanted = 1 if isinstance(node, Max) else -1
            best = (a for a in node.args if all(a is b or side(a - b) == wanted for b in node.args))
            return next(best, node)
        if not (gaps := _gaps(node)) or (known := side(gaps[0])) is None:
            return node
        if isinstance(node, Relational):
            return node.func(S(known), S.Zero)
        return known * gaps[0] if isinstance(node, Abs) else node.func(S(known))

    # An outer Min or Abs shows new breakpoints once an inner one is resolved: those are not between ours.
    original = {node for node in postorder(expr, open_args) if _gaps(node)}
    return rewrite(
        expr, lambda n: change(n) if isinstance(n, (Relational, *_SWITCHES)) and n in original else n
    )
