"""Takes out of the tokens what only lays a formula out, and writes out what dots stand for."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lark import Token

from symrel.notation.lexer import ENDS_OPERAND
from symrel.notation.source import Source

MAX_TERMS = 10_000

_OPENS, _CLOSES = ("OPEN", "BEGIN", "INTEGRAL"), ("CLOSE", "END", "DIFFERENTIAL")
_JOINS = ("SIGN", "TIMES", "RELATION")
_STARTS_OPERAND = {"WORD", "NUMBER", "OPEN", "BEGIN", "FRACTION", "SQRT", "OPERATOR", "INTEGRAL"}
# A bracket with all that it holds, or one token.
_Unit = list[Token]


def plain_tokens(source: Source, tokens: list[Token]) -> list[Token]:
    has_matrix = any(token.type == "BEGIN" or token == "Q" for token in tokens)
    levels: list[tuple[Token | None, list[_Unit]]] = [(None, [])]
    for token in tokens:
        if token.type in _OPENS:
            levels.append((token, []))
        elif token.type in _CLOSES:
            opener, units = levels.pop()
            assert opener is not None
            levels[-1][1].append([opener, *_level(source, opener, units, has_matrix), token])
        else:
            levels[-1][1].append([token])
    return _level(source, None, levels[0][1], has_matrix)


def _level(source: Source, opener: Token | None, units: list[_Unit], has_matrix: bool) -> list[Token]:
    kinds = {unit[0].type for unit in units}
    if opener is not None and opener.type == "BEGIN":
        units = _cells([unit for unit in units if unit[0].type != "GAP"])
    elif opener == "[" and not kinds & {"SIGN", "TIMES", "COMMA"} and (has_matrix or "DOTS" in kinds):
        units = list(_row_vector(units))
    else:
        units = list(_one_line(source, units, top=opener is None))
    if opener is None and units and units[-1][0].type == "COMMA":
        units.pop()
    while (dots := next((k for k, unit in enumerate(units) if unit[0].type == "DOTS"), None)) is not None:
        units[dots : dots + 1] = _elided(source, units, dots)
    return [token for unit in units for token in unit]


def _cells(units: list[_Unit]) -> list[_Unit]:
    """Without the commas that end cells, or a break after the last row."""
    following = [unit[0].type for unit in units[1:]] + ["ROW"]
    kept = [
        u for u, after in zip(units, following, strict=False) if u[0] != "," or after not in ("CELL", "ROW")
    ]
    return kept[:-1] if kept and kept[-1][0].type == "ROW" else kept


def _row_vector(units: list[_Unit]) -> Iterator[_Unit]:
    """In [a \\ b \\dots z], wide spaces part the entries."""
    last, parted = None, False
    for unit in units:
        if unit[0].type in ("GAP", "CELL"):
            parted = True
            continue
        if last is not None and (parted or "DOTS" in (last.type, unit[0].type)):
            yield [unit[0].update("COMMA", ",")]
        yield unit
        last, parted = unit[0], False


def _one_line(source: Source, units: list[_Unit], top: bool) -> Iterator[_Unit]:
    last: Token | None = None
    line_break: Token | None = None
    for unit in units:
        first = unit[0]
        if first.type in ("GAP", "CELL", "ROW"):
            line_break = first if first.type == "ROW" or (first == "quad" and not line_break) else line_break
            continue
        if line_break and last is not None:
            if line_break.type == "ROW" and first.type in _JOINS and first == last:
                continue  # some printers repeat the operator on the new line
            if top and last.type in ENDS_OPERAND and first.type in _STARTS_OPERAND:
                message = (
                    "This may begin a second equation. Give each its own claim, or join them with \\cdot."
                )
                raise source.error(message, first.start_pos or 0)
        yield unit
        last, line_break = unit[-1], None


def _elided(source: Source, units: list[_Unit], dots: int) -> list[_Unit]:
    """The terms that the dots stand for, which their neighbours must make evident."""
    joint = units[dots - 1][0] if 0 < dots < len(units) - 1 else None
    if joint is not None and joint.type in ("SIGN", "TIMES", "COMMA") and units[dots + 1][0] == joint:
        before, after = _terms(units[: dots - 1], joint), _terms(units[dots + 2 :], joint)
        between = _progression(before[-2:], after[0])
        if between:
            return [unit for term in between for unit in (term, [joint])][:-1]
        if between is not None:
            del units[dots + 1]
            return []
    message = "It is not evident what the dots stand for. Write the terms out, or use \\sum."
    raise source.error(message, units[dots][0].start_pos or 0)


def _terms(units: list[_Unit], joint: Token) -> list[list[Token]]:
    ends = {"COMMA", "RELATION", joint.type, *(("SIGN",) if joint.type == "TIMES" else ())}
    cuts = [-1, *(k for k, unit in enumerate(units) if unit[0].type in ends), len(units)]
    return [[token for unit in units[a + 1 : b] for token in unit] for a, b in pairwise(cuts)]


def _progression(before: list[list[Token]], last: list[Token]) -> list[list[Token]] | None:
    """The terms between, if each number that changes goes up or down by one from term to term."""
    shape, first = _shape(before[-1])
    other, final = _shape(last)
    spans = {b - a for a, b in zip(first, final, strict=False)} - {0}
    if shape != other or len(counts := set(map(abs, spans))) != 1 or (count := counts.pop()) > MAX_TERMS:
        return None
    steps = [(b - a) // count for a, b in zip(first, final, strict=True)]
    earlier_shape, earlier = _shape(before[0])
    if (
        len(before) > 1
        and earlier_shape == shape
        and [a - s for a, s in zip(first, steps, strict=True)] != earlier
    ):
        return None
    terms = []
    for k in range(1, count):
        numbers = iter([a + k * step for a, step in zip(first, steps, strict=True)])
        terms.append([_renumbered(token, numbers) for token in before[-1]])
    return terms


def _shape(term: list[Token]) -> tuple[str, list[int]]:
    text = " ".join(re.sub("[{}]", "", token) if token.type == "WORD" else token for token in term)
    return re.sub("[0-9]{1,9}", "#", text), [int(digits) for digits in re.findall("[0-9]{1,9}", text)]


def _renumbered(token: Token, numbers: Iterator[int]) -> Token:
    return token.update(value=re.sub("[0-9]{1,9}", lambda _: str(next(numbers)), token))
