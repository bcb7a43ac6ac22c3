"""Reads formulas, equations and definitions, in LaTeX or plain syntax. The text is never evaluated."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import cast

from lark import Token
from sympy import Basic, Dummy, Integer, Mul, S, Symbol

from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.notation import syntax
from symrel.notation.builder import Builder
from symrel.notation.functions import numeral
from symrel.notation.lookup import Lookup, OpenScope
from symrel.notation.scope import Scope
from symrel.notation.source import Source, UnknownName
from symrel.notation.statement import PrintedNumber, Relation, Side, Statement
from symrel.notation.syntax import Chain, Factor, Formula, Group, lone_atom, lone_term

__all__ = ["OpenScope", "UnknownName", "defined_name", "parse_definition", "parse_formula", "parse_statement"]

Indices = Mapping[str, int] | None

_ONE_NUMERAL = re.compile(r"[-+]?(#[^#*]+)(?:\*#10\^[{(]?([-+]?)#(\d+)[{(]?)?")
_POWER_OF_TEN = re.compile(r"#10\^[{(]?[-+]?#\d+[{(]?")


def parse_formula(text: str, scope: Scope, indices: Indices = None) -> Basic:
    """An expression or an immutable matrix. `indices` are put into subscripts and in place of letters."""
    with _reading(text, scope, indices) as (builder, formula):
        if relations := formula.chain.relations:
            raise builder.error(
                "A formula is needed here, not an equation. Give one side of it.", relations[0]
            )
        return builder.sum(formula.chain.sides[0])


def parse_statement(text: str, scope: Scope, indices: Indices = None) -> Statement:
    """A chain of equalities or inequalities."""
    with _reading(text, scope, indices) as (builder, formula):
        chain = formula.chain
        if not chain.relations:
            raise builder.error("This is not an equation. Write one, as in R(t) = exp(-lambda*t).", chain)
        for relation in chain.relations:
            if relation in ("!=", "to", ":"):
                raise builder.error("This relation cannot be checked. Use =, \\approx, < or \\le.", relation)
        sides = (
            _side(builder.sum(side), tokens, text)
            for side, tokens in zip(chain.sides, _tokens_of_sides(formula), strict=True)
        )
        return Statement(tuple(sides), tuple(cast(Relation, str(each)) for each in chain.relations))


def parse_definition(
    text: str, scope: Scope, indices: Indices = None
) -> tuple[str, tuple[Symbol, ...], Basic]:
    """The name that `f(x) = ...` introduces, its arguments, and its value."""
    with _reading(text, scope, indices) as (builder, formula):
        name, arguments = _defined_name(builder, formula.chain)
        variables = tuple(_argument(builder.lookup, each) for each in arguments)
        builder.lookup.bound |= zip(arguments, variables, strict=True)
        return name, variables, builder.sum(formula.chain.sides[1])


def defined_name(left: str) -> str:
    """The name that a definition with this left side would introduce; empty if it could be none."""
    try:
        with _reading(f"{left} = 0", OpenScope(), None) as (builder, formula):
            return _defined_name(builder, formula.chain)[0]
    except InputError:
        return ""


@contextmanager
def _reading(text: str, scope: Scope, indices: Indices) -> Iterator[tuple[Builder, Formula]]:
    source = Source(text)
    try:
        formula = syntax.parse_tree(source)
        builder = Builder(source, Lookup(scope, indices or {}))
        _bind(builder, formula.where)
        yield builder, formula
    except RecursionError:
        raise source.error("The formula is nested too deeply. Name its parts.", 0) from None


def _bind(builder: Builder, where: Sequence[Chain]) -> None:
    """Each name of a `where` list may use the earlier ones or, as papers often have it, the later ones."""
    for order in (where, where[::-1]):
        builder.lookup.bound = {}
        try:
            for chain in order:
                name, arguments = _defined_name(builder, chain)
                if arguments or builder.lookup.declared(name) is not None:
                    raise builder.error("After `where`, only new names can be given values.", chain)
                builder.lookup.bound[name] = builder.sum(chain.sides[1])
            return
        except UnknownName as unknown:
            if order is not where or unknown.name not in (_defined_name(builder, each)[0] for each in where):
                raise


def _defined_name(builder: Builder, chain: Chain) -> tuple[str, list[str]]:
    match lone_term(chain.sides[0]) if chain.relations == ("=",) else None:
        case [Factor(Token() as word, ())]:
            words = [word]
        case [Factor(Token() as word, ()), Factor(Group("(", entries), ())]:
            words = [word, *(each for entry in entries if isinstance(each := lone_atom(entry), Token))]
            words = words if len(set(words)) == len(entries) + 1 else []
        case _:
            words = []
    if not words or any(word.type != "WORD" for word in words):
        raise builder.error("A definition is a name, one = and a formula, as in f(t) = 2t.", chain)
    name, *arguments = map(builder.lookup.name, words)
    return name, arguments


def _argument(lookup: Lookup, name: str) -> Symbol:
    known = t if name == "t" else lookup.declared(name)
    return known if isinstance(known, Symbol) and known.is_positive else Dummy(name, real=True)


def _tokens_of_sides(formula: Formula) -> list[list[Token]]:
    relations = set(map(id, formula.chain.relations))
    sides: list[list[Token]] = [[]]
    for token in formula.tokens:
        if token.type == "WHERE":
            break
        if id(token) in relations:
            sides.append([])
        else:
            sides[-1].append(token)
    return sides


def _side(value: Basic, tokens: list[Token], text: str) -> Side:
    written = text[tokens[0].start_pos : max(token.end_pos or 0 for token in tokens)]
    return Side(
        value, written, None if value.is_Matrix else _printed_number(value, tokens), tokens[0].start_pos or 0
    )


def _printed_number(value: Basic, tokens: list[Token]) -> PrintedNumber | None:
    spelled = "".join("#" + token if token.type == "NUMBER" else token for token in tokens[:12])
    found = _ONE_NUMERAL.fullmatch(spelled)
    if found and value.is_Rational and re.fullmatch(r"#[\d.]+(e[-+]?\d+)?%?", found[1]):
        scale = Integer(10) ** int(found[2] + found[3]) if found[3] else 1
        return PrintedNumber(value, numeral(found[1][1:])[1] * scale, S.One)
    if value.is_Rational and _POWER_OF_TEN.fullmatch(spelled):
        return PrintedNumber(value, value / 100, S.One, is_power=True)
    decimals = [token for token in tokens if token.type == "NUMBER" and "." in token]
    coefficient, unit = value.as_coeff_Mul()
    powers = [factor.as_base_exp() for factor in Mul.make_args(unit)]
    if len(decimals) != 1 or not all(b.is_Symbol and b.is_positive and e.is_Integer for b, e in powers):
        return None
    size, last_place = numeral(decimals[0])
    return PrintedNumber(coefficient, last_place, unit) if abs(coefficient) == size else None
