"""A program that turns the workbook on its input into JSON: its sheets as text, or a message."""

import io
import json
import re
import sys
from contextlib import suppress
from decimal import ROUND_HALF_UP, Decimal
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

_MAX_CELLS = 2_000_000
_MAX_MEMORY = 2**30
_BUILT_IN = {"1": "0", "2": "0.00", "3": "0", "4": "0.00", "9": "0%", "10": "0.00%", "11": "0.00E+00"}

# By row and column: the number format, or what stands in place of a value, such as #DIV/0!.
Details = dict[tuple[int, int], tuple[str, str]]


def _sheets(data: bytes, as_shown: bool) -> list[dict[str, Any]] | str:
    try:
        import python_calamine as calamine
    except ImportError:
        return "workbooks need the package python-calamine. Install it, or save the table as CSV."
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        return "this workbook has a password. Save a copy without one."
    details = _xlsx_details(data)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > _MAX_CELLS:
            return (
                f"the sheet {about.name} spans over {_MAX_CELLS:,} cells. Copy the table to a new workbook."
            )
        cells = _cells(sheet, details.get(about.name, {}), as_shown)
        hidden = about.visible != calamine.SheetVisibleEnum.Visible
        sheets.append({"name": about.name, "cells": cells, "hidden": hidden, "keeps_zeros": bool(details)})
    return sheets


def _cells(sheet: Any, details: Details, as_shown: bool) -> list[list[str]]:
    """Cells that are merged downwards repeat their text."""
    values = sheet.to_python(skip_empty_area=False)
    cells = [[_text(value) for value in row] for row in values]
    for (row, column), (form, stand_in) in details.items():
        if stand_in:
            cells += [[] for _ in range(row + 1 - len(cells))]
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = stand_in
        elif as_shown and type(values[row][column]) in (int, float):
            cells[row][column] = _shown(cells[row][column], form)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in cells[top + 1 : bottom + 1]:
            if left < min(len(below), len(cells[top])):
                below[left] = cells[top][left]
    return cells


def _text(value: object) -> str:
    """Spreadsheets keep 15 digits, and what lies beyond is the noise of binary fractions."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _shown(number: str, form: str) -> str:
    form = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", form).split(";")[0]
    if not (digits := re.search(r"0[0,]*(?:\.(0*)([#?]*))?(E[-+])?", form)):
        return number
    places = len(digits[1] or "") + len(digits[2] or "")
    if digits[3]:
        return f"{Decimal(number):.{places}e}"
    unit = Decimal(1).scaleb(-places - 2 * ("%" in form))
    # Whole numbers count as exact, so 523.4 shown as 523 keeps its fraction.
    if unit == 1 or abs(Decimal(number)) >= unit * 10**15:
        return number
    return f"{Decimal(number).quantize(unit, ROUND_HALF_UP):f}"


def _xlsx_details(data: bytes) -> dict[str, Details]:
    """What the library leaves out: formats, errors, and formulas that were never calculated."""
    if not data.startswith(b"PK") or not is_zipfile(io.BytesIO(data)):
        return {}
    archive = ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():
        return {}

    def elements(part: str, path: str) -> list[ElementTree.Element]:
        name = part[1:] if part.startswith("/") else f"xl/{part}"
        return ElementTree.fromstring(archive.read(name)).findall(path) if name in archive.namelist() else []

    codes = {x.get("numFmtId", ""): x.get("formatCode", "") for x in elements("styles.xml", "{*}numFmts/*")}
    forms = [
        {**_BUILT_IN, **codes}.get(x.get("numFmtId", ""), "") for x in elements("styles.xml", "{*}cellXfs/*")
    ]
    parts = {x.get("Id"): x.get("Target", "") for x in elements("_rels/workbook.xml.rels", "*")}
    details = {}
    for sheet in elements("workbook.xml", "{*}sheets/*"):
        part = next(parts[value] for key, value in sheet.items() if key.endswith("}id"))
        details[sheet.get("name", "")] = _sheet_details(elements(part, "{*}sheetData/*"), forms)
    return details


def _sheet_details(rows: list[ElementTree.Element], forms: list[str]) -> Details:
    details, row = {}, -1
    for element in rows:
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.findall("{*}c"):
            letters = reversed(cell.get("r", "").rstrip("0123456789").upper())
            column = (sum((ord(x) - 64) * 26**k for k, x in enumerate(letters)) or column + 2) - 1
            value, formula, style = cell.findtext("{*}v"), cell.findtext("{*}f"), int(cell.get("s", 0))
            if cell.get("t") == "e":
                details[row, column] = ("", value or "#VALUE!")
            elif not value and formula is not None and cell.get("t") != "str":
                details[row, column] = ("", f"={formula}")
            elif value and cell.get("t", "n") == "n" and style < len(forms):
                details[row, column] = (forms[style], "")
    return details


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    json.dump(_sheets(sys.stdin.buffer.read(), "shown" in sys.argv), sys.stdout)
