"""Writes findings.md from the checks of the bundled papers."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import symrel
from symrel.readers.claims import read_claims
from symrel.report.wording import is_notable, tally

PAGE = Path(__file__).with_suffix(".md")
_HEAD = """# Findings in the five papers

`python docs/findings.py` writes this page from the checks. The papers were read from machine
transcriptions, so a slip may be the transcription's and not the authors'.
`symrel check derivations` gives each witness and derived formula."""


def page(check: Callable[[str], Sequence[symrel.Finding]]) -> str:
    return (
        "\n\n".join([_HEAD, *(part for name in symrel.papers() for part in _paper(name, check(name)))]) + "\n"
    )


def _paper(name: str, findings: Sequence[symrel.Finding]) -> Iterator[str]:
    file = read_claims(symrel.papers()[name] / "claims.toml")
    yield f"## {name}\n\n{file.title}. {file.source}.\n\n{tally(findings)}."
    if roots := [x for x in findings if is_notable(x) and not x.inherits]:
        rows = (f"| {x.label} | {x.verdict} | {x.claim.note.replace('|', '/')} |" for x in roots)
        yield "\n".join(["| Claim | Verdict | Note |", "| --- | --- | --- |", *rows])
    if inherited := sum(bool(x.inherits) for x in findings):
        yield f"Another {inherited} follow correctly from those errors."
    if truncated := [x.label for x in findings if "when truncated" in x.reason]:
        yield f"Truncated rather than rounded: {'; '.join(truncated)}."


if __name__ == "__main__":
    PAGE.write_text(page(lambda name: symrel.check(symrel.papers()[name])), encoding="utf-8")
