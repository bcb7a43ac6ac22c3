"""Numbers that stay exact while they are small, and real while they can: fmpq, then arb, then acb."""

from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz

from symrel.errors import Undefined

Scalar = Any  # fmpq, arb or acb


def exact_bits() -> int:
    """The size past which a rational becomes a ball."""
    return max(4096, 4 * ctx.prec)


def settled(x: Scalar) -> Scalar:
    """The number in the simplest type that holds it."""
    if isinstance(x, fmpq):
        return x if x.height_bits() <= exact_bits() else arb(x)
    if isinstance(x, acb):
        if not x.is_finite():
            return arb.nan()
        if not x.imag.is_zero():
            return x
        x = x.real
    return fmpq(0) if x.is_zero() else x


def inexact(x: Scalar) -> Scalar:
    return arb(x) if isinstance(x, fmpq) else x


def integer(x: Scalar) -> int | None:
    if isinstance(x, fmpq):
        return int(x.p) if x.q == 1 else None
    return int(x.unique_fmpz()) if isinstance(x, arb) and x.is_integer() and abs(x) < 2**64 else None


def sign(x: Scalar) -> int | None:
    """Of a real number; None if the ball does not tell."""
    return 1 if x > 0 else -1 if x < 0 else 0 if x == 0 else None


def hull(values: list[Scalar]) -> Scalar:
    result = values[0]
    for value in values[1:]:
        if isinstance(result, acb) or isinstance(value, acb):
            result = acb(result).union(acb(value))
        else:
            result = arb(result).union(arb(value))
    return result


def whole_power(base: Scalar, n: int) -> Scalar:
    if isinstance(base, fmpq):
        if base == 0 and n < 0:
            raise Undefined("division by zero")
        if base in (0, 1, -1):
            return base ** (2 - n % 2) if n else fmpq(1)
        if base.height_bits() * abs(n) <= exact_bits():
            return base**n
        base = arb(base)
    if n == -1:
        return 1 / base
    if isinstance(base, arb) and n > 0 and base.is_finite() and base.contains(0):
        # Arb's own power is indeterminate for a ball centred on zero.
        size = base.abs_upper() ** n
        return size.union(-size if n % 2 else arb(0))
    return base ** fmpz(n)


def exact_root(base: fmpq, degree: fmpz) -> fmpq | None:
    """The rational root of a positive rational, if it has one."""
    if degree > base.height_bits():
        return base if base == 1 else None
    root = fmpq(base.p.root(int(degree)), base.q.root(int(degree)))
    return root if root ** int(degree) == base else None
