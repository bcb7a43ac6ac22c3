"""What a manuscript says around an equation: ranges of indices, values of parameters, bounds and regimes."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sympy import Basic, Expr, Rational, S, Symbol

from symrel.algebra.identity import is_zero
from symrel.algebra.substitution import free_symbols
from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.model.manuscript import Printed
from symrel.notation.displays import relations, sides_of
from symrel.notation.parse import parse_formula
from symrel.notation.statement import Statement
from symrel.quantities.like_components import like_components
from symrel.quantities.regimes import RELATIONS
from symrel.quantities.vocabulary import Vocabulary

INDEX_LETTERS = "ijklmn"
_MOST_INDICES = 200
_DOTS = r"\\[lc]?dots[cb]?|\.\.\.|…"
_LIST = re.compile(
    rf"([a-z](?:,[a-z])*)(?:=|\\in\\\{{)(\d{{1,4}}(?:,(?:\d{{1,4}}|{_DOTS}|[A-Za-z](?:[-+]\d)?))*)(?:\\\}})?"
)
_RANGE = re.compile(r"(\d{1,4})(?:\\leq?|<=|≤)([a-z])(?:\\leq?|<=|≤)(\d{1,4})")


class Condition(NamedTuple):
    """`values` gives some parameters in terms of numbers or others; `indices` lists the values of letters."""

    printed: Printed
    values: Mapping[Symbol, Expr] = {}
    indices: Mapping[str, tuple[int, ...]] = {}
    regime: str = ""
    is_bound: bool = False
    edges: Sequence[Mapping[Symbol, Expr]] = ()  # of a bound: the ends that it includes


def by_its_text(printed: Printed, vocabulary: Vocabulary) -> Condition | None:
    """A list of indices, a regime, or that two things differ."""
    text = re.sub(r"\s|\\[,;! ]|~", "", printed.text)
    if (found := re.fullmatch(r"([pq])=(0?\.\d{1,30})", text)) and (
        alike := like_components(vocabulary, found[1])
    ):
        value = Rational(found[2])
        return Condition(
            printed, dict.fromkeys(sorted(alike, key=str), value if found[1] == "q" else 1 - value)
        )
    if found := _LIST.fullmatch(text):
        letters, items = found[1].split(","), found[2].split(",")
        if not set(letters) & vocabulary.symbols.keys() and (len(items) > 1 or found[1] in INDEX_LETTERS):
            return Condition(
                printed, indices=dict.fromkeys(letters, listed) if (listed := _listed(items)) else {}
            )
    if (found := _RANGE.fullmatch(text)) and found[2] not in vocabulary.symbols:
        return Condition(
            printed, indices={found[2]: tuple(range(int(found[1]), int(found[3]) + 1))[:_MOST_INDICES]}
        )
    signs = [sign[0] for sign in relations(printed.text)]
    if signs and all(re.fullmatch(RELATIONS, sign) for sign in signs) and not re.search(r"\w\(", text):
        return (
            None if _names_a_quantity(printed.text, vocabulary) else Condition(printed, regime=printed.text)
        )
    return (
        Condition(printed)
        if signs and set(signs) <= {r"\ne", r"\neq", "≠", r"\in"} and not re.search(r"\w\(", text)
        else None
    )


def _names_a_quantity(text: str, vocabulary: Vocabulary) -> bool:
    """MTTF -> 1/lambda states a result, and is no regime."""
    try:
        return bool(vocabulary.models_in(parse_formula(sides_of(text)[0], vocabulary)))
    except InputError:
        return False


def _listed(items: Sequence[str]) -> tuple[int, ...]:
    """Empty if it ends in a letter."""
    numbers: list[int] = []
    for item, before in zip(items, ["", *items], strict=False):
        if item.isdigit():
            step = numbers[-1] - numbers[-2] if len(numbers) > 1 else 1
            elided = (
                range(numbers[-1] + step, int(item), step) if re.fullmatch(_DOTS, before) and step else ()
            )
            numbers += [*elided, int(item)]
        elif not re.fullmatch(_DOTS, item):
            return ()
    return tuple(numbers[:_MOST_INDICES]) if items[-1].isdigit() else ()


def by_its_meaning(printed: Printed, statement: Statement, vocabulary: Vocabulary) -> Condition | None:
    """A statement about parameters alone that is no identity, or a requirement such as R(t) > 0.9."""
    sides = [side.value for side in statement.sides]
    equation = set(statement.relations) <= {"=", "approx"}
    if any(side.is_Matrix for side in sides):
        return None
    if vocabulary.models_in(*sides):
        if printed.inline and not equation and t in sides:
            return Condition(printed, is_bound=True)
        bound = any(side.number and not side.number.is_exact for side in statement.sides)
        return (
            Condition(printed)
            if printed.inline and bound and not equation and any(t in free_symbols(x) for x in sides)
            else None
        )
    # Conditions are short: a product of names, or any sum that is given a number.
    numbered = printed.inline and (sides[-1].is_number or not equation)
    if not any(map(free_symbols, sides)) or not all(map(_is_rational, sides)):
        return None
    if not (numbered or all(map(_is_simple, sides[:-1]))):
        return None
    if not equation:
        return _bound(printed, statement, vocabulary)
    if all(is_zero(side - sides[0]) for side in sides) or (
        sides[-1] != 0 and (sides[0] / sides[-1]).is_number
    ):
        return None
    last = next((side for side in sides if side.is_number), sides[-1])
    return Condition(printed, dict(pair for side in sides if side != last and (pair := _solved(side, last))))


def _is_rational(side: Basic) -> bool:
    return (
        all(x.is_Atom or x.is_number or x.is_Add or x.is_Mul or x.is_Pow for x in side.atoms(Basic))
        and side.count_ops() < 30
    )


def _is_simple(side: Expr) -> bool:
    return not any(x.is_Add for x in side.atoms(Basic))


def _solved(side: Expr, value: Expr) -> tuple[Symbol, Expr] | None:
    """For lambda t = 2, the time; for 1/mu = 5, mu."""
    for x in sorted(free_symbols(side) - free_symbols(value), key=lambda x: (x != t, x.name)):
        if not (rest := side / x).has(x):
            return x, value / rest
        if value != 0 and not (rest := side * x).has(x):
            return x, rest / value
    return None


def _bound(printed: Printed, statement: Statement, vocabulary: Vocabulary) -> Condition:
    """A parameter in terms of a new one, whose positive values fill just its range, if that can be had."""
    step = -1 if ">" in statement.relations[0] else 1
    sides, signs = [side.value for side in statement.sides][::step], statement.relations[::step]
    one_way = {sign[0] for sign in signs} in ({"<"}, {">"})
    for place in {2: (0, 1), 3: (1,)}.get(len(sides) * one_way, ()):
        low = sides[place - 1] if place else S.Zero
        high = sides[place + 1] if place + 1 < len(sides) else None
        if (low == 0 and high is None) or not (pair := _solved(sides[place], S.One)):
            continue
        x, unit = pair
        if (sides[place] / x).has(x) or any(end is not None and end.has(x) for end in (low, high)):
            continue
        excess = vocabulary.declare(f"delta_{x.name}")
        inside = low + excess if high is None else (low + high * excess) / (1 + excess)
        ends = zip((low, high), (signs[place - 1] if place else "<", *signs[place:]), strict=False)
        edges = [{x: unit * end} for end, sign in ends if "=" in sign]
        return Condition(printed, {x: unit * inside}, is_bound=True, edges=edges)
    return Condition(printed, is_bound=True)
