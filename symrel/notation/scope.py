"""What the formula reader must be told: which names exist, and which of them take arguments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from sympy import Basic, Expr


@dataclass(frozen=True)
class Signature:
    """A name that takes arguments, as `P_1(t)` does and `q_1(1 - q_2)` does not.

    `build` gets the arguments and the number of primes on the name. `bare` holds the arguments that are
    understood when none are written (`R_2` for `R_2(t)`), or None if they must be written. The first `labels`
    arguments are not formulas but names, as in `BI(pump)`, and come as symbols.

    A name that may also be a factor `takes` only a "time" in its brackets, so that `q_1(1 - q_2)` is a
    product; or also "settings", which come as pairs, as in `u(q_1 = 0)`, and the empty `u(q)`.
    A transform takes a "curve", and may be followed by its own variable in brackets.
    """

    build: Callable[[tuple[Expr, ...], int], Basic]
    arities: tuple[int, ...] = (1,)
    bare: tuple[Expr, ...] | None = None
    labels: int = 0
    takes: Literal["anything", "time", "settings", "curve"] = "anything"


Meaning: TypeAlias = Basic | Signature


class Scope(Protocol):
    """Names are canonical: `lambda_1`, `R_M_3`, `T_b_star`, however they were written."""

    def meaning(self, name: str) -> Meaning | None:
        """An expression, an immutable matrix or a signature; None for a name that is not declared."""

    def names(self) -> Iterable[str]:
        """The declared names, for suggestions and for matching `lambda1` with `lambda_1`."""
