"""The names that a formula may use: the models' symbols and quantities, and a paper's own definitions.

A quantity is read as a placeholder that bears its name, primes included: the symbol MTTF_3, or the
undefined function P_1'. With several models, a tag after the stem picks one: R_M_3 is R_3 of model M.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import TypeVar

from sympy import Basic, Derivative, Expr, Function, ImmutableMatrix, Integral, Lambda, Limit, S, Symbol, exp
from sympy.core.function import AppliedUndef

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.substitution import free_symbols, nodes, substitute
from symrel.algebra.symbols import TIME_TO, symbol, t
from symrel.errors import InputError
from symrel.model.table import LOWEST_WORKING_LEVEL
from symrel.notation.names import canonical_name
from symrel.notation.scope import Meaning, Signature
from symrel.notation.source import UnknownName
from symrel.quantities.namespace import EVALUATED_AT, INVERSE_LAPLACE, Namespace, Quantity

T = TypeVar("T")
_MOST_KIN = 40
_TRANSFORMED = re.compile(r"\(\s*s\s*(\\right)?\)|-\s*s[ *]?t|\\math(cal|scr)|laplace")


class Vocabulary:
    """`namespaces` maps tags to models; the one with the tag "" answers to untagged names."""

    def __init__(self, namespaces: Mapping[str, Namespace]) -> None:
        self.namespaces = namespaces
        self.symbols = {each.name: each for space in namespaces.values() for each in space.symbols} | {"t": t}
        self.functions = {each.__name__: each for space in namespaces.values() for each in space.functions}
        self._definitions: dict[str, Meaning] = {}
        self._as_printed = False
        self._find = cache(self._search)

    def names(self) -> Iterator[str]:
        yield from (*self.symbols, *self.functions, *self._definitions, "time_to", "average")
        for tag, space in self.namespaces.items():
            yield from (_tagged(name, tag) for name in space.names())

    def meaning(self, name: str) -> Meaning | None:
        if name in self.symbols and not any(self.symbols[name] in x.links for x in self.namespaces.values()):
            return self.symbols[name]
        if name in self._definitions:
            return self._definitions[name]
        for tag, space, own in self._owners(name):
            if (special := space.meaning(own, partial(_tagged, tag=tag))) is not None:
                return special
        if name == "time_to":
            return Signature(_time_to, arities=(2, 3))
        if name == "average":
            return Signature(_average, arities=(3,))
        if name in ("laplace", "inverse_laplace"):
            return Signature(partial(self._transform, name), arities=(1, 2), takes="curve")
        _, found = self._find(name)
        if not isinstance(found, Quantity):
            return self._derived_name(name) if found is None else found
        if not found.is_curve:
            return Symbol(name, real=True)
        return Signature(partial(_by_name, name), bare=(t,))

    def _derived_name(self, name: str) -> Meaning | None:
        """MTTDL is MTTF, A_inf is A(inf), pi_1 is P_1(inf), and a star or an accent marks a transform."""
        if mean := re.fullmatch(r"MTT(?:DL|FF)(_.+)?", name):
            # A model may call a parameter MTTF, and that is not what is meant here.
            names = ("MTTF" + (mean[1] or ""), f"MTTF{mean[1] or ''}_{LOWEST_WORKING_LEVEL}")
            return next((self.meaning(x) for x in names if x not in self.symbols), None)
        if name.startswith("pi_"):
            return self._derived_name(f"P{name[2:]}_inf")
        stem, _, mark = name.rpartition("_")
        if mark not in ("inf", "star", "tilde", "hat", "bar") or not stem:
            return None
        if not isinstance(curve := self.meaning(stem), Signature) or curve.bare != (t,):
            return None
        if mark == "inf":
            return curve.build((S.Infinity,), 0)

        def transform(arguments: tuple[Expr, ...], primes: int) -> Basic:
            # An accent may also mark a complement, a mean or an estimate.
            doubtful = mark != "star" and symbol("s") not in free_symbols(arguments[0])
            if doubtful and mark == "bar" and stem.partition("_")[0] == "F":
                return int(not primes) - curve.build(arguments, primes)
            if doubtful or arguments[0].has(t):
                raise InputError(f"{name} is read as a Laplace transform, so it needs s for its argument.")
            if self._as_printed:
                return _by_name(name, arguments, primes)
            s = symbol("Laplace variable")
            return _applied((s,), _laplace(curve.build((t,), 0), s), arguments, primes)

        return Signature(transform)

    def _transform(self, name: str, arguments: tuple[Expr, ...], primes: int) -> Expr:
        s = arguments[1] if len(arguments) > 1 else self.declare("s")
        if primes or not s.is_Symbol or s == t or (name != "laplace" and arguments[0].has(t)):
            raise InputError(
                "Transforms are written as in laplace(R(t), s) and inverse_laplace(1/(s + a), s)."
            )
        return _laplace(arguments[0], s) if name == "laplace" else INVERSE_LAPLACE(Lambda(s, arguments[0]), t)

    def define(self, name: str, arguments: tuple[Symbol, ...], body: Basic, again: bool = False) -> None:
        if name in self.symbols or (name in self._definitions and not again):
            raise InputError(f"{name} is already declared. Give the definition another name.")
        if arguments:
            bare = arguments if arguments == (t,) else None
            self._definitions[name] = Signature(partial(_applied, arguments, body), (len(arguments),), bare)
        else:
            self._definitions[name] = body

    def read(self, parse: Callable[[str, "Vocabulary"], T], text: str, given: Iterable[str] = ()) -> T:
        """A new name is a free symbol if it has a value, or is a letter that stands alone as an argument."""
        while True:
            try:
                return parse(text, self)
            except UnknownName as unknown:
                transformed = unknown.name.startswith("s") and _TRANSFORMED.search(text)
                name = "s" if transformed else unknown.name
                written = r"\\?" + "_".join(rf"\{{?{re.escape(part)}\}}?" for part in name.split("_"))
                alone = re.search(rf"(?:[\w}}']\(|,)\s*{written}\s*[,)]|\\int_\S*\^\{{?{written}", text)
                free = transformed or (alone and re.fullmatch(r"([A-Za-z]|tau)(_\w+)?", name))
                if name in self.symbols or not (free or name in map(canonical_name, given)):
                    raise
                self.declare(name)

    def with_symbols(self, names: Iterable[str]) -> "Vocabulary":
        """A copy, in which these are symbols whatever they were."""
        other = Vocabulary(self.namespaces)
        other._definitions = dict(self._definitions)
        other.symbols = self.symbols | {name: symbol(name) for name in names}
        return other

    def for_print(self) -> "Vocabulary":
        """A copy that serves only typesetting, in which a transform such as P^*(s) stays a name."""
        other = self.with_symbols(())
        other._as_printed = True
        return other

    def declare(self, name: str) -> Symbol:
        """Add a free symbol that no model uses."""
        return self.symbols.setdefault(name, symbol(name))

    def placeholder(self, node: Basic) -> tuple[Namespace | None, Quantity, int] | None:
        """The model and the quantity that a node stands for, and the order of the derivative."""
        if isinstance(node, AppliedUndef):
            name = node.name.rstrip("'")
            order = len(node.name) - len(name)
        elif node.is_Symbol and not node.is_Dummy and not node.is_positive:
            name, order = node.name, 0
        else:
            return None
        space, found = self._find(name)
        if not isinstance(found, Quantity):
            return None
        return space, found.in_time if node.args and found.in_time else found, order

    def row_of(self, node: Basic) -> Expr | None:
        """If it is the derivative of a state's probability, the right side of its Kolmogorov equation."""
        if node.is_Derivative and node.variable_count == ((t, 1),) and node.expr.is_Function:
            node = Function(f"{node.expr.func}'")(*node.expr.args)
        found = self.placeholder(node)
        return found[1].equation() if found and found[2] == 1 and found[1].equation else None

    def kin(self, node: Basic, widely: bool = False) -> list[Basic]:
        """The quantities that differ from this one in their index; `widely`, in their stem or model too."""
        if not (found := self.placeholder(node)) or not found[0] or node.name.startswith("h_"):
            return []
        tag, space, own = next(
            x for x in self._owners(node.name.rstrip("'")) if x[1].quantity(x[2]) is not None
        )
        stem, _, index = own.partition("_")
        names = [_tagged(x, tag) for x in space.names() if x.startswith(f"{stem}_")][:_MOST_KIN]
        if widely:
            names += [_tagged(f"{other}_{index}".rstrip("_"), tag) for other in "RFAU" if stem in "RFAU"]
            names += [_tagged(own, other) for other, x in self.namespaces.items() if other and x is not space]
        names = [x + "'" * found[2] for x in dict.fromkeys(names) if isinstance(self._find(x)[1], Quantity)]
        return [Function(x)(*node.args) if node.args else Symbol(x, real=True) for x in names]

    def models_in(self, *expressions: Basic) -> list[Namespace]:
        """The models whose quantities occur."""
        used = [found[0] for node in nodes(*expressions) if (found := self.placeholder(node))]
        return [space for space in dict.fromkeys(self.namespaces.values()) if space in used]

    def symbols_in(self, *expressions: Basic) -> set[Symbol]:
        """The symbols that occur, and those on which the quantities that occur depend."""
        found = {x for each in expressions for x in free_symbols(each) if not self.placeholder(x)}
        for space, quantity, _ in filter(None, map(self.placeholder, nodes(*expressions))):
            found.update(space.symbols if space and quantity.symbols is None else quantity.symbols or ())
        return found

    def _owners(self, name: str) -> Iterator[tuple[str, Namespace, str]]:
        """Each model to which the name may belong, with its tag and the name without that."""
        if "" in self.namespaces:
            yield "", self.namespaces[""], name
        for tag, space in self.namespaces.items():
            if tag and (parts := re.fullmatch(rf"(.+?)_{re.escape(tag)}(_.+)?", name)):
                yield tag, space, parts[1] + (parts[2] or "")

    def _search(self, name: str) -> tuple[Namespace | None, Quantity | ImmutableMatrix | None]:
        if name in self.functions:
            unnamed = self.functions[name](t)
            return None, Quantity(lambda values: ClosedForm(substitute(unnamed, values)), is_curve=True)
        for _, space, own in self._owners(name):
            if (found := space.quantity(own)) is not None:
                return space, found
        return None, None


