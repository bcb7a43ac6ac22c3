"""What each kind of model offers: named quantities, and something to show. A new kind implements this."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

from flint import arb
from sympy import Add, Basic, Eq, Expr, Function, ImmutableMatrix, Rational, Symbol
from sympy.core.function import FunctionClass

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.notation.scope import Meaning
from symrel.quantities.overview import Overview, Section

if TYPE_CHECKING:
    from symrel.algebra.floats import Floats


EVALUATED_AT = Function("evaluated_at")
INVERSE_LAPLACE = Function("inverse_laplace")


class MissingValues(Undecided):
    def __init__(self, *names: str) -> None:
        super().__init__(f"no value is given for {', '.join(names[:8])}{' and more' * (len(names) > 8)}")
        self.names = names


@dataclass(frozen=True, eq=False)
class Quantity:
    """A constant such as MTTF, or a curve in t. Each callable takes the values given to parameters."""

    formula: Callable[[Values], ClosedForm]
    is_curve: bool = False
    is_count: bool = False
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
    # The parameters that it depends on, if they are not all the model's.
    symbols: Sequence[Symbol] | None = None
    # A formula for it in more basic quantities, along which an error in one of those would spread.
    definition: str | Callable[[], str] = ""
    # The formula as it is shown, if that is in other symbols than algebra uses.
    presented: Callable[[Values], ClosedForm] | None = None
    # For a constant that may also be given a time, as u(t): that curve.
    in_time: "Quantity | None" = None


def scaling(laws: Sequence[Expr], fixed: Iterable[Basic] = ()) -> list[Symbol]:
    """Symbols whose vanishing makes these vanish: of n c lambda, only the one that is most like a rate."""
    uses = Counter(x for law in laws for x in law.free_symbols)
    kept, chosen = {t}.union(*(x.free_symbols for x in fixed)), list[Symbol]()
    for term in (term for law in laws for term in Add.make_args(law)):
        factors = [base for base, power in term.as_powers_dict().items() if power.is_positive]
        free = {x for base in factors for x in base.free_symbols if base.is_Symbol or base.is_Add} - kept
        if free and not free & set(chosen):
            best = max(free, key=lambda x: (x.name.startswith(("lambda", "alpha")), uses[x], x.name))
            chosen += next((sorted(x.free_symbols - kept, key=str) for x in factors if x.has(best)), [best])
    return chosen


class Namespace(ABC):
    # The parameters that the model declares, and the values that serve numbers.
    symbols: Sequence[Symbol] = ()
    parameters: Mapping[Symbol, Expr] = MappingProxyType({})
    # The unnamed functions of time that it declares.
    functions: Sequence[FunctionClass] = ()
    # Its rates and other formulas, which show what part each symbol plays.
    laws: Sequence[Expr] = ()
    # Those that are per unit of time.
    rates: Sequence[Expr] = ()
    # Admissible values keep the first positive, the second at most 1, and the third at 0 or 1.
    positive: Sequence[Expr] = ()
    probabilities: frozenset[Symbol] = frozenset()
    binary: Sequence[Symbol] = ()
    integers: frozenset[Symbol] = frozenset()
    # Symbols that stand for a curve wherever a time is spoken of, as q_1 does for q_1(t).
    links: Mapping[Symbol, Expr] = MappingProxyType({})
    quantity: Callable[[str], Quantity | ImmutableMatrix | None]

    @abstractmethod
    def names(self) -> Iterable[str]: ...

    def meaning(self, name: str, placed: Callable[[str], str]) -> Meaning | None:
        """For a name that is not written as a plain quantity is. `placed` gives a quantity's full name."""
        return None

    def equations(self) -> list[Eq]:
        raise Undecided("this model is not a Markov chain, so it has no Kolmogorov equations")

    def failure_symbols(self) -> Sequence[Symbol]:
        """The parameters that, by tending to 0 together, make every failure rare."""
        return ()

    def time_scales(self) -> Sequence[Expr]:
        """Times around which its curves change, and so where a wrong formula is likely to show."""
        return ()

    def plotted(self) -> Sequence[str]:
        """The names of the curves that a report plots, the slowest last."""
        return ()

    def horizon(self, values: Values) -> float | None:
        """Where a plot ends, unless that is where its curve settles."""
        return None

    def corners(self, values: Values, end: float) -> Sequence[float]:
        """The times at which its curves jump or bend."""
        return ()

    def explanations(self) -> Sequence[tuple[str, Section]]:
        """What a report adds to the overview: sections, each with the title of the one that it follows."""
        return ()

    def outline(self) -> Overview:
        """What the model is, with nothing that takes long to solve."""
        return self.overview({})

    @abstractmethod
    def overview(self, values: Values) -> Overview: ...
