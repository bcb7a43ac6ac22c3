"""Finds tables drawn with bars: Markdown's, and those of Org mode and terminals.

A Markdown parser would not do, as it pads short rows and cuts long ones without a word.
"""

import html
import re

from symrel.readers.cells import Grid, grid_rows

_RULE = re.compile(r"(?=.*[|+])(?=.*[-=])[\s|+:=-]+")
_BAR = re.compile(r"(?<!\\)\|")
_EMPHASIS = re.compile(r"(\*\*|__|`|\*|_)(\S.*?)(?<!\\)\1(\\?\*)?")


def pipe_tables(text: str) -> list[Grid]:
    if "|" not in text:
        return []
    text = re.sub(r"<!--.*?(?:-->|\Z)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    lines = [line.strip().lstrip("> ") for line in text.split("\n")]
    ruled = {k for k, line in enumerate(lines) if _RULE.fullmatch(line)}
    if not any(len(lines[k]) > 2 for k in ruled) and sum(line[:1] == "|" for line in lines) < 2:
        return []
    tables: list[list[tuple[int, list[str]]]] = []
    within = False
    for k, line in enumerate(lines):
        if k in ruled:
            continue
        if not _BAR.search(line):
            within = False
            continue
        if (not within and k + 1 in ruled) or (not tables and line.startswith("|")):
            tables.append([])
        elif not within and not line.startswith("|"):
            continue  # prose with a bar in it
        within = True
        tables[-1].append((k + 1, _cells(line)))
    return [Grid(grid_rows(table)) for table in tables]


def _cells(line: str) -> list[str]:
    cells = _BAR.split(line.removeprefix("|"))
    return [_unformatted(cell.strip()) for cell in (cells if cells[-1] else cells[:-1])]


def _unformatted(cell: str) -> str:
    if emphasised := _EMPHASIS.fullmatch(cell):
        cell = emphasised[2] + (emphasised[3] or "")
    return html.unescape(re.sub(r"\\([*_|#+.$-])", r"\1", re.sub(r"<br ?/?>", " ", cell)))
