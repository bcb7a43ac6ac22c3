"""Proves that an expression is zero for all positive values of its symbols at which it is defined."""

from collections.abc import Iterable, Iterator
from random import Random
from zlib import crc32

from flint import ctx
from sympy import Add, Basic, Expr, Rational, S, Symbol, exp
from sympy.core.function import AppliedUndef

from symrel.algebra.balls import is_nonzero
from symrel.algebra.dag import rewrite
from symrel.algebra.factored import Intractable
from symrel.algebra.pieces import has_pieces, pieces, switch_variables, without_derivatives
from symrel.algebra.substitution import free_symbols, substitute
from symrel.algebra.translation import Translation, Workspace
from symrel.errors import LimitReached, Undecided, Undefined

_MAX_SPLITS = 4


def is_zero(expr: Expr) -> bool:
    """True only with an exact proof. Raises Undefined if a denominator is identically zero."""
    return decide_zero(expr) is True


def are_zero(exprs: Iterable[Expr]) -> list[bool]:
    """`is_zero` of each, with the work on shared subexpressions done once."""
    workspace = Workspace()
    return [_decide(expr, workspace) is True for expr in exprs]


def decide_zero(expr: Expr) -> bool | None:
    """True if proved zero, False if its normal form shows that it is not, and None otherwise."""
    return _decide(expr, Workspace())


def _decide(expr: Expr, workspace: Workspace, splits: int = 0) -> bool | None:
    if isinstance(expr, int):
        return expr == 0
    if expr is S.Infinity or expr is S.NegativeInfinity:
        return False
    try:
        verdict = workspace.run(lambda translation: _by_normal_form(expr, translation))
    except Intractable:
        verdict = None
    if verdict is None and splits < _MAX_SPLITS and has_pieces(expr):
        return _by_pieces(without_derivatives(expr), workspace, splits + 1)
    return verdict


def _by_normal_form(expr: Expr, translation: Translation) -> bool | None:
    form = translation.form(expr)
    if form.terms and not translation.algebra.facts(form).plain:
        return None
    return not form.terms if _somewhere_nonzero(translation.doubtful(expr)) else None


def _by_pieces(expr: Expr, workspace: Workspace, splits: int) -> bool | None:
    for x in switch_variables(expr):
        parts = pieces(expr, x)
        if parts is None or parts[0].expression is expr:
            continue
        verdicts = [_decide(part.expression, workspace, splits) for part in parts]
        for part in parts[1:]:
            try:
                verdicts.append(_decide(substitute(expr, {x: part.low}), workspace, splits))
            except Undefined:
                continue  # an isolated pole, like any other
        if all(verdicts):
            return True
        # After a second split, a piece may lie outside the range that the first one chose.
        cases = [part.expression for part in parts]
        return False if False in verdicts and not x.is_integer and not any(map(has_pieces, cases)) else None
    return None


def _somewhere_nonzero(denominators: list[Expr]) -> bool:
    """Whether some point shows that none of these is zero in disguise, which would prove 0/0."""
    if not denominators:
        return True
    concrete = [rewrite(d, _example_function, lambda node: node.args) for d in denominators]
    symbols = sorted(set().union(*map(free_symbols, concrete)), key=str)
    for point in _points(symbols):
        try:
            with ctx.workprec(256):
                if all(is_nonzero(d, point) for d in concrete):
                    return True
        except LimitReached:
            raise
        except Undecided:
            continue
    return False


def _example_function(node: Basic) -> Basic:
    if not isinstance(node, AppliedUndef):
        return node
    seed = Rational(crc32(node.name.encode()) % 997 + 1, 499)
    return seed + Add(*(exp(-arg / (seed + i + 1)) for i, arg in enumerate(node.args)))


def _points(symbols: list[Symbol]) -> Iterator[dict[Symbol, Rational]]:
    random = Random(0)
    for most, denominator in ((997, 1009), (40, 1), (9973, 1009), (10**6, 101)):
        yield {
            s: Rational(random.randint(1, most), 1 if s.is_integer else denominator)
            * (-1 if s.is_negative else 1)
            for s in symbols
        }
