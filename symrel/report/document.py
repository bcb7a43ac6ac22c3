"""The LaTeX report: findings, verdicts, then each model, with a fragment for every formula and table."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import product
from pathlib import Path

from symrel.notation.printing import to_latex, to_plain
from symrel.quantities.overview import Block, Equation, Figure, MatrixEquation, Overview, Paragraph, Table
from symrel.report.folder import FRAGMENTS, replace_report
from symrel.report.latex_blocks import block_latex, section_latex
from symrel.report.latex_findings import finding_latex, verdict_table
from symrel.report.latex_tables import prose
from symrel.report.macros import macros, number_latex
from symrel.report.wording import counted, is_notable, tally
from symrel.verify.verdict import CheckedFile
from symrel.version import __version__

_LEVELS = ("section", "subsection", "subsubsection")
# All but what pdfLaTeX sets with T1 fonts.
_FOREIGN = re.compile("[^\x00-\u017e–—‘’“”„…•€†‡‰]|[ĦħĸĿŀŉŦŧ]")
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Part:
    """One claims file with its models, by their tags; or a lone model, with nothing checked."""

    title: str
    source: str = ""
    checked: CheckedFile | None = None
    overviews: Mapping[str, Overview] = field(default_factory=dict)
    figures: Sequence[Figure] = ()


def write_report(parts: Sequence[Part], folder: Path) -> Path:
    """Writes report.tex and its fragments, and returns the path of report.tex."""
    fragments = _Fragments()
    depth = int(len(parts) > 1)
    bodies = ["\n".join(_body(part, _prefix(part, parts), depth, fragments)) for part in parts]
    fragments.add("macros", macros(fragments.macros))
    return replace_report(Path(folder), _render(parts, bodies, fragments), fragments.texts)


class _Fragments:
    """Names the fragments, and keeps their texts."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.macros: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()

    def name(self, kind: str, *words: str) -> str:
        stem = name = "-".join([kind, *(_slug(word) for word in words if word)])
        repeat = 1
        while name in self._taken:
            repeat += 1
            name = f"{stem}--{repeat}"
        self._taken.add(name)
        return name

    def add(self, name: str, text: str) -> str:
        self.texts[name] = text
        return rf"\input{{{FRAGMENTS}/{name}}}"

    def place(self, block: Block, *prefix: str) -> str:
        if isinstance(block, Paragraph):
            return block_latex(block)
        # P_3 and p_3 are both quantities, and many disks would take their files for one.
        key = f"{block.key}-lc" if re.match("[a-z](_|$)", block.key) else block.key
        name = self.name({Table: "tab", Figure: "fig"}.get(type(block), "eq"), *prefix, key)
        self._remember(block, "".join(f"{word}:" for word in prefix if word))
        return self.add(name, block_latex(block, _label(name)))

    def _remember(self, block: Block, prefix: str) -> None:
        if isinstance(block, Equation | MatrixEquation) and not block.key.startswith("step_"):
            self.macros.setdefault(("formula", prefix + to_plain(block.left)), to_latex(block.right))
        elif isinstance(block, Table) and block.key in ("numbers", "importance", "requested"):
            for (first, *cells), (k, heading) in product(block.rows, enumerate(block.header[1:])):
                name = first if isinstance(first, str) else to_plain(first)
                name = f"{heading}({name})" if block.key == "importance" else name
                if cells[k] != "undefined":
                    self.macros["number", prefix + name] = number_latex(str(cells[k]))


def _label(name: str) -> str:
    return name.replace("-", ":", 1)


def _slug(word: str) -> str:
    """Lower-case letters, digits and hyphens. If more than case and spacing is lost, a digest is added."""
    word = word.replace("'", "-prime")
    slug = "-".join(re.findall("[a-z0-9]+", word.lower()))
    if slug and len(slug) <= _LONGEST_WORD and re.fullmatch(r"[A-Za-z0-9_ .,()-]+", word):
        return slug
    digest = hashlib.sha256(word.encode(errors="replace")).hexdigest()[:6]
    return f"{slug[:_LONGEST_WORD].rstrip('-')}-{digest}".lstrip("-")


