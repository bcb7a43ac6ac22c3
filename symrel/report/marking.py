"""Marks where two typeset formulas differ."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from symrel.notation.spelling import LETTER_COMMANDS

_TOKEN = re.compile(
    r"\\(?:math[a-z]+|text|operatorname|begin|end)\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|\\.|[0-9]+(?:\.[0-9]+)?|\s+|.",
    re.DOTALL,
)
_LEAST_ALIKE = 0.6
_MOST_TOKENS = 3000


def marked(first: Sequence[str], second: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each is the rows of a display. Formulas that have little in common are left as they are."""
    tokens = [_TOKEN.findall("\n".join(rows).replace("\n", "\0")) for rows in (first, second)]
    places = [[k for k, token in enumerate(each) if _is_markable(token)] for each in tokens]
    if sum(map(len, places)) > _MOST_TOKENS:
        return list(first), list(second)
    a, b = ([each[k] for k in kept] for each, kept in zip(tokens, places, strict=True))
    matcher = SequenceMatcher(None, a, b, autojunk=False)
    for kind, *ends in matcher.get_opcodes() if matcher.ratio() >= _LEAST_ALIKE else ():
        for each, kept, span in zip(tokens, places, (ends[:2], ends[2:]), strict=True):
            for k in kept[slice(*span)] if kind != "equal" else ():
                each[k] = _mark(each[k])
    return "".join(tokens[0]).split("\0"), "".join(tokens[1]).split("\0")


def _is_markable(token: str) -> bool:
    return (
        token[0].isalnum()
        or token in "+-"
        or token[1:] in LETTER_COMMANDS
        or token.startswith((r"\mathrm", r"\mathit"))
    )


def _mark(token: str) -> str:
    """Underlined too, for print without colour."""
    inner = rf"{{\color{{red}}\underline{{{token}}}}}"
    return rf"\mathbin{inner}" if token in "+-" else inner
