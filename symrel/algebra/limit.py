"""Limits, by dominant terms at infinity and by Taylor's theorem at a point. Anything else is Undecided."""

from contextlib import suppress
from functools import reduce

from sympy import Add, Basic, Expr, Integral, Mul, RootSum, S, Symbol, ceiling, exp, floor, gcd, log

from symrel.algebra.dag import binds, postorder, replaced
from symrel.algebra.identity import decide_zero, is_zero
from symrel.algebra.pieces import has_pieces, pieces
from symrel.algebra.powers import power, revealed
from symrel.algebra.substitution import derivative, substitute, with_arguments
from symrel.algebra.terms import CONSTANT, Irregular, Shape, Terms, depending_on, product, quotient, terms_of
from symrel.errors import Undecided, Undefined
from symrel.limits import checkpoint

MAX_ORDER = 40


def limit(expression: Expr, x: Symbol, point: Expr, stable: bool = False) -> Expr:
    """The limit for positive x, and so from above at 0.

    `stable` vouches that each exponential in x dies away, as those of a Markov chain do.
    """
    if id(expression) not in depending_on(expression, x):
        return expression
    if has_pieces(expression):
        return _by_pieces(expression, x, point, stable)
    if point is S.Infinity:
        return _at_infinity(expression, x, stable)
    if point.is_infinite or point.is_negative or expression.has(floor, ceiling):
        raise Undecided(f"the limit as {x} tends to {point} is not known")
    try:
        return substitute(expression, {x: point})
    except Undefined:
        with suppress(Undefined):
            return _at_a_pole(in_least_power(expression, x)[0] if point == 0 else expression, x, point)
    raise Undecided(f"the limit as {x} tends to {point} is not known, and may depend on the parameters")


def _by_pieces(expression: Expr, x: Symbol, point: Expr, stable: bool) -> Expr:
    parts = pieces(expression, x) or []
    if point is S.Infinity:
        near = parts[-1:]
    else:
        near = [
            p for p in parts if not ((p.low - point).is_positive or (point - p.high).is_extended_positive)
        ]
    if not near or any(has_pieces(part.expression) for part in near):
        raise Undecided("the limit of a piecewise formula depends on where its pieces meet")
    first, *others = (limit(part.expression, x, point, stable) for part in near)
    if not all(other == first or is_zero(other - first) for other in others):
        raise Undecided("the limit may differ from one piece of the formula to the next")
    return first


def _at_infinity(expression: Expr, x: Symbol, stable: bool) -> Expr:
    try:
        top, bottom = (terms_of(part, x) for part in quotient(expression, x))
    except Irregular:
        return _by_continuity(expression, x)
    if not all(p.is_positive for shape in (*top, *bottom) for p, _ in shape.growth):
        return _by_continuity(expression, x)
    if bottom != {CONSTANT: S.One}:
        top, stable = relative_to(top, *dominant(bottom)), False
    lasting = {shape: c for shape, c in top.items() if not vanishes(shape, stable) and not is_zero(c)}
    if all(shape == Shape(roots=shape.roots) for shape in lasting):
        return Add(*(shape.summed(c) for shape, c in lasting.items()))
    shape, coefficient = dominant(lasting)
    if trend(shape) == 1 and (sign := sign_of(coefficient)):
        return sign * S.Infinity
    raise Undecided(f"the limit as {x} grows depends on the parameters")


def _by_continuity(node: Expr, x: Symbol) -> Expr:
    if node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, exp | log):
        limits = [limit(arg, x, S.Infinity) for arg in node.args]
        if node.is_Pow and (limits[0].is_infinite or limits[0] == 0) and not sign_of(limits[1]):
            raise Undecided(f"the limit as {x} grows is of the form 0^0 or inf^0")
        try:
            value = with_arguments(node, limits)
        except Undefined:
            value = S.NaN
        if value in (S.Infinity, S.NegativeInfinity) or not value.has(S.Infinity, -S.Infinity, S.NaN):
            return value
    raise Undecided(f"the limit as {x} grows is not known")


def sign_of(constant: Expr) -> int | None:
    """1 or -1 if that is the sign for all positive values of the symbols."""
    for form in (lambda c: c, Expr.factor):
        value = form(constant)
        if value.is_extended_positive or value.is_extended_negative:
            return 1 if value.is_extended_positive else -1
    return None


