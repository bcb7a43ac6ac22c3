"""What is shown of a Markov model: its table, its equations and its closed forms."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sympy import Expr, Function, S, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import symbol, t
from symrel.markov.generator import forward_equations, generator_matrix
from symrel.model.chain import Chain
from symrel.model.models import AnyModel
from symrel.model.table import FAILED_LEVEL, StateTable
from symrel.quantities.listing import formulas
from symrel.quantities.namespace import Namespace
from symrel.quantities.overview import Block, Equation, MatrixEquation, Overview, Paragraph, Section, Table

MAX_STATES_IN_MATRIX = 12
MAX_STATES_SOLVED = 64
MAX_STATES_SHOWN = 300


class Shown(NamedTuple):
    """`chain` has the values put in, and is None if it is too large. `probabilities` names its states'."""

    chain: Chain | None
    table: StateTable | None
    probabilities: Sequence[str]
    levels: Sequence[int]
    repaired: bool


def markov_overview(namespace: Namespace, model: AnyModel, shown: Shown, values: Values) -> Overview:
    working = [level for level in shown.levels if level > FAILED_LEVEL]
    suffixes = [""] if len(working) == 1 else [f"_{level}" for level in working]
    taken = {x.name for x in model.symbols}

    def named(stem: str, end: str = "") -> list[str]:
        """With its level, if a parameter has the plain name."""
        own = [f"_{level}" for level in working] if stem in taken else suffixes
        return [f"{stem}{suffix}{end}" for suffix in own]

    long_run = [f"{x}_{min(working, default=0)}" if x in taken else x for x in ("MUT", "MDT")]
    results = {
        "State probabilities": shown.probabilities if len(shown.probabilities) <= MAX_STATES_SOLVED else [],
        "Level probabilities": [f"p_{level}" for level in shown.levels if len(working) > 1],
        "Reliability": named("R"),
        "Mean time to failure": named("MTTF"),
        "Availability": [*named("A"), *named("A", "(inf)")] if shown.repaired else [],
        "Failures in the long run": ["freq(inf)", *long_run] if shown.repaired and working else [],
        "Expected performance": ["performance"] if model.performance else [],
    }
    solved = (Section(title, tuple(formulas(namespace, names, values))) for title, names in results.items())
    return Overview(model.title, (*markov_outline(model, shown).sections, *(x for x in solved if x.blocks)))


def markov_outline(model: AnyModel, shown: Shown) -> Overview:
    sections = (
        Section("Assumptions", tuple(Paragraph((f"{x[0].upper()}{x[1:]}.",)) for x in model.assumptions)),
        Section("State table", (*_states(shown), *map(_warning, model.warnings))),
        Section(
            "Kolmogorov equations", tuple(_equations(shown.chain, shown.probabilities) if shown.chain else ())
        ),
    )
    return Overview(model.title, tuple(section for section in sections if section.blocks))


def _warning(text: str) -> Paragraph:
    """Without the file's folder, so that a report is the same wherever it is made."""
    return Paragraph(("Warning: " + re.sub(r"^([A-Za-z]:)?[^:]*[/\\]", "", text),))


def _states(shown: Shown) -> Iterator[Block]:
    if shown.table:
        yield _state_table(shown.table)
    elif shown.chain:
        levels = (_level(level) if shown.levels else "" for level in shown.chain.levels)
        rows = tuple(zip(shown.chain.states, levels, strict=True))
        yield Table("states", "States and their performance levels", ("State", "Level"), rows)
    else:
        yield Paragraph((f"The chain has more than {MAX_STATES_SHOWN} states, so they are not listed.",))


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
    hazards = {
        rate.hazard.name: replace(rate, factor=S.One).expression for rate in chain.rates if rate.hazard
    }
    for name, rate in sorted(hazards.items()):
        if rate != Function(name)(t):
            yield Equation(name, Function(name)(t), ClosedForm(rate))
    if chain.has_own_clocks:
        yield Paragraph(
            ("With a standby on its own clock the model is not Markov, and has no such equations.",)
        )
        return
    if len(chain.states) <= MAX_STATES_IN_MATRIX:
        yield MatrixEquation("generator", Symbol("Q"), generator_matrix(chain))
    rights = forward_equations(chain, probabilities)
    for name, right in zip(probabilities, rights, strict=True):
        yield Equation(f"d{name}", Function(f"{name}'")(t), ClosedForm(right))
    start: list[str | Expr] = ["At first "]
    for state, probability in chain.initial.items():
        start += [Function(probabilities[state])(0), " = ", probability, ", "]
    yield Paragraph((*start, "and every other probability is 0."))
