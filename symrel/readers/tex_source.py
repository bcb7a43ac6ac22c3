"""A manuscript as one stream of TeX tokens: comments gone, files put in, and the author's macros expanded."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream, LatexWalkerParseError

from symrel.errors import InputError
from symrel.readers.text import read_text

MAX_BYTES = 4 * 2**20  # of all the files together
MAX_FILES = 500
MAX_EXPANDED = 400_000  # tokens

_PLAIN = re.compile(r"[^\\{}$%#\[\]\n]+|[#\[\]]|\n(?:[ \t]*\n)*")
_VERBATIM = ("verbatim", "Verbatim", "lstlisting", "minted", "comment", "filecontents", "tikzpicture")
_SKIPPED = re.compile(
    rf"\\begin\s*\{{((?:{'|'.join(_VERBATIM)})\*?)\}}.*?(?:\\end\s*\{{\1\}}|\Z)"
    r"|\\(?:verb\*?|lstinline)([^A-Za-z\s{[])[^\n]{0,300}?\2|\\(?:url|href)\s*\{[^{}]*\}",
    re.DOTALL,
)
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_INPUTS = (r"\input", r"\include", r"\subfile", r"\usepackage")


class Token(NamedTuple):
    """`kind` is text, paragraph, macro, begin, end, open, close or math; or problem, with its words."""

    kind: str
    text: str
    file: Path
    line: int


class _Macro(NamedTuple):
    body: list[Token]
    count: int = 0  # type: ignore[assignment]
    default: list[Token] | None = None


def tokens_of(text: str, file: Path) -> Iterator[Token]:
    walker, position, line = LatexWalker(text), 0, 1
    state = walker.make_parsing_state()
    while position < len(text):
        kind, spelled = "text", None
        if found := _PLAIN.match(text, position):
            end, kind = found.end(), "paragraph" if found[0].count("\n") > 1 else "text"
        elif found := _SKIPPED.match(text, position):
            end, spelled = found.end(), " "
        else:
            try:
                token = walker.get_token(position, parsing_state=state)
            except (LatexWalkerEndOfStream, LatexWalkerParseError):
                token = None
            end = max(token.pos + token.len - len(token.post_space) if token else 0, position + 1)
            kind = token.tok.replace("brace_", "").partition("_")[0].removesuffix("mode") if token else "text"
            if kind in ("begin", "end", "comment"):
                spelled = "" if kind == "comment" else token.arg
            kind = "text" if kind in ("comment", "char", "specials") else kind
        # A line that is only a comment ends no paragraph.
        yield Token(kind, text[position:end] if spelled is None else spelled, file, line)
        line += text.count("\n", position, end)
        position = end


class Expansion:
    """Files are read only from the manuscript's own folder."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._bytes, self._files = path, len(text), 1
        self._pending = list(tokens_of(text, path))[::-1]
        self._macros: dict[str, _Macro] = {}
        self._parents: dict[Path, Path | None] = {path: None}
        self._expanded = 0

    def __iter__(self) -> Iterator[Token]:
        while self._pending:
            token = self._pending.pop()
            key = (
                token.text
                if token.kind == "macro"
                else f"{token.kind} {token.text}" * (token.kind in ("begin", "end"))
            )
            if key == "end document" and token.file == self._path:
                return
            if key in self._macros:
                self._expand(self._macros[key], token)
            elif key in _INPUTS:
                yield from self._input(token)
            elif key == r"\iffalse":
                self._skip_false()
            elif not (token.kind == "macro" and self._define(key)):
                yield token

    def _next(self, text: str = "") -> Token | None:
        """The next token that is not space, if it begins with that text."""
        while self._pending and self._pending[-1].kind == "text" and not self._pending[-1].text.strip():
            self._pending.pop()
        if not self._pending or not self._pending[-1].text.lstrip().startswith(text):
            return None
        token = self._pending.pop()
        if token.kind == "text" and len(letters := token.text.lstrip()) > 1:
            self._pending.append(token._replace(text=letters[1:]))
        return token._replace(text=token.text.lstrip()[0]) if token.kind == "text" else token

    def _until(self, closing: str) -> list[Token]:
        found, depth = [], 0
        while self._pending and ((token := self._pending.pop()).text != closing or depth):
            depth += (token.kind == "open") - (token.kind == "close")
            found.append(token)
        return found

    def _argument(self) -> list[Token]:
        token = self._next()
        return [] if token is None else self._until("}") if token.kind == "open" else [token]

    def _optional(self) -> list[Token] | None:
        return self._until("]") if self._next("[") else None

    def _word(self) -> str:
        return "".join(token.text for token in self._argument()).strip()

    def _define(self, command: str) -> bool:
        if command in (*_DEFINERS, r"\newenvironment", r"\renewenvironment"):
            self._next("*")
            name, count = self._word(), "".join(token.text for token in self._optional() or ()).strip()
            default = self._optional()
            macro = _Macro(self._argument(), int(count) if re.fullmatch("[0-9]", count) else 0, default)
            if command not in _DEFINERS:
                self._macros |= {f"begin {name}": macro, f"end {name}": _Macro(self._argument())}
            elif command != r"\providecommand" or name not in self._macros:
                self._macros[name] = macro
        elif command in (r"\def", r"\gdef", r"\edef"):
            name, pattern = self._word(), ""
            while self._pending and self._pending[-1].kind != "open":
                pattern += self._pending.pop().text.strip()
            if (body := self._argument()) is not None and re.fullmatch(r"(#\d)*", pattern):
                self._macros[name] = _Macro(body, pattern.count("#"))
        elif command == r"\DeclareMathOperator":
            self._next("*")
            name = self._word()
            self._macros[name] = _Macro([*tokens_of(rf"\mathrm{{{self._word()}}}", self._path)])
        elif command == r"\let":
            name, _, old = self._word(), self._next("="), self._argument()
            # What is not a macro yet keeps its present meaning, however it is defined later.
            kept = [token._replace(kind="kept") for token in old]
            self._macros[name] = self._macros.get(old[0].text, _Macro(kept)) if old else _Macro([])
        else:
            return False
        return True

    def _expand(self, macro: _Macro, use: Token) -> None:
        arguments = []
        if macro.default is not None:
            given = self._optional()
            arguments.append(macro.default if given is None else given)
        arguments += [self._argument() for _ in range(macro.count - len(arguments))]
        result, marked = list[Token](), False
        for token in macro.body:
            if marked and "1" <= token.text[:1] <= str(len(arguments)):
                result[-1:] = [*arguments[int(token.text[0]) - 1], token._replace(text=token.text[1:])]
            else:
                result.append(token)
            marked = token.text == "#" and not marked
            if self._expanded + len(result) > MAX_EXPANDED:
                break
        self._expanded += len(result) + 2
        if self._expanded > MAX_EXPANDED:
            message = (
                f"macros expand to more than {MAX_EXPANDED:,} tokens. See whether {use.text} uses itself."
            )
            raise InputError(message, use.file, use.line)
        self._pending += [Token(token.kind, token.text, use.file, use.line) for token in reversed(result)]

    def _skip_false(self) -> None:
        depth = 1
        while self._pending and depth:
            name = self._pending.pop().text
            opens = name.startswith(r"\if") and name not in (r"\iff", r"\ifthenelse")
            depth += opens - (name == r"\fi" or (name == r"\else" and depth == 1))

    def _input(self, command: Token) -> Iterator[Token]:
        package = command.text == r"\usepackage"
        if package:
            self._optional()
        braced = self._next("{")
        names = "".join(
            x.text for x in (self._until("}") if braced else self._pending[-1:] and [self._pending.pop()])
        )
        for name in names.split(",") if package else [names]:
            path, problem = self._find(name.strip().strip('"'), ".sty" if package else ".tex", command.file)
            if path:
                self._files, self._bytes = self._files + 1, self._bytes + path.stat().st_size
                if self._files > MAX_FILES or self._bytes > MAX_BYTES:
                    limits = f"{MAX_FILES} files and {MAX_BYTES >> 20} MB"
                    message = f"a manuscript may have {limits} in all. Check it in parts."
                    raise InputError(message, command.file, command.line)
                self._parents[path] = command.file
                self._pending += list(tokens_of(read_text(path), path))[::-1]
            elif not package:
                yield command._replace(
                    kind="problem", text=f"{command.text}{{{name}}} is not read: {problem}"
                )

    def _find(self, name: str, suffix: str, within: Path) -> tuple[Path | None, str]:
        folder = self._path.parent
        try:
            for path in (base / each for base in (folder, within.parent) for each in (name + suffix, name)):
                if not path.resolve().is_relative_to(folder.resolve()):
                    return None, "it lies outside the manuscript's folder"
                if path.is_file() and (suffix == ".tex" or path.suffix == suffix):
                    return (None, "it is already being read") if self._is_open(path, within) else (path, "")
        except (OSError, ValueError, RuntimeError):
            return None, "its name cannot be that of a file"
        return None, "there is no such file"

    def _is_open(self, path: Path, within: Path | None) -> bool:
        while within is not None and within.resolve() != path.resolve():
            within = self._parents[within]
        return within is not None
