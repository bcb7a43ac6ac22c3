"""All reading of TOML: exact decimals, checked keys and types, and errors that know their line."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symrel.errors import InputError, suggest
from symrel.readers.text import nearest_file, read_text, split_choice
from symrel.readers.toml_lines import KeyPath, key_lines, tokens

FORMAT = 1

_SINGLE_QUOTES = "Put text that has backslashes in single quotes, as in '\\frac{1}{\\lambda}'."
# LaTeX commands that are also valid TOML escapes. Only "\n" before a word is ever meant as an escape.
_SWALLOWED = re.compile(r"\\(?:[bftr][A-Za-z]+|n(?:u|e|eq|ot|onumber|otag|abla)(?![A-Za-z]))")


@dataclass(frozen=True)
class Decimal:
    """A TOML float as it was written, so that 0.001 stays exactly 1/1000."""

    text: str


@dataclass(frozen=True)
class Entry:
    """A value in a TOML file. Each method returns it as one type, or raises an error that points at it."""

    value: Any
    file: Path
    source: str
    path: KeyPath = ()

    @property
    def key(self) -> str:
        return str(self.path[-1])

    @property
    def place(self) -> str | None:
        """Such as `components.X1.rate` or `claim 3, equation`."""
        steps = "".join(f" {step + 1}, " if isinstance(step, int) else f".{step}" for step in self.path)
        return steps.replace(", .", ", ").replace(",  ", ", ").strip("., ") or None

    @property
    def line(self) -> int | None:
        return key_lines(self.source).get(self.path)

    def error(self, message: str) -> InputError:
        return InputError(message, self.file, self.line, self.place)

    def warning(self, message: str) -> str:
        return str(self.error(message))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Gives this entry's position to errors that have none."""
        try:
            yield
        except InputError as error:
            raise error.locate(self.file, self.line, self.place) from None

    def table(self, keys: Collection[str] | None = None) -> dict[str, "Entry"]:
        """The entries of a table. If `keys` are given, it may have no others."""
        self._expect(dict, "a table, such as { key = value }")
        entries = {key: self._child(key) for key in self.value}
        for key, entry in entries.items():
            if keys is not None and key not in keys:
                raise entry.error(f"unknown key {key}. {suggest(key, keys)}")
        return entries

    def require(self, key: str, example: str) -> "Entry":
        self._expect(dict, "a table, such as { key = value }")
        if key not in self.value:
            raise self.error(f"{key} is missing. Add it, as in {example}.")
        return self._child(key)

    def optional_text(self, key: str, default: str = "") -> str:
        return self._child(key).text() if key in self.value else default

    def items(self, wanted: str = "a list in square brackets") -> list["Entry"]:
        self._expect(list, wanted)
        return [self._child(index) for index in range(len(self.value))]

    def text(self) -> str:
        self._expect(str, "text in quotes")
        return self.value.strip()

    def choice(self, options: Collection[str]) -> str:
        chosen = self.text().lower()
        if chosen not in options:
            raise self.error(f"'{self.text()}' is not allowed here. {suggest(chosen, options)}")
        return chosen

    def integer(self) -> int:
        self._expect(int, "a whole number")
        return self.value

    def formula(self) -> str:
        """The text of a formula, or of a finite number."""
        if type(self.value) is int:
            return str(self.value)
        if isinstance(self.value, Decimal):
            if self.value.text.endswith(("nan", "inf")):
                raise self.error(f"must be a finite number, not {self.value.text}.")
            return self.value.text.replace("_", "").removeprefix("+")
        self._expect(str, "a number, or a formula in quotes")
        if not self.text():
            raise self.error("is empty. Write a number or a formula.")
        return self.text()

    def existing_file(self) -> Path:
        """The file that this entry names, relative to the TOML file, with either kind of slash."""
        path = self.file.parent / self.text().replace("\\", "/")
        try:
            if split_choice(path)[0].is_file():
                return path
        except OSError as error:
            raise self.error(f"the file cannot be read: {error.strerror}.") from None
        raise self.error(f"there is no file '{self.text()}'. {nearest_file(path)}")

    def _child(self, step: str | int) -> "Entry":
        return Entry(self.value[step], self.file, self.source, (*self.path, step))

    def _expect(self, kind: type, wanted: str) -> None:
        # Not isinstance, to which true is a whole number.
        if type(self.value) is not kind:
            raise self.error(f"must be {wanted}, not {_describe(self.value)}.")


