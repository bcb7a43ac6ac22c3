"""Solves curve(t) = value in closed form, where t occurs once and the curve is monotone."""

from sympy import Expr, exp, log

from symrel.algebra.powers import power
from symrel.algebra.symbols import t


def inverse(curve: Expr, value: Expr) -> Expr | None:
    """The one positive t at which the curve has the value; None if that is not evident."""
    while curve != t:
        if curve.is_Add or curve.is_Mul:
            constant, varying = curve.as_independent(t, as_Add=curve.is_Add)
            if varying == curve or (curve.is_Mul and not constant.is_nonzero):
                return None
            curve, value = varying, value - constant if curve.is_Add else value / constant
        elif not value.is_positive:
            return None
        elif isinstance(curve, exp):
            curve, value = curve.exp, -log(1 / value) if (1 - value).is_positive else log(value)
        elif curve.is_Pow and curve.base.is_positive and curve.exp.is_nonzero and not curve.exp.has(t):
            curve, value = curve.base, power(value, 1 / curve.exp)
        else:
            return None
    return value if value.is_positive else None
