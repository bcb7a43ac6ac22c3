"""Cancels common factors in a small formula, so that a ratio of curves reads as a paper prints it."""

from collections import defaultdict
from functools import reduce
from math import comb, prod

from sympy import Add, Basic, Dummy, Expr, Mul, Rational, S, exp, expand_mul, gcd

from symrel.algebra.dag import operands, postorder, replaced, written_size
from symrel.algebra.powers import exponential, power, revealed
from symrel.algebra.rational import Field
from symrel.algebra.substitution import free_symbols, substitute
from symrel.errors import Undefined

MAX_SIZE = 3000
MAX_TERMS = 50_000
_MAX_POWER = 200


def tidy(expression: Basic) -> Basic:
    """The same value, in fewer symbols or operations if a way is found. It may gain a removable point."""
    if not isinstance(expression, Expr) or expression.is_Matrix or expression.is_Atom:
        return expression
    if written_size(expression) > MAX_SIZE or expression.has(S.Infinity, S.NegativeInfinity):
        return expression
    rational, meanings = _as_rational(expression)
    if _terms_at_most(rational) > MAX_TERMS:
        return expression
    field = Field([rational])
    fraction = field.convert(rational)
    forms = [field.expression(fraction)]
    if not fraction.denominator:
        forms.append(field.polynomial(fraction.numerator))
    try:
        candidates = [expression, *(substitute(form, meanings) for form in forms)]
    except Undefined:
        return expression
    return _unsigned(min(candidates, key=lambda each: (len(free_symbols(each)), written_size(each))))


def _unsigned(product: Expr) -> Expr:
    """(b - a) c for -(a - b) c."""
    coefficient, factors = product.as_coeff_mul()
    if coefficient < 0 and len(factors) > 1:
        for place, factor in enumerate(factors):
            if factor.is_Add and any(term.as_coeff_Mul()[0] < 0 for term in factor.args):
                return Mul(-coefficient, -factor, *factors[:place], *factors[place + 1 :])
    return product


def _arithmetic(node: Basic) -> tuple[Basic, ...]:
    return tuple(operands(node)) if not node.is_Pow or node.exp.is_Integer else ()


def _terms_at_most(expression: Expr) -> int:
    """A bound on the terms of the numerator and the denominator, once multiplied out."""
    bounds: dict[int, tuple[int, int]] = {}
    for node in postorder(expression, _arithmetic):
        parts = [bounds[id(arg)] for arg in _arithmetic(node)]
        top, bottom = prod(a for a, _ in parts), prod(b for _, b in parts)
        if node.is_Add:
            top = sum(a * bottom // b for a, b in parts)
        elif node.is_Pow and parts:
            if (n := abs(int(node.exp))) > _MAX_POWER:
                return MAX_TERMS + 1
            top, bottom = (comb(each + n - 1, n) for each in parts[0][:: 1 if node.exp > 0 else -1])
        if top * bottom > MAX_TERMS:
            return top * bottom
        bounds[id(node)] = top, bottom
    return prod(bounds[id(expression)])


def _as_rational(expression: Expr) -> tuple[Expr, dict[Basic, Expr]]:
    """With a symbol for each exponential, so that exp(-2 x) is the square of exp(-x)."""
    splits = {
        node: _exponent_parts(node)
        for node in postorder(expression, _arithmetic)
        if isinstance(node, exp) or (node.is_Pow and not node.exp.is_Integer and node.base.is_positive)
    }
    roots = {base for parts in splits.values() for (base, rest), _ in parts if base.is_Symbol and rest == 1}
    splits |= {base: [((base, S.One), S.One)] for base in roots}
    multiples = defaultdict(list)
    for parts in splits.values():
        for key, multiple in parts:
            multiples[key].append(multiple)
    units = {key: reduce(gcd, each, S.Zero) * (1 if max(each) > 0 else -1) for key, each in multiples.items()}
    names = {key: Dummy(positive=True) for key in units}
    new = {node: Mul(*(names[k] ** (n / units[k]) for k, n in parts)) for node, parts in splits.items()}
    meanings = {
        names[base, rest]: exponential(unit * rest) if base is S.Exp1 else power(base, unit * rest)
        for (base, rest), unit in units.items()
    }
    return replaced(expression, new, _arithmetic), meanings


def _exponent_parts(node: Expr) -> list[tuple[tuple[Expr, Expr], Rational]]:
    base, exponent = (S.Exp1, node.exp) if isinstance(node, exp) else (node.base, revealed(node.exp))
    terms = (term.as_coeff_Mul(rational=True) for term in Add.make_args(expand_mul(exponent, deep=False)))
    return [((base, rest), multiple) for multiple, rest in terms]
