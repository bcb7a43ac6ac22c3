"""Proves that an expression keeps one sign for all positive values of its symbols at which it is defined."""

from collections import defaultdict
from collections.abc import Iterable
from math import prod
from typing import NamedTuple

from flint import ctx
from sympy import Add, Expr, Rational, S, Symbol, cosh, exp, expand, sinh

from symrel.algebra.balls import ball
from symrel.algebra.dag import postorder, written_size
from symrel.algebra.identity import is_zero
from symrel.algebra.limit import in_least_power
from symrel.algebra.substitution import free_symbols
from symrel.algebra.terms import Irregular, terms_of
from symrel.algebra.tidy import MAX_SIZE, tidy
from symrel.limits import checkpoint

_MOST_MODES = 80


class Sign(NamedTuple):
    """1, 0 or -1, and whether the expression is never zero."""

    direction: int
    strict: bool


def proved_sign(expression: Expr) -> Sign | None:
    if written_size(expression) > MAX_SIZE:
        return None
    if is_zero(expression):
        return Sign(0, False)
    if found := _as_written(expression):
        return found
    above, below = tidy(expression).as_numer_denom()
    return _product(_of_factors(part) for part in (above, below))


def _product(signs: Iterable[Sign | None]) -> Sign | None:
    known = []
    for sign in signs:
        if sign is None:
            return None
        known.append(sign)
    return Sign(prod(x.direction for x in known), all(x.strict for x in known))


def _sum(signs: Iterable[Sign | None]) -> Sign | None:
    known = []
    for sign in signs:
        if sign is None:
            return None
        known += [sign] if sign.direction else []
    if len({x.direction for x in known}) > 1:
        return None
    return Sign(known[0].direction, any(x.strict for x in known)) if known else Sign(0, False)


def _as_written(node: Expr) -> Sign | None:
    checkpoint()
    if node.is_Add or node.is_Mul:
        return (_sum if node.is_Add else _product)(map(_as_written, node.args))
    # SymPy's own assumptions fall back on floating point for numbers.
    if node.is_number and not node.is_Rational:
        with ctx.workprec(256):
            value = ball(node, {})
        return Sign(1, True) if value > 0 else Sign(-1, True) if value < 0 else None
    if node.is_Pow and node.exp.is_even:
        base = _as_written(node.base)
        return Sign(1, bool(node.exp.is_negative or (base and base.strict))) if node.base.is_real else None
    if node.is_Pow:
        base = _as_written(node.base)
        return base if base and (node.exp.is_odd or (base.direction == 1 and node.exp.is_real)) else None
    if node.is_Rational:
        return Sign(int(bool(node > 0)) - int(bool(node < 0)), node != 0)
    return Sign(1, True) if node.is_positive else None


def _of_factors(node: Expr, factored: bool = False) -> Sign | None:
    if found := _as_written(node):
        return found
    if node.is_Mul:
        return _product(_of_factors(arg, factored) for arg in node.args)
    if node.is_Pow and node.exp.is_Integer:
        return _product([_of_factors(node.base, factored)] * (2 - int(node.exp) % 2))
    if not node.is_Add:
        return None
    if node.is_number:
        with ctx.workprec(4096):
            value = ball(node, {})
        return Sign(1, True) if value > 0 else Sign(-1, True) if value < 0 else None
    curved = [part for part in postorder(node) if isinstance(part, exp | cosh | sinh) and not part.is_number]
    variables = sorted(set().union(*map(free_symbols, curved)), key=lambda x: (x.name != "t", x.name))
    if found := next(filter(None, (_by_rolle(node, x) for x in variables[:2])), None):
        return found
    if found := _as_written(expanded := expand(node)) or _by_squares(expanded):
        return found
    return None if factored or curved else _of_factors(expanded.factor(), True)


def _by_squares(node: Expr) -> Sign | None:
    """p + q sqrt(d) has the sign of the part whose square is the larger."""
    roots = {x for x in postorder(node) if x.is_Pow and x.exp == S.Half and _as_written(x.base)}
    if len(roots) != 1:
        return None
    (root,) = roots
    p, q = node.as_independent(root, as_Add=True)
    if (q := expand(q / root)).has(root) or not (first := proved_sign(p)) or not (second := proved_sign(q)):
        return None
    if not (larger := proved_sign(expand(p**2 - q**2 * root.base))):
        return None
    return (
        Sign((first if larger.direction > 0 else second).direction, larger.strict)
        if larger.direction
        else None
    )


def _by_rolle(node: Expr, x: Symbol) -> Sign | None:
    """If f(0) and f' - r f share a sign, f has it too. Each step removes a mode, the fastest first."""
    try:
        terms = terms_of(in_least_power(node, x)[0], x)
    except Irregular:
        return None
    modes: dict[tuple[Expr, int], Expr] = {}
    for shape, coefficient in terms.items():
        rates = dict(shape.growth)
        rate, plain = rates.get(S.One, S.Zero), not (shape.wave or shape.roots or rates.keys() - {1})
        if not (plain and shape.degree.is_Integer and shape.degree >= 0 and rate.is_real):
            return None
        modes[rate, int(shape.degree)] = coefficient
    point = {y: Rational(k + 2, k + 1) for k, y in enumerate(sorted(free_symbols(node), key=str))}
    starts = []
    while modes:
        starts.append(proved_sign(Add(*(c for (_, degree), c in modes.items() if not degree))))
        if len(starts) > _MOST_MODES or _sum(starts) is None:
            return None
        fastest = min((rate for rate, _ in modes), key=lambda rate: float(ball(rate, point)))
        reduced: dict[tuple[Expr, int], list[Expr]] = defaultdict(list)
        for (rate, degree), coefficient in modes.items():
            reduced[rate, degree] += [(rate - fastest) * coefficient]
            reduced[rate, degree - 1] += [degree * coefficient]
        modes = {key: total for key, parts in reduced.items() if (total := Add(*parts)) != 0}
    return _sum(starts)
