"""A model, and the questions that can be put to it."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sympy import Basic, Eq, Expr, ImmutableMatrix, Symbol

from symrel.algebra.closed_form import ClosedForm as Derived
from symrel.algebra.digits import correct_digits
from symrel.algebra.substitution import Values, free_symbols, substitute, without
from symrel.algebra.symbols import t
from symrel.api.arguments import AnyPath, At, Value, as_text, check_digits, needing_values
from symrel.api.display import ClosedForm, Finding, Summary
from symrel.api.structure import Structure
from symrel.errors import InputError, Undecided, suggest
from symrel.inspection.formulas import each_formula
from symrel.inspection.numbers import longest_interval, without_time
from symrel.limits import remark
from symrel.model.claims import Claim
from symrel.model.models import AnyModel, StorageModel
from symrel.notation.parse import parse_formula
from symrel.quantities.curves import POINTS, Wanted, horizon, plot
from symrel.quantities.drawings import Graph, Plot
from symrel.quantities.formulas import presented
from symrel.quantities.kinds import namespace_of
from symrel.quantities.namespace import MissingValues
from symrel.quantities.numbers import Number
from symrel.quantities.overview import Figure, Overview
from symrel.quantities.regimes import approximated, read_regimes, usual_regimes
from symrel.quantities.values import read_values, with_links, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.readers.models import read_model
from symrel.readers.selection import Selection
from symrel.report.code import LANGUAGES, code
from symrel.report.curves import curves_figure
from symrel.report.export import export
from symrel.report.graphviz import svg
from symrel.report.markdown import overview_markdown
from symrel.verify.claims import SECONDS_PER_CLAIM, ReadClaim, judge, read_claim

if TYPE_CHECKING:
    from symrel.simulation.estimates import Estimate

_MOST_TERMS = 12


def load(
    path: AnyPath, *more: AnyPath, up: str | None = None, down: str | None = None, top: str | None = None
) -> "Model":
    """Read a model file. Raises InputError, with the place and the remedy, if it is not valid.

    For a .tra or .drn file, `up` or `down` is the label of the working or of the failed states. A fault
    tree may have `more` files, and `top` names its top gate.
    """
    return Model(read_model(Path(path), Selection(up, down, top, tuple(map(Path, more)))))


def _text(formula: object) -> str:
    if not isinstance(formula, str):
        raise InputError("A formula or an equation is given as text. symrel.plain writes an expression so.")
    return formula


class Model:
    """Made by `load` or `build`. Quantities are formulas, as on the command line: "MTTF", "1 - R(2/lambda)".

    `at` gives values to parameters and to t. A float stands for the decimal that Python prints for it.
    """

    def __init__(self, source: AnyModel, theirs: Mapping[Symbol, Symbol] | None = None) -> None:
        self._source, self._theirs = source, {own: x for own, x in (theirs or {}).items() if own != x}
        self._namespace = namespace_of(source)
        self._vocabulary = Vocabulary({"": self._namespace})

    def __repr__(self) -> str:
        return f"<symrel.Model {self.title!r}>"

    def _repr_markdown_(self) -> str:
        return overview_markdown(self._namespace.outline())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/markdown": self._repr_markdown_(), "text/plain": repr(self)}, raw=True)
        for block in (block for _, section in self._namespace.explanations() for block in section.blocks):
            if isinstance(block, Figure) and isinstance(block.drawing, Graph):
                display({"image/svg+xml": svg(block.drawing), "text/plain": "transition diagram"}, raw=True)

    @property
    def title(self) -> str:
        return self._source.title

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters that the model declares."""
        return tuple(map(self._returned, self._namespace.symbols))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is odd in the model but does not stop its analysis."""
        return self._source.warnings

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What its results rest on, such as the clock on which a standby ages."""
        return self._source.assumptions

    @property
    def structure(self) -> Structure:
        """Its minimal sets, coherence and importance, if it has rules and two levels."""
        if (quantities := getattr(self._namespace, "structure", None)) is None:
            raise InputError(
                "this model is not a structure. One has fails, works, cut_sets, path_sets or edges."
            )
        failed = Symbol("u", real=True)
        return Structure(quantities, lambda at: with_parameters(self._vocabulary, self._values(at), failed))

    def summary(self, at: At = None) -> Summary:
        """Its states, equations and closed forms, to print or to display."""
        return Summary(self._overview(at))

    def derive(self, quantity: str, at: At = None) -> Expr:
        """The formula, as a SymPy expression. `closed_form` also gives the conditions on it."""
        return self.closed_form(quantity, at).inlined()

    def closed_form(self, quantity: str, at: At = None) -> ClosedForm:
        """The formula with its named coefficients, its conditions, and how it was found and certified."""
        expression = self._read(quantity, at)
        values = with_links(self._vocabulary, self._values(at), expression)
        return self._shown(presented(self._vocabulary, expression, values))

    def approximate(
        self, quantity: str, at: At = None, *, regime: str = "", terms: int | None = None
    ) -> ClosedForm:
        """Its leading terms in a regime such as "lambda << mu"; by default, as the failure rates tend to 0.

        There is one term, or two if the first is 1.
        """
        expression, values = self._read(quantity, at), self._values(at)
        if expression.is_Matrix or not 1 <= (1 if terms is None else terms) <= _MOST_TERMS:
            raise InputError(f"Ask for 1 to {_MOST_TERMS} terms, of a quantity that is not a matrix.")
        values = with_links(self._vocabulary, values, expression)
        ways = (
            read_regimes(self._vocabulary, regime)
            if regime
            else usual_regimes(self._vocabulary, [expression], values)
        )
        if not ways:
            raise InputError("no parameter is left to tend to a limit.")
        return self._shown(approximated(self._vocabulary, expression, values, ways[0], terms))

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

    def plot(self, *quantities: str, at: At = None, start: float = 0, end: float | None = None) -> Any:
        """A Matplotlib figure of some curves. By default it ends where the last has all but settled."""
        return curves_figure(self._curves(quantities, at, start, end, POINTS, corners=True))

    def code(self, quantity: str, language: str, at: At = None) -> str:
        """The formula as a stand-alone function in "python" or "c", or as a "spreadsheet" formula."""
        if language not in LANGUAGES:
            raise InputError(f"there is no language {language}. {suggest(language, LANGUAGES)}")
        return code(quantity, Model(self._source).closed_form(quantity, at), language)

    def simulate(
        self,
        quantity: str,
        times: Sequence[float],
        at: At = None,
        *,
        lives: int = 100_000,
        seed: int = 0,
        confidence: float = 0.95,
    ) -> list["Estimate"]:
        """A curve such as "R_3(t)" at these times, from simulated components or phases and no chain."""
        from symrel.simulation.estimates import simulate

        curve = self._read(quantity, at)
        if not (self._vocabulary.placeholder(curve) and curve.args and curve.args[0].is_Symbol):
            raise InputError(f"{quantity} is not simulated. Name one curve, as in R(t) or A_3(t).")
        with needing_values():
            return simulate(self._source, curve.name, times, self._known(at), lives, seed, confidence)

    def longest_interval(
        self, target: Value, life: Value, at: At = None, *, phase: str = "", digits: int = 6
    ) -> Decimal:
        """Of a stored system: the longest time of a phase for which R_before stays at the target or above.

        The tests are those of every cycle that begins within the life. By default the cycle's first varies.
        """
        check_digits(digits)
        if not isinstance(self._source, StorageModel):
            raise InputError("only a stored system has an interval between tests.")
        names = [each.name for each in self._source.storage.cycle]
        if phase and phase not in names:
            raise InputError(f"the cycle has no phase {phase}. {suggest(phase, names)}")
        place, known = names.index(phase) if phase else 0, self._known(at)
        with needing_values():
            goal, span = (known(self._read(text)) for text in as_text({"R": target, "T": life}).values())
            storage = each_formula(without_time(self._source.storage, place), known)
        if not (goal.is_number and span.is_number and 0 < goal < 1 and span.is_positive):
            raise InputError("The target must lie between 0 and 1, and the life must be positive.")
        return correct_digits(lambda: longest_interval(storage, place, goal, span), digits, lambda _: False)

    def _known(self, at: At) -> Callable[[Expr], Expr]:
        values = without(with_parameters(self._vocabulary, self._values(at)), t)

        def known(expression: Expr) -> Expr:
            if missing := free_symbols(result := substitute(expression, values)) - {t}:
                raise MissingValues(*sorted(map(str, missing)))
            return result

        return known

    def export(self, to: str, at: At = None) -> str:
        """The model in another tool's format: "prism" or "openpsa"."""
        return export(self._source, to, with_parameters(self._vocabulary, self._values(at)))

    def check(
        self, equation: str, at: At = None, *, regime: str = "", time_limit: float = SECONDS_PER_CLAIM
    ) -> Finding:
        """The verdict on an equation. `regime` is that of an approximation. `time_limit` is in seconds."""
        return Finding(**vars(judge(self._claim(equation, at, regime), time_limit)))

    def generator(self) -> ImmutableMatrix:
        """Q, for P'(t) = P(t) Q. A rate that varies with time appears by name, as h_1(t)."""
        matrix = self._namespace.quantity("Q")
        if not isinstance(matrix, ImmutableMatrix):
            raise Undecided("this model is not a Markov chain, so it has no generator")
        return self._returned(matrix)

    def equations(self) -> list[Eq]:
        """The forward Kolmogorov equations, in the order of the generator's rows."""
        return [Eq(x.lhs, self._returned(x.rhs), evaluate=False) for x in self._namespace.equations()]

    def _returned(self, expression: Basic) -> Basic:
        """With the user's own symbols, if the model was built from those."""
        return substitute(expression, self._theirs)

    def _shown(self, form: Derived) -> ClosedForm:
        return ClosedForm(**vars(form.at(self._theirs) if self._theirs else form))

    def _curves(
        self, quantities: Sequence[str], at: At, start: float, end: float | None, points: int, corners: bool
    ) -> Plot:
        wanted = [Wanted((text,), self._read(text, at), self._values(at)) for text in quantities or ["R(t)"]]
        with needing_values():
            end = horizon(self._vocabulary, *wanted[-1][1:]) if end is None else end
            return plot(self._vocabulary, wanted, start, end, points, corners)

    def _is_count(self, expression: Basic) -> bool:
        found = self._vocabulary.placeholder(expression)
        return bool(found and found[1].is_count)

    def _claim(self, equation: str, at: At, regime: str = "") -> ReadClaim:
        return read_claim(
            self._vocabulary,
            Claim(" ".join(_text(equation).split()), equation, at=as_text(at), regime=regime),
        )

    def _overview(self, at: At) -> Overview:
        return self._namespace.overview(self._values(at))

    def _read(self, quantity: str, at: At = None) -> Basic:
        expression = self._vocabulary.read(parse_formula, _text(quantity), as_text(at))
        own = expression.name if expression in self._namespace.symbols else ""
        if len(own) > 2 and own.isupper() and own in self._namespace.names():
            remark(f"{own} is the model's own parameter here, not the system's quantity of that name")
        return expression

    def _values(self, at: At) -> Values:
        return read_values(self._vocabulary, as_text(at))
