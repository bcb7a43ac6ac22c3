"""An expression as a sum of terms c x^m exp(-r x^p) cos(w x), whose limits and integrals are known."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sympy import Add, Expr, Mul, RootSum, S, Symbol, cos, cosh, exp, expand, sin, sinh

from symrel.algebra.dag import postorder
from symrel.algebra.powers import exponential, power, revealed
from symrel.algebra.substitution import root_sum, root_sum_parts
from symrel.errors import Undecided
from symrel.limits import checkpoint

MAX_PAIRS = 200_000


class Shape(NamedTuple):
    """x^degree exp(sum of c x^p) times a wave, summed over the roots of any polynomials."""

    degree: Expr = S.Zero
    growth: frozenset[tuple[Expr, Expr]] = frozenset()  # (p, c)
    wave: tuple[type, Expr] | None = None  # cos or sin, and the angular frequency
    roots: tuple[tuple[Expr, Symbol], ...] = ()

    def exponent(self, x: Expr) -> Expr:
        return Add(*(c * power(x, p) for p, c in self.growth))

    def summed(self, term: Expr) -> Expr:
        for polynomial, root in self.roots:
            term = root_sum(polynomial, root, term)
        return term


Terms = dict[Shape, Expr]
CONSTANT = Shape()


class Irregular(Undecided):
    """The expression is not such a sum."""


def terms_of(expression: Expr, x: Symbol) -> Terms:
    """For x > 0."""
    varying = depending_on(expression, x)
    found: dict[int, Terms] = {}

    def of(node: Expr) -> Terms:
        return found[id(node)] if id(node) in varying else {CONSTANT: node} if node != 0 else {}

    def inner(node: Expr) -> list[Expr]:
        return [] if isinstance(node, RootSum) else [arg for arg in node.args if id(arg) in varying]

    for node in postorder(expression, inner) if id(expression) in varying else ():
        if isinstance(node, RootSum):
            found[id(node)] = _over_roots(node, x)
        elif isinstance(node, Expr) and all(isinstance(arg, Expr) for arg in node.args):
            found[id(node)] = _apply(node, [of(arg) for arg in node.args])
        else:
            raise Irregular(f"it is not a sum of powers and exponentials of {x}")
    return of(expression)


def depending_on(expression: Expr, x: Symbol) -> set[int]:
    """The ids of the nodes in which x occurs."""
    varying: set[int] = set()
    for node in postorder(expression):
        if (node.is_Symbol and node == x) or any(id(arg) in varying for arg in node.args):
            varying.add(id(node))
    return varying


def _apply(node: Expr, args: list[Terms]) -> Terms:
    if node.is_Symbol:
        return {Shape(S.One): S.One}
    if node.is_Add:
        return _collected(item for arg in args for item in arg.items())
    if node.is_Mul:
        return reduce(product, args)
    if node.is_Pow:
        return _power(node, *args)
    if isinstance(node, exp):
        return _exponential(args[0])
    if isinstance(node, cosh | sinh):
        halves = ((S.Half, 1), (S.Half if isinstance(node, cosh) else -S.Half, -1))
        return _collected(
            (shape, weight * c)
            for weight, sign in halves
            for shape, c in _exponential({key: sign * value for key, value in args[0].items()}).items()
        )
    if isinstance(node, cos | sin) and set(args[0]) <= {CONSTANT, Shape(S.One)}:
        phase, frequency = args[0].get(CONSTANT, S.Zero), args[0].get(Shape(S.One), S.Zero)
        weights = (cos(phase), -sin(phase)) if isinstance(node, cos) else (sin(phase), cos(phase))
        return _collected((Shape(wave=(f, frequency)), w) for f, w in zip((cos, sin), weights, strict=True))
    raise Irregular(f"it holds {type(node).__name__}, which is not a power or an exponential")


def _power(node: Expr, base: Terms, exponent: Terms) -> Terms:
    n = revealed(node.exp)
    if set(exponent) <= {CONSTANT}:
        if len(base) == 1:
            ((shape, c),) = base.items()
            if not shape.wave and not shape.roots and (n.is_Integer or c.is_positive):
                growth = frozenset((p, expand(rate * n)) for p, rate in shape.growth)
                return {Shape(expand(shape.degree * n), growth): power(c, n)}
        if n.is_Integer and 0 < n <= 1000:
            return reduce(product, [base] * int(n))
    raise Irregular("it holds a quotient or a root of a sum")


def _exponential(argument: Terms) -> Terms:
    if any(shape != Shape(shape.degree) for shape in argument):
        raise Irregular("an exponent is not a sum of powers")
    rates = ((shape.degree, expand(c)) for shape, c in argument.items() if shape != CONSTANT)
    growth = frozenset((p, c) for p, c in rates if c != 0)
    return {Shape(growth=growth): exponential(argument.get(CONSTANT, S.Zero))}


def _over_roots(node: RootSum, x: Symbol) -> Terms:
    polynomial, root, term = root_sum_parts(node)
    if polynomial.has(x):
        raise Irregular(f"the roots that it sums over move with {x}")
    inner = terms_of(term, x)
    return {shape._replace(roots=(*shape.roots, (polynomial, root))): c for shape, c in inner.items()}


def product(left: Terms, right: Terms) -> Terms:
    if len(left) * len(right) > MAX_PAIRS:
        raise Irregular("it has too many terms")
    checkpoint()
    return _collected(
        (shape, Mul(weight, c, d))
        for a, c in left.items()
        for b, d in right.items()
        for shape, weight in _shape_product(a, b)
    )


def _shape_product(a: Shape, b: Shape) -> list[tuple[Shape, Expr]]:
    if {root for _, root in a.roots} & {root for _, root in b.roots}:
        raise Irregular("it multiplies sums over roots")
    rates = dict(a.growth)
    for p, c in b.growth:
        rates[p] = rates.get(p, S.Zero) + c
    growth = frozenset((p, c) for p, c in rates.items() if c != 0)
    shape = Shape(a.degree + b.degree, growth, a.wave or b.wave, a.roots + b.roots)
    if not (a.wave and b.wave):
        return [(shape, S.One)]
    (f, u), (g, v) = (b.wave, a.wave) if b.wave[0] is sin else (a.wave, b.wave)
    kind = cos if f is g else sin
    waves = ((u - v, S.Half), (u + v, -S.Half if g is sin else S.Half))
    return [
        (shape._replace(wave=(kind, w) if w != 0 else None), weight)
        for w, weight in waves
        if w != 0 or kind is cos
    ]


def _collected(items: Iterable[tuple[Shape, Expr]]) -> Terms:
    groups = defaultdict(list)
    for shape, coefficient in items:
        groups[shape].append(coefficient)
    return {shape: total for shape, parts in groups.items() if (total := Add(*parts)) != 0}


def quotient(expression: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """A numerator and a denominator. Only what depends on x is moved below the line."""
    varying = depending_on(expression, x)

    def split(node: Expr) -> tuple[Expr, dict[Expr, Expr]]:
        if id(node) not in varying or not (node.is_Add or node.is_Mul or node.is_Pow):
            return node, {}
        if node.is_Pow:
            if not node.exp.is_Integer:
                return (S.One, {node.base: -node.exp}) if node.exp.is_negative else (node, {})
            top, below = split(node.base)
            if node.exp > 0:
                return top**node.exp, {base: n * node.exp for base, n in below.items()}
            return _multiplied(below) ** -node.exp, {top: -node.exp}
        parts = [split(arg) for arg in node.args]
        common: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for base, n in (item for _, below in parts for item in below.items()):
            larger = node.is_Add and (n - common[base]).is_number
            common[base] = max(common[base], n) if larger else common[base] + n
        if node.is_Mul:
            return Mul(*(top for top, _ in parts)), common
        missing = ({base: n - below.get(base, 0) for base, n in common.items()} for _, below in parts)
        return Add(*(top * _multiplied(m) for (top, _), m in zip(parts, missing, strict=True))), common

    top, below = split(expression)
    return top, _multiplied(below)


def _multiplied(factors: dict[Expr, Expr]) -> Expr:
    return Mul(*(power(base, n) for base, n in factors.items()))
