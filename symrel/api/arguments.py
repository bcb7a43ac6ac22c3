"""What the API's functions take, and what they say when it does not suffice."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import TypeAlias

from sympy import Basic, Expr, Float, Rational, Symbol

from symrel.algebra.symbols import symbol
from symrel.errors import InputError
from symrel.notation.names import canonical_name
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
    return {str(name): written(x) for name, x in (at or {}).items()}


def own_symbol(theirs: Symbol) -> Symbol:
    return symbol(canonical_name(theirs.name))


def written(value: Value) -> str:
    """In the syntax that symrel reads. A float stands for the decimal that is printed for it."""
    if not isinstance(value, Basic):
        return str(value)
    exact = {x: Rational(str(x)) for x in value.atoms(Float)}
    return to_plain(value.xreplace({x: own_symbol(x) for x in value.free_symbols} | exact))