def _tagged(name: str, tag: str) -> str:
    stem, _, subscript = name.partition("_")
    return "_".join(filter(None, (stem, tag, subscript)))


def _by_name(name: str, arguments: tuple[Expr, ...], primes: int) -> Expr:
    return Function(name + "'" * primes)(*arguments)


def _time_to(arguments: tuple[Expr, ...], primes: int) -> Expr:
    curve, *rest = arguments
    if primes or not curve.has(t):
        raise InputError("time_to takes a curve in t and a value, as in time_to(R_2, 0.9).")
    return TIME_TO(Lambda(t, curve), *rest)


def _laplace(curve: Expr, s: Symbol) -> Expr:
    return Integral(exp(-s * t) * curve, (t, 0, S.Infinity))


def _average(arguments: tuple[Expr, ...], primes: int) -> Expr:
    curve, start, end = arguments
    if primes or start == end:
        raise InputError("average takes a curve in t and two different times, as in average(A, 0, 100).")
    return Integral(curve, (t, start, end)) / (end - start)


def _applied(variables: tuple[Symbol, ...], body: Basic, arguments: tuple[Expr, ...], primes: int) -> Basic:
    """A defined function at its arguments. Limits and derivatives wait until its quantities are known."""
    if primes and len(variables) > 1:
        raise InputError("A prime on a function of several arguments is ambiguous. Write diff(f, x).")
    if primes:
        body = Derivative(body, (variables[0], primes), evaluate=False)
    for variable, argument in zip(variables, arguments, strict=True):
        if argument is S.Infinity:
            body = Limit(body, variable, argument)
    pairs = {old: new for old, new in zip(variables, arguments, strict=True) if new not in (old, S.Infinity)}
    if pairs and body.has(Derivative, Limit, Integral):
        return EVALUATED_AT(Lambda(tuple(pairs), body), *pairs.values())
    return substitute(body, pairs)
