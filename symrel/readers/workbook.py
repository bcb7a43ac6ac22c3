"""Reads the sheets of an Excel or OpenDocument workbook.

They are unpacked in a process of their own. On a damaged file, or one with a stray cell in a far corner, the
library asks for all the memory there is and aborts, which no `except` can catch.
"""

import sys
from pathlib import Path

from symrel.errors import InputError
from symrel.readers.cells import Grid, grid_rows

_SECONDS = 60


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_tables(data: bytes, as_shown: bool) -> list[Grid]:
    import json
    import subprocess

    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        done = subprocess.run(
            command + ["shown"] * as_shown, input=data, capture_output=True, timeout=_SECONDS, check=True
        )
    except (OSError, subprocess.SubprocessError):
        raise InputError(
            "this workbook is damaged or too large, or is no workbook. Save the table as CSV."
        ) from None
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise InputError(answer)
    return [Grid(grid_rows(enumerate(sheet.pop("cells"), 1)), **sheet) for sheet in answer]
