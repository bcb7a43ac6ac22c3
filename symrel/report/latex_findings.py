"""Findings and the verdict table in LaTeX.

A claim is typeset from the values that were read, never from the text that was typed, which could hold any
TeX command. Text that was not read as a formula is shown escaped, in typewriter type.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import zip_longest

from sympy import Basic, ImmutableMatrix, S, Symbol

from symrel.model.claims import Definition
from symrel.notation.functions import numeral
from symrel.notation.printing import latex_lines, latex_width, to_latex
from symrel.notation.statement import PrintedNumber, Side, Statement
from symrel.report.latex_blocks import DISPLAY_WIDTH, adapting, aligned, display, formula_latex, matrix_latex
from symrel.report.latex_tables import PAGE_WIDTH, prose, running_table, shrunk, wrapped_column
from symrel.report.marking import marked
from symrel.report.wording import expectation, is_notable
from symrel.verify.verdict import CheckedFile, Correction, Finding, Witness

RELATIONS = {"approx": r"\approx", "<=": r"\leq", ">=": r"\geq"}
# Of the label, the verdict, and the claim with its reason.
_COLUMNS = ("6em", "5.2em", r"\dimexpr\linewidth-11.2em-4\tabcolsep\relax")
_CELL_WIDTH = PAGE_WIDTH - 33
# A row cannot run over a page.
_MOST_LINES_IN_CELL = 8
_HALF, _MOST_LINES_BESIDE = 46, 7
_MOST_CHARACTERS_IN_CELL = 900
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*'*(?P<argument>\(t\))?")
_NUMERAL = re.compile(r"(?P<digits>-?[0-9.]{1,40}(/[0-9]{1,20})?)([eE](?P<exponent>[-+]?[0-9]{1,9}))?")


def finding_latex(finding: Finding) -> str:
    """A claim as printed beside what it should be, then how it is wrong, the witness and the reason."""
    paragraphs = [adapting(partial(_comparison, finding))]
    if given := _given(finding):
        paragraphs.append(rf"\par\textbf{{Claimed}} {given}.")
    if finding.mended and _has_merged(finding.mended.before):
        paragraphs.append(_entry("As typed", _typed(_shortened(finding.mended.before.text))))
    if finding.mended:
        paragraphs.append(_entry("Smallest edit", _typed(finding.mended.edit)))
    reason = "; ".join([_reason(finding), *finding.diagnosis])
    paragraphs.append(_entry("Reason", prose(f"{reason[:1].upper()}{reason[1:]}.")))
    if finding.witness:
        paragraphs.append(_entry("Witness", _witness(finding.witness)))
    if finding.claim.note:
        paragraphs.append(_entry("Note", prose(finding.claim.note)))
    return "\n".join(paragraphs)


def _has_merged(side: Side) -> bool:
    """Whether reading it has combined its numbers, so that an edit could not be found in what is typeset."""
    typed, shown = (sorted(re.findall(r"(?<![_\d])(?<!_\{)\d+", x)) for x in (side.text, side_latex(side)))
    return [x for x in typed if x != "1"] != [x for x in shown if x != "1"]


def _comparison(finding: Finding, width: float) -> str:
    """Side by side, if the line is wide and both are short."""
    statement = finding.statement
    if statement is None:
        return _entry("Printed", _typed(finding.claim.equation))
    if any(isinstance(side.value, ImmutableMatrix) for side in statement.sides):
        derived = [_entry("Derived", _derived(finding.derived, statement, width))] if finding.derived else []
        return "\n".join([_entry("Printed", "\n".join(_matrix_displays(statement, width))), *derived])
    if (right := _corrected(finding, statement)) is None:
        formula = finding.derived and not any(side.number for side in statement.sides)
        derived = (
            [_entry("Derived", _derived(finding.derived, statement, width))]
            if finding.derived and formula
            else []
        )
        return "\n".join([_entry("Printed", display(_chain(statement, width))), *derived])
    halves = marked(_chain(statement, _HALF), _chain(right, _HALF))
    if width == DISPLAY_WIDTH and max(map(len, halves)) <= _MOST_LINES_BESIDE:
        cells = (
            rf"\begin{{minipage}}[t]{{0.48\linewidth}}\textbf{{{heading}}}\par\smallskip "
            + shrunk("$\\begin{aligned}" + " \\\\\n".join(rows) + r"\end{aligned}$")
            + r"\end{minipage}"
            for heading, rows in zip(("Printed", "Derived"), halves, strict=True)
        )
        return r"\par\noindent" + "\\hfill\n".join(cells) + r"\par\smallskip"
    printed, corrected = marked(_chain(statement, width), _chain(right, width))
    return "\n".join([_entry("Printed", display(printed)), _entry("Derived", display(corrected))])


def _corrected(finding: Finding, statement: Statement) -> Statement | None:
    """The claim as it should be, in a form as near to the printed one as is known."""
    if mended := finding.mended:
        return replace(
            statement, sides=tuple(mended.after if x is mended.before else x for x in statement.sides)
        )
    derived, witness = finding.derived, finding.witness
    if (
        not (derived and witness)
        or len(statement.sides) != 2
        or statement.relations[0] not in ("=", "approx")
    ):
        return None
    subject, other = statement.sides
    if statement.remainder or (other.number and derived.relation == "approx"):
        return None
    if other.number and other.number.unit == 1 and not other.number.is_exact and "inf" not in witness.left:
        value, last_place = numeral(witness.left.lstrip("-"))
        number = PrintedNumber(-value if witness.left[0] == "-" else value, last_place, S.One)
        return replace(statement, sides=(subject, Side(number.value, witness.left, number)))
    plain = subject.text.strip() == derived.left and not (derived.right.where or derived.right.nonzero)
    return replace(statement, sides=(subject, Side(derived.right.expression, ""))) if plain else None


def verdict_table(checked: CheckedFile, label: str) -> str:
    """Claims and definitions, in the order of the claims file."""
    definitions = zip_longest(checked.file.definitions, checked.defined)
    rows = [(definition.line, _definition_row(definition, read)) for definition, read in definitions]
    rows += [(finding.claim.line, _finding_row(finding)) for finding in checked.findings]
    if all(line for line, _ in rows):
        rows.sort(key=lambda row: row[0] or 0)
    columns = f"@{{}}{''.join(map(wrapped_column, _COLUMNS))}@{{}}"
    body = [" & ".join(cells) for _, cells in rows]
    return running_table(
        columns, "The verdict on each claim", label, "Label & Verdict & Claim and reason", body
    )


def _entry(heading: str, body: str) -> str:
    return rf"\par\textbf{{{heading}.}} {body}"


def _reason(finding: Finding) -> str:
    return finding.reason + (f" [{expectation(finding)}]" if finding.claim.expect else "")


def _typed(text: str) -> str:
    return rf"\texttt{{{prose(text)}}}"


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS_IN_CELL else text[:_MOST_CHARACTERS_IN_CELL] + " [...]"


def _name(text: str) -> str | None:
    """The LaTeX of a text that is only a name, such as Q or R_3(t)."""
    found = _NAME.fullmatch(text.strip())
    return found and to_latex(Symbol(found[0].removesuffix("(t)"))) + (found["argument"] or "")


def _value(text: str) -> str:
    """A name or a number that is given as text, as mathematics."""
    if found := _NUMERAL.fullmatch(text):
        power = rf" \cdot 10^{{{int(found['exponent'])}}}" if found["exponent"] else ""
        return f"${found['digits']}{power}$"
    name = r"\infty" if text == "inf" else _name(text)
    return f"${name}$" if name else _typed(text)


def _numeral(number: PrintedNumber) -> str:
    """With its printed digits: 0.50 is not 1/2."""
    if number.is_power:
        return f"10^{{{Decimal(number.value.p).adjusted() - Decimal(number.value.q).adjusted()}}}"
    places = len(str(number.last_place.q)) - 1
    digits = f"{Decimal(f'{int(number.value * 10**places)}e-{places}'):f}"
    if number.unit == 1:
        return digits
    if number.unit.is_Pow and number.unit.exp == -1 and number.unit.base.is_Symbol:
        return f"{digits}/{to_latex(number.unit.base)}"
    return rf"{digits} \cdot {to_latex(number.unit)}"


def _short_form(side: Side) -> str | None:
    """A numeral or a name stands as it was written, rather than as what it means."""
    if side.number:
        return _numeral(side.number)
    return _name(side.text) if isinstance(side.value, ImmutableMatrix) else None


def _relations(statement: Statement) -> list[str]:
    return ["", *(RELATIONS.get(relation, relation) for relation in statement.relations)]


def _given(finding: Finding) -> str:
    """The values and the indices for which a claim is made."""
    claim = finding.claim
    given = [
        f"{_value(name)}~=~{_value(value)}"
        for name, value in claim.at.items()
        if not (claim.manuscript and "delta_" in value)
    ]
    given += _ranges(claim.indices, finding.statement is not None)
    model = [f"in model {prose(claim.model)}"] if claim.model else []
    if finding.statement and finding.statement.remainder:
        model.append(f"up to {_typed(finding.statement.remainder)}")
    return ", ".join(model + (["for " + "; ".join(given)] if given else []))


def _ranges(indices: Mapping[str, Sequence[int]], typeset: bool) -> list[str]:
    ranges = [f"{_value(name)}~=~{', '.join(map(str, values))}" for name, values in indices.items()]
    if typeset and any(len(values) > 1 for values in indices.values()):
        ranges[-1] += " (one case is shown)"
    return ranges


def side_latex(side: Side) -> str:
    return _short_form(side) or to_latex(side.value)


def _matrix_displays(statement: Statement, width: float) -> Iterator[str]:
    left = ""
    for relation, side in zip(_relations(statement), statement.sides, strict=True):
        if not relation and (left := _short_form(side) or ""):
            continue
        if isinstance(side.value, ImmutableMatrix) and not _short_form(side):
            yield matrix_latex(left, side.value, None, relation, width)
        else:
            yield display([f"{left} &{relation} {side_latex(side)}"])
        left = ""


def _chain(statement: Statement, room: float) -> list[str]:
    first, *others = statement.sides
    left, width, rows = side_latex(first), latex_width(first.value), []
    if width > room / 2 or not others:
        rows = ["&" + line for line in latex_lines(first.value, room)]
        left, width = "", 0
    for relation, side in zip(_relations(statement)[1:], others, strict=True):
        short = _short_form(side)
        rows += [f"{left} &{relation} {short}"] if short else aligned(left, width, relation, side.value, room)
        left = ""
    return rows


def _derived(derived: Correction, statement: Statement | None, room: float) -> str:
    right: Basic = derived.right.expression
    sides = [
        side for side in (statement.sides if statement else ()) if side.text.strip() == derived.left.strip()
    ]
    if name := _name(derived.left):
        opening, left, width = "", name, float(len(derived.left) + 2)
    elif sides and (width := latex_width(sides[0].value)) < room:
        opening, left = "", to_latex(sides[0].value)
    else:
        opening, left, width = _typed(derived.left) + "\n", "", 0
    if isinstance(right, ImmutableMatrix):
        return opening + matrix_latex(left, right, None, "=", room)
    return opening + formula_latex(left, width, derived.right, None, room)


def _witness(witness: Witness) -> str:
    point = ", ".join(f"{_value(name)}~=~{_value(value)}" for name, value in witness.point.items())
    values = f"left side is {_value(witness.left)} and the right side is {_value(witness.right)}."
    return f"At {point}, the {values}" if point else f"The {values}"


def _in_cell(statement: Statement) -> str:
    pieces = []
    for relation, side in zip(_relations(statement), statement.sides, strict=True):
        if short := _short_form(side):
            lines = [short]
        elif isinstance(side.value, ImmutableMatrix):
            lines = [rf"\text{{a ${side.value.rows} \times {side.value.cols}$ matrix}}"]
        else:
            lines = latex_lines(side.value, _CELL_WIDTH)
        pieces += [f"{{}}{relation} {lines[0]}" if relation else lines[0], *lines[1:]]
    if len(pieces) > _MOST_LINES_IN_CELL:
        pieces[_MOST_LINES_IN_CELL:] = [r"\cdots"]
    return r"\allowbreak".join(shrunk(rf"$\displaystyle {piece}$") for piece in pieces)


def _finding_row(finding: Finding) -> tuple[str, str, str]:
    claim = _in_cell(finding.statement) if finding.statement else _typed(_shortened(finding.claim.equation))
    given = _given(finding)
    verdict = rf"\textbf{{{finding.verdict}}}" if is_notable(finding) else finding.verdict
    # The notes on notable claims are given with the findings.
    remarks = [_reason(finding), "" if is_notable(finding) else finding.claim.note]
    lines = [rf"{claim}\quad {given}" if given else claim, *(_small(text) for text in remarks if text)]
    return prose(finding.label), verdict, r"\par\smallskip ".join(lines)


def _definition_row(definition: Definition, statement: Statement | None) -> tuple[str, str, str]:
    text, note = (definition.note, "") if definition.is_condition else (definition.equation, definition.note)
    if statement:
        equation = rf"{_in_cell(statement)}\quad {'; '.join(_ranges(definition.indices, True))}"
    else:
        equation = text and rf"{{\small{_typed(_shortened(text))}}}"
    lines = filter(None, (equation, note and _small(note)))
    return (
        prose(definition.label),
        "condition" if definition.is_condition else "definition",
        r"\par\smallskip ".join(lines),
    )


def _small(text: str) -> str:
    return rf"{{\small {prose(_shortened(text))}}}"