def load_toml(path: Path) -> Entry:
    """Any TOML file, as its top-level table."""
    source = _as_pasted(read_text(path))
    try:
        return Entry(tomllib.loads(source, parse_float=Decimal), path, source)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), source, path) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: a value is too long or too deeply nested.", path) from None


def _as_pasted(source: str) -> str:
    """Without the code fence and the no-break spaces that come with text from a web page."""
    if fenced := re.fullmatch(r"(\s*)```\w* *(\n.*\n)```\s*", source, re.DOTALL):
        source = fenced[1] + fenced[2]
    # Quoted text keeps its own, as it may name a file.
    return re.sub(r"""("[^"\n]*"|'[^'\n]*')|[\u00a0\u202f\u3000]""", lambda found: found[1] or " ", source)


def read_toml(path: Path) -> Entry:
    """One of symrel's own TOML files, in a format that this version knows."""
    document = load_toml(path)
    if entry := document.table().get("format"):
        if entry.integer() > FORMAT:
            raise entry.error(f"this symrel reads format {FORMAT}, not {entry.value}. Upgrade symrel.")
        if entry.integer() < 1:
            raise entry.error(f"there is no format {entry.value}. Write format = {FORMAT}.")
    _refuse_swallowed_backslashes(document)
    return document


def _refuse_swallowed_backslashes(document: Entry) -> None:
    if not _SWALLOWED.search(document.source):
        return
    for token in tokens(document.source):
        if token.text.startswith('"') and (found := _SWALLOWED.search(token.text.replace("\\\\", ""))):
            message = f"in double quotes, {found[0]} begins with a control character. {_SINGLE_QUOTES}"
            raise InputError(message, document.file, token.line)


def _syntax_error(complaint: str, source: str, path: Path) -> InputError:
    lines = source.rstrip("\n").split("\n")
    position = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)$", complaint)
    line = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    place = f"column {position[2]}" if position and position[2] else None
    reason = complaint[: position.start()] if position else complaint
    message = f"not valid TOML: {reason[0].lower()}{reason[1:]}. {_advice(reason, lines[line - 1])}"
    return InputError(message.strip(), path, line, place)


def _advice(reason: str, line: str) -> str:
    if re.search(r"[“”‘’]", line):
        return "Use straight quotes in place of curly ones."
    if re.search(r"=\s*'(?!'').*'.*'", line) and "{ " not in line:
        return "Put text that has a prime in three single quotes, as in '''P_1'(t) = 0'''."
    if re.search(r'"[^"]*\\', line):
        return _SINGLE_QUOTES
    if re.search(r"=\s*\d+,\d", line):
        return "Write decimals with a point."
    if "overwrite" in reason or "twice" in reason or "Duplicate" in reason:
        return "Give each key once."
    if "Invalid value" in reason or re.search(r"=\s*[\d.]+\s*[*/^A-Za-z]", line):
        return "Put text and formulas in quotes, and write .5 as 0.5."
    if re.match(r"\s*[^\s\"'=]*[^\x00-\x7f][^\s=]*\s*=", line):
        return 'Put a key that is not plain ASCII in quotes, as in "λ" = 0.001.'
    return ""


def _describe(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Decimal):
        return f"the number {getattr(value, 'text', value)}"
    if isinstance(value, str):
        return f"the text '{value[:40]}'"
    return "a list" if isinstance(value, list) else "a table" if isinstance(value, dict) else "a date or time"
