"""Finds the times in a table of life data: in headed columns, in named rows, or in a block."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symrel.errors import InputError
from symrel.readers.cells import Grid, GridRow, padded, spread, unmarked, word
from symrel.readers.life_cells import DATE, NOTE, UNITS, counts_up, is_times, items, parts
from symrel.readers.life_columns import (
    ANSWERS,
    BLANKS,
    MARKS,
    Column,
    columns,
    is_known,
    key,
    mark,
    names_times,
)

MAX_TIMES = 1_000_000
_SUMMARY = re.compile(r"mean|average|avg|median|total|sum|std|stdev|sd|min|max|mttf|mtbf|평균|합계|표준편차")
_TIMES = ("time", "survival")


class Record(NamedTuple):
    """`series` is empty if the file names none."""

    series: str
    line: int
    text: str
    unit: str
    failed: bool


def has_times(grid: Grid) -> bool:
    return sum(len(items(cell)) for row in grid.rows for cell in _tidied(row).cells if is_times(cell)) > 1


def records(grid: Grid) -> list[Record]:
    rows = [_tidied(row) for row in grid.rows]
    start = next(
        (k for k, row in enumerate(rows) if any(is_times(x) or DATE.match(x) for x in row.cells)), None
    )
    if start is None:
        return []
    above, body = rows[:start], rows[start:]
    while _is_footnote(body[-1]):
        body.pop()
    _check_strays(above, body)
    width = max(k + 1 for row in body for k, cell in enumerate(row.cells) if cell)
    cells = list(zip(*(padded(row.cells, width) for row in body), strict=True))
    headings = _headings(above, cells)
    try:
        if not any(headings):
            _check_splits(body, grid.separator)
        found = columns(headings, cells)
        if not any(headings):
            _check_headless(found, cells, body)
        found = _named(found, cells)
    except InputError as error:
        raise InputError(error.message, line=error.line or rows[start - any(headings)].line) from None
    result: list[Record] = []
    groups = _groups(found)
    for row in body:
        result += _row_records(GridRow(row.line, padded(row.cells, width)), found, groups)
        if len(result) > MAX_TIMES:
            raise InputError(f"there are over {MAX_TIMES:,} times. Fit a sample of them.", line=row.line)
    return result


def _tidied(row: GridRow) -> GridRow:
    """`pump: 523, 549` is a name and its times."""
    first, *rest = map(unmarked, row.cells)
    name, colon, times = first.rpartition(": ")
    if colon and is_times(times) and len(items(times)) + sum(map(is_times, rest)) > 1:
        return GridRow(row.line, (name, ", ".join(filter(None, (times, *rest)))))
    return GridRow(row.line, (first.removesuffix(":"), *rest))


def _is_footnote(row: GridRow) -> bool:
    text = " ".join(filter(None, row.cells))
    if any(is_times(cell) or DATE.match(cell) for cell in row.cells) or " " not in text:
        return False
    return bool(NOTE.match(text)) or (
        not re.search(r"\d", text) and all(" " in x or "=" in x for x in row.cells if x)
    )


def _check_strays(above: Sequence[GridRow], body: Sequence[GridRow]) -> None:
    """A mistyped first time must not pass for a heading, nor a mean for a time."""
    for row in above:
        numbers = [x for x in row.cells if re.fullmatch(r"[<~≈≥≤]? ?[-.]?\d\S*( \(.*\)| \S)?", x)]
        if len(numbers) == 1 or any(re.search(r"\d\d,? \d\d+,? \S*\d", x) for x in row.cells):
            raise InputError(
                f"{(numbers or row.cells)[0][:20]} is not a time. Write a number.", line=row.line
            )
    for row in body:
        label = next(filter(None, row.cells), "")
        if _SUMMARY.fullmatch(key(label)):
            raise InputError(
                f"the row {label[:20]} is a summary, not a unit's life. Remove it.", line=row.line
            )


def _headings(above: Sequence[GridRow], cells: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """A row of units, or of groups over headings that repeat, is joined to the row beside it."""
    width, used = len(cells), [k for k, column in enumerate(cells) if any(column)]
    lower = padded(above[-1].cells if above else (), width)
    filled = [cell for cell in lower if cell]
    if len(above) > 1 and filled and any((upper := padded(above[-2].cells, width))[1:]):
        if all(re.sub(r"[()\[\]-]", "", cell).lower() in ("", *UNITS) for cell in filled) and all(
            upper[k] for k in used
        ):
            return tuple(f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(upper, lower, strict=True))
        if len({*filled}) < len(filled) or not all(lower[k] for k in used):
            pairs = zip(spread(upper), lower, strict=True)
            return tuple(
                b if is_known(b) else " ".join(dict.fromkeys(filter(None, (a, b)))) for a, b in pairs
            )
    if len(used) > 1 and len(filled) == 1 and lower[used[0]]:
        return ("",) * width  # a title
    in_rows = (
        len(used) > 2 and len(filled) == 2 and not any(map(is_times, cells[0])) and names_times(lower[1])
    )
    return ("",) * width if in_rows and len({*cells[0]}) == len(cells[0]) else lower


def _check_splits(body: Sequence[GridRow], separator: str) -> None:
    """A comma may have been taken for the end of a cell, or a name may have run into the first time."""
    for line, (first, *rest) in body if separator in (",", ", ") else ():
        if tail := next((x for x in rest if re.fullmatch(r"0\d\d", x)), None):
            raise InputError(f"{tail} may be the end of a longer number. Remove its comma.", line=line)
        if re.search(r"[^\W\d] \d{2,}$", first) and sum(map(is_times, rest)) > 1:
            raise InputError(f"{first[:30]} may end in a time. Put a colon after the name.", line=line)


def _check_headless(found: Sequence[Column], cells: Sequence[Sequence[str]], body: Sequence[GridRow]) -> None:
    """Numbers side by side could be ids, counts or stresses, unless they are one list or named rows."""
    numeric = [cells[k] for k, column in enumerate(found) if column.role == "time"]
    if len(numeric) < 2:
        return
    roles = [column.role for column in found]
    if "failed" not in roles and (len(body) == 1 or not any(map(counts_up, numeric))):
        names = cells[roles.index("series")] if "series" in roles else ()
        if len(body) == 1 or (len(numeric) > 2 and (len({*names}) == len(body) or _is_block(numeric, body))):
            return
    raise InputError(
        "several columns have numbers, but no headings. Head them, as in id,time,failed, "
        "or write one time to a line, with a point for any decimal comma."
    )


def _is_block(numeric: Sequence[Sequence[str]], body: Sequence[GridRow]) -> bool:
    """Books print sorted times in a block, and a wrapped list has commas at the ends of its lines."""
    if all(not row.cells[-1] for row in body[:-1]) and body[-1].cells[-1]:
        return True
    for order in (numeric, list(zip(*numeric, strict=True))):
        texts = [parts(cell)[0].replace(",", "") for line in order for cell in line if cell]
        if all(re.fullmatch(r"[0-9]+(\.[0-9]*)?", text) for text in texts) and texts == sorted(
            texts, key=float
        ):
            return True
    return False


def _named(found: Sequence[Column], cells: Sequence[Sequence[str]]) -> list[Column]:
    """Leaves a heading on a column of times only where it names a series."""
    found = list(found)
    times = [k for k, column in enumerate(found) if column.role == "time"]
    lists = len(times) > 1 or any(len(items(cell)) > 1 for k in times for cell in cells[k])
    for k, (heading, role) in enumerate(found):
        names = [cell for cell in cells[k] if cell]
        if role == "series" and not lists and len({*names}) == len(names) and not is_known(heading):
            found[k] = Column(heading, "id")
        elif role == "id" and lists and len(times) == 1:
            found[k] = Column(heading, "series")
    headings = {found[k].heading for k in times}
    roles = [column.role for column in found]
    if len(times) > 1 and "survival" in roles:
        raise InputError("it is unclear which series the censored times belong to. Mark each with +.")
    if any(headings) and len(headings) < len(times) and not (len(headings) == 1 and roles.count("id") > 1):
        raise InputError("columns of times have the same heading. Name each series, or join them in one.")
    return [
        Column("", role)
        if role == "survival" or (role == "time" and len(headings) == 1)
        else Column(heading, role)
        for heading, role in found
    ]


def _groups(found: Sequence[Column]) -> dict[int, list[int]]:
    """For each column of times, the columns that tell of it. Side by side, each has its own."""
    times = [k for k, column in enumerate(found) if column.role in _TIMES]
    groups: dict[int, list[int]] = {k: [] for k in times}
    for role in ("failed", "censored", "count", "series"):
        others = [k for k, column in enumerate(found) if column.role == role]
        if len(times) == 1 or (role == "series" and len(others) < len(times)):
            pairs = [(time, other) for time in times for other in others]
        elif len(others) in (0, len(times)) and _alternate(times, others):
            pairs = list(zip(times, others, strict=False))
        else:
            raise InputError("several columns may hold the times. Keep one of them.")
        for time, other in pairs:
            groups[time].append(other)
    return groups


def _alternate(times: Sequence[int], others: Sequence[int]) -> bool:
    order = [k in others for k in sorted((*times, *others))]
    return not others or len({*order[::2]}) == 1


def _row_records(row: GridRow, found: Sequence[Column], groups: dict[int, list[int]]) -> Iterator[Record]:
    filled = [k for k in groups if row.cells[k].lower() not in BLANKS]
    for k, others in groups.items():
        told = [(found[j].role, row.cells[j]) for j in others]
        if k not in filled:
            if not filled or any(cell not in BLANKS for role, cell in told if role != "series"):
                raise InputError("a time is missing. Fill it in, or remove the row.", line=row.line)
            continue
        answers = {_failed(cell, role, row.line) for role, cell in told if role in ("failed", "censored")}
        if len(answers) > 1:
            raise InputError("the row says both that the unit failed and that it did not.", line=row.line)
        names = [cell for role, cell in told if role == "series"]
        if not all(names):
            raise InputError("the row has no name of a series. Repeat the name in each row.", line=row.line)
        series = " ".join(
            filter(None, (*names, re.sub(r" ?[(\[][^\W\d]+[)\]]$", _no_unit, found[k].heading)))
        )
        failed = found[k].role == "time" and False not in answers
        count = _count([cell for role, cell in told if role == "count"], len(items(row.cells[k])), row.line)
        for text, unit, censored in map(
            parts, items(row.cells[k]) if is_times(row.cells[k]) else [row.cells[k]]
        ):
            if censored and True in answers and any(role == "failed" and cell for role, cell in told):
                raise InputError("the row says both that the unit failed and that it did not.", line=row.line)
            yield from [Record(series, row.line, text, unit, failed and not censored)] * count


def _no_unit(brackets: re.Match[str]) -> str:
    return "" if brackets[0].strip(" ()[]").lower() in UNITS else brackets[0]


def _count(cells: Sequence[str], times: int, line: int) -> int:
    if len(cells) > 1 or (cells and times > 1):
        raise InputError("it is unclear what is counted. Give one time and one count in a row.", line=line)
    if cells and not re.fullmatch(r"[0-9]{1,5}(\.0+)?", cells[0]):
        raise InputError(f"'{cells[0][:20]}' is not a count. Write a whole number.", line=line)
    return int(word(cells[0])) if cells else 1


def _failed(cell: str, role: str, line: int) -> bool:
    if mark(cell) in MARKS:
        return MARKS[mark(cell)]
    if mark(cell) not in ANSWERS or (not cell and role == "failed"):
        raise InputError(
            f"'{cell[:20]}' does not say whether the unit failed. Write F or S, or 1 or 0.", line=line
        )
    return ANSWERS[mark(cell)] == (role == "failed")
