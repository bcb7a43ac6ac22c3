"""Scans a name with its subscripts and decorations, in LaTeX, Unicode or plain spelling.

The result is a word: `q_1q_2`, `⟨lambda⟩_{S2}`, `T_b_{star}`. Angle brackets hold what is surely one name
and braces what is surely one subscript. Only a scope can tell whether the rest is one name or several.
"""

import re

from symrel.notation.source import Source
from symrel.notation.spelling import ACCENTS, FONTS, GREEK, LETTER_COMMANDS, SUBSCRIPTS, SUPERSCRIPTS

_NOT_PLAIN = "".join((*GREEK, *SUBSCRIPTS, *SUPERSCRIPTS))
_RUN = re.compile(rf"[^\W_{_NOT_PLAIN}]+")
_DIGITS = re.compile(r"[0-9]*")
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_SPACE = re.compile(r"\s*")
_UNDERSCORE = re.compile(r"\s*\\?_\s*")
_LOWERED = re.compile(f"[{''.join(SUBSCRIPTS)}]+")
_STAR = re.compile(r"\s*\^\s*(?:\*|\\ast\b|\\star\b|\{\s*(?:\*|\\ast|\\star)\s*\})")
_PRIMES = re.compile(r"'+|\s*\^\s*(?:\\prime\b|\{(?:\s*(?:\\prime|'))+\s*\})")
_POWER_BEFORE_SUBSCRIPT = re.compile(r"\^(?:[0-9]+|\{[^{}]*\})(?=_)")
_MAX_DEPTH = 8


class WordScanner:
    """After `word`, `end` is the position past it, and `primes` and `power` hold what stood inside it."""

    def __init__(self, source: Source, text: str, start: int, depth: int = 0) -> None:
        self.source, self.text, self.end, self.depth = source, text, start, depth
        self.primes = 0
        self.power: tuple[int, int] | None = None
        self._suffixes = ""
        if depth > _MAX_DEPTH:
            raise source.error("This name has too many decorations.", start)

    def word(self) -> str:
        word = self._head()
        while True:
            if found := self._take(_UNDERSCORE):
                word += "_" + self._subscript(found.start())
            elif found := self._take(_LOWERED):
                word += "_{" + "".join(SUBSCRIPTS[c] for c in found[0]) + "}"
            elif self._take(_STAR):
                self._suffixes += "_{star}"
            elif found := self._take(_PRIMES):
                self.primes += found[0].count("'") + found[0].count("prime")
            elif "_" not in word and not self.power and (found := self._take(_POWER_BEFORE_SUBSCRIPT)):
                self.power = found.span()
            else:
                return word + self._suffixes

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.end)
        self.end = found.end() if found else self.end
        return found

    def _head(self) -> str:
        if letter := self._letter():
            digits = self._take(_DIGITS) if self.text[self.end - 1] in GREEK else None
            return f"⟨{letter}{digits[0] if digits else ''}⟩"
        if found := self._take(_RUN):
            return found[0]
        start, command = self.end, self._take(_COMMAND)
        if not command or (command[0] not in FONTS and command[0] not in ACCENTS):
            raise self.source.error("A name is needed here.", start)
        self._take(_SPACE)
        if command[0] in ACCENTS:
            self._suffixes = f"_{{{ACCENTS[command[0]]}}}"
        if self.text[self.end : self.end + 1] != "{":
            letter = self._letter() or self._character(start)
            return f"⟨{letter}⟩"
        if command[0] in FONTS:
            head, _, subscript = self._flat(*self._braced(), spaces="_").partition("_")
            return f"⟨{head}⟩" + (f"_{{{subscript}}}" if subscript else "")
        return self._accented(*self._braced())

    def _accented(self, start: int, end: int) -> str:
        start += len(self.text[start:end]) - len(self.text[start:end].lstrip())
        inner = WordScanner(self.source, self.text, start, self.depth + 1)
        word = inner.word()
        if self.text[inner.end : end].strip() or inner.primes or inner.power:
            raise self.source.error("An accent can stand only over a single name.", start)
        return re.sub(r"^([^\W_]+)", r"⟨\1⟩", word)

    def _character(self, blamed: int) -> str:
        if not self.text[self.end : self.end + 1].isalpha():
            raise self.source.error("A name is needed after this.", blamed)
        self.end += 1
        return self.text[self.end - 1]

    def _letter(self) -> str | None:
        """A Greek letter, by its name."""
        if (character := self.text[self.end : self.end + 1]) in GREEK:
            self.end += 1
            return GREEK[character]
        found = _COMMAND.match(self.text, self.end)
        if found and found[0][1:] in LETTER_COMMANDS:
            self.end = found.end()
            return found[0][1:]
        return None

    def _subscript(self, blamed: int) -> str:
        if found := self._take(_RUN):
            return found[0]
        if letter := self._letter():
            return f"{{{letter}}}"
        command = _COMMAND.match(self.text, self.end)
        if command and command[0] in (r"\infty", r"\max", r"\min"):
            self.end = command.end()
            return f"{{{command[0][1:4]}}}"
        in_font = command is not None and command[0] in FONTS
        if command and in_font:
            self.end = command.end()
            self._take(_SPACE)
        if self.text[self.end : self.end + 1] != "{" or not (text := self._flat(*self._braced())):
            raise self.source.error("A subscript is needed after _.", blamed)
        return f"{{{text}}}"

    def _braced(self) -> tuple[int, int]:
        """The span inside the braces that open here."""
        start = self.end
        self.end = closing_brace(self.source, self.text, start) + 1
        return start + 1, self.end - 1

    def _flat(self, start: int, end: int, spaces: str = "") -> str:
        """Without markup. Commas, inner subscripts and the spaces of text all become _."""
        text = self.text[start:end]
        text = re.sub(r"\\text[a-z]*\{([^{}]*)\}", lambda found: "_".join(found[1].split()), text)
        text = _COMMAND.sub(lambda found: _command_text(found[0]), text)
        text = "".join(GREEK.get(c) or ("_" + SUBSCRIPTS[c] if c in SUBSCRIPTS else c) for c in text)
        text = re.sub(r"[{}⟨⟩]", "", spaces.join(text.split()))
        return re.sub(r"[_,]+", "_", text).strip("_")


def _command_text(command: str) -> str:
    if command in FONTS or command in (r"\rm", r"\it", r"\,", r"\;", r"\!", "\\ "):
        return ""
    return "inf" if command == r"\infty" else command[1:]


def closing_brace(source: Source, text: str, start: int) -> int:
    """The position of the brace that closes the one at `start`."""
    depth = 0
    for found in re.compile(r"\\.|[{}]").finditer(text, start):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if not depth:
            return found.start()
    raise source.error("This { is never closed. Add a }.", start)


def starts_word(piece: str) -> bool:
    return piece[0].isalpha() or piece[1:] in LETTER_COMMANDS or piece in FONTS or piece in ACCENTS
