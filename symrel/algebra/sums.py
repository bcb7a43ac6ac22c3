"""Finite sums and products, written out or in closed form."""

from collections.abc import Callable
from math import comb

from sympy import Add, Dummy, Expr, Mul, Product, S, Sum, Symbol, bernoulli

from symrel.algebra.substitution import derivative, substitute

MAX_WRITTEN_OUT = 300
_INDEX = Dummy("k", integer=True, positive=True)


def outermost(node: Expr) -> tuple[Expr, Symbol, Expr, Expr]:
    """Body, variable and bounds of the outermost of a Sum, Product or definite Integral."""
    *inner, (variable, low, high) = node.limits
    return node.func(node.function, *inner) if inner else node.function, variable, low, high


def closed_form(node: Sum | Product, is_zero: Callable[[Expr], bool]) -> Expr | None:
    """Without the sign, if the terms are few or each is a polynomial times a geometric sequence."""
    body, k, low, high = outermost(node)
    count = high - low + 1
    if count.is_Integer and 0 <= count <= MAX_WRITTEN_OUT:
        terms = [substitute(body, {k: low + i}) for i in range(count)]
        return Add(*terms) if isinstance(node, Sum) else Mul(*terms)
    if count.has(S.Infinity, S.NegativeInfinity) or count.is_integer is False or count.is_negative:
        return None
    if isinstance(node, Product):
        return None if body.has(k) else body**count
    if (terms_in_k := _terms(body, k)) is None:
        return None
    total = []
    for rest, degree, ratio in terms_in_k:
        antidifference = rest * _antidifference(k, degree, S.One if is_zero(ratio - 1) else ratio)
        total += [substitute(antidifference, {k: high + 1}), -substitute(antidifference, {k: low})]
    return Add(*total)


def standardised(node: Sum | Product) -> Expr | None:
    """From 1 to a bound with no whole number added, in one variable, so that like ones are equal."""
    body, k, low, high = outermost(node)
    extra, rest = (high - low + 1).as_coeff_Add()
    if k == _INDEX or body.has(_INDEX) or not (extra.is_Integer and abs(extra) <= 20) or rest.is_number:
        return None
    terms = [substitute(body, {k: low + rest + i}) for i in range(min(extra, 0), max(extra, 0))]
    whole = node.func(substitute(body, {k: _INDEX + low - 1}), (_INDEX, 1, rest))
    sign = 1 if extra > 0 else -1
    return whole + sign * Add(*terms) if isinstance(node, Sum) else whole * Mul(*terms) ** sign


def _terms(body: Expr, k: Symbol) -> list[tuple[Expr, int, Expr]] | None:
    """The body as a sum of g(k) k^degree, where g(k + 1) = ratio * g(k)."""
    if not body.has(k):
        return [(body, 0, S.One)]
    if body == k:
        return [(S.One, 1, S.One)]
    base, power = body.as_base_exp()
    if body.is_Add or body.is_Mul or (power.is_Integer and 1 < power <= 20):
        parts = [_terms(arg, k) for arg in (body.args if body.is_Add or body.is_Mul else [base] * int(power))]
        if None in parts:
            return None
        if body.is_Add:
            return [term for part in parts for term in part or ()]
        product = [(S.One, 0, S.One)]
        for part in parts:
            product = [(g * h, m + n, r * s) for g, m, r in product for h, n, s in part or ()]
            if len(product) > 5000:
                return None
        return product
    if not base.has(k) and not (step := derivative(power, k)).has(k) and power.is_polynomial(k):
        return [(body, 0, base**step)]
    return None


def _antidifference(k: Symbol, degree: int, ratio: Expr) -> Expr:
    """The polynomial Q with ratio * Q(k + 1) - Q(k) = k^degree."""
    if ratio == 1:
        return bernoulli(degree + 1, k) / (degree + 1)
    q = {degree: 1 / (ratio - 1)}
    for i in reversed(range(degree)):
        q[i] = -ratio * Add(*(comb(j, i) * c for j, c in q.items())) / (ratio - 1)
    return Add(*(c * k**i for i, c in q.items()))
