"""Results as plain text. Formulas are never wrapped or cut, so that they can be copied and read back."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from sympy import Expr

from symrel.algebra.closed_form import ClosedForm
from symrel.model.claims import Claim, Definition
from symrel.notation.printing import to_plain
from symrel.quantities.overview import Block, Equation, Figure, Overview, Paragraph, Section, Table
from symrel.report.wording import (
    at_roots,
    closed_forms,
    conditions,
    expectation,
    is_notable,
    provenance,
    tally,
    witness_words,
)
from symrel.verify.verdict import CheckedFile, Finding

_WIDEST_PADDING = 32  # one long cell must not push every row off the screen


def overview_text(overview: Overview) -> str:
    lines = _heading(overview.title, "=") if overview.title else []
    for section in overview.sections:
        lines += ["", *_heading(section.title, "-"), *_section(section)]
    return _text(lines).lstrip("\n")


def formula_text(quantity: str, form: ClosedForm, relation: str = "=") -> str:
    notes = (f"{heading}: {text}" for heading, text in provenance([form]))
    return _text([*_formula(quantity, form, relation), *notes])


def findings_text(
    findings: Iterable[Finding], heading: str = "", definitions: Iterable[Definition] = ()
) -> str:
    findings = list(findings)
    lines = [*_heading(heading, "="), ""] if heading else []
    for finding, line in zip(findings, _verdict_lines(findings), strict=True):
        lines += [line, *(f"    {detail}" for detail in _details(finding))]
    if taken := [x for x in definitions if x.manuscript]:
        lines += ["", "Taken as given, not checked:"]
        lines += _columns(
            [
                (_place(x), "condition" if x.is_condition else "definition", x.equation or x.note)
                for x in taken
            ]
        )
    return _text([*lines, "", tally(findings)]).lstrip("\n")


def summary_text(checked: CheckedFile) -> str:
    """A paper's counts, with its refuted and undecided claims."""
    file, notable = checked.file, list(filter(is_notable, checked.findings))
    lines = [*_heading(file.title or file.source or file.path.name, "="), tally(checked.findings)]
    for finding, line in zip(notable, _verdict_lines(notable), strict=True):
        lines += [f"  {line}", *(f"      {detail}" for detail in _correction(finding))]
    return _text(lines)


def _text(lines: Iterable[str]) -> str:
    return "\n".join(printable(line).rstrip() for line in lines)


def printable(text: str) -> str:
    """Shows control characters as escapes, so that a name cannot move the cursor or forge a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _heading(title: str, rule: str) -> list[str]:
    return [title, rule * min(_width(printable(title)), 100)]


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths: dict[int, int] = {}
    for row in rows:
        for i, cell in enumerate(row):
            widths[i] = max(widths.get(i, 0), min(_width(cell), _WIDEST_PADDING))
    return ["  ".join(cell + " " * (widths[i] - _width(cell)) for i, cell in enumerate(row)) for row in rows]


def _plain(part: str | Expr) -> str:
    return part if isinstance(part, str) else to_plain(part)


def _section(section: Section) -> Iterator[str]:
    for i, block in enumerate(section.blocks):
        if i and not (isinstance(block, Equation) and isinstance(section.blocks[i - 1], Equation)):
            yield ""
        yield from _block(block)
    if footnotes := [f"{heading}: {text}" for heading, text in provenance(closed_forms(section))]:
        yield from ("", *footnotes)


def _block(block: Block) -> list[str]:
    if isinstance(block, Paragraph | Figure):
        return ["".join(map(_plain, block.parts if isinstance(block, Paragraph) else block.caption))]
    if isinstance(block, Table):
        rows = _columns([list(map(_plain, row)) for row in (block.header, *block.rows)])
        return [*filter(None, [block.caption]), *(f"  {row}" for row in rows)]
    if isinstance(block, Equation):
        return _formula(to_plain(block.left), block.right)
    rows = _columns([list(map(to_plain, row)) for row in block.right.tolist()])
    return [f"{to_plain(block.left)} =", *(f"  [ {row} ]" for row in rows)]


def _formula(left: str, form: ClosedForm, relation: str = "=") -> list[str]:
    lines = [f"{left} {'=' if relation == '=' else '~='} {to_plain(form.expression)}"]
    for i, (name, value) in enumerate(form.where):
        lines.append(f"    {'     ' if i else 'where'} {to_plain(name)} = {to_plain(value)}")
    if form.nonzero:
        lines.append(
            "    provided "
            + ", ".join(f"{to_plain(x)} != 0" for x in conditions([form]))
            + at_roots(form.nonzero)
        )
    return lines


def _verdict_lines(findings: Sequence[Finding]) -> list[str]:
    def reason(finding: Finding) -> str:
        return f"{finding.reason} [{expectation(finding)}]" if finding.claim.expect else finding.reason

    return _columns([(_place(finding.claim), finding.verdict, reason(finding)) for finding in findings])


def _place(entry: Claim | Definition) -> str:
    """In a manuscript, as editors and compilers write it."""
    if not entry.manuscript:
        return entry.label
    return f"{entry.manuscript}:{entry.line}:" + f" {entry.label}" * (entry.label != f"line {entry.line}")


def _details(finding: Finding) -> Iterator[str]:
    if finding.verdict == "refuted":
        yield f"printed: {' '.join(finding.claim.equation.split())}"
        if mended := finding.mended:
            yield f"mended:  {' '.join(mended.equation.split())}"
            yield f"edit:    {mended.edit}"
        yield from _correction(finding)
        yield from (f"also:    {sentence}" for sentence in finding.diagnosis)
    elif finding.verdict == "undecided" and finding.claim.manuscript and finding.claim.equation:
        yield f"printed: {finding.claim.equation}"
    if finding.witness:
        yield f"witness: {witness_words(finding.witness)}"
    if finding.claim.note and is_notable(finding):
        yield f"note:    {' '.join(finding.claim.note.split())}"


def _correction(finding: Finding) -> list[str]:
    derived = finding.derived
    return _formula(f"derived: {derived.left}", derived.right, derived.relation) if derived else []
