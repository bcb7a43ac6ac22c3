"""Cuts a display into its equations: rows that continue are joined, and those that share a line are parted.

What is taken out is overwritten with spaces, so that positions stay true.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from symrel.errors import InputError
from symrel.notation.spelling import SIGNS

MAX_LENGTH = 200_000
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[^{}]*\}|\\(?:left|right)\s*\.|\\right\s*(?:\||\\r?vert)(?=\s*_\s*\{[^{}]*=)"
    r"|\\[A-Za-z]+|\\.|[<>!:=~]=|->|<<|>>|\S",
    re.DOTALL,
)
_RELATIONS = {sign for sign, meaning in SIGNS.items() if meaning[0] == "RELATION" and meaning[1] != ":"}
_RELATIONS |= {r"\ll", r"\gg", "<<", ">>", "≪", "≫", r"\in", r"\propto"}
_RELATIONS |= {r"\lesssim", r"\gtrsim", r"\lessapprox", r"\gtrapprox", r"\xrightarrow", r"\asymp"}
_OPERATORS = {sign for sign, meaning in SIGNS.items() if meaning[0] in ("SIGN", "TIMES")} | {"−"}
_IMPLIES = (r"\Rightarrow", r"\Longrightarrow", r"\implies", r"\iff", r"\Leftrightarrow", r"\forall", "⇒")
_SEPARATORS = (",", ";", "&", r"\quad", r"\qquad", *_IMPLIES)
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_LAYOUTS = "aligned|split|gathered|multlined|align|gather|equation|eqnarray|subequations"
_DROPPED = re.compile(
    rf"\\(?:begin|end)\{{(?:{_LAYOUTS})\*?\}}(?:\[[tbc]\])?|\\(?:begin\{{alignedat\}}\{{\d+\}}|end\{{alignedat\}})"
    r"|\\(?:nonumber|notag|displaybreak|qedhere|MoveEqLeft|IEEEnonumber|IEEEyesnumber|hfill|xspace|protect|relax)\b"
    r"|\\(?:color|textcolor|[hv]?phantom|[hv]space\*?)\s*\{(?:[^{}]|\{[^{}]*\})*\}|(?<=\\\\)\*?\[-?[\d.]+\s*[a-z]{2}\]|\{\}"
)
_WRAPPERS = re.compile(
    r"\\(?:boxed|ensuremath|lefteqn|shoveleft|shoveright|mathrel|mathbin|num|smash)\s*\{|\\(?:overset|stackrel)\s*"
    + _BRACED
    + r"\s*\{"
)
_SYSTEM = re.compile(
    r"\s*(?P<open>(?:\\left\s*(?:\\\{|\.)\s*)?(?:\\begin\{(?:d?cases|array)\}(?:\s*\{[lcr|@{}\s]*\})?)?)(?P<body>.*?)"
    r"(?P<close>(?:\\end\{(?:d?cases|array)\}\s*)?(?:\\right\s*(?:\.|\\\}))?)(?:[\s.,]|\\(?:label|tag)\{[^{}]*\})*",
    re.DOTALL,
)
_LABEL = re.compile(
    rf"\\label\s*\{{(?P<label>[^{{}}]*)\}}|\\tag\*?\s*(?P<tag>{_BRACED})"
    r"|(?:\\q?quad|&|\\eqno|(?<=[.,]) )\s*(?:\\text\{)?\((?P<number>\d+(?:\.\d+)*[a-z]?)\)\}?"
    r"(?=\s*(?:\\\\|$))"
)
_REOPENED = re.compile(r"(\\right\s*\.)[\s&+-]*\\\\(?:[\s&+-]|\\q?quad|\\times|\\cdot)*(\\left\s*\.)")
_TEXT = re.compile(r"\\(?:text(?:rm|it|normal)?|mbox|(?:short)?intertext)\s*" + _BRACED)
_JOINING = r"and|where|with|for(?: all| any| each)?|if|when|as|so|or|hence|thus|then|i\.e\.|at"
_WORDS = rf"[\s,.;:]*(?:{_JOINING})?[\s,.;:]*"
_HOURS = r"\s*(?:failures)?\s*(?:/|per )?\s*(?:h|hrs?|hours?|\\hour|\\per\\hour)(?:\$?\^\{-1\}\$?)?[\s.,]*"
# After a number, at the end of an equation.
_UNIT = re.compile(
    r"(?<=[\d}])(?:\s|~|\\[,;: ]){0,9}/?\s?\\(?:mathrm|text|textrm|mbox|si|unit)"
    r"\{(?P<unit>[^{}]{1,30}(?:\{-1\}\$?)?)\}"
    r"(?:\^\{-1\})?(?=\s*(?:$|[.,;&]|\\\\|\\(?:q?quad|label|tag)))"
)
_QUANTITY = re.compile(r"\\(?:SI|qty)(\{[^{}]*)\}\{")
_UNIT_NAMES = r"\s*/?\s*(?:\\per)?\\?(?:FITs?|y|yrs?|years?|d|days?|min|minutes?|s|seconds?)(?:\^\{-1\})?\s*"
_SPACING = re.compile(r"(?:\s|\\[,;:! ]|~|\\q?quad\b|&)*")
_TRAILING = re.compile(r"(?:\s|\\[,;:! ]|~|\\q?quad\b|[&.,;])")


@dataclass(frozen=True)
class Piece:
    """`attached` says that it follows another on its line. `aside` holds unread words beside it."""

    text: str
    start: int
    label: str = ""
    attached: bool = False
    aside: str = ""


def _outermost(text: str, brackets: bool = True) -> Iterator[re.Match[str]]:
    """The tokens that are inside no braces or environment, and inside no brackets if those count."""
    opening, closing = ({"{", "(", "[", r"\{"}, {"}", ")", "]", r"\}"}) if brackets else ({"{"}, {"}"})
    depth = 0
    for token in _TOKEN.finditer(text):
        unseen = brackets and re.match(r"\\(left|right)\s*[.|\\]", token[0]) is not None
        if token[0] in closing or token[0].startswith(r"\end{") or (unseen and "right" in token[0]):
            depth = max(depth - 1, 0)
        if not depth:
            yield token
        depth += token[0] in opening or token[0].startswith(r"\begin{") or (unseen and "left" in token[0])


def relations(text: str) -> list[re.Match[str]]:
    return [token for token in _outermost(text) if token[0] in _RELATIONS]


def has_relation(text: str) -> bool:
    return any(token[0] in _RELATIONS for token in _outermost(re.sub(r"\\(begin|end)\{\w+\}", "", text)))


def states_something(inline: str) -> bool:
    """Whether inline mathematics has a relation, however it is boxed or bracketed."""
    return has_relation(inline) or (
        len(inline) <= MAX_LENGTH and has_relation(_unbracketed(_without_layout(inline)))
    )


def sides_of(text: str) -> list[str]:
    ends = [0, *(end for token in relations(text) for end in token.span()), len(text)]
    return [text[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True)]


def _blank(text: str, *spans: tuple[int, int]) -> str:
    letters = list(text)
    for start, end in spans:
        letters[start:end] = " " * (end - start)
    return "".join(letters)


def equations_in(text: str, by_rows: bool = False) -> list[Piece]:
    """Unless each row has its own number, a display's only label serves all its equations."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a display may have at most {MAX_LENGTH:,} characters")
    text = _without_layout(text)
    marks = list(_LABEL.finditer(text))
    text = _blank(text, *(mark.span() for mark in marks))
    if (system := _SYSTEM.fullmatch(text)) and system["open"] and system["close"]:
        text = (
            _blank(text, system.span("open"), system.span("close")) if has_relation(system["body"]) else text
        )
    pieces = []
    for start, end, line in _lines(text):
        own = [mark for mark in marks if start <= mark.start() < end] or ([] if by_rows else marks)
        numbered = {x["number"] or x["tag"] for x in own} - {None}
        label = next((x["label"] for x in own if x["label"]), "") or (
            f"eq. {numbered.pop().strip('{}() ')}" if len(numbered) == 1 else ""
        )
        parted = (each for piece in _parted(line) for each in _both_signs(piece))
        pieces += [replace(piece, start=start + piece.start, label=label) for piece in parted]
    return pieces


