"""The leading term of an expression as x falls to 0, by arithmetic on truncated Laurent series."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol, cosh, exp, log, sinh

from symrel.algebra.dag import postorder
from symrel.algebra.identity import is_zero
from symrel.algebra.limit import in_least_power, is_surely_nonzero, sign_of
from symrel.algebra.powers import exponential, power, revealed
from symrel.algebra.terms import depending_on
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided
from symrel.limits import checkpoint

_LENGTHS = (2, 4, 8, 16)
_FLAT = 10**6  # the order of exp(-1/x), which is smaller than any power


class _Series(NamedTuple):
    """The coefficients from x^order on. The first is not zero, and later ones are unknown."""

    order: int
    terms: Sequence[Expr]

    def dense(self, start: int, end: int) -> list[Expr]:
        return [self.terms[k - self.order] if k >= self.order else S.Zero for k in range(start, end)]


class _TooShort(Exception):
    """Terms have cancelled."""


def leading_term(expression: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """The power of x and its coefficient, for general values of the other symbols."""
    expression, unit = in_least_power(expression, x)
    varying = depending_on(expression, x)

    def inner(node: Expr) -> Sequence[Expr]:
        if id(node) not in varying or node == x:
            return ()
        if not (node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, exp | log | cosh | sinh)):
            raise Undecided("the formula has no expansion that symrel can find")
        return node.args

    for length in _LENGTHS:
        found: dict[int, _Series] = {}
        try:
            for node in postorder(expression, inner):
                checkpoint()
                if arguments := [found[id(arg)] for arg in inner(node)]:
                    found[id(node)] = _applied(node, arguments, length, node.is_Pow and node.exp.has(x))
                else:
                    found[id(node)] = _Series(
                        int(node == x), [S.One if node == x else node] + [S.Zero] * length
                    )
        except _TooShort:
            continue
        order, terms = _stripped(*found[id(expression)])
        if terms and is_surely_nonzero(terms[0]):
            return order * unit, terms[0]
        if order > _FLAT / 2:
            raise Undecided("it is smaller than any power, and so has no leading term")
    raise Undecided("no leading term was found")


def _stripped(order: int, terms: Sequence[Expr]) -> _Series:
    first = next((k for k, term in enumerate(terms) if term != 0 and not is_zero(term)), len(terms))
    return _Series(order + first, terms[first:])


def _applied(node: Expr, arguments: list[_Series], length: int, raised_to_x: bool) -> _Series:
    if node.is_Add:
        return _sum(arguments)
    if node.is_Mul:
        return reduce(_product, arguments)
    if raised_to_x:
        return _exp(_product(arguments[1], _log(arguments[0])), length)
    if node.is_Pow:
        return _power(arguments[0], revealed(node.exp))
    if isinstance(node, exp | log):
        return _exp(arguments[0], length) if isinstance(node, exp) else _log(arguments[0])
    halves = ((1, S.Half), (-1, S.Half if isinstance(node, cosh) else -S.Half))
    return _sum([_scaled(_exp(_scaled(arguments[0], S(sign)), length), weight) for sign, weight in halves])


def _scaled(series: _Series, factor: Expr) -> _Series:
    return _Series(series.order, [factor * term for term in series.terms])


def _sum(parts: Sequence[_Series]) -> _Series:
    start, end = min(x.order for x in parts), min(x.order + len(x.terms) for x in parts)
    columns = zip(*(part.dense(start, end) for part in parts), strict=True)
    return _stripped(start, [tidy(Add(*column)) for column in columns])


def _product(a: _Series, b: _Series) -> _Series:
    count = min(len(a.terms), len(b.terms))
    terms = [Add(*(a.terms[j] * b.terms[k - j] for j in range(k + 1))) for k in range(count)]
    return _Series(a.order + b.order, terms)


def _first(series: _Series, positive: bool) -> Expr:
    if not series.terms:
        raise _TooShort
    if not (sign_of(series.terms[0]) == 1 if positive else is_surely_nonzero(series.terms[0])):
        raise Undecided("the expansion depends on which parameter is the larger")
    return series.terms[0].factor() if positive else series.terms[0]


def _power(series: _Series, p: Expr) -> _Series:
    """By J. C. P. Miller's recurrence."""
    if not series.terms and p.is_Integer and p > 0:
        return _Series(series.order * int(p), [])
    first, a = _first(series, positive=not p.is_Integer), series.terms
    if not (series.order * p).is_Integer:
        raise Undecided("the expansion has fractional powers")
    b = [power(first, p)]
    for k in range(1, len(a)):
        b.append(tidy(Add(*((p * j - k + j) * a[j] * b[k - j] for j in range(1, k + 1))) / (k * first)))
    return _Series(int(series.order * p), b)


def _exp(series: _Series, length: int) -> _Series:
    if series.order < 0 or (series.order == 0 and not series.terms):
        if sign_of(_first(series, positive=False)) != -1:
            raise Undecided("the formula holds an exponential that may grow faster than any power")
        return _Series(_FLAT, [])
    a = series.dense(0, min(series.order + len(series.terms), length + 1))
    b = [exponential(a[0])]
    for k in range(1, len(a)):
        b.append(Add(*(j * a[j] * b[k - j] for j in range(1, k + 1))) / k)
    return _Series(0, b)


def _log(series: _Series) -> _Series:
    first, a = _first(series, positive=True), series.terms
    if series.order:
        raise Undecided("the expansion has logarithms")
    b = [log(first)]
    for k in range(1, len(a)):
        b.append(tidy((a[k] - Add(*(j * b[j] * a[k - j] for j in range(1, k))) / k) / first))
    return _stripped(0, b)
