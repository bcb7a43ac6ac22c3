"""The one place where a file's bytes become text, however an editor or a spreadsheet saved them."""

import codecs
import os
import re
from pathlib import Path

from symrel.errors import InputError, suggest

MAX_BYTES = 64 * 2**20

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_HANJA = re.compile(r"[\u4e00-\u9fff\uf900-\ufaff]")
_HANGUL = re.compile(r"[가-힣]")


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The file's text, without a byte-order mark, and with every line ending as a line feed."""
    return decoded(read_bytes(path, max_bytes), path)


def decoded(data: bytes, path: Path) -> str:
    _check_stray_bytes(data, path)
    text = _decode(data)
    if text is None or _CONTROL.search(text):
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError("this is a workbook or an archive, but text is needed here.", path)
        raise InputError("this is not a text file, or its encoding is damaged. Save it as UTF-8.", path)
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file in it.", path)
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"there is no such file. {nearest_file(path)}", path) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}.", path) from None
    if len(data) > max_bytes:
        raise InputError(f"is larger than the limit of {max_bytes / 2**20:g} MB.", path)
    return data


def split_choice(path: Path) -> tuple[Path, str]:
    """The file and the sheet or table in book.xlsx#Sheet2, unless a file has that very name."""
    if not os.path.exists(path):
        for mark in re.finditer("#", path.name):
            if os.path.isfile(file := path.parent / path.name[: mark.start()]):
                return file, path.name[mark.end() :]
    return path, ""


def nearest_file(missing: Path) -> str:
    """A sentence of advice about a path that does not exist."""
    try:
        names = sorted(entry.name for entry in missing.parent.iterdir() if not entry.name.startswith("."))
    except (OSError, ValueError):
        return f"Check the folder {missing.parent}."
    advice = suggest(missing.name, names)
    return advice if advice.startswith("Did you mean") else "Check its name and its folder."


def _check_stray_bytes(data: bytes, path: Path) -> None:
    """UTF-8 with a few bytes of something else would pass for a code page, with its letters garbled."""
    if b"\0" in data or _attempt(data, "utf-8") is not None:
        return
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 4 * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError("the file is UTF-8, but a character in this line is not. Type it again.", path, line)


def _decode(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _attempt(data, encoding)
    if b"\0" in data:
        # Mostly-ASCII text in UTF-16 has a zero in every other byte.
        even, odd = data[::2].count(0), data[1::2].count(0)
        if max(even, odd) < len(data) / 8:
            return None
        return _attempt(data, "utf-16-be" if even > odd else "utf-16-le")
    text = _attempt(data, "utf-8")
    return _decode_code_page(data) if text is None else text


def _decode_code_page(data: bytes) -> str | None:
    """CP949 or Windows-1252. Statistical detectors fail on files with only a few letters beyond ASCII.

    Western letters that happen to be valid CP949 give rare syllables, outside EUC-KR, or Hanja alone.
    """
    korean = _attempt(data, "cp949")
    if korean is not None:
        letters = [letter for letter in korean if not letter.isascii()]
        common = sum(min(letter.encode("cp949")) >= 0xA1 for letter in letters)
        if common >= 0.8 * len(letters) and (_HANGUL.search(korean) or not _HANJA.search(korean)):
            return korean
    return _attempt(data, "cp1252") or korean


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None
