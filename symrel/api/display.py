"""The API's results, which show themselves in a notebook as mathematics, tables and diagrams."""

from symrel.algebra import closed_form
from symrel.notation.printing import to_plain
from symrel.quantities.overview import Overview
from symrel.report.markdown import finding_markdown, findings_markdown, formula_mathjax, overview_markdown
from symrel.report.terminal import findings_text, overview_text
from symrel.verify import verdict


class ClosedForm(closed_form.ClosedForm):
    """A formula: its `expression`, the coefficients that `where` names, and what must be `nonzero`."""

    def __str__(self) -> str:
        return to_plain(self)

    def _repr_latex_(self) -> str:
        return formula_mathjax(self)


class Finding(verdict.Finding):
    """The verdict on one claim."""

    def __repr__(self) -> str:
        return f"<symrel.Finding {self.label!r}: {self.verdict}>"

    def __str__(self) -> str:
        return findings_text([self]).rpartition("\n\n")[0]

    def _repr_markdown_(self) -> str:
        return finding_markdown(self)


class Findings(list[Finding]):
    def __str__(self) -> str:
        return findings_text(self)

    def _repr_markdown_(self) -> str:
        return findings_markdown(self)


class Summary:
    """Only to be printed or displayed."""

    def __init__(self, overview: Overview) -> None:
        self._overview = overview

    def __repr__(self) -> str:
        return overview_text(self._overview)

    def _repr_markdown_(self) -> str:
        return overview_markdown(self._overview)
