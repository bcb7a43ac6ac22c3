"""An equation as it was printed: its sides, and the relations between them."""

from dataclasses import dataclass
from typing import Literal

from sympy import Basic, Expr, Rational

Relation = Literal["=", "approx", "<", "<=", ">", ">="]


@dataclass(frozen=True)
class PrintedNumber:
    """A side that is one numeral, which may have been rounded: `0.091`, `1,411`, `5.5e-5`, `98.83\\%`.

    `last_place` is the value of its last digit. `unit` is 1, or the symbols beside a numeral that has
    a decimal point: 1/alpha in `1.22/alpha`. A bare power of ten prints no digits, and is held to three.
    """

    value: Rational
    last_place: Rational
    unit: Expr
    is_power: bool = False

    @property
    def is_exact(self) -> bool:
        """Nobody means 0, 1 or 2 as a rounded value, and to read it so would let R = 0.6 pass for 1."""
        return bool(self.last_place == 1 and abs(self.value) < 10)


@dataclass(frozen=True)
class Side:
    value: Basic  # an expression or an immutable matrix
    text: str
    number: PrintedNumber | None = None
    start: int = 0  # of its text in the equation


@dataclass(frozen=True)
class Statement:
    """`relations[i]` stands between `sides[i]` and `sides[i + 1]`. A `remainder` is such as O(t^2)."""

    sides: tuple[Side, ...]
    relations: tuple[Relation, ...]
    remainder: str = ""
