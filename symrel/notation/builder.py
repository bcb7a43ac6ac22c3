"""Gives a parse tree its value, in a scope."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import add, mul

import sympy
from lark import Token
from sympy import Add, Basic, Derivative, Expr, ImmutableMatrix, Mul, Piecewise, S, Symbol

from symrel.algebra.symbols import t
from symrel.errors import InputError
from symrel.limits import checkpoint
from symrel.notation import syntax
from symrel.notation.functions import FUNCTIONS, numeral, raised
from symrel.notation.lookup import Lookup
from symrel.notation.operators import PLAIN_OPERATORS, Operators
from symrel.notation.scope import Meaning, Signature
from symrel.notation.source import Source
from symrel.notation.syntax import (
    Atom,
    Condition,
    Exponent,
    Factor,
    Group,
    Item,
    lone_atom,
    lone_term,
    position,
)

_COMPARISONS = {"=": sympy.Eq, "!=": sympy.Ne, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
_BRACKET_FUNCTIONS = {"|": sympy.Abs, "⌊": sympy.floor, "⌈": sympy.ceiling}
BUILT_IN = {id(signature) for signature in FUNCTIONS.values()}


@dataclass(frozen=True)
class Known:
    """One of the names that a word ran together."""

    meaning: Meaning
    word: Token
    suffixes: tuple[Token | Exponent, ...] = ()


Rest = deque[Item | Known]


class Builder:
    def __init__(self, source: Source, lookup: Lookup) -> None:
        self.source = source
        self.lookup = lookup
        self._operators = Operators(self)

    @contextmanager
    def blamed(self, node: Item | Atom | syntax.Sum) -> Iterator[None]:
        """Points errors that have no column at this node."""
        try:
            yield
        except InputError as error:
            if error.place:
                raise
            located = self.source.error(error.message, position(node), type(error))
            vars(located).update({**vars(error), **vars(located)})
            raise located from None
        except (TypeError, ValueError, NotImplementedError, OverflowError):
            # SymPy's ways of refusing an argument, such as a matrix of the wrong shape.
            message = "This cannot be worked out. Check that values are real and that matrices fit."
            raise self.source.error(message, position(node)) from None

    def error(self, message: str, node: Item | Atom | syntax.Sum | syntax.Chain | Condition) -> InputError:
        return self.source.error(message, position(node))

    def sum(self, node: syntax.Sum) -> Basic:
        with self.blamed(node):
            terms = [
                -self.term(deque(items)) if minus else self.term(deque(items)) for minus, items in node.terms
            ]
            return _defined(reduce(add, terms) if any(term.is_Matrix for term in terms) else Add(*terms))

    def term(self, rest: Rest) -> Basic:
        """Uses up the items."""
        checkpoint()
        factors: list[Basic] = []
        while rest:
            joint = rest.popleft() if isinstance(rest[0], Token) else None
            if rest and isinstance(rest[0], Token) and rest.popleft() == "-":
                factors.append(S.NegativeOne)
            if not rest or isinstance(rest[0], Token):
                raise InputError("Something is missing after this operator.")
            if joint is None and factors:
                self._check_neighbour(factors[-1], rest[0])
            factor = self._factor(rest)
            if joint == "/":
                if rest and not isinstance(following := rest[0], Token):
                    message = "After /, a product is ambiguous. Write a/(b c) or (a/b) c."
                    raise self.error(message, following.word if isinstance(following, Known) else following)
                factor = _defined(1 / self._scalar(factor))
            factors.append(factor)
        return reduce(mul, factors) if any(factor.is_Matrix for factor in factors) else Mul(*factors)

    def _check_neighbour(self, before: Basic, item: Item | Known) -> None:
        if not isinstance(item, Factor) or not before.is_Rational:
            return
        previous = self.source.text[max(position(item) - 20, 0) : position(item)].rstrip(" \\,;!~\n\t")
        if _is_numeric(item.atom) and previous[-1:].isdigit():
            raise self.error("Two numbers stand side by side. Put an operator between them.", item)

    def _factor(self, rest: Rest) -> Basic:
        item = rest.popleft()
        assert not isinstance(item, Token)
        if isinstance(item, Known):
            return self._named(item, rest)
        with self.blamed(item):
            if isinstance(item, syntax.Operator):
                return self._operators.written(item, rest)
            if (slope := self._operators.leibniz(item, rest)) is not None:
                return slope
            if not (isinstance(word := item.atom, Token) and word.type == "WORD"):
                return self._with_suffixes(self.atom(item.atom), item.suffixes, rest)
            group = _group(rest)
            name = self.lookup.name(word)
            if group and name in PLAIN_OPERATORS and not item.suffixes and self.lookup.declared(name) is None:
                value = self._operators.plain(name, group.entries)
                return self._with_suffixes(value, _suffixes(rest.popleft()), rest)
            argument = "" if not group else "t" if lone_atom(group.entries[0]) == "t" else "("
            is_raised = any(isinstance(suffix, Exponent) for suffix in item.suffixes)
            *first, last = self.lookup.meanings(word, argument, is_raised)
            rest.extendleft(
                reversed([*(Known(each, word) for each in first), Known(last, word, item.suffixes)])
            )
            return self._factor(rest)

    def _named(self, known: Known, rest: Rest) -> Basic:
        with self.blamed(known.word):
            if not isinstance(signature := known.meaning, Signature):
                if known.suffixes[:1] == ("'",):
                    raise InputError("A prime can stand only on a function of time.")
                return self._with_suffixes(signature, known.suffixes, rest)
            primes = next(
                (k for k, suffix in enumerate(known.suffixes) if suffix != "'"), len(known.suffixes)
            )
            suffixes = known.suffixes[primes:]
            arguments, after = self._arguments(signature, known, rest)
            if after is not None and suffixes and not _is_plain_power(suffixes):
                raise InputError(
                    "This may be a power, a derivative or an inverse. Put it after the arguments."
                )
            if len(arguments) not in signature.arities:
                wanted = " or ".join(map(str, signature.arities[:3]))
                raise InputError(f"This function takes {wanted} argument(s), not {len(arguments)}.")
            value = _defined(signature.build(arguments, primes))
            if (
                signature.takes == "curve"
                and (group := _group(rest))
                and lone_atom(group.entries[0]) in ("s", "t")
            ):
                after = _suffixes(rest.popleft())
            return self._with_suffixes(self._with_suffixes(value, suffixes, rest), after or (), rest)

    def _arguments(
        self, signature: Signature, known: Known, rest: Rest
    ) -> tuple[tuple[Expr, ...], tuple[Token | Exponent, ...] | None]:
        """The arguments and, if they are written in brackets, the suffixes after those."""
        group = _group(rest)
        if group and signature.takes == "settings" and (settings := self._settings(group)) is not None:
            return settings, _suffixes(rest.popleft())
        called = group and (signature.takes in ("anything", "curve") or self._is_time(group))
        if (
            group
            and called
            and (group.bracket == "(" or (signature.bare is None and group.bracket in "[\\{"))
        ):
            names, formulas = group.entries[: signature.labels], group.entries[signature.labels :]
            return (*map(self._label, names), *map(self.scalar, formulas)), _suffixes(rest.popleft())
        if signature.bare is not None:
            return signature.bare, None
        if id(signature) not in BUILT_IN or not rest or isinstance(rest[0], Token):
            raise InputError(f"{self.lookup.name(known.word)} needs its argument in brackets.")
        argument = self._scalar(self._factor(rest))
        if rest and not isinstance(rest[0], Token):
            raise InputError("It is not clear where this function's argument ends. Put it in brackets.")
        return (argument,), None

    def _is_time(self, group: syntax.Group) -> bool:
        """One term that does not begin with a probability or a bracket."""
        first = (lone_term(group.entries[0]) or [None])[0]
        if not isinstance(first, Factor) or isinstance(first.atom, syntax.Group):
            return False
        is_word = isinstance(first.atom, Token) and first.atom.type == "WORD"
        return not (is_word and re.match(r"[pqx](_|\d)|[ua]$", self.lookup.name(str(first.atom))))

    def _settings(self, group: syntax.Group) -> tuple[Expr, ...] | None:
        word = lone_atom(group.entries[0])
        if isinstance(word, Token) and self.lookup.name(word) in ("p", "q", "x") and len(group.entries) == 1:
            return ()
        match group.entries[0].chains[0].sides[0].terms:
            case [(False, [Factor("1", ())]), (True, [Factor("p" | "q", ())])]:
                raise self.error(
                    "This may be an argument or a factor. Write *, or use one of p and q.", group
                )
        if not all(entry.chains[0].relations == ("=",) and not entry.connectives for entry in group.entries):
            return None
        return tuple(sympy.Tuple(*map(self.sum, entry.chains[0].sides)) for entry in group.entries)

    def _label(self, entry: Condition) -> Expr:
        token = lone_atom(entry)
        if not isinstance(token, Token):
            raise self.error(
                "A name or a number is needed here. Write _ for a hyphen or a space in a name.", entry
            )
        name = self.lookup.name(token)
        return Symbol(str(self.lookup.indices.get(name, name)))

    def _with_suffixes(self, value: Basic, suffixes: Sequence[Token | Exponent], rest: Rest) -> Basic:
        for k, suffix in enumerate(suffixes):
            if isinstance(suffix, Exponent):
                if value.is_Matrix and lone_atom(suffix.factor.atom) in ("T", "⟨T⟩"):
                    value = ImmutableMatrix(value.T)
                else:
                    value = _defined(raised(self._scalar(value), self._exponent(suffix, rest)))
            elif k and isinstance(suffixes[k - 1], Exponent):
                raise self.error(f"After an exponent, {suffix} is ambiguous. Add brackets.", suffix)
            elif suffix == "!":
                value = _defined(FUNCTIONS["factorial"].build((self._scalar(value),), 0))
            else:
                value = Derivative(self._scalar(value), t, evaluate=False)
        return value

    def _exponent(self, exponent: Exponent, rest: Rest) -> Expr:
        rest.appendleft(exponent.factor)
        value = self._scalar(self._factor(rest))
        run_on = bool(rest) and not isinstance(rest[0], Token)
        plain_sign = exponent.negative and self.source.text[position(exponent.caret)] in "^*"
        if run_on and (plain_sign or isinstance(rest[0], Known)):
            raise self.error("It is not clear where this exponent ends. Put it in braces.", exponent.caret)
        return -value if exponent.negative else value

    def atom(self, node: Atom) -> Basic:
        if isinstance(node, Group):
            return self._bracketed(node)
        if isinstance(node, syntax.Array):
            return self._array(node)
        if isinstance(node, syntax.Command):
            return self._command(node)
        with self.blamed(node):
            return numeral(node)[0] if node.type == "NUMBER" else self.term(deque([Factor(node)]))

    def _command(self, node: syntax.Command) -> Expr:
        for argument in node.arguments:
            if (
                isinstance(argument, Token)
                and len(argument) > 1
                and argument[0] != "⟨"
                and node.name != "sqrt"
            ):
                raise self.error("Put this argument in braces.", argument)
        first, *others = (self._scalar(self.atom(argument)) for argument in node.arguments)
        match node.name:
            case "frac":
                return _defined(first * _defined(1 / others[0]))
            case "binom":
                return _defined(FUNCTIONS["binomial"].build((first, *others), 0))
            case "root":
                return _defined(raised(others[0], _defined(1 / first)))
        return sympy.sqrt(first)

    def _bracketed(self, group: Group) -> Basic:
        if len(group.entries) == 1:
            value = self.value(group.entries[0])
            function = _BRACKET_FUNCTIONS.get(group.bracket)
            return function(self._scalar(value)) if function else value
        if group.bracket not in ("(", "["):
            raise self.error("A list cannot stand here. Write decimals with a point.", group)
        rows = [
            row
            for entry in group.entries
            if isinstance(row := lone_atom(entry), Group) and row.bracket == "["
        ]
        nested = len(rows) == len(group.entries)
        return self._matrix([row.entries for row in rows] if nested else [group.entries], group)

    def _matrix(self, rows: Sequence[Sequence[Condition | None]], node: Atom) -> ImmutableMatrix:
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                message = (
                    f"Row {number} has {len(row)} entries, but row 1 has {len(rows[0])}. Make them equal."
                )
                raise self.error(message, row[0] or node)
        return ImmutableMatrix([[self.scalar(cell) for cell in row if cell] for row in rows])

    def _array(self, array: syntax.Array) -> Basic:
        if array.kind == "matrix":
            return self._matrix(array.rows, array)
        cases = []
        for value, *conditions in array.rows:
            if value is None or len(conditions) != 1:
                raise self.error("Each case needs a value, then &, then its condition.", value or array)
            cases.append((value, conditions[0]))
        return self.cases(cases)

    def cases(self, rows: Sequence[tuple[Condition, Condition | None]]) -> Expr:
        return _defined(
            Piecewise(*((self.scalar(v), self._holds(when) if when else True) for v, when in rows))
        )

    def _holds(self, condition: Condition) -> Basic:
        alternatives: list[list[Basic]] = [[]]
        for connective, chain in zip((None, *condition.connectives), condition.chains, strict=True):
            if not chain.relations or any(relation not in _COMPARISONS for relation in chain.relations):
                raise self.error("A condition is needed here, such as t < 100.", chain)
            alternatives += [[]] if connective == "or" else []
            sides = [self._scalar(self.sum(side)) for side in chain.sides]
            links = zip(chain.relations, sides, sides[1:], strict=False)
            alternatives[-1] += [_COMPARISONS[relation](left, right) for relation, left, right in links]
        return sympy.Or(*(sympy.And(*parts) for parts in alternatives))

    def value(self, entry: Condition) -> Basic:
        if spare := (*entry.chains[0].relations, *entry.connectives):
            raise self.error("A relation cannot stand inside brackets here. Check the brackets.", spare[0])
        return self.sum(entry.chains[0].sides[0])

    def scalar(self, entry: Condition) -> Expr:
        return self._scalar(self.value(entry))

    def _scalar(self, value: Basic) -> Expr:
        if value.is_Matrix:
            raise InputError("A list or a matrix cannot stand here. Write decimals with a point.")
        return value


def _defined(value: Basic) -> Basic:
    if value is S.NaN or value is S.ComplexInfinity:
        raise InputError("This is undefined: it divides by zero or subtracts infinities.")
    return value


def _group(rest: Rest) -> Group | None:
    item = rest[0] if rest else None
    return item.atom if isinstance(item, Factor) and isinstance(item.atom, Group) else None


def _suffixes(item: Item | Known) -> tuple[Token | Exponent, ...]:
    return item.suffixes if isinstance(item, Factor) else ()


def _is_plain_power(suffixes: Sequence[Token | Exponent]) -> bool:
    """As in P_1^2(t). Neither f^{-1}(x) nor f^{(2)}(x) is one."""
    first = suffixes[0]
    return (
        isinstance(first, Exponent) and not first.negative and isinstance(lone_atom(first.factor.atom), Token)
    )


def _is_numeric(atom: Atom) -> bool:
    """A numeral, or a fraction of two, which after a numeral might be a mixed number."""
    parts = (
        map(lone_atom, atom.arguments) if isinstance(atom, syntax.Command) and atom.name == "frac" else [atom]
    )
    return all(isinstance(part, Token) and part.type == "NUMBER" for part in parts)
