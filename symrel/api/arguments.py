"""What the API's functions take, and what they say when it does not suffice."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import TypeAlias

from sympy import Basic, Expr, Symbol

from symrel.errors import InputError
from symrel.notation.printing import to_plain
from symrel.quantities.namespace import MissingValues

MAX_DIGITS = 100_000

Value: TypeAlias = str | int | float | Fraction | Decimal | Expr
At: TypeAlias = Mapping[str, Value] | Mapping[Symbol, Value] | None
AnyPath: TypeAlias = str | PathLike[str]


def check_digits(digits: int) -> None:
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"Ask for 1 to {MAX_DIGITS:,} digits, not {digits}.")


@contextmanager
def needing_values() -> Iterator[None]:
    try:
        yield
    except MissingValues as missing:
        name = missing.names[0]
        advice = f"Give one, as in --set {name}=1 or in [parameters]." if name.isidentifier() else ""
        raise InputError(f"{missing}. {advice or 'Give its formula in the model.'}") from None


def as_text(at: At) -> dict[str, str]:
    return {str(name): to_plain(x) if isinstance(x, Basic) else str(x) for name, x in (at or {}).items()}
