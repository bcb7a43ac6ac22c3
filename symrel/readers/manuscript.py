"""Finds the equations in a LaTeX or Markdown manuscript, each with its file, line and label."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, takewhile
from pathlib import Path

from symrel.errors import InputError
from symrel.model.manuscript import Heading, Printed
from symrel.notation.displays import equations_in, has_relation, states_something
from symrel.readers.tex_source import MAX_BYTES, Expansion, Token
from symrel.readers.text import read_text

_DISPLAYS = ("equation", "displaymath", "multline", "dmath", "split", "aligned", "gathered", "empheq")
_BY_ROWS = ("align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "xalignat", "numcases")
_LONGEST_GROUP = 2000
_CLOSERS = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_SECTIONS = re.compile(r"\\(chapter|(sub)*section|paragraph)$")
_NUMBER_AFTER = re.compile(r"[ \t]*\n?[ \t]*(?:\((\d+[a-z]?)\)|\{#([\w:.-]+)\})")
_UNIT_AFTER = re.compile(
    r"(?:\s|~|\\[, ])*(\\%|(?:per ?cent|FITs?|ppm|millions?"
    r"|(?:per |/)?(?:years?|yrs?|months?|weeks?|days?|minutes?|min|seconds?)"
    r"|per (?:million|billion|thousand))\b)"
)
_IN_MARKDOWN = re.compile(
    r"(?P<code><!--.*?-->|(?<!\$)(?P<ticks>`+)(?:[^`\n]|\n(?!\n)){1,2000}?(?P=ticks)|\\\$)"
    r"|\$\$(?:(?!\$\$).){0,50000}\$\$(?:[ \t]*\n?[ \t]*(?:\(\d+[a-z]?\)|\{#[\w:.-]+\}))?"
    r"|\\\[(?:(?!\n\n).){0,20000}?\\\]|\\\([^\n]{0,2000}?\\\)"
    r"|\\begin\{(?P<name>[A-Za-z]+\*?)\}.{0,50000}?\\end\{(?P=name)\}"
    r"|\$(?:[^\s$](?:[^$\n]|\n(?!\n)){0,2000}?(?<![\s\\])|[ ][^$\n]{1,500}=[^$\n]{1,500}[ ])\$(?!\d)"
    r"|(?P<heading>^#{1,6}[ ][^\n]*)|\$\$",
    re.DOTALL | re.MULTILINE,
)


def read_manuscript(path: Path) -> list[Printed | Heading]:
    text = read_text(path, MAX_BYTES)
    tex = path.suffix.lower() in (".tex", ".ltx", ".latex") or r"\documentclass" in text[:2000]
    found = list(_Finder(list(Expansion(path, text if tex else _mathematics_of(text)))).run())
    if not any(isinstance(each, Printed) for each in found):
        raise InputError(
            "there are no equations here. Put them between $$, or in an equation environment.", path
        )
    return found


def _mathematics_of(markdown: str) -> str:
    """TeX with the same lines, and with no markup in its prose."""
    from markdown_it import MarkdownIt

    lines = markdown.split("\n")
    for block in MarkdownIt().disable(["inline", "code"]).parse(markdown):
        if block.type == "fence" and block.map:
            first, last = block.map[0], block.map[1] - 1
            if block.info.strip(" {}") == "math":
                lines[first] = lines[last] = "$$"
            else:
                lines[first : last + 1] = ["x"] * (last + 1 - first)
    text, parts, end = "\n".join(lines), [], 0
    for found in _IN_MARKDOWN.finditer(text):
        parts.append(_prose(text[end : found.start()]))
        if found["heading"]:
            parts.append(r"\section{" + re.sub(r"[\\{}$%#]", "", found[0]) + "}")
        elif found["code"]:
            parts.append(re.sub(r"[^\n]+", "x", found[0]))
        else:
            parts.append(re.sub(r"(?<=\d)%", r"\\%", re.sub(r"(?m)^[ \t]*>(?=\s|$)|`", "", found[0])))
        end = found.end()
    return "".join([*parts, _prose(text[end:])])


def _prose(text: str) -> str:
    return re.sub(r"[\\{}$#]", " ", text).replace("%", r"\%")


class _Finder:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._place = self._paragraph = self._row = self._sentence = 0

    def run(self) -> Iterator[Printed | Heading]:
        while self._place < len(self._tokens):
            token = self._tokens[self._place]
            self._place += 1
            self._paragraph += token.kind == "paragraph"
            self._sentence += token.kind == "text" and bool(re.search(r"[.!?](\s|$)", token.text))
            if token.kind == "problem":
                yield Printed("", token.file, token.line, problem=token.text)
            elif token.kind == "macro" and _SECTIONS.match(token.text):
                self._paragraph, self._sentence = self._paragraph + 1, self._sentence + 1
                title = takewhile(lambda x: x.kind != "close", self._tokens[self._place : self._place + 60])
                yield Heading(
                    " ".join("".join(x.text for x in title if x.kind == "text").strip("* ").split())
                )
            elif token.text == r"\ensuremath" and (end := _group_end(self._tokens, self._place)):
                self._tokens[self._place] = token._replace(kind="math", text=r"\(")
                self._tokens[end] = token._replace(kind="math", text=r"\)")
            elif self._opens(token):
                yield from self._mathematics(token)

    def _opens(self, token: Token) -> bool:
        if token.kind == "begin":
            return token.text.rstrip("*") in (*_DISPLAYS, *_BY_ROWS, "math")
        return token.kind == "math" and token.text in _CLOSERS

    def _body(self, opener: Token) -> list[Token] | None:
        """None if it is not closed."""
        closer = ("end", opener.text) if opener.kind == "begin" else ("math", _CLOSERS[opener.text])
        depth = 0
        for end in range(self._place, len(self._tokens)):
            token = self._tokens[end]
            depth += (token.kind == "open") - (token.kind == "close")
            if closer[1] == "$" and token.text == "$$":  # one inline formula straight after another
                self._tokens[end : end + 1] = [token := token._replace(text="$")] * 2
            if token[:2] == closer and (depth <= 0 or closer[1] != "$"):
                body, self._place = self._tokens[self._place : end], end + 1
                return body
            if (token.kind == "paragraph" and closer[1] in ("$", r"\)")) or token[:2] == opener[:2] != closer:
                break
        return None

    def _mathematics(self, opener: Token) -> Iterator[Printed]:
        inline, paragraph = opener.text in ("$", r"\(", "math"), self._paragraph
        if (body := self._body(opener)) is None:
            problem = f"the mathematics that begins with {opener.text} is never closed"
            yield Printed("", opener.file, opener.line, problem=problem)
            return
        if opener.text.startswith(("alignat", "xalignat", "IEEE", "empheq")):
            body = body[next((k + 1 for k, token in enumerate(body) if token.kind == "close"), 0) :]
        while not inline and (more := self._continuation(body)):
            body += [opener._replace(kind="macro", text="\\\\"), *more]
        after = "".join(token.text for token in self._tokens[self._place : self._place + 8])
        number = None if inline else _NUMBER_AFTER.match(after)
        texts = _spelled(body)
        starts, text = [0, *accumulate(map(len, texts))], "".join(texts)
        if inline and not states_something(text):
            return
        try:
            pieces = equations_in(text, by_rows=opener.text.rstrip("*") in _BY_ROWS)
        except InputError as error:
            yield Printed(text[:200], opener.file, opener.line, problem=error.message)
            return
        for piece in pieces:
            first = body[min(bisect_right(starts, piece.start), len(body)) - 1]
            label = piece.label or (number and (number[2] or f"eq. {number[1]}")) or ""
            self._row += not piece.attached
            unit = (
                _UNIT_AFTER.match(after)
                if inline and piece is pieces[-1] and piece.text[-1] in "0123456789}"
                else None
            )
            percent = bool(unit and unit[1] in ("\\%", "percent", "per cent"))
            printed = Printed(
                piece.text + "\\%" * percent, first.file, first.line, label, inline, paragraph, self._row
            )
            yield replace(
                printed,
                aside=piece.aside or (unit[1] if unit and not percent else ""),
                sentence=self._sentence,
            )
        yield from self._between_rows(body)
        self._sentence += not inline and after.lstrip()[:1].isupper()
        self._sentence += bool(re.search(r"(?<!\\right)\.(\s|\\(label|tag|end)\{[^{}]*\})*$", text[-200:]))

    def _between_rows(self, body: list[Token]) -> Iterator[Printed]:
        """The inline mathematics of each \\intertext."""
        for start in (k + 1 for k, token in enumerate(body) if token.text.endswith("intertext")):
            if end := _group_end(body, start):
                for found in (x for x in _Finder(body[start + 1 : end]).run() if isinstance(x, Printed)):
                    self._row += 1
                    yield replace(found, paragraph=self._paragraph, row=self._row, sentence=self._sentence)

    def _continuation(self, body: Sequence[Token]) -> list[Token] | None:
        """The next display, if nothing stands between them and it goes on with the same equation."""
        place = self._place
        while place < len(self._tokens) and not self._tokens[place].text.strip():
            place += 1
        if place == len(self._tokens) or not self._opens(opener := self._tokens[place]) or opener.text == "$":
            return None
        before, self._place = self._place, place + 1
        more = self._body(opener)
        start, end = ("".join(_spelled(part)) for part in ((more or [])[:40], body[-6:]))
        joined = re.match(r"[\s&]*(=|\\approx|\\times|\\cdot\b)", start) or re.search(
            r"([-+=]|\\cdot|\\times)\s*$", end
        )
        multiplies = "matrix}" in start and re.search(r"(\]|matrix\})[\s.]*$", end)
        follows = multiplies or re.match(r"[\s&]*[-+]", start)
        if more and (joined or (follows and not has_relation("".join(_spelled(more))))):
            return more
        self._place = before
        return None


def _group_end(tokens: Sequence[Token], start: int) -> int | None:
    """The place of the brace that closes the group at `start`, if one begins there."""
    depth = 0
    for place in range(start, min(start + _LONGEST_GROUP, len(tokens))):
        depth += (tokens[place].kind == "open") - (tokens[place].kind == "close")
        if depth <= 0:
            return place if place > start else None
    return None


def _spelled(tokens: Sequence[Token]) -> list[str]:
    """A macro's name must not run into the letters that an expansion has put after it."""
    texts, after_macro = [], False
    for token in tokens:
        text = f"\\{token.kind}{{{token.text}}}" if token.kind in ("begin", "end") else token.text
        texts.append(" " * (after_macro and text[:1].isalpha()) + text)
        after_macro = (token.kind in ("macro", "kept") and text[-1:].isalpha()) or (after_macro and not text)
    return texts
