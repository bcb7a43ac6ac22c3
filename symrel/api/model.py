"""A model, and the questions that can be put to it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from sympy import Basic, Eq, Expr, ImmutableMatrix, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.naming import numbered
from symrel.algebra.substitution import Values
from symrel.algebra.tidy import tidy
from symrel.errors import InputError, Undecided
from symrel.model.claims import Claim
from symrel.model.models import AnyModel
from symrel.notation.parse import parse_formula
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.kinds import namespace_of
from symrel.quantities.numbers import MissingValues, Number
from symrel.quantities.overview import Overview
from symrel.quantities.values import read_values, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.readers.explicit import Selection
from symrel.readers.models import read_model
from symrel.report.export import export
from symrel.verify.claims import SECONDS_PER_CLAIM, ReadClaim, judge, read_claim
from symrel.verify.verdict import Finding

MAX_DIGITS = 100_000

Value: TypeAlias = str | int | float | Fraction | Decimal | Expr
At: TypeAlias = Mapping[str, Value] | Mapping[Symbol, Value] | None


def load(path: str | PathLike[str], *, up: str | None = None, down: str | None = None) -> "Model":
    """Read a model file. Raises InputError, with the place and the remedy, if it is not valid.

    For a .tra or .drn file, `up` or `down` is the label of the working or of the failed states.
    """
    return Model(read_model(Path(path), Selection(up, down)))


class Model:
    """Made by `load`. Quantities are formulas as on the command line: "R_3(t)", "MTTF", "1 - R(2/lambda)".

    `at` gives values to parameters and to t. A float stands for the decimal that Python prints for it.
    """

    def __init__(self, source: AnyModel) -> None:
        self._source = source
        self._namespace = namespace_of(source)
        self._vocabulary = Vocabulary({"": self._namespace})

    def __repr__(self) -> str:
        return f"<symrel.Model {self.title!r}>"

    @property
    def title(self) -> str:
        return self._source.title

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters that the model declares."""
        return tuple(self._namespace.symbols)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is odd in the model but does not stop its analysis."""
        return self._source.warnings

    def derive(self, quantity: str, at: At = None) -> Expr:
        """The formula, as a SymPy expression. `closed_form` also gives the conditions on it."""
        return self.closed_form(quantity, at).inlined()

    def closed_form(self, quantity: str, at: At = None) -> ClosedForm:
        """The formula with its named coefficients, its conditions, and how it was found and certified."""
        expression = self._read(quantity)
        form = formula(self._vocabulary, expression, self._values(at))
        if not self._vocabulary.placeholder(expression):
            form = replace(form, expression=tidy(form.expression))
        return numbered(form, self._vocabulary.symbols)

    def evaluate(self, quantity: str, at: At = None, *, digits: int = 15) -> Decimal:
        """The value, with every digit correct. [parameters] supply the values that `at` lacks.

        For a chain too large for ball arithmetic, there are only the digits that an error bound supports.
        """
        if not 1 <= digits <= MAX_DIGITS:
            raise InputError(f"Ask for 1 to {MAX_DIGITS:,} digits, not {digits}.")
        expression = self._read(quantity)
        if expression.is_Matrix:
            raise InputError(f"{quantity} is a matrix, not a number. Derive it instead.")
        values = with_parameters(self._vocabulary, self._values(at), expression)
        with _needing_values():
            return Number(self._vocabulary, expression, values).digits(digits)

    def function(self, quantity: str, at: At = None) -> Callable[[Any], Any]:
        """A function from an array of times to a NumPy array, good to about 12 digits even where tiny."""
        from symrel.quantities.vectorised import Vectorised

        expression = self._read(quantity)
        values = with_parameters(self._vocabulary, self._values(at), expression)
        return _needing_values()(Vectorised(self._vocabulary, expression, values).__call__)

    def export(self, to: str, at: At = None) -> str:
        """The model in another tool's format: "prism"."""
        return export(self._source, to, with_parameters(self._vocabulary, self._values(at)))

    def check(self, equation: str, at: At = None, *, time_limit: float = SECONDS_PER_CLAIM) -> Finding:
        """The verdict on an equation. `time_limit` is in seconds."""
        return judge(self._claim(equation, at), time_limit)

    def generator(self) -> ImmutableMatrix:
        """Q, for P'(t) = P(t) Q. A rate that varies with time appears by name, as h_1(t)."""
        matrix = self._namespace.quantity("Q")
        if not isinstance(matrix, ImmutableMatrix):
            raise Undecided("this model is not a Markov chain, so it has no generator")
        return matrix

    def equations(self) -> list[Eq]:
        """The forward Kolmogorov equations, in the order of the generator's rows."""
        return self._namespace.equations()

    def _claim(self, equation: str, at: At) -> ReadClaim:
        return read_claim(self._vocabulary, Claim(" ".join(equation.split()), equation, at=_as_text(at)))

    def _overview(self, at: At) -> Overview:
        return self._namespace.overview(self._values(at))

    def _read(self, quantity: str) -> Basic:
        return parse_formula(quantity, self._vocabulary)

    def _values(self, at: At) -> Values:
        return read_values(self._vocabulary, _as_text(at))


@contextmanager
def _needing_values() -> Iterator[None]:
    try:
        yield
    except MissingValues as missing:
        name = missing.names[0]
        advice = f"Give one, as in --set {name}=1 or in [parameters]." if name.isidentifier() else ""
        raise InputError(f"{missing}. {advice or 'Give its formula in the model.'}") from None


def _as_text(at: At) -> dict[str, str]:
    return {str(name): to_plain(x) if isinstance(x, Basic) else str(x) for name, x in (at or {}).items()}
