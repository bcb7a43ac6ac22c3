"""Definite integrals, term by term. One that has no known closed form stays an Integral."""

from sympy import (
    Add,
    Expr,
    Integral,
    Mul,
    Piecewise,
    S,
    Symbol,
    cos,
    expand,
    factorial,
    gamma,
    log,
    lowergamma,
    powsimp,
    sin,
)

from symrel.algebra.identity import is_zero
from symrel.algebra.limit import dominant, sign_of, trend, vanishes
from symrel.algebra.pieces import has_pieces, pieces
from symrel.algebra.powers import exponential, power, revealed
from symrel.algebra.substitution import substitute
from symrel.algebra.terms import Irregular, Shape, Terms, terms_of
from symrel.errors import LimitReached, Undecided


def integral(expression: Expr, x: Symbol, start: Expr, end: Expr, stable: bool = False) -> Expr:
    """`stable` vouches that each exponential in x dies away, as those of a Markov chain do."""
    if start == end:
        return S.Zero
    try:
        if not (start.is_nonnegative and end.is_extended_nonnegative):
            raise Irregular("the range may hold negative values")
        if has_pieces(expression):
            return _by_pieces(expression, x, end, stable) - _by_pieces(expression, x, start, stable)
        return _by_terms(terms_of(expression, x), start, end, stable)
    except LimitReached:
        raise
    except Undecided:
        return Integral(expression, (x, start, end))


def _by_pieces(expression: Expr, x: Symbol, end: Expr, stable: bool) -> Expr:
    """The integral from 0."""
    if not (parts := pieces(expression, x)):
        raise Irregular("its pieces cannot be put in order")
    cases, before = [], S.Zero
    for part in parts:
        if (inside := S.true if part.high is S.Infinity else end <= part.high) is not S.false:
            cases.append((before + _from(part.expression, x, part.low, end, stable), inside))
        if inside is S.true:
            break
        before += _from(part.expression, x, part.low, part.high, stable)
    return Piecewise(*cases)


def _from(expression: Expr, x: Symbol, start: Expr, end: Expr, stable: bool) -> Expr:
    """With the start for the origin if need be, as for a Weibull law with a location."""
    try:
        return _by_terms(terms_of(expression, x), start, end, stable)
    except Irregular:
        return _by_terms(terms_of(substitute(expression, {x: x + start}), x), S.Zero, end - start, stable)


def _by_terms(terms: Terms, start: Expr, end: Expr, stable: bool) -> Expr:
    if end is S.Infinity:
        lasting = {shape: c for shape, c in terms.items() if not _integrable(shape, stable)}
        if not all(map(is_zero, lasting.values())):
            shape, coefficient = dominant(lasting)
            diverges = trend(shape) == 1 or (not shape.growth and (shape.degree + 1).is_nonnegative)
            if diverges and (sign := sign_of(coefficient)) and not any(s.degree.is_negative for s in terms):
                return sign * S.Infinity
            raise Irregular("it may diverge")
        terms = {shape: c for shape, c in terms.items() if shape not in lasting}
    return Add(*(shape.summed(_term(shape, c, start, end, stable)) for shape, c in terms.items()))


def _integrable(shape: Shape, stable: bool) -> bool:
    return (
        vanishes(shape, stable) if shape.growth else not shape.wave and bool((shape.degree + 1).is_negative)
    )


def _term(shape: Shape, coefficient: Expr, start: Expr, end: Expr, stable: bool) -> Expr:
    rates, degree = dict(shape.growth), shape.degree
    if not rates and not shape.wave:
        return coefficient * _of_power(degree, start, end)
    if set(rates) <= {S.One} and degree.is_Integer and degree >= 0:
        upper = S.Zero if end is S.Infinity else _antiderivative(shape, end)
        return Add(*(coefficient * part for part in Add.make_args(upper - _antiderivative(shape, start))))
    if len(rates) == 1 and not shape.wave and (degree + 1).is_positive:
        ((p, c),) = rates.items()
        if p.is_positive and not shape.roots and (stable or sign_of(c) == -1):
            area = _of_stretched(degree, p, -c, end) - _of_stretched(degree, p, -c, start)
            return powsimp(coefficient * area, combine="exp")
    raise Irregular("a term has no closed form")


def _of_power(degree: Expr, start: Expr, end: Expr) -> Expr:
    raised = degree + 1
    if raised.is_positive or (start.is_positive and end.is_extended_positive and raised.is_negative):
        return ((S.Zero if end is S.Infinity else power(end, raised)) - power(start, raised)) / raised
    if raised == 0 and start.is_positive and end.is_positive:
        return log(end / start)
    raise Irregular("a power may not be integrable at 0")


def _antiderivative(shape: Shape, x: Expr) -> Expr:
    """Of x^m exp(a x) times the real or imaginary part of exp(i w x), by parts."""
    a, m = dict(shape.growth).get(S.One, S.Zero), int(shape.degree)
    kind, w = shape.wave or (cos, S.Zero)
    re, im = (1 / a, S.Zero) if w == 0 else (a / (a**2 + w**2), -w / (a**2 + w**2))
    u, v = (cos(w * x), sin(w * x))
    parts = []
    for k in range(m + 1):
        u, v = u * re - v * im, u * im + v * re
        weight = (-1) ** k * factorial(m) / factorial(m - k)
        parts.append(weight * x ** (m - k) * (u if kind is cos else v) * exponential(a * x))
    return Add(*parts)


def _of_stretched(degree: Expr, p: Expr, rate: Expr, end: Expr) -> Expr:
    """The integral from 0 of x^degree exp(-rate x^p)."""
    if end == 0:
        return S.Zero
    s = expand((degree + 1) / p)
    factors = [factor.as_base_exp() for factor in Mul.make_args(rate.factor())]
    if not all(base.is_positive for base, _ in factors):
        factors = [(rate, S.One)]
    scale = Mul(*(power(base, expand(-s * revealed(n))) for base, n in factors)) / p
    if end is not S.Infinity:
        return scale * lowergamma(s, rate * power(end, p))
    # Every term of a Weibull mean then has the one factor that papers print, gamma(1 + 1/beta).
    whole = int(s.as_coeff_Add()[0] // 1)
    if (part := s - whole) == 0 or not part.is_positive:
        return scale * gamma(s)
    return scale * gamma(1 + part) * Mul(*(part + k for k in range(whole))) / part