def _both_signs(piece: Piece) -> list[Piece]:
    """As in the roots s_{1,2} = a \\pm b, or s_1, s_2 = a \\pm b."""
    names = r"(\\?[A-Za-z]+)_\{?(\w)(?:, ?|\}?, ?\1_\{?)(\w)\}?"
    if not (pair := re.match(names + r"( ?=.*\\pm\b.*)", piece.text)):
        return [piece]
    rights = (pair[4].replace(r"\pm", a).replace(r"\mp", b) for a, b in ("+-", "-+"))
    return [replace(piece, text=f"{pair[1]}_{pair[k]}{right}") for k, right in enumerate(rights, 2)]


def _without_layout(text: str) -> str:
    text = _DROPPED.sub(lambda found: " " * len(found[0]), text)
    text = _UNIT.sub(_without_unit, _QUANTITY.sub(lambda x: f"{x[1][1:]}\\si{{".rjust(len(x[0])), text))
    # A bracket that is open across rows is closed and opened again unseen.
    spans = [span for found in _REOPENED.finditer(text) for span in (found.span(1), found.span(2))]
    for found in list(_WRAPPERS.finditer(text))[:200]:
        opened = text[found.end() - 1 :]
        if closing := next((x for x in _outermost(opened, False) if x[0] == "}"), None):
            spans += [found.span(), (found.end() - 1 + closing.start(), found.end() - 1 + closing.end())]
    text = _blank(text, *spans)
    if whole := re.fullmatch(
        r"\s*((?:\\(?:math[a-z]+|bm|boldsymbol)\s*)?\{)(.*)(\})[\s.,]*", text, re.DOTALL
    ):
        closing = next((x for x in _outermost(text[whole.end(1) - 1 :], False) if x[0] == "}"), None)
        if closing and whole.end(1) - 1 + closing.start() == whole.start(3) and relations(whole[2]):
            return _blank(text, whole.span(1), whole.span(3))
    return text


