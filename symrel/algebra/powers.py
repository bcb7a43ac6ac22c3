"""Powers with exponents such as 1.1753412, which fitted Weibull shapes give.

SymPy takes the root of a rational exactly, with integers that have about as many digits as the exponent's
denominator is large. So such an exponent is hidden from it, in a constant that is still exact.
"""

from typing import Any

from sympy import Add, Expr, Pow, Rational, S, UnevaluatedExpr, exp, log

_LARGEST_PLAIN_DENOMINATOR = 20


class Exponent(UnevaluatedExpr):
    """A positive fraction that SymPy's arithmetic leaves alone."""

    is_commutative = True
    is_positive = True
    is_integer = False

    @property
    def value(self) -> Rational:
        return self.args[0]

    def doit(self, **hints: Any) -> Expr:
        return self

    def _eval_evalf(self, prec: int) -> Expr:
        return self.value._eval_evalf(prec)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return S.Zero

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        return self


def power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent, in a form that stays quick whatever is later put into the base."""
    exponent = revealed(S(exponent))
    return Pow(base, _hidden(exponent) if exponent.is_Rational else exponent)


def exponential(argument: Expr) -> Expr:
    """exp(argument). SymPy turns exp(c log(b)) into b**c."""
    terms = [term.as_coeff_Mul(rational=True) for term in Add.make_args(argument)]
    if not any(isinstance(rest, log) for _, rest in terms):
        return exp(argument)
    return exp(Add(*((_hidden(c) if isinstance(rest, log) else c) * rest for c, rest in terms)))


def revealed(exponent: Expr) -> Expr:
    """A sum or product of hidden exponents as the plain number. Powers inside it keep theirs."""
    if isinstance(exponent, Exponent):
        return exponent.value
    if exponent.is_Add or exponent.is_Mul or (exponent.is_Pow and exponent.exp.is_Integer):
        args = [revealed(arg) for arg in exponent.args]
        if any(new is not old for new, old in zip(args, exponent.args, strict=True)):
            return exponent.func(*args)
    return exponent


def _hidden(number: Rational) -> Expr:
    if number.q <= _LARGEST_PLAIN_DENOMINATOR:
        return number
    return Exponent(number) if number.p > 0 else -Exponent(-number)
