"""Looks for an admissible point at which two sides provably differ."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from flint import arb, ctx
from sympy import Basic, Expr, Lambda, Limit, Product, Rational, S, Sum, Symbol
from sympy.core.relational import Relational

from symrel.algebra.balls import ball
from symrel.algebra.digits import format_number
from symrel.algebra.substitution import Values, free_symbols, nodes, substitute, without
from symrel.algebra.symbols import t
from symrel.errors import LimitReached, Undecided, Undefined
from symrel.notation.printing import to_plain
from symrel.quantities.numbers import Number
from symrel.quantities.values import constraints
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.verdict import Witness

POINTS = 12
# A later pass finds a smaller difference: 4,096 bits see one part in 10^1200.
PRECISIONS = (128, 512, 4096)
WITNESS_DIGITS = 6
_MAX_DRAWS = 4000
_VISIBLE = arb("1e-4")
_PLAIN_VALUES = tuple(
    Rational(*pair) for pair in ((1, 2), (1, 5), (3, 10), (7, 10), (2, 5), (9, 10), (1, 10))
)


@dataclass(frozen=True)
class Search:
    """`matches` counts the points at which both sides were enclosed tightly and no difference showed."""

    witness: Witness | None
    matches: int = 0
    obstacle: str = ""


class Sampler:
    """Seeded admissible points for the symbols that some expressions leave free."""

    def __init__(self, vocabulary: Vocabulary, expressions: Sequence[Basic], values: Values) -> None:
        self._values = values
        everything = [*expressions, *values.values()]
        models = vocabulary.models_in(*everything)
        self._probabilities = set().union(*(space.probabilities for space in vocabulary.namespaces.values()))
        for given in (values[x] for x in self._probabilities & values.keys()):
            self._probabilities |= {x for x in (given, 1 - given) if x.is_Symbol}
        self._constraints = constraints(list(vocabulary.namespaces.values()), values)
        self._shown = vocabulary.symbols_in(*everything) - values.keys()
        self._symbols = sorted(self._shown.union(*map(free_symbols, self._constraints)) - {t}, key=str)
        parts = nodes(*everything)
        called = {part.func.__name__.rstrip("'") for part in parts if part.is_Function}
        self.functions = [
            function
            for name, function in vocabulary.functions.items()
            if name in called or any(function in model.functions for model in models)
        ]
        powers = (node for node in parts | nodes(*(x for model in models for x in model.laws)) if node.is_Pow)
        self.exponents = set().union(*(free_symbols(node.exp) for node in powers))
        self._moving = {part.args[1] for part in parts if isinstance(part, Limit)}
        bounds = [bound for part in parts if isinstance(part, Sum | Product) for bound in part.limits]
        self._integers = set().union(
            *map(free_symbols, bounds), *(x.integers for x in vocabulary.namespaces.values())
        )
        edges = [part.lhs + part.rhs - t for part in parts if isinstance(part, Relational) and t in part.args]
        self._scales = [*edges, *(scale for model in models for scale in model.time_scales())]

    @property
    def varies(self) -> bool:
        return bool(self._shown or self.functions)

    def points(self, moderate: bool = False) -> Iterator[Values]:
        """The plainest first, for a witness that is easy to check by hand. `moderate` ones are all near 1."""
        generator = random.Random(1)
        found = 0
        for attempt in range(1, _MAX_DRAWS, 2) if moderate else range(_MAX_DRAWS):
            point = {x: self._draw(generator, attempt, k, x) for k, x in enumerate(self._symbols)}
            if not self._admissible(point):
                continue
            for k, function in enumerate(self.functions):
                point[function] = Lambda(t, self._draw(generator, attempt, k + 3, t) * t ** (found % 3))
            for time in (
                self._times(generator, point, 1 if moderate else found) if t in self._shown else [None]
            ):
                yield point if time is None else point | {t: time}
            found += 1
            if not self.varies:
                return

    def values_at(self, point: Values) -> Values:
        """A value stays tied to the variable of a limit, along which it must move."""
        fixed = without(point, *self._moving)
        return {key: substitute(value, fixed) for key, value in self._values.items()} | dict(point)

    def describe(self, point: Values) -> dict[str, str]:
        wanted = {*self._shown, *self._values, *self.functions}
        shown = {key: value for key, value in self.values_at(point).items() if key in wanted}
        return describe_values(shown)

    def _draw(self, generator: random.Random, attempt: int, position: int, parameter: Symbol) -> Rational:
        if parameter in self._integers:
            return Rational(generator.randint(1, 9) if attempt else 2)
        if parameter in self._probabilities or 1 - parameter in self._constraints:
            return (
                Rational(generator.randint(1, 99), 100)
                if attempt
                else _PLAIN_VALUES[position % len(_PLAIN_VALUES)]
            )
        if not attempt:
            return _PLAIN_VALUES[position % len(_PLAIN_VALUES)] + position // len(_PLAIN_VALUES)
        if attempt < 50 or parameter in self.exponents:
            # Rates of failure and of repair lie orders of magnitude apart.
            spread = 0 if attempt % 2 or parameter in self.exponents or parameter == t else 3
            scale = Rational(10) ** generator.randint(-spread, spread)
            return Rational(generator.randint(1, 97), generator.choice((100, 100, 20))) * scale
        low, high = (-4, attempt // 500) if attempt % 2 else (-10, 3)
        return generator.randint(1, 97) * Rational(10) ** generator.randint(low, high)

    def _admissible(self, point: Values) -> bool:
        try:
            return all(ball(each, point) > 0 for each in self._constraints)
        except Undecided:
            return False

    def _times(self, generator: random.Random, point: Values, turn: int) -> list[Rational]:
        scales = [size for each in self._scales if (size := _size(each, self.values_at(point)))] or [S.One]
        if not turn:
            return [_rounded(scales[0] * factor) for factor in (Rational(3, 2), Rational(1, 2))]
        stretch = Rational(10) ** (0, 0, 0, -3, 0, 1, -6)[turn % 7]
        return [_rounded(scales[turn % len(scales)] * stretch * Rational(generator.randint(3, 29), 10))]


def describe_values(values: Values) -> dict[str, str]:
    described = {}
    for key, value in sorted(values.items(), key=lambda item: (item[0] == t, str(item[0]))):
        if isinstance(value, Lambda):
            described[f"{key}(t)"] = to_plain(value.expr)
        else:
            described[str(key)] = to_plain(value)
    return described


def _size(scale: Expr, values: Values) -> Rational | None:
    try:
        value = substitute(scale, values)
    except Undefined:
        return None
    return value if value.is_Rational and value > 0 else None


def _rounded(time: Rational) -> Rational:
    return Rational(f"{time.evalf(5):.1e}")


def find_difference(
    vocabulary: Vocabulary,
    sampler: Sampler,
    sides: tuple[Expr, Expr],
    count: int = POINTS,
    precisions: Sequence[int] = PRECISIONS,
    sign: int = 0,
) -> Search:
    """With a `sign`, only a point where left - right has that sign counts."""
    candidates: list[tuple[Values, Number, Number]] = []
    faint, matches, obstacle = None, 0, "no admissible values were found"
    for point in islice(sampler.points(), count):
        try:
            left, right = (Number(vocabulary, side, sampler.values_at(point)) for side in sides)
            difference = _difference(left, right, precisions[0], sign)
        except LimitReached:
            raise
        except Undecided as reason:
            obstacle = str(reason)
            continue
        if difference == "visible":
            return Search(witness_at(sampler.describe(point), left, right))
        candidates.append((point, left, right))
        faint = faint or (candidates[-1] if difference == "faint" else None)
        matches += difference == "none"
    for precision in () if faint else precisions[1:]:
        outcomes = [(_difference(*candidate[1:], precision, sign), candidate) for candidate in candidates]
        matches = sum(difference == "none" for difference, _ in outcomes)
        if faint := next((each for difference, each in outcomes if difference in ("visible", "faint")), None):
            break
    if faint:
        return Search(witness_at(sampler.describe(faint[0]), *faint[1:]))
    return Search(None, matches, obstacle if not candidates else "the sides could not be enclosed tightly")


def _difference(left: Number, right: Number, precision: int, sign: int) -> str:
    with ctx.workprec(precision):
        a, b = left.ball(), right.ball()
        if (a > b and sign >= 0) or (a < b and sign <= 0):
            plain = not (a.is_finite() and b.is_finite()) or abs(a - b) > _VISIBLE * (abs(a) + abs(b))
            return "visible" if plain else "faint"
        scale = abs(a) + abs(b) if not a.contains(0) else arb(1)
        tight = a == b or a > b or a < b or (a - b).rad() < scale * arb(2) ** (-precision // 4)
        return "none" if tight else "unknown"


def witness_at(point: dict[str, str], left: Number, right: Number, equal: bool = False) -> Witness:
    """Both values, to as many digits as it takes to see that they differ, unless they are `equal`."""
    digits = WITNESS_DIGITS
    while (values := (left.digits(digits), right.digits(digits)))[0] == values[1] and not equal:
        digits *= 2
    return Witness(point, *map(format_number, values))