def _without_unit(found: re.Match[str]) -> str:
    """Hours are taken to be the model's unit. Any other becomes words that are not read."""
    before = found.string[max(found.start() - 12, 0) : found.start()]
    if not re.search(r"(?<![_^\w])[\d.]+(e-?\d+)?$|10\^\{?-?\d+\}?$", before):
        return found[0]
    if re.fullmatch(_HOURS, found["unit"]):
        return " " * len(found[0])
    words = rf"\text{{ {re.sub('[^A-Za-z]', '', found['unit'])}}}"
    return words.ljust(len(found[0])) if re.fullmatch(_UNIT_NAMES, found["unit"]) else found[0]


def _edges(text: str) -> tuple[str, str]:
    """The first and the last token, spacing aside."""
    spacing = ("&", r"\quad", r"\qquad", "~", r"\,", r"\;", "\\ ", r"\!", "\\\\", r"\big", r"\Big")
    tokens = [
        x for x in _TOKEN.findall(text) if x not in spacing and not re.fullmatch(r"\\(left|right)\s*\.", x)
    ]
    return (tokens[0], tokens[-1]) if tokens else ("", "")


def _lines(text: str) -> Iterator[tuple[int, int, str]]:
    """Each row with those that continue it."""
    ends = [0, *(token.end() for token in _outermost(text, False) if token[0] == "\\\\"), len(text)]
    start, rows, related, depth = 0, list[str](), False, 0
    for begin, end in pairwise(ends):
        row = text[begin:end].removesuffix("\\\\").ljust(end - begin)
        first, last = _edges(row)[0], _edges(rows[-1])[1] if rows else ""
        carried = first in _RELATIONS or (first in _OPERATORS and row.lstrip().startswith("&"))
        waiting = depth > 0 or not related or last in _RELATIONS | _OPERATORS
        if rows and first and not (carried or waiting or not relations(row)):
            yield start, begin, "".join(rows)
            start, rows, related, depth = begin, [], False, 0
        elif rows and first:
            kept = _trimmed(rows[-1]) if carried or first.startswith(r"\begin") else rows[-1].rstrip()
            # Some printers repeat the operator on the new line.
            rows[-1] = (
                kept.removesuffix(first) if first == last and first in _RELATIONS | _OPERATORS else kept
            ).ljust(len(rows[-1]))
        if first or not rows:
            rows.append(row)
        else:
            rows[-1] += row
        related = related or bool(relations(row))
        depth += sum((x in ("(", "[", r"\{")) - (x in (")", "]", r"\}")) for x in _TOKEN.findall(row))
        depth = 0 if relations(row) and not carried and depth < 0 else depth
    yield start, len(text), "".join(rows)


