"""Finds, by numbers, the places at which one change would make a formula true, and what would stand there."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property, reduce
from itertools import combinations_with_replacement
from math import prod
from operator import add, mul

from flint import arb
from sympy import Basic, Expr, Mul, Rational, S, exp, log

from symrel.algebra.dag import postorder, replaced
from symrel.algebra.substitution import Values
from symrel.limits import checkpoint
from symrel.notation.probes import Site
from symrel.quantities.numbers import Number
from symrel.quantities.vocabulary import Vocabulary

BITS = 320
_CLOSE = arb(2) ** -200
_MOST_SYMBOLS = 12


def _arithmetic(node: Basic) -> Sequence[Basic]:
    known = node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, exp | log)
    return node.args if known else ()


def _close(a: arb, b: arb) -> bool:
    return bool(abs(a - b) <= _CLOSE * (abs(a) + abs(b)) or abs(a - b) < _CLOSE**1.4)


class _Point:
    """The probed formula at one point. To move a probe, only the nodes above it are worked out again."""

    def __init__(
        self, vocabulary: Vocabulary, expression: Expr, sites: Sequence[Site], values: Values
    ) -> None:
        self._vocabulary, self._values, self._root = vocabulary, values, expression
        self._neutral = {site.probe: site.neutral for site in sites}
        self._known: dict[int, tuple[Basic, arb]] = {}
        self._leaf = cache(self._evaluate_leaf)
        self.value(expression)

    def _evaluate_leaf(self, node: Basic) -> arb:
        plain = replaced(node, self._neutral, lambda x: x.args)
        return (
            arb(plain.p) / plain.q
            if plain.is_Rational
            else Number(self._vocabulary, plain, self._values).ball()
        )

    def value(self, expression: Basic) -> arb:
        for node in postorder(expression, _arithmetic, self._known):
            parts = [self._known[id(arg)][1] for arg in _arithmetic(node)]
            self._known[id(node)] = node, _apply(node, parts) if parts else self._leaf(node)
        return self._known[id(expression)][1]

    def moved(self, above: Sequence[Basic], probe: arb) -> arb:
        new = {id(above[0]): probe}
        for node in above[1:]:
            new[id(node)] = _apply(node, [new.get(id(arg), self._known[id(arg)][1]) for arg in node.args])
        return new[id(self._root)]

    def solve(self, above: Sequence[Basic], start: arb, target: arb) -> arb | None:
        """By the secant method, which takes one step where the formula is linear in the probe."""
        x, y = start, start + arb(1) / 16
        before = self.moved(above, x) - target
        for _ in range(24):
            value = self.moved(above, y)
            if _close(value, target):
                return arb(0) if abs(y) < _CLOSE else y
            if (
                not (step := (value - target) * (y - x) / (value - target - before)).is_finite()
                or abs(y) > 1e30
            ):
                break
            x, y, before = y, (y - step).mid(), value - target
        return None


def _apply(node: Basic, parts: list[arb]) -> arb:
    if node.is_Pow:
        whole = parts[1].mid().floor()
        return parts[0] ** (whole if _close(whole, parts[1]) else parts[1])
    if node.is_Add or node.is_Mul:
        return reduce(add if node.is_Add else mul, parts)
    return parts[0].exp() if isinstance(node, exp) else parts[0].log()


class Slips:
    """`others` are the quantities that may have been meant in place of one, or left out."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        target: Expr,
        probed: tuple[Expr, Sequence[Site]],
        points: Sequence[Values],
        names: tuple[Sequence[Expr], Sequence[Expr]],
    ) -> None:
        self._expression, self._sites = probed
        self._points = [_Point(vocabulary, *probed, values) for values in points]
        self._targets = [point.value(target) for point in self._points]
        self._symbols, self._others = names[0][:_MOST_SYMBOLS], names[1]
        self._above: dict[Basic, list[Basic]] = {site.probe: [] for site in self._sites}
        inside: dict[int, set[Basic]] = {}
        for node in postorder(self._expression, _arithmetic):
            own = {node} & self._above.keys() if node.is_Dummy else set()
            inside[id(node)] = own.union(*(inside[id(arg)] for arg in _arithmetic(node)))
            for probe in inside[id(node)]:
                self._above[probe].append(node)

    def __iter__(self) -> Iterator[tuple[Site, Expr]]:
        """Each site with what should be added to it, or multiply it, or replace a name or a number.

        For a site that should be raised to a power, that is its probe to the power.
        """
        for site in self._sites:
            checkpoint()
            if not (above := self._above[site.probe]):
                continue
            olds = [point.value(site.value) for point in self._points]
            for probes in self._solutions(site, above, olds):
                news = [probe * old for probe, old in zip(probes, olds, strict=True)]
                if site.kind != "group":
                    numbers = news if site.kind in ("name", "number") else probes
                    yield from ((site, found) for found in self._named(site, numbers))
                if site.kind == "name" and site.value.is_Symbol:
                    shifts = [new - old for new, old in zip(news, olds, strict=True)]
                    near = (k for k in (-1, 1) if all(_close(x, arb(k)) for x in shifts))
                    yield from ((site, site.value + k) for k in near)
                if site.kind in ("name", "group") and all(x > 0 for x in (*olds, *news)):
                    powers = [new.log() / old.log() for new, old in zip(news, olds, strict=True)]
                    yield from (
                        (site, site.probe**found) for found in self._named(site, powers) if found != 0
                    )

    def _solutions(self, site: Site, above: Sequence[Basic], olds: Sequence[arb]) -> Iterator[list[arb]]:
        pairs, found = list(zip(self._points, self._targets, strict=True)), list[arb]()
        for point, target in pairs:
            if (solution := point.solve(above, arb(int(site.neutral)), target)) is None:
                break
            found.append(solution)
        else:
            yield found
        # In a power or an exponent there may be several roots, and the secant may find none.
        guesses = [k / olds[0] for k in range(10)] if site.kind == "number" else [arb(-1), arb(0)]
        for guess in guesses if site.kind in ("number", "term") else ():
            if all(_close(point.moved(above, guess), target) for point, target in pairs):
                yield [guess] * len(pairs)

    def _named(self, site: Site, numbers: Sequence[arb]) -> Iterator[Expr]:
        """Each fraction times a product of names that has these values."""
        if not all(x.is_finite() for x in numbers):
            return
        if _close(*numbers):
            terms = [S.One]
        elif site.kind != "number" and 1e-200 < abs(ratio := float(numbers[0] / numbers[1])) < 1e200:
            terms = [Mul(*factors) for product, factors in self._products if abs(product / ratio - 1) < 1e-12]
        else:
            return
        for term in terms:
            if (coefficient := _fraction(numbers[0] / self._points[0].value(term))) is not None:
                yield coefficient * term

    @cached_property
    def _products(self) -> list[tuple[float, tuple[Expr, ...]]]:
        """Each with the ratio of its values at the two points."""
        first, second = self._points
        names = [*self._symbols, *(1 / x for x in self._symbols), *self._others, S.One]
        ratios = {x: float(first.value(x) / second.value(x)) for x in names}
        plain = [x for degree in range(4) for x in combinations_with_replacement(self._symbols, degree)]
        products = [*plain, *((1 / x,) for x in self._symbols)]
        products += [(*x, other) for x in plain if len(x) < 3 for other in self._others]
        return [(prod(map(ratios.__getitem__, factors)), factors) for factors in products]


def _fraction(number: arb) -> Rational | None:
    if not abs(number) < 1e15:
        return None
    mantissa, exponent = map(int, number.mid().man_exp())
    near = (mantissa * Fraction(2) ** max(exponent, -2 * BITS)).limit_denominator(10**12)
    return (
        Rational(near.numerator, near.denominator)
        if _close(arb(near.numerator) / near.denominator, number)
        else None
    )
