"""Says what each column of life data holds. A column that could be two things is refused."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from symrel.errors import InputError
from symrel.readers.cells import word
from symrel.readers.life_cells import DATE, NOTE, UNITS, counts_up, is_time, is_times, parts

# What each mark says of whether the unit failed; 1, 0, yes and no answer the column's heading.
MARKS = {
    **dict.fromkeys(("f", "failed", "failure", "fail", "event", "고장"), True),
    **dict.fromkeys(("s", "c", "+", "rc", "suspended", "suspension", "censored", "rightcensored"), False),
    **dict.fromkeys(("survived", "running", "working", "중단", "관측중단", "중도절단"), False),
}
ANSWERS = {
    **dict.fromkeys(("1", "yes", "y", "true"), True),
    **dict.fromkeys(("0", "no", "n", "false", ""), False),
}
BLANKS = ("", "-", "–", "—", "na", "n/a")
_HEADINGS = {
    "failed": "failed failure fail event status observed delta isfailed 고장 고장여부",
    "censored": "censored suspended suspension rightcensored iscensored survived",
    # Data sets disagree on what 1 means under these.
    "either": "censor censoring cens state outcome result 상태 결과",
    "count": "count counts quantity qty frequency freq 개수 수량 빈도",
    "id": "id no nr n # number index i obs serial serialno serialnumber sn s/n unitid unitno 번호 순번",
    "item": "unit sample specimen item",
    "series": "part component series group type name model batch lot 부품 부품명",
    "note": "note notes comment comments remark remarks description rank 비고",
    "mode": "mode failuremode cause",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_TIME = re.compile(r"time|life|hour|cycle|ttf|tbf|zeit|duration|mileage|시간|수명|^(t|age)$")
_SURVIVAL = re.compile(r"censor|suspen|중단|절단")
_STATUS = re.compile(
    r"censor|suspen|surviv|running|working|still|alive|removed|(not?|un) ?fail|^ok$|중단|절단"
)
_MISTYPED = re.compile(r"\W*\d.*|.\d{3,}")
_INTERVAL = re.compile(
    r"(start|end|stop|from|to|lower|upper|entry|exit|installed|removed)(time|bound|hours|age)?"
)


class Column(NamedTuple):
    """`role` is time, survival (a censored time), failed, censored, count, series, id or none."""

    heading: str
    role: str


def mark(cell: str) -> str:
    return word(cell) or cell


def key(heading: str) -> str:
    """Without a unit or a legend in brackets."""
    return word(re.sub(r"(?<=.)[(\[].*|\?$", "", heading))


def names_times(heading: str) -> bool:
    words = re.findall(r"[^\W\d_]+", heading.lower())
    return bool(_TIME.search(key(heading))) or any(x in UNITS and (len(x) > 1 or x == "h") for x in words)


def is_known(heading: str) -> bool:
    return key(heading) in _ROLES


def columns(headings: Sequence[str], cells: Sequence[Sequence[str]]) -> list[Column]:
    roles = [_role(*column) for column in zip(headings, cells, range(1, len(cells) + 1), strict=True)]
    if any(headings):
        _settle_times(roles, headings, cells)
    if not {"failed", "censored", "survival"} & {*roles}:
        _check_unmarked(roles, headings, cells)
    if not {"time", "survival"} & {*roles} and any(DATE.match(x) for column in cells for x in column):
        raise InputError("these are dates or times of day. Give each unit's age at failure as a number.")
    return list(map(Column, headings, roles))


def _check_unmarked(roles: Sequence[str], headings: Sequence[str], cells: Sequence[Sequence[str]]) -> None:
    """With no column of marks, every unit counts as failed, which another column must not put in doubt."""
    times = [k for k, role in enumerate(roles) if role == "time"]
    marked = [any(parts(cells[k][row])[2] for k in times) for row in range(len(cells[0]))]
    for k, role in enumerate(roles):
        called = _called(headings[k], k + 1)
        texts = [cell.lower() for cell, censored in zip(cells[k], marked, strict=True) if not censored]
        gaps = _ROLES.get(key(headings[k])) == "mode" and any(texts) and not all(texts)
        if role in ("none", "series") and (gaps or any(map(_STATUS.search, texts))):
            raise InputError(
                f"{called} suggests that some units did not fail. Add a column headed status, of F and S."
            )
        if role == "series" and times and not is_known(headings[k]):
            if (
                not headings[k]
                and (odd := next(filter(_MISTYPED.fullmatch, cells[k]), None))
                and len(times) > 1
            ):
                raise InputError(f"{odd[:20]} is not a time. Write a number.")
            serials = all(re.search(r"\d", text) for text in texts) and headings[k]
            if (k > times[0] and not serials) or (len({*texts}) == 2 and any(MARKS.get(x) for x in texts)):
                raise InputError(
                    f"{called} may name series or say who failed. Head it series, status or note."
                )


def _called(heading: str, number: int) -> str:
    return f"the column {heading[:30]}" if heading else f"column {number}"


def _role(heading: str, cells: Sequence[str], number: int) -> str:
    filled = [cell for cell in cells if cell.lower() not in BLANKS]
    said, called = _ROLES.get(key(heading)), _called(heading, number)
    if not filled or said in ("note", "mode"):
        return "none"
    if said in ("count", "series"):
        return said
    if re.search(r"\bdate|일자|날짜|고장일$", heading.lower()) or all(map(DATE.match, filled)):
        return "none"
    numeric = 2 * sum(map(is_times, filled)) >= len(filled)
    if said in ("id", "item"):
        return _id_role(heading, filled, numeric, called)
    if flag := _flag_role(heading, {mark(cell) for cell in cells}, called):
        return flag
    if numeric:
        many = len({*filled}) > 3 or any(len(cell) > 1 for cell in filled)
        if said and not many:
            return "failed"  # whose cells are then refused, each with its line
        return "survival" if _SURVIVAL.search(heading.lower()) else "time"
    if said:
        return "censored" if said == "censored" else "failed"
    if names_times(heading):
        return "time"
    if {"f", "s"} <= {mark(cell) for cell in filled}:
        return "failed"
    return _unit_role(filled, called) or "series"


def _unit_role(filled: Sequence[str], called: str) -> str | None:
    units = {UNITS.get(cell.lower()) for cell in filled}
    if None in units or {cell.lower() for cell in filled} == {"d", "h"}:
        return None
    if len(units) > 1:
        raise InputError(f"{called} has different units. Convert the times to one of them.")
    return "none"


def _id_role(heading: str, filled: Sequence[str], numeric: bool, called: str) -> str:
    if key(heading) in ("n", "number") and not counts_up(filled):
        raise InputError(f"{called} may number the units or count them. Head it id or count.")
    if len({*filled}) == len(filled):
        return "id"
    if not numeric and _ROLES[key(heading)] == "item":
        return _unit_role(filled, called) or "series"
    raise InputError(
        f"{called} repeats a value. Head it series or count, or remove it if each row is one life."
    )


def _flag_role(heading: str, marks: set[str], called: str) -> str | None:
    said = _ROLES.get(key(heading))
    if marks - {""} <= {*MARKS}:
        # Where only the survivors are marked, an empty cell is a failure.
        return "failed" if any(MARKS.get(each) for each in marks) else "censored"
    if not marks <= {*MARKS, *ANSWERS}:
        return None
    if legend := re.search(r"\b([01]) ?[=:] ?([^\W\d]+)", heading):
        if word(legend[2]) in MARKS:
            return "failed" if MARKS[word(legend[2])] == (legend[1] == "1") else "censored"
    elif said in ("failed", "censored"):
        return said
    raise InputError(f"{called} may say who failed or who did not. Head it failed or censored.")


def _settle_times(roles: list[str], headings: Sequence[str], cells: Sequence[Sequence[str]]) -> None:
    """Several columns of numbers are series only if nothing suggests that one of them is something else."""
    numeric = [k for k, role in enumerate(roles) if role == "time"]
    named = [k for k in numeric if names_times(headings[k])]
    if len(numeric) > 1 and numeric[0] not in named and counts_up([x for x in cells[numeric[0]] if x]):
        if named or not headings[numeric[0]]:
            roles[numeric.pop(0)] = "id"
        else:
            raise InputError(f"{_called(headings[numeric[0]], 1)} may number the rows. Head it id, if so.")
    for k in reversed(numeric) if len(numeric) > 1 else ():
        called = _called(headings[k], k + 1)
        if _INTERVAL.fullmatch(key(headings[k])):
            raise InputError(
                f"{called} suggests intervals. Give one time for each unit, from when it was new."
            )
        if not headings[k]:
            raise InputError(f"{called} has no heading. Name it, or quote any numbers that have commas.")
        if named and k not in named:
            raise InputError(
                f"{called} may hold times or something else. Head it count, series or note, or add its unit."
            )
        if key(headings[k]) in UNITS:
            raise InputError(f"{called} is one of several that may hold the times. Keep one of them.")
    for k, role in enumerate(roles):
        if role == "survival" and any(is_known(headings[j]) or names_times(headings[j]) for j in numeric):
            small = all(re.fullmatch(r"\d{0,2}", cell) for cell in cells[k])
            if small and not names_times(headings[k]):
                raise InputError(
                    f"{_called(headings[k], k + 1)} may hold counts. Use status and count columns."
                )


def is_one_column(lines: Sequence[str]) -> bool:
    """Whether its commas and spaces are within numbers or one list, rather than between columns."""
    lines = [unicodedata.normalize("NFKC", line).rstrip().lstrip(" ") for line in lines if line.strip()]
    start = next(
        (k for k, line in enumerate(lines) if re.match(r"[-+>.[]?\d", line) and is_times(line)), None
    )
    if start is None or any(re.search(r'[;\t"|]', line) for line in lines):
        return False
    if any(re.search(r"\d,\S|\d, \d|, ?\d+$|^[\d.]+,", line) for line in lines[:start]):
        return False
    data = [line for line in lines[start:] if re.search(r"\d", line) and not NOTE.match(line)]
    if len(data) == 1:
        return True
    if not all(map(is_time, data)):
        return False
    if start and "," in lines[start - 1] and all("," in line for line in data):
        return _is_one_heading(lines[start - 1])
    pairs = [re.split("[, ]", parts(line)[0]) for line in data]
    if any(len(pair) != 2 for pair in pairs):
        return True
    first, second = zip(*pairs, strict=True)
    if any(" " in parts(line)[0] for line in data) and max(map(len, first)) > 1:
        return False
    # Decimals are either all of one length, or without final zeros.
    if not start and len({*map(len, second)}) > 1 and any(re.search(r"\d0$", x) for x in second):
        return False
    return not (counts_up(first) or {*second} == {"0", "1"} or {*second} == {"1"})


def _is_one_heading(line: str) -> bool:
    """`Time, h` above 523,5 heads one column, and `id,time` two."""
    first, spaced, rest = line.partition(", ")
    if not spaced or is_known(first) or is_known(rest):
        return False
    if names_times(first) and rest.lower() in UNITS:
        return True
    raise InputError(
        f"'{line[:30]}' may head one column with decimal commas, or two. Use semicolons or points."
    )
