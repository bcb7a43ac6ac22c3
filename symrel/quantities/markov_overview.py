"""What is shown of a Markov model: its table, its equations and its closed forms."""

from collections.abc import Iterator, Sequence

from sympy import Expr, Function, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import numbered
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import symbol, t
from symrel.errors import LimitReached, Undecided
from symrel.markov.generator import forward_equations, generator_matrix
from symrel.model.chain import Chain
from symrel.model.markov_model import MarkovModel
from symrel.model.table import FAILED_LEVEL, StateTable
from symrel.quantities.namespace import Namespace, Quantity
from symrel.quantities.overview import Block, Equation, MatrixEquation, Overview, Paragraph, Section, Table

MAX_STATES_IN_MATRIX = 12


def markov_overview(
    namespace: Namespace, model: MarkovModel, chain: Chain, probabilities: Sequence[str], values: Values
) -> Overview:
    """`probabilities` names each state's probability; `chain` is the model's, with the values put in."""
    levels = range(max(chain.levels), FAILED_LEVEL - 1, -1)
    results = {
        "State probabilities": probabilities,
        "Level probabilities": [f"p_{level}" for level in levels],
        "Reliability": [f"R_{level}" for level in levels[:-1]],
        "Mean time to failure": [f"MTTF_{level}" for level in levels[:-1]],
    }
    sections = [
        Section("State table", tuple(_states(model, chain))),
        Section("Kolmogorov equations", tuple(_equations(chain, probabilities))),
        *(Section(title, tuple(formulas(namespace, names, values))) for title, names in results.items()),
    ]
    return Overview(model.title, tuple(section for section in sections if section.blocks))


def formulas(namespace: Namespace, names: Sequence[str], values: Values) -> Iterator[Block]:
    """An equation for each named quantity, and once each the reasons why any has none."""
    reasons: set[str] = set()
    for name in names:
        quantity = namespace.quantity(name)
        assert isinstance(quantity, Quantity)
        try:
            form = numbered(quantity.formula(values), map(str, namespace.symbols))
        except LimitReached:
            raise
        except Undecided as reason:
            if str(reason) not in reasons:
                yield Paragraph((f"No formula: {reason}.",))
            reasons.add(str(reason))
        else:
            yield Equation(name, Function(name)(t) if quantity.is_curve else Symbol(name), form)


def _states(model: MarkovModel, chain: Chain) -> Iterator[Block]:
    if model.table:
        yield _state_table(model.table)
    else:
        rows = tuple((name, _level(level)) for name, level in zip(chain.states, chain.levels, strict=True))
        yield Table("states", "States and their performance levels", ("State", "Level"), rows)
    yield from (Paragraph((f"Warning: {warning}",)) for warning in model.warnings)


def _state_table(table: StateTable) -> Table:
    rows = tuple(
        (row.name, *(mode.value for mode in row.modes), _level(row.level) if row.level else "cannot occur")
        for row in table.rows
    )
    caption = "States (W: working, F: failed, SB: standby)"
    return Table("states", caption, ("State", *table.components, "Level"), rows)


def _level(level: int) -> Expr:
    return symbol(f"g_{level}")


def _equations(chain: Chain, probabilities: Sequence[str]) -> Iterator[Block]:
    hazards = {rate.hazard.name: rate.hazard.rate for rate in chain.rates if rate.hazard}
    for name, rate in sorted(hazards.items()):
        if rate != Function(name)(t):
            yield Equation(name, Function(name)(t), ClosedForm(rate))
    if len(chain.states) <= MAX_STATES_IN_MATRIX:
        yield MatrixEquation("generator", Symbol("Q"), generator_matrix(chain))
    rights = forward_equations(chain, probabilities)
    for name, right in zip(probabilities, rights, strict=True):
        yield Equation(f"d{name}", Function(f"{name}'")(t), ClosedForm(right))
    start: list[str | Expr] = ["At first "]
    for state, probability in chain.initial.items():
        start += [Function(probabilities[state])(0), " = ", probability, ", "]
    yield Paragraph((*start, "and every other probability is 0."))
