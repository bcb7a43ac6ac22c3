"""Finds the exponential in a term, so that terms can be ordered by how fast they decay."""

import math

from sympy import Add, Expr, Mul, S, exp

from symrel.algebra.symbols import t


def split_exponential(term: Expr) -> tuple[Expr, list[Expr]]:
    """The exponent of e in a product, and its other factors."""
    exponents, others = [], []
    for factor in Mul.make_args(term):
        if isinstance(factor, exp):
            exponents.append(factor.args[0])
        else:
            others.append(factor)
    return exponents[0] if len(exponents) == 1 else Add(*exponents), others


def rough_rate(exponent: Expr) -> float:
    """How fast an exponent falls, whatever constant is added to it or to t."""
    return rough_value(exponent, time=0.0) - rough_value(exponent)


def rough_value(expression: Expr, time: float = 1.0) -> float:
    """The value with every unknown near 1: enough to put 2*lambda after lambda, and cheap."""
    try:
        value = _rough_value(expression, time)
    except (ArithmeticError, ValueError):
        return 0.0
    return value if math.isfinite(value) else 0.0


def _rough_value(expression: Expr, time: float) -> float:
    if expression.is_Rational:
        return expression.p / expression.q
    if expression.is_Add:
        return math.fsum(_rough_value(arg, time) for arg in expression.args)
    if expression.is_Mul:
        return math.prod(_rough_value(arg, time) for arg in expression.args)
    if expression.is_Pow:
        return math.pow(abs(_rough_value(expression.base, time)), _rough_value(expression.exp, time))
    return time if expression == t else 1.0


def without_growth(exponent: Expr, factors: list[Expr]) -> tuple[Expr, list[Expr]]:
    """Rewrites (4e^x - 3)e^(-2x) as (4 - 3e^(-x))e^(-x), and ratios likewise, if that ends all growth."""
    growths = [_growth(factor) for factor in factors]
    if not any(growth is not S.Zero for growth in growths):
        return exponent, factors
    outside, scaled = exponent, []
    for factor, growth in zip(factors, growths, strict=True):
        if growth is not S.Zero:
            base, power = factor.as_base_exp()
            outside += power * growth
            terms = map(split_exponential, base.args)
            factor = Add(*(Mul(*others) * exp(own - growth) for own, others in terms)) ** power
        scaled.append(factor)
    return (exponent, factors) if rough_value(outside) > 0 else (outside, scaled)


def _growth(factor: Expr) -> Expr:
    """The fastest growing exponent in a sum or a whole power of one; zero if none grows."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if not base.is_Add:
        return S.Zero
    fastest = max((split_exponential(term)[0] for term in base.args), key=rough_value)
    return fastest if rough_value(fastest) > 0 and fastest.has(t) and fastest.is_positive else S.Zero
