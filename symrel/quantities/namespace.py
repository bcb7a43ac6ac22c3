"""What each kind of model offers: named quantities, and something to show. A new kind implements this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from flint import arb
from sympy import Eq, Expr, ImmutableMatrix, Rational, Symbol
from sympy.core.function import FunctionClass

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values
from symrel.quantities.overview import Overview

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats


@dataclass(frozen=True)
class Quantity:
    """A constant such as MTTF, or a curve in t. Each callable takes the values given to parameters."""

    formula: Callable[[Values], ClosedForm]
    is_curve: bool = False
    # Its limit as t grows, where there is a better way to it than through the formula.
    limit: Callable[[Values], ClosedForm] | None = None
    # Its value at a time, which may be infinite, where that needs no formula. The last argument is the order
    # of a derivative, or -1 for the integral from 0.
    number: Callable[[Values, Rational | arb, int], arb | None] = lambda *_: None
    # The same at an array of times, in doubles.
    floats: Callable[[Values, "Floats", int], "Floats | None"] = lambda *_: None
    # It, or a derivative of some order, in terms of the unsolved state probabilities.
    by_equations: Callable[[Values, int], Expr | None] = lambda *_: None
    # The right side of its Kolmogorov equation, as it is written.
    equation: Callable[[], Expr] | None = None
    # 1 for a curve that never falls, -1 for one that never rises.
    trend: int = 0
    # Whether every exponential in its formula is known to die away.
    stable: bool = False


class Namespace(Protocol):
    @property
    def symbols(self) -> Sequence[Symbol]:
        """The parameters that the model declares."""

    @property
    def functions(self) -> Sequence[FunctionClass]:
        """The unnamed functions of time that it declares."""

    @property
    def parameters(self) -> Mapping[Symbol, Expr]:
        """The values that serve numbers."""

    @property
    def positive(self) -> Sequence[Expr]:
        """What admissible values keep positive."""

    def names(self) -> Iterable[str]: ...

    @property
    def quantity(self) -> Callable[[str], Quantity | ImmutableMatrix | None]: ...

    def equations(self) -> list[Eq]:
        """Its Kolmogorov equations."""

    def time_scales(self) -> Sequence[Expr]:
        """Times around which its curves change, and so where a wrong formula is likely to show."""

    def overview(self, values: Values) -> Overview: ...
