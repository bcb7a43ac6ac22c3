"""A model, and the questions that can be put to it."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from sympy import Basic, Eq, Expr, ImmutableMatrix, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values
from symrel.api.arguments import AnyPath, At, as_text, check_digits, needing_values
from symrel.api.structure import Structure
from symrel.errors import InputError, Undecided
from symrel.model.claims import Claim
from symrel.model.models import AnyModel
from symrel.notation.parse import parse_formula
from symrel.quantities.formulas import presented
from symrel.quantities.kinds import namespace_of
from symrel.quantities.numbers import Number
from symrel.quantities.overview import Overview
from symrel.quantities.values import read_values, with_links, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.readers.models import read_model
from symrel.readers.selection import Selection
from symrel.report.export import export
from symrel.verify.claims import SECONDS_PER_CLAIM, ReadClaim, judge, read_claim
from symrel.verify.verdict import Finding


def load(
    path: AnyPath, *more: AnyPath, up: str | None = None, down: str | None = None, top: str | None = None
) -> "Model":
    """Read a model file. Raises InputError, with the place and the remedy, if it is not valid.

    For a .tra or .drn file, `up` or `down` is the label of the working or of the failed states. A fault
    tree may have `more` files, and `top` names its top gate.
    """
    return Model(read_model(Path(path), Selection(up, down, top, tuple(map(Path, more)))))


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

    @property
    def structure(self) -> Structure:
        """Its minimal sets, coherence and importance, if it has rules and two levels."""
        if (quantities := getattr(self._namespace, "structure", None)) is None:
            raise InputError(
                "this model is not a structure. One has fails, works, cut_sets, path_sets or edges."
            )
        failed = Symbol("u", real=True)
        return Structure(quantities, lambda at: with_parameters(self._vocabulary, self._values(at), failed))

    def derive(self, quantity: str, at: At = None) -> Expr:
        """The formula, as a SymPy expression. `closed_form` also gives the conditions on it."""
        return self.closed_form(quantity, at).inlined()

    def closed_form(self, quantity: str, at: At = None) -> ClosedForm:
        """The formula with its named coefficients, its conditions, and how it was found and certified."""
        expression = self._read(quantity, at)
        return presented(
            self._vocabulary, expression, with_links(self._vocabulary, self._values(at), expression)
        )

    def evaluate(self, quantity: str, at: At = None, *, digits: int = 15) -> Decimal:
        """The value, with every digit correct. [parameters] supply the values that `at` lacks.

        For a chain too large for ball arithmetic, there are only the digits that an error bound supports.
        """
        check_digits(digits)
        expression = self._read(quantity, at)
        if expression.is_Matrix:
            raise InputError(f"{quantity} is a matrix, not a number. Derive it instead.")
        if self._is_count(expression):
            return Decimal(int(self.derive(quantity, at)))
        values = with_parameters(self._vocabulary, self._values(at), expression)
        with needing_values():
            return Number(self._vocabulary, expression, values).digits(digits)

    def function(self, quantity: str, at: At = None) -> Callable[[Any], Any]:
        """A function from an array of times to a NumPy array, good to about 12 digits even where tiny."""
        from symrel.quantities.vectorised import Vectorised

        expression = self._read(quantity, at)
        values = with_parameters(self._vocabulary, self._values(at), expression)
        return needing_values()(Vectorised(self._vocabulary, expression, values).__call__)

    def export(self, to: str, at: At = None) -> str:
        """The model in another tool's format: "prism" or "openpsa"."""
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

    def _is_count(self, expression: Basic) -> bool:
        found = self._vocabulary.placeholder(expression)
        return bool(found and found[1].is_count)

    def _claim(self, equation: str, at: At) -> ReadClaim:
        return read_claim(self._vocabulary, Claim(" ".join(equation.split()), equation, at=as_text(at)))

    def _overview(self, at: At) -> Overview:
        return self._namespace.overview(self._values(at))

    def _read(self, quantity: str, at: At = None) -> Basic:
        return self._vocabulary.read(parse_formula, quantity, as_text(at))

    def _values(self, at: At) -> Values:
        return read_values(self._vocabulary, as_text(at))
