"""The functions and constants of mathematics, and arithmetic that refuses numbers too large to hold."""

from collections.abc import Callable
from decimal import Decimal

import sympy
from sympy import Add, Basic, Expr, Integer, Mul, Rational, S

from symrel.algebra.powers import exponential, power
from symrel.errors import InputError
from symrel.notation.scope import Meaning, Signature

MAX_BITS = 1_000_000
MAX_EXPONENT = 100_000
MAX_FACTORIAL = 20_000


def numeral(text: str) -> tuple[Rational, Rational]:
    """The exact value of a numeral, and of its last digit."""
    digits, _, exponent = text.rstrip("%").partition("e")
    if len(exponent) > 7 or abs(int(exponent or 0)) > MAX_EXPONENT or len(digits) > MAX_EXPONENT:
        raise InputError(f"A number may have at most {MAX_EXPONENT:,} digits, zeros included.")
    whole, _, decimals = digits.partition(".")
    last_place = Integer(10) ** (int(exponent or 0) - len(decimals) - 2 * text.endswith("%"))
    return int(Decimal(whole + decimals)) * last_place, last_place


def raised(base: Expr, exponent: Expr) -> Expr:
    if base is S.Exp1:
        return _exp(exponent)
    _check_power(base, exponent)
    return power(base, exponent)


def _check_power(base: Expr, exponent: Expr) -> None:
    size = abs(exponent.as_coeff_Add()[0]) if exponent.is_Add else abs(exponent.as_coeff_Mul()[0])
    numbers = [factor.as_base_exp() for factor in Mul.make_args(base)]
    bits = sum(max(b.p.bit_length(), b.q.bit_length()) for b, _ in numbers if b.is_Rational)
    inner = max((abs(e) for _, e in numbers if e.is_Rational), default=1)
    if size.is_Rational and (size * bits > MAX_BITS or size * inner > MAX_EXPONENT):
        raise InputError(
            f"This power is too large: exponents stop at {MAX_EXPONENT:,}, and sooner for long bases."
        )


def _exp(argument: Expr) -> Expr:
    for term in Add.make_args(argument):
        coefficient, rest = term.as_coeff_Mul()
        if isinstance(rest, sympy.log):
            _check_power(rest.args[0], coefficient)
    return exponential(argument)


def _counting(function: Callable[..., Expr]) -> Callable[..., Expr]:
    def guarded(*arguments: Expr) -> Expr:
        if any(each.is_Rational and abs(each) > MAX_FACTORIAL for each in arguments):
            raise InputError(f"Factorials and their kin stop at {MAX_FACTORIAL:,}.")
        return function(*arguments)

    return guarded


def _function(make: Callable[..., Basic], *arities: int) -> Signature:
    def build(arguments: tuple[Expr, ...], primes: int) -> Basic:
        if primes:
            raise InputError("A prime cannot stand on this function. Write diff(f, x).")
        return make(*arguments)

    return Signature(build, arities or (1,))


_ELEMENTARY = (
    "sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh erf erfc sqrt floor sign Ei"
)
FUNCTIONS: dict[str, Signature] = {
    **{name: _function(getattr(sympy, name)) for name in _ELEMENTARY.split()},
    **{f"arc{name}": _function(getattr(sympy, f"a{name}")) for name in ("sin", "cos", "tan")},
    **dict.fromkeys(("ln", "log_e"), _function(sympy.log)),
    **dict.fromkeys(("log10", "log_10"), _function(lambda x: sympy.log(x, 10))),
    **dict.fromkeys(("log2", "log_2"), _function(lambda x: sympy.log(x, 2))),
    **dict.fromkeys(("ceil", "ceiling"), _function(sympy.ceiling)),
    "exp": _function(_exp),
    "log": _function(sympy.log, 1, 2),
    "step": _function(lambda x: sympy.Heaviside(x, 0)),
    "abs": _function(sympy.Abs),
    "min": _function(sympy.Min, *range(2, 21)),
    "max": _function(sympy.Max, *range(2, 21)),
    "factorial": _function(_counting(sympy.factorial)),
    "binomial": _function(_counting(sympy.binomial), 2),
    "Gamma": _function(_counting(lambda s, *x: sympy.uppergamma(s, *x) if x else sympy.gamma(s)), 1, 2),
    "gamma": _function(_counting(lambda s, *x: sympy.lowergamma(s, *x) if x else sympy.gamma(s)), 1, 2),
    "uppergamma": _function(_counting(sympy.uppergamma), 2),
    "lowergamma": _function(_counting(sympy.lowergamma), 2),
    "expint": _function(_counting(sympy.expint), 2),
    "polygamma": _function(_counting(sympy.polygamma), 2),
    "LambertW": _function(sympy.LambertW),
}
CONSTANTS: dict[str, Meaning] = {
    "e": S.Exp1,
    "pi": S.Pi,
    **dict.fromkeys(("inf", "oo", "infinity"), S.Infinity),
}
