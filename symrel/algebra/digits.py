"""Correctly rounded decimal digits, from balls computed at rising precision."""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from functools import lru_cache

from flint import arb, ctx
from sympy import Rational, S

from symrel.errors import InputError, Undecided
from symrel.limits import checkpoint, remark, remarks

MAX_BITS = 1 << 16
_MAX_TIE_EXPONENT = 100_000
_BITS_BEFORE_PROOF = 1000


_rough: ContextVar[bool] = ContextVar("rough", default=False)


def cannot_improve() -> None:
    """For a method of fixed accuracy to say that its ball will not shrink at a higher precision."""
    _rough.set(True)


def remembered(compute: Callable[..., arb]) -> Callable[..., arb]:
    """Keeps recent balls, by the arguments and the precision."""

    @lru_cache(256)
    def with_roughness(precision: int, *arguments: Hashable) -> tuple[arb, bool, dict[str, None]]:
        token = _rough.set(False)
        try:
            with remarks() as notes:
                return compute(*arguments), _rough.get(), notes
        finally:
            _rough.reset(token)

    def recalled(*arguments: Hashable) -> arb:
        value, rough, notes = with_roughness(ctx.prec, *arguments)
        for note in notes:
            remark(note)
        if rough:
            cannot_improve()
        return value

    return recalled


def enclose(
    compute: Callable[[], arb], good: Callable[[arb], bool], bits: int = 64, max_bits: int = MAX_BITS
) -> arb:
    """The first good ball, doubling the working precision. Raises Undecided past `max_bits`."""
    while True:
        checkpoint()
        with ctx.workprec(bits):
            _rough.set(False)
            value = compute()
            rough = _rough.get()
            if good(value):
                return value
        if rough and value.is_finite():
            raise _AtItsBest(value)
        if bits >= max_bits:
            state = f"it lies in {value.str(5)}" if value.is_finite() else "it may be undefined or infinite"
            raise Undecided(f"the value is not settled at {bits} bits of precision: {state}")
        bits = min(2 * bits, max_bits)


def correct_digits(compute: Callable[[], arb], digits: int, equals: Callable[[Rational], bool]) -> Decimal:
    """The value rounded to significant digits, with ties to even.

    No ball shows that a value is exactly zero or a tie, so `equals` is asked, once for each such number.
    If a method of fixed accuracy was needed, there are only as many digits as its error bound supports.
    """
    if digits < 1:
        raise InputError(f"the number of digits must be at least 1, not {digits}")
    rounding = _Rounding(digits, equals)
    bits = digits * 10 // 3 + 32
    try:
        enclose(compute, rounding.settles, max(64, bits), max(MAX_BITS, 8 * bits))
    except _AtItsBest as best:
        for fewer in range(min(digits - 1, 40), 0, -1):
            rounding = _Rounding(fewer, equals)
            with ctx.workprec(256):
                if not best.value.contains(0) and rounding.settles(best.value):
                    break
        else:
            raise
    return rounding.result


class _AtItsBest(Undecided):
    def __init__(self, value: arb) -> None:
        super().__init__(f"the error bound leaves no digit certain: the value lies in {value.str(5)}")
        self.value = value


class _Rounding:
    def __init__(self, digits: int, equals: Callable[[Rational], bool]) -> None:
        self.digits, self.equals = digits, equals
        self.context = _context(digits)
        self.asked: set[Decimal] = set()
        self.result = Decimal(0)

    def settles(self, value: arb) -> bool:
        if value.is_zero():
            return True
        if not value.is_finite():
            self.result = Decimal("Infinity" if value > 0 else "-Infinity" if value < 0 else 0)
            return self.result != 0
        if value.contains(0):
            return self._is_exactly(Decimal(0), value)
        middle, radius, exponent = value.mid_rad_10exp(max(self.digits + 10, ctx.prec * 3 // 10))
        if abs(exponent) > MAX_EMAX // 2:
            raise Undecided("the value's exponent has too many digits to be written")
        low, high = (self.context.create_decimal(f"{middle + r}e{exponent}") for r in (-radius, radius))
        if low == high:
            self.result = self._padded(low)
            return True
        if self.context.next_plus(low) != high or abs(low.adjusted()) > _MAX_TIE_EXPONENT:
            return False
        wider = _context(self.digits + 3)
        return self._is_exactly(wider.divide(wider.add(low, high), 2), value)

    def _is_exactly(self, number: Decimal, value: arb) -> bool:
        # A proof may need a formula, which costs far more than a few doublings of the precision.
        if number in self.asked or (ctx.prec < _BITS_BEFORE_PROOF + 4 * self.digits and not value.is_exact()):
            return False
        self.asked.add(number)
        exact = Rational(*number.as_integer_ratio()) if number else S.Zero
        if not (value.is_exact() and value * exact.q == exact.p) and not self.equals(exact):
            return False
        self.result = self._padded(self.context.plus(number)) if number else Decimal(0)
        return True

    def _padded(self, number: Decimal) -> Decimal:
        return self.context.quantize(number, Decimal((0, (1,), number.adjusted() - self.digits + 1)))


def _context(digits: int) -> Context:
    return Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX)


def format_number(number: Decimal) -> str:
    """Text that float() reads, with every digit of the number and no others."""
    if number.is_infinite():
        return "inf" if number > 0 else "-inf"
    if not number:
        return "0"
    # Positional notation would pad 1.2e5 with zeros that are not digits of the value.
    if -4 <= number.adjusted() < min(len(number.as_tuple().digits), 21):
        return f"{number:f}"
    return f"{number:e}".replace("e+", "e")
