"""Users' text and names in LaTeX. Whatever they hold, they stay text."""

import re
import unicodedata
from functools import lru_cache

from symrel.notation.spelling import GREEK, LETTER_COMMANDS

_ACCENTS = ("hat", "bar", "tilde", "dot")
_SIGNS = {
    **GREEK,
    "µ": "mu",
    "ϵ": "epsilon",
    "ϕ": "phi",
    "ς": "varsigma",
    "≤": "leq",
    "≥": "geq",
    "≠": "neq",
    "≈": "approx",
    "∞": "infty",
    "→": "to",
    "←": "leftarrow",
    "×": "times",
    "±": "pm",
    "·": "cdot",
    "∑": "sum",
    "∫": "int",
    "∂": "partial",
    "∈": "in",
    "√": "surd",
}
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: rf"\ensuremath{{\{command}}}" for character, command in _SIGNS.items()},
    **{character: rf"\ensuremath{{_{{{digit}}}}}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{character: rf"\ensuremath{{^{{{digit}}}}}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # after \\ or \item, a bracket would open an optional argument
    "]": "{]}",
    "*": "{*}",
    '"': r"\textquotedbl{}",
    "−": r"\ensuremath{-}",
    "′": r"\ensuremath{'}",
}


def escape_latex(text: str) -> str:
    """Text that LaTeX prints as it stands. Line breaks and control characters become spaces."""
    escaped = "".join(_escape(character) for character in unicodedata.normalize("NFC", text))
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)  # TeX would join -- into a dash


def _escape(character: str) -> str:
    return _ESCAPES.get(character) or (character if character.isprintable() else " ")


@lru_cache(maxsize=4096)
def latex_name(name: str) -> str:
    """A canonical name as mathematics: `R_M_3`, `lambda1`, `T_b_star`, `F_bar`, `P_1'`."""
    stem = name.rstrip("'")
    primes = name[len(stem) :]
    head, *subscripts = stem.split("_")
    if not head or "" in subscripts:
        return _text(stem) + primes
    if numbered := re.fullmatch(r"([A-Za-z]+)([0-9]+)", head):
        head, subscripts = numbered[1], [numbered[2], *subscripts]
    base, star = _head(head), ""
    # The 'star' of P_star is a state's name, not a decoration.
    while subscripts and subscripts[-1] in (*_ACCENTS, "star") and (head != "P" or len(subscripts) > 1):
        if subscripts[-1] != "star":
            base = rf"\{subscripts[-1]}{{{base}}}"
        elif star:
            break
        else:
            star = "^{*}"
        subscripts.pop()
    return base + _subscript(subscripts) + primes + star


def _head(word: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]+", word) or word in LETTER_COMMANDS:
        return _word(word)
    return rf"\mathrm{{{word}}}" if word[0].isupper() else rf"\mathit{{{word}}}"


def _subscript(words: list[str]) -> str:
    if not words:
        return ""
    if len(words) > 2 or (len(words) == 2 and not re.fullmatch("[A-Za-z]", words[0])):
        # Subscripts of subscripts of subscripts are too small to read.
        return f"_{{{_text('_'.join(words))}}}"
    return f"_{{{_word(words[0])}{_subscript(words[1:])}}}"


def _word(word: str) -> str:
    if word in LETTER_COMMANDS or word in GREEK:
        return "\\" + GREEK.get(word, word)
    if re.fullmatch(r"[A-Za-z]?[0-9]*", word):
        return word
    return rf"\mathrm{{{word}}}" if re.fullmatch(r"[A-Za-z0-9]+", word) else _text(word)


def _text(text: str) -> str:
    return rf"\text{{{escape_latex(text)}}}"
