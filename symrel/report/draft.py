"""Writes what was found in a manuscript as a claims file, for its author to go on with."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from symrel.model.claims import Claim, Definition
from symrel.notation.displays import sides_of
from symrel.verify.verdict import CheckedFile, Finding


def draft(checked: CheckedFile, folder: Path) -> str:
    """Paths are relative to the folder. What could not be read, or only in doubt, is a comment."""
    file = checked.file
    paths = {tag: _text(Path(os.path.relpath(path, folder)).as_posix()) for tag, path in file.paths.items()}
    lines = [f"title = {_text(file.title)}", *([f"source = {_text(file.source)}"] * bool(file.source))]
    lines += [f"model = {paths.pop('')}"] if "" in paths else []
    lines += [f"symbols = [{', '.join(map(_text, file.symbols))}]"] * bool(file.symbols)
    if tagged := [f"{tag} = {path}" for tag, path in paths.items() if tag.isalpha()]:
        lines += ["", "[models]", *tagged]
    if file.notation:
        lines += [
            "",
            "[notation]",
            *(" = ".join(map(_text, map(str.strip, x.equation.split("=", 1)))) for x in file.notation),
        ]
    names = set()
    for definition in filter(lambda each: each.equation, file.definitions):
        name = sides_of(definition.equation)[0].strip()
        entry = ["[[definition]]", *_keys(definition)]
        lines += [
            "",
            *(_commented("The name is defined above. Rename it.", entry) if name in names else entry),
        ]
        names.add(name)
    for finding in checked.findings:
        lines += ["", *_claim(finding, paths)]
    return "\n".join(lines) + "\n"


def _claim(finding: Finding, paths: Mapping[str, str]) -> list[str]:
    claim = finding.claim
    entry = ["[[claim]]", *_keys(claim)]
    if claim.model:
        entry.append(f"model = {_text(claim.model) if claim.model.isalpha() else paths[claim.model]}")
    if claim.at:
        entry.append(f"at = {{ {', '.join(f'{_text(name)} = {_text(x)}' for name, x in claim.at.items())} }}")
    entry += [f"regime = {_text(claim.regime)}"] * bool(claim.regime)
    if finding.statement is None or (finding.verdict == "undecided" and "as it stands" in finding.reason):
        return list(_commented(finding.reason, entry))
    return entry if finding.as_expected else [*_commented(f"{finding.verdict}: {finding.reason}", []), *entry]


def _keys(entry: Claim | Definition) -> Iterator[str]:
    yield f"label = {_text(entry.label)}"
    yield f"equation = {_text(entry.equation)}"
    if entry.indices:
        listed = ", ".join(f"{letter} = {list(values)}" for letter, values in entry.indices.items())
        yield f"for = {{ {listed} }}"


def _commented(reason: str, lines: list[str]) -> Iterator[str]:
    return ("# " + "".join(c if c.isprintable() else " " for c in line) for line in (reason, *lines))


def _text(text: str) -> str:
    if not text.isprintable() or "'''" in text or text.endswith("'"):
        return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")
    return f"'''{text}'''" if "'" in text else f"'{text}'" if "\\" in text or '"' in text else f'"{text}"'
