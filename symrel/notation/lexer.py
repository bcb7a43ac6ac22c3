"""Cuts a formula, in LaTeX or plain syntax, into tokens with matched brackets."""

import re

from lark import Token

from symrel.errors import suggest
from symrel.notation import spelling
from symrel.notation.source import Source
from symrel.notation.words import WordScanner, closing_brace, starts_word

MAX_NESTING = 64

_PIECE = re.compile(r"\\[A-Za-z]+|\\.|\*\*|[=:<>!~]=|->|\.\.\.|.", re.DOTALL)
_SPACE = re.compile(r"\s*")
_SIZE = re.compile(r"\\(left|right|[bB]igg?[lr]?)(?![A-Za-z])\s*(\.)?")
_TAIL = r"(?:[eE][+-]?[0-9]+)?(?:\s*(?:\\,)?\\?%)?"
_NUMERAL = re.compile(rf"(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][+-]?[0-9]|\s*[*/)]))?|\.[0-9]+){_TAIL}")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:(?:{})[0-9]{{3}})+(?![0-9])(?:\.[0-9]+)?"
# Inside round or square brackets, a bare comma parts two arguments.
_THOUSANDS = [re.compile(_GROUPED.format(marks) + _TAIL) for marks in (r"\{,\}|\\,", r",|\{,\}|\\,")]
_RAISED = re.compile(f"(⁻?)([{''.join(spelling.SUPERSCRIPTS)[:-1]}]+)")
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{([A-Za-z]+)\*?\}")
_TEXT = re.compile(r"\\(?:text[a-z]*|mbox|mathrm)\s*\{[\s,;.]*([A-Za-z]*)[\s,:.]*\}|([A-Za-z]+)(?!\w)")
_DIFFERENTIAL = re.compile(r"(?:d|\\(?:mathrm|text)\s*\{d\})\s*(?=[^\W\d_](?![A-Za-z])|\\([A-Za-z]+))")
_LAPLACE = re.compile(
    r"\\math(?:cal|scr)\s*(?:\{L\}|L)\s*(\^\s*\{\s*-\s*1\s*\})?(?=\s*(?:\\left|\\[bB]ig|\\\{|[\[(]))"
)
_SCRIPT = re.compile(r"\s*(?:\\(?:no)?limits\s*)?([_^])\s*")
_EVALUATED = re.compile(r"\s*_\s*\{([^=,|]{1,40})=")
_DERIVATIVES = (["d"], ["⟨d⟩"], ["∂"])
# The kinds of the outermost tokens, with OPEN for a whole bracket.
_ONE_FACTOR = re.compile(
    "(SIGN )?(NUMBER )?(DERIVATIVE OPEN OPEN )?"
    "(WORD (PRIME )*(OPEN )?|OPEN |(FRACTION|DERIVATIVE) OPEN OPEN )"
)
_ROW_SPACING = re.compile(r"\[[0-9.]+\s*(?:pt|mm|em|ex)\]")
_PUNCTUATION = re.compile(r"[.;](?=(?:[\s$&]|\\[\\\]),; ]|\\quad|\\nonumber)*(?:$|\\(?:end|label|tag)\b))")
_MATRICES = ("matrix", "bmatrix", "pmatrix", "Bmatrix", "smallmatrix", "array")
_LAYOUTS = [
    "equation",
    "align",
    "aligned",
    "alignat",
    "gather",
    "gathered",
    "multline",
    "split",
    "eqnarray",
    "displaymath",
    "math",
]
ENDS_OPERAND = {"WORD", "NUMBER", "CLOSE", "END", "PRIME", "BANG"}


def tokens(source: Source) -> list[Token]:
    """Besides the grammar's terminals there are GAP, DOTS, and CELL and ROW outside any array."""
    lexer = _Lexer(source)
    lexer.scan(0, len(source.text))
    if lexer.open:
        token = lexer.open[-1]
        what = "integral has no dx" if token.type == "INTEGRAL" else "bracket is never closed"
        raise source.error(f"This {what}. Add what is missing.", token.start_pos or 0)
    return lexer.found


