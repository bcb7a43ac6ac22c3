"""The first time at which a curve reaches a value, as a ball, with proof that it did not do so earlier."""

from collections.abc import Callable
from functools import lru_cache

from flint import arb, ctx
from sympy import Expr, S, ceiling, floor

from symrel.algebra.balls import ball
from symrel.algebra.identity import is_zero
from symrel.algebra.limit import dominant, first_derivative_not_zero, in_least_power, limit, relative_to
from symrel.algebra.pieces import has_pieces, pieces
from symrel.algebra.powers import power
from symrel.algebra.scalars import sign
from symrel.algebra.substitution import derivative, substitute
from symrel.algebra.symbols import t
from symrel.algebra.terms import CONSTANT, Terms, quotient, terms_of
from symrel.errors import LimitReached, Undecided
from symrel.limits import checkpoint

Curve = Callable[[arb], arb]

MAX_STEPS = 20_000
_MAX_OCTAVES = 4096
_SEARCH_BITS = 256


def monotone_crossing(value: Curve, target: arb, decreasing: bool, octave: int = 0) -> arb:
    """For a monotone curve that is known to pass the target at some time, perhaps near 2^octave."""

    def excess(time: arb) -> arb:
        return target - value(time) if decreasing else value(time) - target

    ends = []
    for direction in (-1, 1):
        octaves = 0
        while sign(excess(time := arb(2) ** (octave + direction * octaves))) != direction:
            if (octaves := octaves + 4 + octaves // 4) > _MAX_OCTAVES:
                return arb.nan()
        ends.append(time)
    return _narrowed(excess, *ends)


def first_crossing(curve: Expr, target: Expr, start: Expr) -> arb:
    """Infinite only if the curve is proved never to get there."""
    if any(t in x.free_symbols for x in curve.atoms(floor, ceiling)):
        raise Undecided(
            "the curve jumps without end. For a stored system, use R_before(N) or symrel interval"
        )
    parts = pieces(curve, t) if has_pieces(curve) else None
    for low, high, piece in (
        [(p.low, p.high, p.expression) for p in parts] if parts else [(0, S.Infinity, curve)]
    ):
        if has_pieces(piece):
            raise Undecided("the curve's pieces cannot be put in order")
        if high > start and (time := _within(piece - target, max(S(low), start), high)) is not None:
            return time
    return arb("inf")


def _within(gap: Expr, start: Expr, end: Expr) -> arb | None:
    if _starts_at_zero(gap, start):
        return ball(start, {})
    # In the variable (alpha t)^beta a Weibull curve is smooth at 0, and the bounds on it are far tighter.
    function, unit = in_least_power(gap, t) if start == 0 else (gap, S.One)
    top, bottom = quotient(function, t)
    if not (bracket := _isolated(top, start, end if end.is_infinite else power(end, unit))):
        return None
    rising = 1 if _at(top, bracket[1]) > 0 else -1
    root = _narrowed(lambda time: rising * _at(top, time), *bracket)
    time = root ** ball(1 / unit, {})
    if time > ball(end, {}):
        return None
    inside = time < ball(end, {}) or is_zero(substitute(gap, {t: end}))
    return time if inside and sign(_at(bottom, root)) else arb.nan()


@lru_cache(128)
def _starts_at_zero(gap: Expr, start: Expr) -> bool:
    first = limit(gap, t, start)
    return not first.is_infinite and is_zero(first)


@lru_cache(128)
def _isolated(function: Expr, start: Expr, end: Expr) -> tuple[arb, arb] | None:
    """A range that holds the first zero after the start, and no other."""
    with ctx.workprec(_SEARCH_BITS):
        return _march(function, _clear_of_zeros(function, start), ball(end, {}))


def _at(expression: Expr, time: arb) -> arb:
    return ball(expression, {t: time})


def _clear_of_zeros(function: Expr, start: Expr) -> arb:
    """A time up to which the function has no zero after the start. It may have one at the start."""
    order, _ = first_derivative_not_zero(function, t, start)
    leading, origin = derivative(function, t, order), ball(start, {})
    for octaves in range(60, -_MAX_OCTAVES, -3):
        edge = (origin + arb(2) ** octaves).upper()
        if sign(_at(leading, origin.union(edge))):
            return edge
    raise Undecided("the curve cannot be bounded near its start")


def _march(function: Expr, low: arb, end: arb) -> tuple[arb, arb] | None:
    """Steps forward over ranges on which Taylor's theorem shows that there is no zero."""
    slope = derivative(function, t)
    bend, tail = derivative(slope, t), _relative_tail(function)
    step = low
    for _ in range(MAX_STEPS):
        checkpoint()
        if low > end or (tail is not None and _stays_clear(tail, low)):
            return None
        high = (low + step).mid()
        middle, span = ((low + high) / 2).mid(), low.union(high)
        offset, gradient = span - middle, _at(slope, middle)
        change = _at(bend, span) * offset
        if sign(_at(function, middle) + (gradient + change / 2) * offset) or sign(_at(function, span)):
            low, step = high, 2 * step
            continue
        ends = sign(_at(function, low) * _at(function, high))
        if ends and sign(gradient + change):
            if ends < 0:
                return low, high
            low = high
        else:
            step = (step * 3 / 7).mid()  # not a half, which would land on a round root again and again
        if step < low * arb(2) ** (-_SEARCH_BITS // 3):
            raise Undecided("the curve comes so close to the value that it may touch it without crossing")
        if low > arb(2) ** _MAX_OCTAVES:
            break
    raise Undecided("no time was found at which the curve reaches the value, nor a proof that there is none")


def _relative_tail(function: Expr) -> Terms | None:
    """The other terms over the one that dominates in the end."""
    try:
        terms = terms_of(function, t)
        return {s: c for s, c in relative_to(terms, *dominant(terms)).items() if s != CONSTANT}
    except LimitReached:
        raise
    except Undecided:
        return None


def _stays_clear(tail: Terms, time: arb) -> bool:
    """Whether the lesser terms add up to less than the dominant one, and all shrink from here on."""
    total = arb(0)
    for shape, coefficient in tail.items():
        parts = [(ball(p, {}), ball(c, {}) * time ** ball(p, {})) for p, c in shape.growth]
        degree = ball(shape.degree, {})
        if not all(part < 0 for _, part in parts) or not degree + sum(p * part for p, part in parts) < 0:
            return False
        total += abs(ball(coefficient, {})) * time**degree * sum((part for _, part in parts), arb(0)).exp()
    return bool(total < 1)


def _narrowed(excess: Curve, low: arb, high: arb) -> arb:
    """The zero of a function that is negative at `low` and positive at `high`, by secants and bisection."""
    recent = [(low, excess(low).mid()), (high, excess(high).mid())]
    last_step, tolerance = high - low, arb(2) ** (8 - ctx.prec)
    for _ in range(4 * ctx.prec + 100):
        checkpoint()
        (a, fa), (b, fb) = recent
        guess = (b - fb * (b - a) / (fb - fa)).mid()
        if high > 4 * low:
            guess = (low * high).sqrt().mid()
        elif not (low <= guess <= high and abs(guess - b) < last_step / 2):
            guess = ((low + high) / 2).mid()
        value, last_step = excess(guess), abs(guess - b).mid()
        if not sign(value) or last_step < tolerance * guess:
            break
        low, high = (guess, high) if value < 0 else (low, guess)
        recent = [recent[1], (guess, value.mid())]
    margin = tolerance * guess
    while margin < high - low:
        below, above = (guess - margin).lower().max(low), (guess + margin).upper().min(high)
        if excess(below) < 0 and excess(above) > 0:
            return below.union(above)
        margin *= arb(2) ** max(4, ctx.prec // 32)
    return low.union(high)
