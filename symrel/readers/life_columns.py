"""Says what each column of life data holds. A column that could be two things is refused."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from symrel.errors import InputError
from symrel.readers.cells import word
from symrel.readers.life_cells import DATE, UNITS, counts_up, is_times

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
    "either": "censor censoring cens state 상태",
    "count": "count counts quantity qty frequency freq 개수 수량 빈도",
    "id": "id no nr n # number index i obs serial serialno serialnumber sn s/n unitid unitno 번호 순번",
    "item": "unit sample specimen item",
    "series": "part component series group type name model batch lot 부품 부품명",
    "note": "note notes comment comments remark remarks description rank 비고",
    "mode": "mode failuremode cause",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_TIME = re.compile(r"time|life|hour|cycle|ttf|tbf|duration|mileage|시간|수명|^(t|age)$")
_SURVIVAL = re.compile(r"censor|suspen|중단|절단")
_STATUS = re.compile(
    r"censor|suspen|surviv|running|working|still|alive|removed|(not?|un) ?fail|^ok$|중단|절단"
)
_INTERVAL = re.compile(r"(start|end|stop|from|to|lower|upper|entry|exit)(time|bound|hours|age)?")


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
    flagged = {"failed", "censored", "survival"} & {*roles}
    for k, role in enumerate(roles):
        if role in ("none", "series") and not flagged and not any("+" in x for row in cells for x in row):
            hint = next((cell for cell in cells[k] if _STATUS.search(cell.lower())), None)
            if hint or (_ROLES.get(key(headings[k])) == "mode" and any(cells[k]) and not all(cells[k])):
                raise InputError(
                    f"{_called(headings[k], k + 1)} suggests that some units did not fail. "
                    "Add a column headed status, of F and S."
                )
    if not {"time", "survival"} & {*roles} and any(DATE.match(x) for column in cells for x in column):
        raise InputError("these are dates or times of day. Give each unit's age at failure as a number.")
    return list(map(Column, headings, roles))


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