class _Lexer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = spelling.normalised(source.text)
        self.found: list[Token] = []
        self.open: list[Token] = []
        self.position = 0
        self._script_depths: list[int] = []  # of the operators whose bounds are being read

    def scan(self, start: int, end: int) -> None:
        self.position = start
        while True:
            self._take(_SPACE)
            if self.position >= end:
                return
            start = self.position
            if not (self._bound(start) or self._number(start) or self._keyword(start) or self._array(start)):
                self._sign(start)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.position)
        self.position = found.end() if found else self.position
        return found

    def _emit(self, kind: str, value: str, start: int) -> None:
        self.found.append(token := Token(kind, value, start, end_pos=self.position))
        if kind in ("OPEN", "BEGIN", "INTEGRAL"):
            self.open.append(token)
            if len(self.open) > MAX_NESTING:
                raise self.source.error(f"Brackets nest more than {MAX_NESTING} deep. Name the parts.", start)
        if kind in ("OPERATOR", "INTEGRAL"):
            self._script_depths.append(len(self.open))

    def _bound(self, start: int) -> bool:
        """An operator's bound without braces is one letter, as in TeX."""
        if self._script_depths[-1:] != [len(self.open)]:
            return False
        if not (script := self._take(_SCRIPT)):
            self._script_depths.pop()
            return False
        self._emit("BOUND", script[1], start)
        start = self.position
        piece = _PIECE.match(self.text, start)
        if piece and (piece[0].isalpha() or piece[0][1:] in spelling.LETTER_COMMANDS):
            self.position = piece.end()
            self._emit("WORD", f"⟨{spelling.GREEK.get(piece[0], piece[0].lstrip(chr(92)))}⟩", start)
        elif piece and not self._number(start):
            self._sign(start)
        return True

    def _number(self, start: int) -> bool:
        if raised := self._take(_RAISED):
            digits = "".join(spelling.SUPERSCRIPTS[c] for c in raised[2])
            for kind, value in (("POWER", "^"), *[("SIGN", "-")] * len(raised[1]), ("NUMBER", digits)):
                self._emit(kind, value, start)
            return True
        if self.text[start] not in "0123456789.":
            return False
        if self.found and self.found[-1].type == "FRACTION" and self.text[start].isdigit():
            for _ in range(1 + self.text[start + 1 : start + 2].isdigit()):
                self.position += 1
                self._emit("NUMBER", self.text[self.position - 1], self.position - 1)
            return True
        listing = bool(self.open) and self.open[-1] in ("(", "[")
        numeral = self._take(_THOUSANDS[not listing]) or self._take(_NUMERAL)
        if numeral:
            self._emit("NUMBER", re.sub(r"[\s,{}\\]", "", numeral[0]).lower(), start)
        return bool(numeral)

    def _keyword(self, start: int) -> bool:
        if self.open and self.open[-1].type == "INTEGRAL":
            found = _DIFFERENTIAL.match(self.text, start)
            if found and (not found[1] or found[1] in spelling.LETTER_COMMANDS):
                self.position = found.end()
                self.open.pop()
                self._emit("DIFFERENTIAL", "d", start)
                return True
        if transform := self._take(_LAPLACE):
            self._emit("WORD", "⟨inverse_laplace⟩" if transform[1] else "⟨laplace⟩", start)
            return True
        if not (found := _TEXT.match(self.text, start)):
            return bool(self._take(_PUNCTUATION))
        word = found[1] or found[2]
        in_cases = self.open and self.open[-1] == "cases"
        meaning = spelling.KEYWORDS.get(word) or (spelling.CASE_WORDS.get(word) if in_cases else None)
        if word and not meaning:
            return False
        self.position = found.end()
        if meaning and meaning[0]:
            self._emit(*meaning, start)
        return True

    def _array(self, start: int) -> bool:
        if not (found := self._take(_ENVIRONMENT)):
            return False
        name = found[2]
        if found[1] == "begin" and name in ("array", "alignat"):
            self._skip_argument()
        if name in _LAYOUTS:
            return True
        if name not in (*_MATRICES, "cases", "dcases"):
            raise self.source.error(f"The environment {name} cannot be read. Use bmatrix or cases.", start)
        if found[1] == "begin":
            after_brace = bool(self.found) and self.found[-1].type == "OPEN" and self.found[-1] == "\\{"
            self._emit("BEGIN", "cases" if after_brace or name.endswith("cases") else "matrix", start)
        elif self.open and self.open[-1].type == "BEGIN":
            self._emit("END", self.open.pop(), start)
        else:
            raise self.source.error("This \\end has no \\begin, or a bracket before it is still open.", start)
        return True

    def _skip_argument(self) -> None:
        self._take(_SPACE)
        if self.text[self.position : self.position + 1] == "{":
            self.position = closing_brace(self.source, self.text, self.position) + 1

    def _sign(self, start: int) -> None:
        size = self._take(_SIZE)
        if size and size[2]:
            opens = size[1] == "left"
            return self._emit("OPEN", "{", start) if opens else self._close(None, start)
        if not (found := self._take(_PIECE)):
            raise self.source.error("A bracket is needed after this.", start)
        piece = found[0]
        if spelling.SIGNS.get(piece, " ")[0] == "BAR" and self._evaluation(start, size[1] if size else ""):
            return None
        if piece in spelling.SIGNS:
            return self._operator(*spelling.SIGNS[piece], start, size[1] if size else "")
        if piece in spelling.FUNCTION_COMMANDS:
            return self._emit("WORD", f"⟨{piece[1:]}⟩" + self._logarithm_base(piece), start)
        if starts_word(piece):
            return self._word(found.start())
        if piece in spelling.ANNOTATIONS:
            return self._skip_argument()
        if piece not in spelling.IGNORED:
            raise self.source.error(_unknown(piece), found.start())
        return None

    def _evaluation(self, start: int, size: str) -> bool:
        """f|_{s=0} becomes limit(f, s, 0), which also serves where f is 0/0."""
        if not (found := _EVALUATED.match(self.text, self.position)) or self.open[-1:] == ["|"]:
            return False
        end = closing_brace(self.source, self.text, found.start(1) - 1)
        if _SCRIPT.match(self.text, end + 1) or "=" in self.text[found.end() : end]:
            raise self.source.error("A bar can put in only one value. Write the rest out.", start)
        if size == "right":
            self._close(None, start)
        first = self._operand_start(start, grouped=size == "right")
        place = self.found[first].start_pos or 0
        opening = [Token(*x, place, end_pos=place) for x in (("WORD", "⟨limit⟩"), ("OPEN", "("))]
        self.found[first:first] = opening
        self.open.append(opening[1])
        for span in (found.span(1), (found.end(), end)):
            self._emit("COMMA", ",", span[0])
            self.scan(*span)
        self.position = end + 1
        self._close("(", end)
        return True

    def _operand_start(self, bar: int, grouped: bool) -> int:
        """Of the last group, or else of the side before a bar, which must be one factor."""
        depth, first, shape = 0, len(self.found), ""
        while first and not (grouped and depth == 0 and shape):
            token = self.found[first - 1]
            depth += token.type in ("CLOSE", "END", "DIFFERENTIAL")
            depth -= token.type in ("OPEN", "BEGIN", "INTEGRAL")
            if depth < 0 or (depth == 0 and token.type in ("RELATION", "COMMA", "CELL", "ROW")):
                break
            if depth == 0:
                derivative = token.type == "FRACTION" and self.found[first + 1 : first + 2] in _DERIVATIVES
                shape = f"{'DERIVATIVE' if derivative else token.type} {shape}"
            first -= 1
        if not grouped and not _ONE_FACTOR.fullmatch(shape.replace("GAP ", "")):
            raise self.source.error("It is not evident what this bar applies to. Put that in brackets.", bar)
        return first

    def _logarithm_base(self, command: str) -> str:
        base = self._take(re.compile(r"_(?:\{(10|2|e)\}|(10|2|e))")) if command == r"\log" else None
        return f"_{{{base[1] or base[2]}}}" if base else ""

    def _operator(self, kind: str, value: str, start: int, size: str) -> None:
        if kind == "BAR":
            ended = bool(self.open) and self.open[-1] == "|" and self.found[-1].type in ENDS_OPERAND
            kind = "CLOSE" if size == "right" or (ended and size != "left") else "OPEN"
        if kind == "CLOSE":
            return self._close(value, start)
        if kind == "SQRT" and self.text[self.position :][:1] == "[":
            kind, value = "FRACTION", "root"
        if kind == "ROW":
            self._take(_ROW_SPACING)
        return self._emit(kind, value, start)

    def _close(self, opener: str | None, start: int) -> None:
        if not self.open:
            raise self.source.error("This bracket closes nothing. Remove it, or add its partner.", start)
        last = self.open.pop()
        if last.type == "INTEGRAL":
            raise self.source.error("This integral has no dx. Add it.", last.start_pos or 0)
        if last.type != "OPEN" or opener not in (last, None):
            raise self.source.error(f"This bracket does not match the {last} that is open.", start)
        self._emit("CLOSE", last, start)

    def _word(self, start: int) -> None:
        scanner = WordScanner(self.source, self.text, start)
        word = scanner.word()
        self.position = scanner.end
        self._emit("WORD", word, start)
        for _ in range(scanner.primes):
            self._emit("PRIME", "'", start)
        if scanner.power:
            self.scan(*scanner.power)
            self.position = scanner.end


def _unknown(piece: str) -> str:
    if not piece.startswith("\\"):
        shown = piece if piece.isprintable() else f"The character U+{ord(piece):04X}"
        return f"{shown} has no meaning here. Remove it."
    commands = (*("\\" + name for name in sorted(spelling.LETTER_COMMANDS)), *spelling.FUNCTION_COMMANDS)
    advice = suggest(piece, (*commands, *(sign for sign in spelling.SIGNS if sign[1:].isalpha())))
    return f"The command {piece} is not known. {advice if advice.startswith('Did') else 'Write it out.'}"