def _prefix(part: Part, parts: Sequence[Part]) -> str:
    """What sets a part's fragments apart: its claims file's folder, and the file's name if that is shared."""
    if len(parts) == 1:
        return ""
    if not part.checked:
        return part.title
    path = part.checked.file.path.resolve()
    folders = [other.checked.file.path.resolve().parent for other in parts if other.checked]
    return path.parent.name if folders.count(path.parent) == 1 else path.stem


def _body(part: Part, prefix: str, depth: int, fragments: _Fragments) -> Iterator[str]:
    if part.checked:
        yield from _verdicts(part.checked, prefix, depth, fragments)
    if part.figures:
        yield rf"\{_LEVELS[depth]}{{Curves}}"
        yield from (fragments.place(figure, prefix) for figure in part.figures)
    headed = bool(part.checked) or len(part.overviews) > 1
    for tag, overview in part.overviews.items():
        if headed:
            title = ": ".join(filter(None, (f"Model {tag}".strip(), overview.title)))
            yield rf"\{_LEVELS[depth]}{{{prose(title)}}}"

        def place(block: Block, tag: str = tag) -> str:
            return fragments.place(block, prefix, tag)

        yield from (section_latex(section, _LEVELS[depth + headed], place) for section in overview.sections)


def _verdicts(checked: CheckedFile, prefix: str, depth: int, fragments: _Fragments) -> Iterator[str]:
    table = fragments.name("tab", prefix, "verdicts")
    notable = sorted(filter(is_notable, checked.findings), key=lambda finding: finding.verdict != "refuted")
    definitions = [x for x in checked.file.definitions if not x.is_condition]
    also = f", and {counted(len(definitions), 'definition')}" if definitions else ""
    yield rf"\{_LEVELS[depth]}{{Findings}}"
    yield rf"{prose(tally(checked.findings))}. Table~\ref{{{_label(table)}}} lists every claim{also}."
    if not any(finding.verdict == "refuted" for finding in notable):
        yield "No claim is refuted."
    inherited = [finding for finding in notable if finding.inherits]
    if inherited:
        yield f"Of those refuted, {len(inherited)} only inherit an earlier error, and are listed apart."
    for finding in [*(each for each in notable if not each.inherits), *inherited]:
        if inherited and finding is inherited[0]:
            yield rf"\{_LEVELS[depth]}{{Findings that only inherit an error}}"
        yield rf"\{_LEVELS[depth + 1]}*{{{prose(finding.label)}: {finding.verdict}}}"
        yield fragments.add(fragments.name("finding", prefix, finding.label), finding_latex(finding))
    yield rf"\{_LEVELS[depth]}{{Verdicts}}"
    yield fragments.add(table, verdict_table(checked, _label(table)))


def _render(parts: Sequence[Part], bodies: Sequence[str], fragments: _Fragments) -> str:
    import jinja2

    # TeX is full of braces and of %, so the template has other delimiters.
    environment = jinja2.Environment(
        "<%",
        "%>",
        "<<",
        ">>",
        "<#",
        "#>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    template = files("symrel.report").joinpath("templates/report.tex.j2").read_text(encoding="utf-8")
    shown = [
        {"title": prose(part.title or "Reliability report"), "source": prose(part.source), "body": body}
        for part, body in zip(parts, bodies, strict=True)
    ]
    texts = [*fragments.texts.values(), *(text for part in shown for text in part.values())]
    return environment.from_string(template).render(
        title=shown[0]["title"] if len(parts) == 1 else "Reliability report",
        source=shown[0]["source"] if len(parts) == 1 else "",
        parts=shown,
        checked=any(part.checked for part in parts),
        foreign=[f"{ord(c):04X}" for c in sorted({c for text in texts for c in _FOREIGN.findall(text)})],
        drawn=any(name.startswith("fig-") for name in fragments.texts),
        version=__version__,
    )
