"""Results as Markdown with mathematics, for notebooks."""

import re
from collections.abc import Iterator, Sequence

from sympy import Expr

from symrel.algebra.closed_form import ClosedForm
from symrel.notation.printing import latex_lines, to_latex
from symrel.notation.statement import Statement
from symrel.quantities.overview import Block, Equation, MatrixEquation, Overview, Paragraph, Table
from symrel.report.latex_findings import RELATIONS, side_latex
from symrel.report.marking import marked
from symrel.report.wording import (
    at_roots,
    closed_forms,
    conditions,
    is_notable,
    provenance,
    tally,
    witness_words,
)
from symrel.verify.verdict import Finding

_WIDTH = 100


def _escaped(text: str) -> str:
    """A dollar sign stands in an element of its own, where MathJax finds it no partner."""
    coded = re.sub(r"[^\w .,:;=/'()%-]|_", lambda sign: f"&#{ord(sign[0])};", " ".join(re.split(r"\s", text)))
    return coded.replace("&#36;", "<span>&#36;</span>")


def _part(part: str | Expr) -> str:
    return _escaped(part) if isinstance(part, str) else f"${to_latex(part)}$"


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\vert ") for cell in row) + " |" for row in rows]
    return "\n".join([lines[0], "|" + " :-- |" * len(rows[0]), *lines[1:]])


def formula_mathjax(form: ClosedForm, left: str = "") -> str:
    rows = []
    for name, value in ((left, form.expression), *((to_latex(x), y) for x, y in form.where)):
        first, *rest = latex_lines(value, _WIDTH)
        rows += [f"{name} &{'=' * bool(name)} {first}", *(rf"&\quad {line}" for line in rest)]
    if form.nonzero:
        said = ", ".join(rf"{to_latex(x)} \neq 0" for x in conditions([form])[:8])
        more = at_roots(form.nonzero) + " and more" * (len(form.nonzero) > 8)
        rows.append(rf"&\text{{provided }} {said}\text{{{more}}}")
    return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def overview_markdown(overview: Overview) -> str:
    parts = [f"### {_escaped(overview.title)}"] * bool(overview.title)
    for section in overview.sections:
        parts += [f"#### {_escaped(section.title)}", *map(_block, section.blocks)]
        parts += [f"*{heading}:* {_escaped(text)}" for heading, text in provenance(closed_forms(section))]
    return "\n\n".join(parts)


def _block(block: Block) -> str:
    if isinstance(block, Equation):
        return formula_mathjax(block.right, to_latex(block.left))
    if isinstance(block, MatrixEquation):
        return f"$${to_latex(block.left)} = {to_latex(block.right)}$$"
    if isinstance(block, Table):
        return f"{_escaped(block.caption)}\n\n" + _table(
            [list(map(_part, row)) for row in (block.header, *block.rows)]
        )
    return "".join(map(_part, block.parts if isinstance(block, Paragraph) else block.caption))


def _statement(statement: Statement) -> str:
    signs = ["", *(RELATIONS.get(relation, relation) for relation in statement.relations)]
    return " ".join(
        f"{sign} {side_latex(side)}" for sign, side in zip(signs, statement.sides, strict=True)
    ).strip()


def finding_markdown(finding: Finding) -> str:
    return "\n\n".join(_finding(finding))


def _finding(finding: Finding) -> Iterator[str]:
    label = f" ({_escaped(finding.label)})" * (finding.label != " ".join(finding.claim.equation.split()))
    yield f"**{finding.verdict}**{label}: {_escaped(finding.reason)}"
    yield f"$${_statement(finding.statement)}$$" if finding.statement else _escaped(finding.claim.equation)
    if mended := finding.mended:
        (before,), (after,) = marked([side_latex(mended.before)], [side_latex(mended.after)])
        yield rf"$${before} \quad\text{{should be}}\quad {after}$$"
    if (
        (derived := finding.derived)
        and not finding.mended
        and len(text := formula_mathjax(derived.right)) < 2000
    ):
        yield f"Derived: {text}"
    sentences = [
        *finding.diagnosis,
        *([witness_words(finding.witness)] if finding.witness else ()),
        finding.claim.note,
    ]
    yield "\n".join(f"- {_escaped(sentence)}" for sentence in sentences if sentence)


def findings_markdown(findings: Sequence[Finding]) -> str:
    rows = [
        (_escaped(x.label), f"**{x.verdict}**" if is_notable(x) else x.verdict, _escaped(x.reason))
        for x in findings
    ]
    return f"{_escaped(tally(findings))}\n\n" + _table([("Claim", "Verdict", "Reason"), *rows])