def _trimmed(text: str) -> str:
    """Without the spacing and punctuation at its end."""
    end = len(text)
    for token in reversed(list(_TOKEN.finditer(text))):
        if not _TRAILING.fullmatch(token[0]):
            break
        end = token.start()
    return text[:end].rstrip()


def _stretches(line: str) -> Iterator[tuple[int, int, str]]:
    """What lies between commas, wide spaces and words, each with the words after it."""
    start = skip = 0
    for token in _outermost(line):
        if token.start() < skip:
            continue
        words = _TEXT.match(line, token.start())
        if words and not _is_name(words, line):
            known = (
                re.fullmatch(_WORDS, words[1]) or re.fullmatch(_HOURS, words[1]) or "intertext" in words[0]
            )
            yield start, token.start(), "" if known else words[1].strip()
            start = skip = words.end()
        elif token[0] in _SEPARATORS or (token[0] == "(" and _is_qualifier(line, start, token.start())):
            yield start, token.start(), ""
            start = token.start() if token[0] == "(" else token.end()
    yield start, len(line), ""


def _is_name(words: re.Match[str], line: str) -> bool:
    if re.fullmatch(_WORDS, words[1]) or "intertext" in words[0]:
        return False
    before, after = (
        _edges(line[max(words.start() - 40, 0) : words.start()])[1],
        _edges(line[words.end() :][:40])[0],
    )
    joined = before in _RELATIONS | _OPERATORS | {"_", "^"} or after in _RELATIONS | _OPERATORS | {
        "_",
        "^",
        "(",
    }
    return joined or not (
        " " in words[1] or before.isdigit() or line[: words.start()].rstrip().endswith("quad")
    )


def _is_qualifier(line: str, start: int, bracket: int) -> bool:
    """As at the end of P_i(0) = 0 (i > 1), but not of u(q_1 = 0)."""
    rest = _trimmed(line[bracket:][:200])
    spaced = line[bracket - 1 : bracket] in (" ", ",", ";", "~")
    return (
        spaced
        and rest.endswith(")")
        and len(list(_outermost(rest))) == 2
        and bool(relations(rest[1:-1]))
        and bool(relations(line[start:bracket]))
    )


def _parted(line: str) -> Iterator[Piece]:
    joined: list[tuple[int, int, str]] = []
    for start, end, words in _stretches(line):
        first = _edges(line[start:end])[0]
        carried = first in _RELATIONS or (first in _OPERATORS and not relations(line[start:end]))
        if joined and (
            not first
            or carried
            or _edges(line[joined[-1][0] : joined[-1][1]][-60:])[1] in _RELATIONS | _OPERATORS
        ):
            joined[-1] = joined[-1][0], end if first else joined[-1][1], f"{joined[-1][2]} {words}".strip()
        elif first:
            joined.append((start, end, words))
    groups: list[tuple[int, int, str]] = []
    for start, end, words in joined:
        if groups and not (
            relations(_unbracketed(line[start:end])) and relations(_unbracketed(line[slice(*groups[-1][:2])]))
        ):
            groups[-1] = groups[-1][0], end, f"{groups[-1][2]} {words}".strip()
        else:
            groups.append((start, end, words))
    for number, (start, end, words) in enumerate(groups):
        lead = _SPACING.match(line, start)
        text = " ".join(_unbracketed(line[start:end]).split())
        if text := text if "\\begin" in text else " ".join(text.replace("&", " ").split()):
            yield Piece(text, lead.end() if lead else start, attached=bool(number), aside=words)


def _unbracketed(text: str) -> str:
    """Without spacing around it, or the brackets around a whole condition."""
    lead = _SPACING.match(text)
    text = _trimmed(text[lead.end() if lead else 0 :])
    whole = text[:1] == "(" and text[-1:] == ")" and len(list(_outermost(text))) == 2
    return text[1:-1] if whole and relations(text[1:-1]) else text
