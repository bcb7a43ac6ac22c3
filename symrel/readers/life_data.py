"""Reads failure times: in a column or a list, with marks for censoring, for one or several kinds of unit."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from symrel.errors import InputError, suggest
from symrel.model.life_data import LifeData
from symrel.model.models import DataModel
from symrel.readers.grid import GridRow, read_grid
from symrel.readers.numerals import has_decimal_commas, is_numeral, with_a_point
from symrel.readers.table_layout import plain, word
from symrel.readers.toml_file import Entry

KEYS = ("data", "series")
MIN_FAILURES = 2
# What each mark says of whether the unit failed; 1, 0, yes and no answer the column's heading.
_MARKS = {
    **dict.fromkeys(("f", "failed", "failure", "fail", "event", "고장"), True),
    **dict.fromkeys(
        ("s", "c", "+", "rc", "suspended", "suspension", "censored", "survived", "running"), False
    ),
}
_ANSWERS = {
    **dict.fromkeys(("1", "yes", "y", "true"), True),
    **dict.fromkeys(("0", "no", "n", "false", ""), False),
}
_ASKS_FAILED = ("failed", "failure", "event", "status", "observed", "state", "delta")
_ASKS_CENSORED = (
    "censored",
    "censor",
    "censoring",
    "cens",
    "suspended",
    "suspension",
    "rightcensored",
    "iscensored",
)
_COUNTS = ("count", "quantity", "qty", "frequency")
_IGNORED = ("", "id", "no", "n", "#", "index", "unit", "serial", "sample", "note", "notes", "comment", "rank")


class _Record(NamedTuple):
    series: str
    line: int
    text: str
    failed: bool


def read_life_data(path: Path, series: str | None = None) -> list[LifeData]:
    """Every series in the file, or the one that is named."""
    try:
        grid = read_grid(path, _is_one_column)
        records = list(_records([GridRow(row.line, tuple(map(plain, row.cells))) for row in grid], path.stem))
        commas = has_decimal_commas(record.text for record in records)
        grouped = defaultdict(list)
        for record in records:
            grouped[record.series].append(record)
        if not grouped:
            raise InputError("there are no times in this file. Write one to a line.")
        if series is not None and series not in grouped:
            raise InputError(f"there is no series {series}. {suggest(series, grouped)}")
        return [_life_data(name, grouped[name], commas) for name in grouped if series in (None, name)]
    except InputError as error:
        raise error.locate(path) from None


def read_data_model(document: Entry) -> DataModel:
    first, *others = read_life_data(
        document.table()["data"].existing_file(), document.optional_text("series") or None
    )
    if others:
        raise document.error(f'the file has several series. Choose one, as in series = "{first.name}".')
    return DataModel(title=document.optional_text("title", first.name), data=first)


def _is_one_column(lines: Sequence[str]) -> bool:
    """Whether its commas are within numbers or lists, rather than between columns."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    if any(re.search(r'[;\t"]|[^\d\s+],|,\s*[^\d\s.+-]|^,', line) for line in lines):
        return False
    flagged = all(re.fullmatch(r"[^,]*,\s*[01]\s*", line) for line in lines)
    return not flagged


def _items(cell: str) -> list[str]:
    if is_numeral(cell.rstrip("+ ")) and not re.fullmatch(r"\d{3}([ ,]\d{3}){2,}", cell):
        return [cell]
    spaced = re.search(r"\s", cell) or re.search(r",0\d", cell)
    return [item for item in re.split(r",?\s+|,$" if spaced else ",", cell) if item]


def _is_times(cell: str) -> bool:
    return bool(cell) and all(is_numeral(item.rstrip("+ ")) for item in _items(cell))


def _records(grid: Sequence[GridRow], name: str) -> Iterator[_Record]:
    start = next((k for k, row in enumerate(grid) if any(map(_is_times, row.cells))), len(grid))
    header, body = grid[start - 1].cells if start else (), grid[start:]
    width = max((len(row.cells) for row in body), default=0)
    rows = [(row.line, [*row.cells, *[""] * width][:width]) for row in body]
    headings = [*header, *[""] * width][:width] if sum(map(bool, header)) > 1 or width == 1 else [""] * width
    roles = [
        _role(word(heading), [cells[k] for _, cells in rows], k, any(headings))
        for k, heading in enumerate(headings)
    ]
    if roles.count("time") > 1 and any(headings) and {"failed", "censored", "count"} & {*roles}:
        raise InputError("several columns may hold the times. Keep one of them.", line=grid[start - 1].line)
    several = roles.count("time") > 1 and any(headings)
    for line, cells in rows:
        by_role = dict(zip(roles, cells, strict=True))
        failed = all(_failed(by_role[role], role, line) for role in ("failed", "censored") if role in by_role)
        if not re.fullmatch("[0-9]{1,5}", count := by_role.get("count", "1")):
            raise InputError(f"{count[:20]} is not a count. Write a whole number.", line=line)
        for heading, role, cell in zip(headings, roles, cells, strict=True):
            series = " ".join(filter(None, (by_role.get("series"), heading if several else ""))) or name
            for item in _items(cell) * int(count) if role == "time" and cell else ():
                yield _Record(series, line, item.rstrip("+ "), failed and not item.endswith("+"))


def _role(heading: str, cells: list[str], column: int, headed: bool) -> str:
    marks = {word(cell) or cell for cell in cells}
    if not any(cells) or (headed and heading in _IGNORED and (heading or column == 0)):
        return "none"
    if heading in _ASKS_CENSORED or heading in _COUNTS:
        return "count" if heading in _COUNTS else "censored"
    if marks <= {*_MARKS, *_ANSWERS} and (column or heading in _ASKS_FAILED):
        if heading not in _ASKS_FAILED and not marks - {""} <= {*_MARKS}:
            raise InputError(
                f"column {column + 1} may say who failed or who did not. Head it failed or censored."
            )
        return "failed"
    return "time" if 2 * sum(map(_is_times, cells)) >= sum(map(bool, cells)) else "series"


def _failed(cell: str, role: str, line: int) -> bool:
    mark = word(cell) or cell
    if mark in _MARKS:
        return _MARKS[mark]
    if mark not in _ANSWERS or (not mark and role == "failed"):
        raise InputError(
            f"'{cell[:20]}' does not say whether the unit failed. Write F or S, or 1 or 0.", line=line
        )
    return _ANSWERS[mark] == (role == "failed")


def _life_data(name: str, records: Sequence[_Record], commas: bool) -> LifeData:
    times: dict[bool, list[Fraction]] = {True: [], False: []}
    for record in records:
        if not is_numeral(record.text):
            raise InputError(f"{record.text[:20]} is not a time. Write a number.", line=record.line)
        if not 1e-100 < (time := Fraction(with_a_point(record.text, commas))) < 1e100:
            problem = "negative" if time < 0 else "zero" if not time else "out of range"
            raise InputError(
                f"the time {record.text} is {problem}. Times must be positive.", line=record.line
            )
        times[record.failed].append(time)
    if len(times[True]) < MIN_FAILURES:
        raise InputError(
            f"{name} has too few failures: {len(times[True])}. A fit needs at least {MIN_FAILURES}."
        )
    return LifeData(name, tuple(times[True]), tuple(times[False]))
