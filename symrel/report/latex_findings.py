"""Findings and the verdict table in LaTeX.

A claim is typeset from the values that were read, never from the text that was typed, which could hold any
TeX command. Text that was not read as a formula is shown escaped, in typewriter type.
"""

import re
from collections.abc import Iterator
from decimal import Decimal

from sympy import Basic, ImmutableMatrix, Symbol

from symrel.model.claims import Definition
from symrel.notation.printing import latex_lines, latex_width, to_latex
from symrel.notation.statement import PrintedNumber, Side, Statement
from symrel.report.latex_blocks import DISPLAY_WIDTH, aligned, display, formula_latex, matrix_latex
from symrel.report.latex_tables import PAGE_WIDTH, longtable, prose, wrapped_column
from symrel.report.wording import expectation, is_notable, provenance
from symrel.verify.verdict import CheckedFile, Correction, Finding, Witness

_RELATIONS = {"approx": r"\approx", "<=": r"\leq", ">=": r"\geq"}
_SHARES = (0.16, 0.145, 0.695)  # of the line: label, verdict, claim and reason
_CELL_WIDTH = _SHARES[-1] * PAGE_WIDTH - 7
# A row cannot run over a page.
_MOST_LINES_IN_CELL = 8
_MOST_CHARACTERS_IN_CELL = 900
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*'*(?P<argument>\(t\))?")
_NUMERAL = re.compile(r"(?P<digits>-?[0-9.]{1,40}(/[0-9]{1,20})?)([eE](?P<exponent>[-+]?[0-9]{1,9}))?")


def finding_latex(finding: Finding) -> str:
    """A claim as printed, then what the model gives, the witness and the reason."""
    paragraphs = [_entry("Printed", _printed(finding))]
    if derived := finding.derived:
        paragraphs.append(_entry("Derived", _derived(derived, finding.statement)))
    if finding.witness:
        paragraphs.append(_entry("Witness", _witness(finding.witness)))
    paragraphs.append(_entry("Reason", prose(_reason(finding))))
    if finding.claim.note:
        paragraphs.append(_entry("Note", prose(finding.claim.note)))
    for heading, text in provenance([derived.right] if derived else []):
        paragraphs.append(rf"\par{{\small\emph{{{heading}:}} {prose(text)}\par}}")
    return "\n".join(paragraphs)


def verdict_table(checked: CheckedFile, label: str) -> str:
    """Claims and definitions, in the order of the claims file."""
    rows = [(definition.line, _definition_row(definition)) for definition in checked.file.definitions]
    rows += [(finding.claim.line, _finding_row(finding)) for finding in checked.findings]
    if all(line for line, _ in rows):
        rows.sort(key=lambda row: row[0] or 0)
    columns = "".join(map(wrapped_column, _SHARES))
    body = (" & ".join(cells) + r" \\ \addlinespace" for _, cells in rows)
    return longtable(columns, "The verdict on each claim", label, "Label & Verdict & Claim and reason", body)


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
    return ["", *(_RELATIONS.get(relation, relation) for relation in statement.relations)]


def _given(finding: Finding) -> str:
    """The values and the indices for which a claim is made."""
    claim = finding.claim
    given = [f"{_value(name)}~=~{_value(value)}" for name, value in claim.at.items()]
    given += [f"{_value(name)}~=~{', '.join(map(str, values))}" for name, values in claim.indices.items()]
    if finding.statement and any(len(values) > 1 for values in claim.indices.values()):
        given[-1] += " (one case is shown)"
    model = [f"in model {prose(claim.model)}"] if claim.model else []
    return ", ".join(model + (["for " + "; ".join(given)] if given else []))


def _printed(finding: Finding) -> str:
    statement = finding.statement
    if statement is None:
        return f"{_typed(finding.claim.equation)} {_given(finding)}"
    if any(isinstance(side.value, ImmutableMatrix) for side in statement.sides):
        displays = list(_matrix_displays(statement))
    else:
        displays = [display(_chain(statement))]
    return "\n".join(filter(None, [*displays, _given(finding)]))


def _matrix_displays(statement: Statement) -> Iterator[str]:
    left = ""
    for relation, side in zip(_relations(statement), statement.sides, strict=True):
        if not relation and (left := _short_form(side) or ""):
            continue
        if isinstance(side.value, ImmutableMatrix) and not _short_form(side):
            yield matrix_latex(left, side.value, None, relation)
        else:
            yield display([f"{left} &{relation} {_short_form(side) or to_latex(side.value)}"])
        left = ""


def _chain(statement: Statement) -> list[str]:
    first, *others = statement.sides
    left, width, rows = _short_form(first) or to_latex(first.value), latex_width(first.value), []
    if width > DISPLAY_WIDTH / 3 or not others:
        rows = ["&" + line for line in latex_lines(first.value, DISPLAY_WIDTH)]
        left, width = "", 0
    for relation, side in zip(_relations(statement)[1:], others, strict=True):
        short = _short_form(side)
        rows += [f"{left} &{relation} {short}"] if short else aligned(left, width, relation, side.value)
        left = ""
    return rows


def _derived(derived: Correction, statement: Statement | None) -> str:
    right: Basic = derived.right.expression
    sides = [
        side for side in (statement.sides if statement else ()) if side.text.strip() == derived.left.strip()
    ]
    if name := _name(derived.left):
        opening, left, width = "", name, float(len(derived.left) + 2)
    elif sides and (width := latex_width(sides[0].value)) < DISPLAY_WIDTH:
        opening, left = "", to_latex(sides[0].value)
    else:
        opening, left, width = _typed(derived.left) + "\n", "", 0
    if isinstance(right, ImmutableMatrix):
        return opening + matrix_latex(left, right, None)
    return opening + formula_latex(left, width, derived.right, None)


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
    return r"\allowbreak".join(rf"\mbox{{$\displaystyle {piece}$}}" for piece in pieces)


def _finding_row(finding: Finding) -> tuple[str, str, str]:
    claim = _in_cell(finding.statement) if finding.statement else _typed(_shortened(finding.claim.equation))
    given = _given(finding)
    verdict = rf"\textbf{{{finding.verdict}}}" if is_notable(finding) else finding.verdict
    # The notes on notable claims are given with the findings.
    remarks = [_reason(finding), "" if is_notable(finding) else finding.claim.note]
    lines = [rf"{claim}\quad {given}" if given else claim, *(_small(text) for text in remarks if text)]
    return prose(finding.label), verdict, r"\par\smallskip ".join(lines)


def _definition_row(definition: Definition) -> tuple[str, str, str]:
    equation = definition.equation and rf"{{\small{_typed(_shortened(definition.equation))}}}"
    lines = filter(None, (equation, definition.note and _small(definition.note)))
    return prose(definition.label), "definition", r"\par\smallskip ".join(lines)


def _small(text: str) -> str:
    return rf"{{\small {prose(_shortened(text))}}}"
