"""Sums, products, integrals, limits and derivatives, as papers write them and as plain calls."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy
from lark import Token
from sympy import Add, Derivative, Dummy, Expr, Integral, Limit, Mul, S, Symbol
from sympy.core.function import AppliedUndef

from symrel.algebra.substitution import free_symbols, root_sum
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError
from symrel.notation.lookup import OpenScope
from symrel.notation.scope import Signature
from symrel.notation.spelling import LETTER_COMMANDS
from symrel.notation.syntax import (
    Atom,
    Chain,
    Command,
    Condition,
    Exponent,
    Factor,
    Group,
    Item,
    Operator,
    Sum,
    lone_atom,
    lone_term,
)
from symrel.notation.typography import MAX_TERMS

if TYPE_CHECKING:
    from symrel.notation.builder import Builder, Rest

Body = Callable[[], Expr]

PLAIN_OPERATORS = {
    "sum": ((4,), "sum(P_i(t), i, 1, 3)"),
    "prod": ((4,), "prod(q_i, i, 1, 3)"),
    "integral": ((4,), "integral(R(t), t, 0, inf)"),
    "integrate": ((4,), "integrate(R(t), t, 0, inf)"),
    "limit": ((3,), "limit(A(t), t, inf)"),
    "diff": ((2, 3), "diff(MTTF, lambda) or diff(R(t), t, 2)"),
    "sum_roots": ((3,), "sum_roots(exp(r*t), r, r^3 + r + 1)"),
    "piecewise": (range(2, MAX_TERMS), "piecewise(1, t < 5, exp(5 - t))"),
}
_MAX_ORDER = 100


class Operators:
    def __init__(self, builder: "Builder") -> None:
        self._builder = builder
        self._lookup = builder.lookup
        self._terms_left = MAX_TERMS

    def plain(self, name: str, entries: Sequence[Condition]) -> Expr:
        counts, example = PLAIN_OPERATORS[name]
        if len(entries) not in counts:
            raise InputError(f"{name} is written as in {example}.")
        scalar = self._builder.scalar
        if name == "piecewise":
            return self._builder.cases(list(zip(entries[::2], (*entries[1::2], None), strict=False)))
        body, variable = partial(scalar, entries[0]), self._variable(entries[1])
        if name == "sum_roots":
            return self._over_roots(body, variable, lambda: scalar(entries[2]))
        bounds = [scalar(entry) for entry in entries[2:]]
        if name == "diff":
            return self._derivative(body(), variable, *bounds)
        if name == "limit":
            return self._limit(body, variable, *bounds)
        return (
            self._series(name, body, variable, *bounds)
            if name in ("sum", "prod")
            else self._integral(body, variable, *bounds)
        )

    def written(self, operator: Operator, rest: "Rest") -> Expr:
        builder, name = self._builder, str(operator.name)
        if operator.variable:
            if operator.lower is None or operator.upper is None:
                raise InputError("An integral needs both its bounds, as in \\int_0^t.")
            bounds = builder.atom(operator.lower), builder.atom(operator.upper)
            inside = operator.body
            return self._integral(
                lambda: builder.sum(inside) if inside else S.One, self._variable(operator.variable), *bounds
            )
        body = self._remainder(rest)
        match name, _chain(operator.lower), operator.upper:
            case "limit", Chain([variable, point], ["to"]), None:
                return self._limit(body, self._variable(variable), builder.sum(point))
            case "sum", Chain([variable, left, right], [":", "="]), None:
                return self._over_roots(
                    body, self._variable(variable), lambda: builder.sum(left) - builder.sum(right)
                )
            case "sum" | "prod", Chain([variable, first], ["="]), last if last is not None:
                return self._series(
                    name, body, self._variable(variable), builder.sum(first), builder.atom(last)
                )
        example = "\\lim_{t \\to \\infty}" if name == "limit" else f"\\{name}_{{i=1}}^{{n}}"
        raise InputError(f"This needs its bounds, as in {example}.")

    def leibniz(self, factor: Factor, rest: "Rest") -> Expr | None:
        """The derivative that begins here, if one does: \\frac{d}{dt} f, \\frac{df}{dt}, df/dt or d/dt f."""
        used = 0
        if isinstance(factor.atom, Command) and factor.atom.name == "frac" and not factor.suffixes:
            above, below = map(lone_term, factor.atom.arguments)
        elif isinstance(factor.atom, Token) and factor.atom.lstrip("⟨")[0] in "d∂":
            ahead = [item for item in (rest[k] for k in range(min(len(rest), 6))) if isinstance(item, Item)]
            if (slash := next((k for k, item in enumerate(ahead) if isinstance(item, Token)), None)) is None:
                return None
            apart = [Factor(Token("WORD", mark)) for mark in ("d", "∂", "⟨d⟩")]
            used = slash + 2 + (ahead[slash + 1 : slash + 2] in [[mark] for mark in apart])
            above, below = (
                (factor, *ahead[:slash]),
                tuple(ahead[slash + 1 : used]) if ahead[slash] == "/" else None,
            )
        else:
            return None
        top, bottom = self._differential(above), self._differential(below)
        match bottom:
            case (None, [Factor(Token() as word, [Exponent() as power])]) if top and top[0]:
                order = self._builder.atom(power.factor.atom)
                if order != self._builder.atom(top[0].factor.atom) or not order.is_Integer:
                    return None
            case (None, [Factor(Token() as word, ())]) if top and not top[0]:
                order = S.One
            case _:
                return None
        stem = self._lookup.name(word).partition("_")[0]
        if word.type != "WORD" or not (len(stem) == 1 or stem in LETTER_COMMANDS):
            return None
        for _ in range(used):
            rest.popleft()
        body = self._builder.term(deque(top[1])) if top[1] else self._remainder(rest)()
        return self._derivative(body, self._lookup.name(word), order)

    def _differential(self, items: Sequence[Item] | None) -> tuple[Exponent | None, list[Item]] | None:
        """The power of the d that begins a term, and what follows it."""
        match items:
            case [Factor(Token() as word, suffixes), *others] if self._lookup.declared(word) is None:
                if word in ("d", "∂", "⟨d⟩") and all(isinstance(each, Exponent) for each in suffixes):
                    return next((each for each in suffixes if isinstance(each, Exponent)), None), others
                if re.match(r"d[^\W\d_]", word) and self._lookup.name(word) != "delta":
                    return None, [Factor(word.update(value=word[1:]), suffixes), *others]
        return None

    def _remainder(self, rest: "Rest") -> Body:
        items = list(rest)
        rest.clear()
        if not items or isinstance(items[0], Token):
            raise InputError("Nothing follows for this to act on. Put a sum or a signed term in brackets.")
        return lambda: self._builder.term(deque(items))

    def _variable(self, node: Atom | Condition | Sum) -> str:
        word = lone_atom(node)
        if not isinstance(word, Token) or word.type != "WORD":
            raise self._builder.error("The name of a variable is needed here.", node)
        return self._lookup.name(word)

    @contextmanager
    def _binding(self, name: str, value: int | Symbol) -> Iterator[None]:
        indices, bound = self._lookup.indices, self._lookup.bound
        self._lookup.indices = {key: index for key, index in indices.items() if key != name}
        if isinstance(value, int):
            self._lookup.indices[name] = value
        else:
            self._lookup.bound = bound | {name: value}
        try:
            yield
        finally:
            self._lookup.indices, self._lookup.bound = indices, bound

    def _over(self, body: Body, name: str, variable: int | Symbol) -> Expr:
        with self._binding(name, variable):
            value = body()
        if value.is_Matrix:
            raise InputError("This cannot act on a matrix. State its entries one by one.")
        return value

    def _series(self, kind: str, body: Body, name: str, first: Expr, last: Expr) -> Expr:
        if any(bound.is_number and not (bound.is_Integer or bound.is_infinite) for bound in (first, last)):
            raise InputError("The bounds of a sum or product must be whole numbers.")
        if not (first.is_Integer and last.is_Integer):
            index = Dummy(name, integer=True)
            return (sympy.Sum if kind == "sum" else sympy.Product)(
                self._over(body, name, index), (index, first, last)
            )
        self._terms_left -= max(int(last - first) + 1, 0)
        if self._terms_left < 0:
            raise InputError(f"The sums and products of a formula may have {MAX_TERMS:,} terms in all.")
        return (Add if kind == "sum" else Mul)(*(self._over(body, name, k) for k in range(first, last + 1)))

    def _continuous(self, name: str, positive: bool) -> Symbol:
        """The model's own symbol where there is one, because quantities depend on it without showing it."""
        known = t if name == "t" else self._lookup.declared(name)
        if isinstance(known, Symbol) and known.is_positive and not known.is_Dummy and positive:
            return known
        return Dummy(name, positive=True) if positive else Dummy(name, real=True)

    def _integral(self, body: Body, name: str, start: Expr, end: Expr) -> Expr:
        x = self._continuous(name, bool(start.is_extended_nonnegative and end.is_extended_nonnegative))
        return Integral(self._over(body, name, x), (x, start, end))

    def _limit(self, body: Body, name: str, point: Expr) -> Expr:
        known: Any = self._lookup.declared(name)
        if isinstance(known, Signature) and known.takes == "time":  # the q_1 or p_1 of a component with a law
            known = known.build((), 0)
            if known.is_Symbol:
                return Limit(body(), known, point)
        defined = isinstance(known, Expr) and not known.is_Symbol and not known.is_Number
        if defined and (1 - known).is_Symbol:
            return Limit(body(), 1 - known, 1 - point)
        x = self._continuous(name, not point.is_extended_negative)
        inside = self._over(body, name, x)
        if defined and (
            inside.atoms(AppliedUndef) or any(not y.is_positive for y in inside.free_symbols - {x})
        ):
            raise InputError(f"{name} stands for a formula. Take the limit in one of the model's parameters.")
        return Limit(inside, x, point)

    def _over_roots(self, body: Body, name: str, polynomial: Body) -> Expr:
        root = Dummy(name)
        equation = self._over(polynomial, name, root)
        if root in free_symbols(equation):
            with suppress(sympy.PolynomialError):
                return root_sum(equation, root, self._over(body, name, root))
        raise InputError(f"A sum over roots needs a polynomial in {name}.")

    def _derivative(self, body: Expr, name: str, order: Expr = S.One) -> Expr:
        known = isinstance(self._lookup.scope, OpenScope) and name not in self._lookup.bound
        variable, *others = [symbol(name)] if known else self._lookup.meanings(name)
        if others or not isinstance(variable, Symbol) or not (variable.is_positive or variable.is_Dummy):
            raise InputError(f"{name} is not a parameter, so nothing can be differentiated in it.")
        if not (order.is_Integer and 0 < order <= _MAX_ORDER):
            raise InputError(f"The order of a derivative must be a whole number from 1 to {_MAX_ORDER}.")
        if body.is_Matrix:
            return body.applyfunc(lambda entry: Derivative(entry, (variable, order), evaluate=False))
        return Derivative(body, (variable, order), evaluate=False)


def _chain(bound: Atom | None) -> Chain | None:
    match bound:
        case Group(_, [Condition([chain])]):
            return chain
    return None
