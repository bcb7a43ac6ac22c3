"""Reads failure times: in a column or a list, with marks for censoring, for one or several kinds of unit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from symrel.errors import InputError, suggest
from symrel.model.life_data import LifeData
from symrel.model.models import DataModel
from symrel.readers.grid import read_grid
from symrel.readers.life_cells import DATE
from symrel.readers.life_columns import is_one_column
from symrel.readers.life_records import Record, has_times, records
from symrel.readers.numerals import has_decimal_commas, is_numeral, with_a_point
from symrel.readers.toml_file import Entry

KEYS = ("data", "series")
MIN_FAILURES = 2


def read_life_data(path: Path, series: str | None = None) -> list[LifeData]:
    """Every series in the file, or the one that is named."""
    try:
        grid = read_grid(path, has_times, is_one_column)
        found = records(grid)
        commas = has_decimal_commas(record.text for record in found)
        if not commas:
            _check_thousands(found, ",." if grid.separator else ",")
        grouped: dict[str, list[Record]] = defaultdict(list)
        spellings: dict[str, str] = {}
        for record in found:
            name = record.series or path.stem
            grouped[spellings.setdefault(name.casefold(), name)].append(record)
        if not grouped:
            raise InputError("there are no times in this file. Write one to a line.")
        if series is not None and series.casefold() not in spellings:
            raise InputError(f"there is no series {series}. {suggest(series, grouped)}")
        names = grouped if series is None else [spellings[series.casefold()]]
        return [_life_data(name, grouped[name], commas) for name in names]
    except InputError as error:
        raise error.locate(path) from None


def listed_life_data(failures: Iterable[object], survivals: Iterable[object]) -> LifeData:
    """From numbers in memory, each of which stands for the decimal that it prints as."""
    groups = ((True, failures), (False, survivals))
    found = [Record("", 0, str(x), "", failed) for failed, times in groups for x in times]
    return _life_data("the list", found, commas=False)


def read_data_model(document: Entry) -> DataModel:
    first, *others = read_life_data(
        document.table()["data"].existing_file(), document.optional_text("series") or None
    )
    if others:
        raise document.error(f'the file has several series. Choose one, as in series = "{first.name}".')
    return DataModel(title=document.optional_text("title", first.name), data=first)


def _check_thousands(found: Sequence[Record], signs: str) -> None:
    """1,007 is taken as 1007 and 1.007 as it stands, unless the other reading suits the rest better."""
    whole = [int(x.text) for x in found if re.fullmatch("[1-9][0-9]{0,9}", x.text)]
    marked = [x for x in found if is_numeral(x.text) and re.search("[.,]", x.text)]
    for sign in signs if whole and marked else ():
        if all(re.fullmatch(rf"[1-9][0-9]{{0,2}}[{sign}][0-9]{{3}}", x.text) for x in marked):
            large = [int(x.text.replace(sign, "")) for x in marked]
            as_thousands, as_decimals = whole + large, [*whole, *(x / 1000 for x in large)]
            closer = max(as_thousands) / min(as_thousands) < max(as_decimals) / min(as_decimals)
            if closer == (sign == "."):
                raise InputError(
                    f"{marked[0].text} may have decimals or a thousands separator. "
                    f"Write {large[0]}, or {large[0] / 1000:.4f}.",
                    line=marked[0].line,
                )


def _life_data(name: str, found: Sequence[Record], commas: bool) -> LifeData:
    times: dict[bool, list[Fraction]] = {True: [], False: []}
    unit = next((record.unit for record in found if record.unit), "")
    for record in found:
        if record.unit not in ("", unit):
            raise InputError(f"{record.unit} and {unit} are mixed. Convert to one of them.", line=record.line)
        if DATE.match(record.text):
            raise InputError(
                f"{record.text[:20]} is a date or a time of day. Write the unit's age as a number.",
                line=record.line,
            )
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
