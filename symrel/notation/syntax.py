"""The one grammar, and the tree that it gives. The tree knows nothing of what names mean.

A term is a flat row of factors, because only names' meanings tell the call P_1(t) from the product q_1(t).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from symrel.notation.lexer import tokens
from symrel.notation.source import Source
from symrel.notation.typography import plain_tokens

MAX_LENGTH = 2_000_000

_GRAMMAR = """
start: chain (COMMA? WHERE chain ((COMMA | LOGIC) chain)*)?
condition: chain (LOGIC chain)*
chain: sum (RELATION sum)*
sum: SIGN? term (SIGN SIGN? term)*
term: _item (_item | TIMES SIGN? _item)*
_item: factor | operator
factor: _atom (PRIME | BANG | exponent)*
exponent: POWER SIGN? _atom exponent?
operator: OPERATOR bound* | INTEGRAL bound* sum? DIFFERENTIAL WORD
bound: BOUND _atom
_atom: NUMBER | WORD | group | command | array
group: OPEN condition (COMMA condition)* CLOSE
command: FRACTION _atom _atom | SQRT _atom
array: BEGIN row (ROW row)* END
row: (condition | OTHERWISE) (CELL (condition | OTHERWISE))*

%declare BANG BEGIN BOUND CELL CLOSE COMMA DIFFERENTIAL END FRACTION INTEGRAL LOGIC NUMBER OPEN OPERATOR
%declare OTHERWISE POWER PRIME RELATION ROW SIGN SQRT TIMES WHERE WORD
"""


@dataclass(frozen=True)
class Group:
    bracket: Token
    entries: tuple["Condition", ...]


@dataclass(frozen=True)
class Command:
    """frac, binom, root or sqrt."""

    name: Token
    arguments: tuple["Atom", ...]


@dataclass(frozen=True)
class Array:
    """A matrix or cases. A cell that is None says "otherwise"."""

    kind: Token
    rows: tuple[tuple["Condition | None", ...], ...]


Atom = Token | Group | Command | Array


@dataclass(frozen=True)
class Exponent:
    caret: Token
    negative: bool
    factor: "Factor"


@dataclass(frozen=True)
class Factor:
    """A suffix is an exponent, a prime or a factorial sign."""

    atom: Atom
    suffixes: tuple[Token | Exponent, ...] = ()


@dataclass(frozen=True)
class Operator:
    """An integral holds its body. That of a sum, a product or a limit is the rest of the term."""

    name: Token
    lower: Atom | None
    upper: Atom | None
    body: "Sum | None" = None
    variable: Token | None = None


# The tokens in a term are *, / and the signs that follow them.
Item = Factor | Operator | Token


@dataclass(frozen=True)
class Sum:
    """Each term comes with whether it is subtracted."""

    terms: tuple[tuple[bool, tuple[Item, ...]], ...]


@dataclass(frozen=True)
class Chain:
    sides: tuple[Sum, ...]
    relations: tuple[Token, ...]


@dataclass(frozen=True)
class Condition:
    chains: tuple[Chain, ...]
    connectives: tuple[Token, ...]


@dataclass(frozen=True)
class Formula:
    chain: Chain
    where: tuple[Chain, ...]
    tokens: tuple[Token, ...]


def position(node: Item | Atom | Sum | Chain | Condition) -> int:
    """Where a node begins in the text."""
    match node:
        case Token():
            return node.start_pos or 0
        case Factor(first) | Group(first) | Command(first) | Array(first) | Operator(first):
            return position(first)
        case Sum(terms):
            return position(terms[0][1][0])
    return position(node.sides[0] if isinstance(node, Chain) else node.chains[0])


def lone_term(node: Atom | Condition | Chain | Sum) -> tuple[Item, ...] | None:
    """The items of a node that is one unsigned term, braces aside."""
    match node:
        case Sum([(False, items)]):
            return items
        case Chain([only]) | Condition([only]) | Group("{", [only]):
            return lone_term(only)
    return None


def lone_atom(node: Atom | Condition | Chain | Sum) -> Atom | None:
    match lone_term(node):
        case [Factor(atom, ())]:
            return atom
    return node if isinstance(node, Token) else None


class _Tree(Transformer[Token, Any]):
    def start(self, parts: list[Any]) -> list[Chain]:
        return [part for part in parts if isinstance(part, Chain)]

    def condition(self, parts: list[Any]) -> Condition:
        return Condition(tuple(parts[::2]), tuple(parts[1::2]))

    def chain(self, parts: list[Any]) -> Chain:
        return Chain(tuple(parts[::2]), tuple(parts[1::2]))

    def sum(self, parts: list[Any]) -> Sum:
        terms, negative = [], False
        for part in parts:
            if isinstance(part, Token):
                negative ^= part == "-"
            else:
                terms.append((negative, part))
                negative = False
        return Sum(tuple(terms))

    def term(self, parts: list[Any]) -> tuple[Item, ...]:
        return tuple(parts)

    def factor(self, parts: list[Any]) -> Factor:
        return Factor(parts[0], tuple(parts[1:]))

    def exponent(self, parts: list[Any]) -> Exponent:
        signed = isinstance(parts[1], Token) and parts[1].type == "SIGN"
        return Exponent(parts[0], signed and parts[1] == "-", self.factor(parts[1 + signed :]))

    def operator(self, parts: list[Any]) -> Operator:
        bounds: dict[str, Any] = dict(part for part in parts if isinstance(part, tuple))
        body = next((part for part in parts if isinstance(part, Sum)), None)
        variable = parts[-1] if parts[0].type == "INTEGRAL" else None
        return Operator(parts[0], bounds.get("_"), bounds.get("^"), body, variable)

    def bound(self, parts: list[Any]) -> tuple[str, Atom]:
        return str(parts[0]), parts[1]

    def group(self, parts: list[Any]) -> Group:
        return Group(parts[0], tuple(parts[1::2]))

    def command(self, parts: list[Any]) -> Command:
        return Command(parts[0], tuple(parts[1:]))

    def array(self, parts: list[Any]) -> Array:
        return Array(parts[0], tuple(parts[1::2]))

    def row(self, parts: list[Any]) -> tuple[Condition | None, ...]:
        return tuple(None if isinstance(part, Token) else part for part in parts[::2])


class _Scanned(Lexer):
    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, scanned: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(scanned)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Scanned, transformer=_Tree())


@lru_cache(maxsize=256)
def parse_tree(source: Source) -> Formula:
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"A formula may have at most {MAX_LENGTH:,} characters.", MAX_LENGTH)
    scanned = plain_tokens(source, tokens(source))
    if not scanned:
        raise source.error("The formula is empty. Write one.", 0)
    try:
        chains: Any = _parser().parse(scanned)
    except UnexpectedToken as error:
        token = error.token
        if token.type == "$END":
            raise source.error("The formula ends too soon. Complete it.", len(source.text.rstrip())) from None
        before = next((a for a, b in pairwise(scanned) if b is token), None)
        written = source.text[token.start_pos : token.end_pos]
        advice = "Write decimals with a point, and one equation at a time." if "," in (token, before) else ""
        message = (
            f"{written} cannot stand here. {advice or 'Something is missing before it, or it is spare.'}"
        )
        raise source.error(message, position(token)) from None
    return Formula(chains[0], tuple(chains[1:]), tuple(scanned))