def trend(shape: Shape) -> int | None:
    """1 if the shape's envelope grows without bound, -1 if it dies away, 0 if it is constant."""
    if shape.roots:
        return None
    if not shape.growth:
        return 0 if shape.degree == 0 else sign_of(shape.degree)
    if all(p.is_positive for p, _ in shape.growth):
        signs = {sign_of(c) for _, c in shape.growth}
        if len(signs) == 1:
            return signs.pop()
        for p, c in shape.growth:
            if all(p == q or (p - q).is_positive for q, _ in shape.growth):
                return sign_of(c)
    return None


def vanishes(shape: Shape, stable: bool) -> bool:
    if shape.wave and not stable and not shape.wave[1].is_real:
        return False
    vouched = stable and bool(shape.growth) and all(p.is_positive for p, _ in shape.growth)
    return vouched or trend(shape) == -1


def relative_to(terms: Terms, shape: Shape, coefficient: Expr) -> Terms:
    inverse = Shape(-shape.degree, frozenset((p, -c) for p, c in shape.growth))
    return product(terms, {inverse: 1 / coefficient})


def dominant(terms: Terms) -> tuple[Shape, Expr]:
    """The term beside which all others vanish."""
    terms = {shape: c for shape, c in terms.items() if not is_zero(c)}
    best = None
    for shape, c in terms.items():
        if not (shape.wave or shape.roots):
            (ratio,) = relative_to({shape: c}, best, S.One) if best is not None else (None,)
            best = shape if ratio is None or trend(ratio) == 1 else best
    if best is not None and is_surely_nonzero(terms[best]):
        rest = relative_to({shape: c for shape, c in terms.items() if shape != best}, best, S.One)
        if all(vanishes(shape, stable=False) for shape in rest):
            return best, terms[best]
    raise Undecided("which term dominates in the limit depends on the parameters, or the terms oscillate")


def is_surely_nonzero(constant: Expr) -> bool:
    """Whether it is not zero for all values of its symbols, though it may be for some."""
    return decide_zero(constant) is False or sign_of(constant) is not None


def _at_a_pole(expression: Expr, x: Symbol, point: Expr) -> Expr:
    if any(isinstance(node, RootSum | Integral) and node.has(x) for node in postorder(expression)):
        raise Undecided(f"the limit as {x} tends to {point} is not known")
    top, bottom = quotient(expression, x)
    order, below = first_derivative_not_zero(bottom, x, point)
    for done in range(order):
        if not is_zero(above := substitute(top, {x: point})):
            one_sided = point == 0 or (order - done) % 2 == 0
            if one_sided and (sign := sign_of(above / below)):
                return sign * S.Infinity
            raise Undecided(f"the expression has a pole at {x} = {point}")
        top = derivative(top, x)
    return substitute(top, {x: point}) / below


def first_derivative_not_zero(expression: Expr, x: Symbol, point: Expr) -> tuple[int, Expr]:
    """The order of the expression's zero at the point, and the value of that derivative."""
    for order in range(MAX_ORDER):
        checkpoint()
        value = substitute(expression, {x: point})
        if not is_zero(value):
            if is_surely_nonzero(value):
                return order, value
            break
        expression = derivative(expression, x)
    raise Undecided(f"how fast the expression vanishes at {x} = {point} is not known")


def in_least_power(expression: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """The expression with x standing for x^p, and p, so that (alpha x)^beta becomes a whole power."""

    def monomial(node: Basic) -> Expr | None:
        if not node.is_Pow or node.exp.has(x) or not node.base.has(x):
            return None
        scale, rest = node.base.as_independent(x, as_Add=False)
        return scale if rest == x and scale.is_positive else None

    def inner(node: Basic) -> tuple[Basic, ...]:
        return () if monomial(node) is not None else node.args

    leaves = [node for node in postorder(expression, inner) if node == x or monomial(node) is not None]
    exponents = [revealed(node.exp) if node.is_Pow else S.One for node in leaves]
    if all(n.is_Integer for n in exponents) or any(map(binds, postorder(expression))):
        return expression, S.One
    unit = next((n for n in exponents if n.is_positive), S.One)
    if not all((n / unit).is_Rational for n in exponents):
        return expression, S.One
    unit *= reduce(gcd, (n / unit for n in exponents), S.Zero)

    def change(node: Basic) -> Basic:
        if (scale := monomial(node)) is not None:
            return Mul(power(scale, node.exp), x ** (revealed(node.exp) / unit))
        return x ** (1 / unit) if node == x else node

    return replaced(expression, {node: change(node) for node in leaves}), unit
