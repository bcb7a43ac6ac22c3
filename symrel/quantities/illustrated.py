"""A model's overview as a report has it: with assumptions, diagrams, the derivation, numbers and plots."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import product

from sympy import Expr, Function, Integral, S

from symrel.algebra.digits import format_number
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided
from symrel.limits import remarks, time_limit
from symrel.model.claims import WantedPlot
from symrel.notation.parse import defined_name, parse_formula
from symrel.notation.printing import to_plain
from symrel.quantities.curves import Wanted, horizon, plot
from symrel.quantities.drawings import Bars, Words
from symrel.quantities.formulas import presented
from symrel.quantities.namespace import MissingValues, Namespace
from symrel.quantities.numbers import Number
from symrel.quantities.overview import Block, Equation, Figure, Overview, Paragraph, Section, Table
from symrel.quantities.values import read_values, with_parameters
from symrel.quantities.vocabulary import Vocabulary

_SECONDS = 30
_DIGITS = 6
_MOST_BARS = 15
_FEW_STATES, _LONG_FORMULA = 20, 150
_PLOTTED = {"Reliability": "R", "Availability": "A", "Reliability at the Nth test": "R"}


def illustrated(namespace: Namespace) -> Overview:
    overview, vocabulary = namespace.overview({}), Vocabulary({"": namespace})
    sections = list(map(_abridged, overview.sections))
    for after, section in namespace.explanations():
        titles = [each.title for each in sections]
        if section.title in titles:
            place = titles.index(section.title)
            sections[place] = Section(section.title, (*section.blocks, *sections[place].blocks))
        elif section.blocks:
            sections.insert(titles.index(after) + 1 if after in titles else 0, section)
    with remarks() as notes:
        numbers, plots = tuple(_numbers(vocabulary, overview)), tuple(_plots(vocabulary, overview))
    said = tuple(Paragraph((f"Note: {note}.",)) for note in notes)
    closing = (Section("Numbers", numbers), Section("Plots", (*plots, *said)))
    return Overview(overview.title, (*sections, *(each for each in closing if each.blocks)))


def _abridged(section: Section) -> Section:
    """In a large model, the probabilities of the last states would fill dozens of pages."""
    if section.title != "State probabilities" or len(section.blocks) <= _FEW_STATES:
        return section
    long = [x for x in section.blocks if isinstance(x, Equation) and x.right.size > _LONG_FORMULA]
    if not long:
        return section
    names = (part for each in long for part in (", ", each.left))
    said = ("These long formulas are left out: ", *[*names][1:], ". The option --add puts in any of them.")
    return Section(section.title, (*(x for x in section.blocks if x not in long), Paragraph(said)))


def _given(values: Values) -> Words:
    pairs = sorted(values.items(), key=lambda pair: str(pair[0]))
    return tuple(part for x, value in pairs for part in (", ", x, " = ", _decimal(value)))[1:]


def _decimal(value: Expr) -> str | Expr:
    """As it was most likely typed."""
    return f"{Decimal(value.p) / value.q:f}" if value.is_Rational and 1000 % value.q == 0 else value


def _numbers(vocabulary: Vocabulary, overview: Overview) -> Iterator[Block]:
    """The means and limits, at the model's parameters."""
    rows, parameters = [], vocabulary.namespaces[""].parameters
    equations = (x for section in overview.sections for x in section.blocks if isinstance(x, Equation))
    # Nested integrals over all time take too long to be worked out unasked.
    for left in (x.left for x in equations if not x.right.expression.has(Integral)):
        constant = left.is_Symbol or left.args == (S.Infinity,) or (t in parameters and left.args == (t,))
        if constant and parameters and left.name[0] not in "Ph" and left.name not in vocabulary.symbols:
            with suppress(Undecided, InputError), time_limit(_SECONDS):
                rows.append((left, value_of(vocabulary, parse_formula(to_plain(left), vocabulary))))
    if rows:
        yield Table("numbers", "Values at the model's parameters", ("Quantity", "Value"), tuple(rows))
        yield Paragraph(("Here ", *_given(parameters), ".") if len(parameters) <= 30 else ())


