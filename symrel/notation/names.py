"""Canonical names, so that `\\lambda_1`, `lambda_1` and `λ₁` are one symbol."""

import re
from collections.abc import Mapping
from functools import lru_cache

from symrel.notation.source import Source
from symrel.notation.spelling import normalised
from symrel.notation.words import WordScanner

_INDEX_TERM = re.compile(r"([+-]?)([0-9]{0,9})([^\W\d_]*)")


def canonical_name(text: str) -> str:
    """The name that some text spells: `R_M_3` for `R_{M_3}`, `T_b_star` for `T_b^*`."""
    source = Source(text.strip().strip("$").strip())
    scanner = WordScanner(source, normalised(source.text), 0)
    word = scanner.word()
    if scanner.end < len(source.text) or scanner.primes or scanner.power or word[0].isdigit():
        raise source.error("This must be a single name, such as lambda_1.", min(scanner.end, len(text) - 1))
    return name_of(word, {})


def name_of(word: str, indices: Mapping[str, int]) -> str:
    """The canonical name of a scanned word, with its indices put in: P_3 for P_{j+1} at j = 2."""
    head, *subscripts = re.sub("[⟨⟩{}]", "", word).split("_")
    return "_".join((head, *(_indexed(part, indices) if indices else part for part in subscripts)))


def _indexed(subscript: str, indices: Mapping[str, int]) -> str:
    terms = [_INDEX_TERM.fullmatch(term) for term in re.split(r"(?<=.)(?=[+-])", subscript)]
    total, used = 0, False
    for term in terms:
        if not term or not (term[2] or term[3]) or (term[3] and term[3] not in indices):
            return subscript
        total += int(term[1] + (term[2] or "1")) * indices.get(term[3], 1)
        used |= bool(term[3])
    return str(total) if used else subscript


@lru_cache(1 << 16)
def loose_name(name: str) -> str:
    """What `lambda1` and `lambda_1` have in common. P_1_2 and P_12 stay apart."""
    kept = re.sub(r"(?<=\d)[\W_]+(?=\d)", " ", name.replace("+", "plus"))
    return re.sub(r"[^\w ]|_", "", kept)
