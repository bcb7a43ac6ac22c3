"""Finds the line of each key and array item in valid TOML, which tomllib does not report."""

import re
import tomllib
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

KeyPath = tuple[str | int, ...]

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''
    r"""|'''.*?'{3,5}|'[^']*'"""
    r"""|\#[^\n]*|[][{}=,.\n]|[^][{}=,.\s"'\#]+""",
    re.DOTALL,
)


class Token(NamedTuple):
    text: str
    line: int


def tokens(text: str) -> Iterator[Token]:
    """Strings, words, punctuation and line ends, without comments."""
    line = 1
    for match in _TOKEN.finditer(text):
        if not match[0].startswith("#"):
            yield Token(match[0], line)
        line += match[0].count("\n")


@lru_cache(maxsize=4)
def key_lines(text: str) -> dict[KeyPath, int]:
    """Maps a path such as ("claim", 2, "equation") to the line where it first appears."""
    return _Walk(text).document()


class _Walk:
    def __init__(self, text: str) -> None:
        self._stream = tokens(text)
        self._token = Token("\n", 1)
        self._lines: dict[KeyPath, int] = {}
        self._last_item: dict[KeyPath, int] = {}

    def document(self) -> dict[KeyPath, int]:
        table: KeyPath = ()
        while self._skip("\n"):
            if self._token.text == "[":
                table = self._header()
            else:
                self._value(self._key(table))
        return self._lines

    def _take(self) -> str:
        taken, self._token = self._token, next(self._stream, Token("", self._token.line))
        return taken.text

    def _skip(self, *texts: str) -> str:
        while self._token.text in texts:
            self._take()
        return self._token.text

    def _header(self) -> KeyPath:
        self._take()
        repeated = self._token.text == "["
        self._skip("[")
        path = self._key(())
        if repeated:
            self._last_item[path] = self._last_item.get(path, -1) + 1
            path = (*path, self._last_item[path])
            self._lines[path] = self._token.line
        self._skip("]")
        return path

    def _key(self, path: KeyPath) -> KeyPath:
        """Reads a dotted key, and the = or ] after it."""
        while True:
            if path in self._last_item:
                path = (*path, self._last_item[path])
            name = self._take()
            path = (*path, tomllib.loads(f"key = {name}")["key"] if name.startswith(("'", '"')) else name)
            self._lines.setdefault(path, self._token.line)
            if self._take() != ".":
                return path

    def _value(self, path: KeyPath) -> None:
        if self._token.text not in ("[", "{"):
            while self._token.text not in ("", "\n", ",", "]", "}"):
                self._take()
            return
        is_array, count = self._take() == "[", 0
        while self._skip("\n", ",") not in ("", "]", "}"):
            if is_array:
                self._lines[(*path, count)] = self._token.line
            self._value((*path, count) if is_array else self._key(path))
            count += 1
        self._take()