def value_of(vocabulary: Vocabulary, expression: Expr) -> str:
    return format_number(
        Number(vocabulary, expression, with_parameters(vocabulary, {}, expression)).digits(_DIGITS)
    )


def _plots(vocabulary: Vocabulary, overview: Overview) -> Iterator[Block]:
    space = vocabulary.namespaces[""]
    values = {
        x: S.One
        for x in space.symbols
        if len(space.symbols) == 1 and x not in space.parameters and space.rates
    }
    for section in overview.sections:
        yield from _ranking(section)
        if (stem := _PLOTTED.get(section.title)) is None or space.functions:
            continue
        names = [name for name in space.plotted() if name.partition("_")[0] == stem]
        try:
            with time_limit(_SECONDS):
                wanted = [Wanted((curve,), curve, values) for curve in (Function(name)(t) for name in names)]
                drawn = plot(vocabulary, wanted, 0, horizon(vocabulary, wanted[-1].expression, values))
        except MissingValues:
            yield Paragraph((f"To plot {stem}(t), give the model's symbols values in [parameters].",))
        except (Undecided, InputError) as reason:
            yield Paragraph((f"{stem}(t) is not plotted: {str(reason).rstrip('.')}.",))
        else:
            given = _given({x: y for x, y in {**space.parameters, **values}.items() if x != t})
            title = "Availability" if stem == "A" else "Reliability"
            yield Figure(f"plot_{stem}", (title, *(" for ", *given) * (0 < len(given) < 40), "."), drawn)


def _ranking(section: Section) -> Iterator[Block]:
    for table in (x for x in section.blocks if isinstance(x, Table) and x.key == "importance"):
        measure = "FV" if "FV" in table.header else "SI"
        cells = ((str(row[0]), str(row[table.header.index(measure)])) for row in table.rows[:_MOST_BARS])
        if len(bars := tuple((name, float(x)) for name, x in cells if x not in ("undefined", "inf"))) > 1:
            yield Figure("plot_importance", (f"Components ranked by {measure}.",), Bars(measure, bars))


def requested(vocabulary: Vocabulary, texts: Sequence[str]) -> Section:
    """The formula of each expression that the user names, and its number if it has one."""
    equations, rows = list[Block](), []
    for text in texts:
        expression = vocabulary.read(parse_formula, text)
        with suppress(Undecided):
            rows.append((text, value_of(vocabulary, expression)))
        with suppress(Undecided), time_limit(_SECONDS):
            equations.append(Equation(f"added {text}", expression, presented(vocabulary, expression, {})))
    table = Table("requested", "Values at the model's parameters", ("Quantity", "Value"), tuple(rows))
    return Section("Further quantities", (*equations, *[table] * bool(rows)))


def wanted_plot(vocabulary: Vocabulary, asked: WantedPlot) -> Figure:
    """One that a claims file asks for: each curve, for each combination of the values that are listed."""
    listed = [name for name, options in asked.at.items() if len(options) > 1]
    wanted = []
    for text, choice in product(asked.curves, product(*asked.at.values())):
        given = dict(zip(asked.at, choice, strict=True))
        expression = vocabulary.read(parse_formula, text, given)
        varied = _given(read_values(vocabulary, {name: given[name] for name in listed}))
        name = _short_name(text, expression, vocabulary) * (len(asked.curves) > 1 or not listed)
        wanted.append(
            Wanted(
                (*name, *[", "] * bool(name and varied), *varied), expression, read_values(vocabulary, given)
            )
        )
    ends: Sequence[float] = [
        float(Number(vocabulary, parse_formula(x, vocabulary), {}).digits(15)) for x in asked.span
    ]
    with remarks():
        drawn = plot(vocabulary, wanted, ends[0], ends[1])
    name = _short_name(asked.curves[0], wanted[0].expression, vocabulary) * (len(asked.curves) == 1)
    return Figure(asked.label, (asked.caption,), replace(drawn, quantity=name))


def _short_name(text: str, expression: Expr, vocabulary: Vocabulary) -> Words:
    """A name that a paper defines stands for itself, not for what it means."""
    name = defined_name(text)
    return (
        (Function(name)(t),)
        if name and vocabulary.meaning(name) is not None and "(" in text
        else (expression,)
    )
