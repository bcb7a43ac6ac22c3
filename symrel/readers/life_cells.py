"""What a line or a cell of life data holds: one time, several, or something else."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from symrel.readers.numerals import is_numeral

_UNITS = {
    "h": "h hr hrs hour hours 시간",
    "min": "min mins minute minutes 분",
    "s": "s sec secs second seconds 초",
    "days": "d day days 일",
    "weeks": "week weeks",
    "months": "month months 개월",
    "years": "y yr yrs year years 년",
    "cycles": "cycle cycles 회",
    "km": "km",
    "miles": "mi mile miles",
}
# A lone S or Y after a number is more likely to be a mark than seconds or years.
UNITS = {name: unit for unit, names in _UNITS.items() for name in names.split() if name not in ("s", "y")}
DATE = re.compile(r"\d{4}[-/.] ?\d{1,2}[-/.] ?\d{1,2}|\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}(?!\d)|\d+:\d\d")
NOTE = re.compile(r"[*†+\\] ?[^\d\s]|(source|notes?|출처|주) ?[:)]", re.IGNORECASE)


def parts(item: str) -> tuple[str, str, bool]:
    """The number, its unit, and whether it is marked as censored, as in 3500+ or >3500."""
    text = item.removeprefix(">").removesuffix("+").removesuffix("^").strip()
    censored = item.startswith(">") or item.endswith("+")
    if (found := re.fullmatch(r"(.*\d) ?([^\W\d]+)", text)) and found[2].lower() in UNITS:
        return found[1], UNITS[found[2].lower()], censored
    return text, "", censored


def is_time(item: str) -> bool:
    return is_numeral(parts(item)[0])


def items(cell: str) -> list[str]:
    if is_time(cell) and not re.fullmatch(r"\d{3}([ ,]\d{3}){2,}", cell):
        return [cell]
    if cell[:1] + cell[-1:] == "[]":
        cell = cell[1:-1]
    if re.search(r"[,;] ", cell):
        pieces = re.split(r"[,;] |[,;]$", cell)
    else:
        pieces = re.split(r" |,$" if " " in cell or re.search(r",0\d", cell) else ",", cell)
    return [piece.strip() for piece in pieces if piece.strip()]


@lru_cache(maxsize=2**17)
def is_times(cell: str) -> bool:
    return bool(found := items(cell)) and all(map(is_time, found))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether they are consecutive whole numbers in some order, as those of rows are."""
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return False
    return all(b == a + 1 for a, b in pairwise(sorted(map(int, cells))))
