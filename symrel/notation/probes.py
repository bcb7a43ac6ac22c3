"""A formula with a probe at each place where a slip is likely, so that one reading serves a search for it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from lark import Token
from sympy import Add, Basic, Dummy, Expr, S

from symrel.notation import syntax
from symrel.notation.builder import BUILT_IN, Builder, Known, Rest
from symrel.notation.lookup import Lookup
from symrel.notation.operators import Operators
from symrel.notation.scope import Scope, Signature
from symrel.notation.source import Source

Kind = Literal["number", "name", "group", "term", "sum"]
_OPENS, _CLOSES = ("OPEN", "BEGIN", "INTEGRAL"), ("CLOSE", "END", "DIFFERENTIAL")


class Site(NamedTuple):
    """The probe is added to a sum, and multiplies anything else. A term's span includes its sign."""

    kind: Kind
    start: int
    end: int
    probe: Dummy
    value: Expr

    @property
    def neutral(self) -> Expr:
        return S.Zero if self.kind == "sum" else S.One


def probed(text: str, scope: Scope) -> tuple[Expr, list[Site], Sequence[Token]]:
    """Sums with bounds, integrals, derivatives and the arguments of quantities have no probes inside."""
    formula = syntax.parse_tree(source := Source(text))
    prober = _Prober(source, Lookup(scope, {}), formula.tokens)
    return prober.sum(formula.chain.sides[0]), prober.sites, formula.tokens


class _Prober(Builder):
    def __init__(self, source: Source, lookup: Lookup, tokens: Sequence[Token]) -> None:
        super().__init__(source, lookup)
        self._plain = Builder(source, lookup)
        self._operators = Operators(self._plain)
        self._tokens = tokens
        self._places = {token.start_pos: k for k, token in reversed(list(enumerate(tokens)))}
        self.sites: list[Site] = []

    def _probe(self, kind: Kind, start: int | None, end: int | None, value: Basic) -> Basic:
        if value.is_Matrix or value is S.Exp1 or value.is_infinite:
            return value
        self.sites.append(Site(kind, start or 0, end or 0, probe := Dummy(), value))
        return value + probe if kind == "sum" else value * probe

    def _end(self, start: int, stops: Sequence[str]) -> int:
        """Of what begins here and runs to one of these tokens, or to the bracket that closes around it."""
        depth, end, before = 0, start, ""
        for token in self._tokens[self._places[start] :]:
            if not depth and (
                token.type in _CLOSES or (token.type in stops and before not in ("POWER", "TIMES"))
            ):
                break
            depth += (token.type in _OPENS) - (token.type in _CLOSES)
            end, before = max(end, token.end_pos or 0), token.type
        return end

    def sum(self, node: syntax.Sum) -> Basic:
        terms, end = [], 0
        for minus, items in node.terms:
            start = syntax.position(items[0])
            end = self._end(start, ("SIGN", "COMMA", "RELATION", "CELL", "ROW", "WHERE"))
            before = self._tokens[max(self._places[start] - 1, 0)]
            value = self.term(deque(items))
            terms.append(
                self._probe(
                    "term",
                    before.start_pos if before.type == "SIGN" else start,
                    end,
                    -value if minus else value,
                )
            )
        return self._probe("sum", syntax.position(node), end, Add(*terms))

    def atom(self, node: syntax.Atom) -> Basic:
        value = super().atom(node)
        if isinstance(node, Token) and node.type == "NUMBER":
            return self._probe("number", node.start_pos, node.end_pos, value)
        if isinstance(node, syntax.Group) and node.bracket != "{":
            inside = self._end(syntax.position(node.entries[0]), ())
            closing = next(x for x in self._tokens if (x.start_pos or 0) >= inside)
            return self._probe("group", node.bracket.start_pos, closing.end_pos, value)
        return value

    def _named(self, known: Known, rest: Rest) -> Basic:
        meaning, span = known.meaning, (known.word.start_pos, known.word.end_pos)
        if not isinstance(meaning, Signature):
            return super()._named(replace(known, meaning=self._probe("name", *span, meaning)), rest)
        if id(meaning) in BUILT_IN:
            return super()._named(known, rest)
        marked = replace(meaning, build=lambda *given: self._probe("name", *span, meaning.build(*given)))
        return self._plain._named(replace(known, meaning=marked), rest)
