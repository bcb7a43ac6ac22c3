"""What is shown of a structure: its minimal sets, its formulas, and its components' importance."""

from collections.abc import Iterator, Mapping
from itertools import islice

from sympy import Symbol

from symrel.algebra.digits import format_number
from symrel.algebra.substitution import Values
from symrel.errors import Undecided
from symrel.limits import time_limit
from symrel.quantities.importance import described
from symrel.quantities.listing import SECONDS_EACH, formulas
from symrel.quantities.namespace import MissingValues, Namespace
from symrel.quantities.numbers import Number
from symrel.quantities.overview import Block, Paragraph, Section, Table
from symrel.quantities.ranking import ALL, USUAL, Row, ranking
from symrel.quantities.structure import StructureQuantities
from symrel.quantities.values import with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.structure.structure import Structure

MAX_SETS = 30
MAX_ROWS = 30
_MOST_COMPONENTS_WITH_MEASURES = 8
_MOST_COMPONENTS_WITH_FORMULAS = 60
_DIGITS = 4


def structure_sections(
    namespace: Namespace, quantities: StructureQuantities, values: Values, with_curves: bool
) -> list[Section]:
    names = [component.name for component in quantities.system.components]
    independent = not quantities.system.dependence
    wanted = ["phi", *("u", "a") * independent] if len(names) <= _MOST_COMPONENTS_WITH_FORMULAS else []
    if wanted and with_curves and quantities.chances.timed:
        wanted += ["A"]
    stems = ("BI", "RRW", "RAW", "FV") if independent and len(names) <= _MOST_COMPONENTS_WITH_MEASURES else ()
    blocks = {
        "Structure function and probabilities": formulas(namespace, wanted, values),
        "Importance": formulas(
            namespace, [f"{stem}_{i}" for stem in stems for i in quantities.index], values
        ),
        "Ranking": _numbers(namespace, quantities, values),
    }
    sections = (Section(title, _within_time(each)) for title, each in blocks.items())
    return [*structure_outline(quantities), *(section for section in sections if section.blocks)]


def structure_outline(quantities: StructureQuantities) -> list[Section]:
    names, structure = [component.name for component in quantities.system.components], quantities.structure
    return [
        Section("Structure", _within_time(_properties(structure, names))),
        Section("Minimal cut sets", _within_time(_sets(structure, names, "cut"))),
        Section("Minimal path sets", _within_time(_sets(structure.dual, names, "path"))),
    ]


def _within_time(blocks: Iterator[Block]) -> tuple[Block, ...]:
    try:
        with time_limit(2 * SECONDS_EACH):
            return tuple(blocks)
    except Undecided as reason:
        return (Paragraph((f"Not shown: {str(reason).rstrip('.')}.",)),)


def _properties(structure: Structure, names: list[str]) -> Iterator[Block]:
    sentences = [f"It has {len(names):,} component{'s' * (len(names) > 1)}."]
    if not structure.is_monotone:
        sentences.append(
            "It is not coherent, because a failure can mend the system. So a cut set here is a least set of "
            "failures that fails it while all else works."
        )
    if irrelevant := [names[k] for k in structure.irrelevant]:
        sentences.append(f"These are irrelevant: {', '.join(irrelevant[:MAX_ROWS])}.")
    elif structure.is_monotone:
        sentences.append("It is coherent.")
    if len(names) <= _MOST_COMPONENTS_WITH_FORMULAS and structure.is_self_dual:
        sentences.append("It is its own dual.")
    yield Paragraph((" ".join(sentences),))


def _sets(structure: Structure, names: list[str], kind: str) -> Iterator[Block]:
    count = structure.cut_sets.count
    sets = islice(structure.cut_sets.listed(), MAX_SETS)
    rows = tuple((str(len(each)), ", ".join(names[k] for k in each)) for each in sets)
    caption = f"Minimal {kind} sets: {count:,}" + f", of which the {MAX_SETS} smallest" * (count > MAX_SETS)
    yield Table(f"{kind}_sets", caption, ("Order", "Components"), rows)


def _numbers(namespace: Namespace, quantities: StructureQuantities, values: Values) -> Iterator[Block]:
    vocabulary = Vocabulary({"": namespace})
    failed = Symbol("u", real=True)
    values = with_parameters(vocabulary, values, failed)
    small = len(quantities.index) <= _MOST_COMPONENTS_WITH_FORMULAS
    try:
        if quantities.system.dependence:
            raise MissingValues
        quantities.balls(values, None)
    except MissingValues:
        stems = ["SI", *("Iu", "Ia") * small]
    else:
        yield Paragraph((failed, f" = {format_number(Number(vocabulary, failed, values).digits(10))}"))
        stems = list(ALL if small else USUAL)
    by = "FV" if "FV" in stems else "SI"
    yield from ranking_blocks(
        dict(islice(ranking(quantities, values, stems, by, _DIGITS).items(), MAX_ROWS)), by
    )


def ranking_blocks(rows: Mapping[str, Row], by: str) -> Iterator[Block]:
    stems = list(next(iter(rows.values())))
    cells = tuple(
        (name, *("undefined" if x is None else format_number(x) for x in row.values()))
        for name, row in rows.items()
    )
    yield Table("importance", f"Importance, ranked by {by}", ("Component", *stems), cells)
    yield from (Paragraph((f"{described(stem)}.",)) for stem in stems)
