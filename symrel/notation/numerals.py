"""Chooses between a fraction and a decimal for an exact number."""

from decimal import Decimal

from symrel.notation.layout import ONE, Number

_SMALLEST_PLAIN = -6  # smaller numbers get a power of ten
_SHORT = 12  # significant digits


def integer(value: int) -> Number:
    # str() refuses integers of more than 4,300 digits.
    return ONE if value == 1 else Number(f"{Decimal(value):f}")


def decimal(numerator: int, denominator: int, smallest_denominator: int = 100) -> Number | None:
    """A positive fraction as an exact decimal, if that is the easier to read: 0.00166, but 5/6 and 1/128."""
    if (
        denominator < smallest_denominator
        or denominator % 5
        or pow(10, denominator.bit_length(), denominator)
    ):
        return None
    places = denominator.bit_length()
    padded = integer(numerator * 10**places // denominator).digits
    digits = padded.rstrip("0")
    places -= len(padded) - len(digits)
    if len(digits) > _SHORT:
        return None
    magnitude = len(digits) - places - 1
    if magnitude < _SMALLEST_PLAIN:
        return Number(f"{digits[0]}.{digits[1:]}".rstrip("."), magnitude)
    digits = digits.rjust(places + 1, "0")
    return Number(f"{digits[:-places]}.{digits[-places:]}")
