"""Reads a rule such as `X1 or (X2 and X3)` or `failed(X1, X2) >= 1` into a system's logic."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from lark import Lark, Token, Tree, UnexpectedInput
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive

from symrel.errors import InputError, suggest
from symrel.model.logic import FALSE, TRUE, Logic, negation
from symrel.readers.cells import word
from symrel.readers.table_layout import component_name
from symrel.readers.toml_file import Entry

_GRAMMAR = r"""
?start: either
?either: parity (("or"i | "||" | "|" | "∨") parity)*
?parity: both (("xor"i | "^" | "⊕") both)*
?both: negated (("and"i | "&&" | "&" | "∧") negated)*
?negated: ("not"i | "!" | "~" | "¬") negated -> opposite
    | comparison
?comparison: total (RELATION total)*
?total: product (SIGN product)*
?product: atom ("*" atom)*
?atom: "(" either ")" | NAME "(" [either ("," either)*] ")" -> call
    | NAME -> name
    | NUMBER -> number
RELATION.2: "==" | "!=" | "<=" | ">=" | "<" | ">" | "=" | "≤" | "≥" | "≠"
SIGN: "+" | "-"
NUMBER.2: /\d{1,9}(?![\w.])/
NAME: /(?!\d+\.)\w+([-.]\w+)*/ | /'[^']+'/ | /`[^`]+`/
%ignore /\s+/
"""
_COUNTS = ("failed", "working", "standby")
_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", maybe_placeholders=False)


def parse_rule(entry: Entry) -> Tree[Token]:
    text = str(entry.value).lower() if isinstance(entry.value, bool) else entry.text()
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        ended = getattr(getattr(error, "token", None), "type", "") == "$END"
        problem = "ends too soon" if ended else f"cannot be read at column {error.column}"
        raise entry.error(
            f"the rule {problem}. Rules look like: X1 or (X2 and not X3), failed() >= 2."
        ) from None


def names_in(rule: Tree[Token]) -> list[str]:
    """The components that it mentions, in order."""
    tokens = [tree.children[0] for tree in rule.iter_subtrees() if tree.data == "name"]
    ordered = sorted((token for token in tokens if isinstance(token, Token)), key=lambda x: x.start_pos or 0)
    return [component_name(name.strip("'`")) for name in ordered if name.lower() not in ("true", "false")]


class ComponentNames:
    """Finds a component by its exact name, or else in any case and spacing."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: k for k, name in enumerate(names)}
        loose = Counter(map(word, names))
        self._loose = {word(name): k for k, name in enumerate(names) if loose[word(name)] == 1}

    def index(self, name: str) -> int:
        found = self._exact.get(component_name(name), self._loose.get(word(name)))
        if found is None:
            raise InputError(f"{name} is not a component. {suggest(name, self.names)}")
        return found


class _Count(NamedTuple):
    """A weighted sum of literals, in which TRUE carries the constant."""

    terms: dict[int, int]
    constant: bool = False


class _Named(NamedTuple):
    component: int


def compile_rule(
    entry: Entry, logic: Logic, names: ComponentNames, called: Sequence[int] | None, bare: str = "failed"
) -> int:
    """`called` is None in a rule that itself says when a standby is called. A bare name counts as `bare`."""
    compiler = _Compiler(logic, names, called, bare)
    with entry.blamed():
        try:
            return compiler.truth(compiler.transform(parse_rule(entry)))
        except VisitError as error:
            raise error.orig_exc from None


class _Compiler(Transformer_NonRecursive[Token, Any]):
    def __init__(self, logic: Logic, names: ComponentNames, called: Sequence[int] | None, bare: str) -> None:
        super().__init__()
        self._logic, self._names, self._called, self._bare = logic, names, called, bare

    def _mode(self, mode: str, component: int) -> int:
        failed = self._logic.failed(component)
        if mode == "failed":
            return failed
        if self._called is None:
            raise InputError(f"a standby's rule can only count failures. Write failed(...) for {mode}(...).")
        return self._logic.all_of([negation(failed), self._called[component] ^ (mode == "standby")])

    def truth(self, value: Any) -> int:
        if isinstance(value, _Named):
            return self._mode(self._bare, value.component)
        if not isinstance(value, _Count):
            return value
        if value.constant or list(value.terms.values()) != [1]:
            raise InputError("a count is not a rule by itself. Compare it, as in failed(X1, X2) >= 1.")
        return next(iter(value.terms))

    def _count(self, value: Any) -> _Count:
        return value if isinstance(value, _Count) else _Count({self.truth(value): 1})

    def either(self, parts: list[Any]) -> int:
        return self._logic.any_of(map(self.truth, parts))

    def both(self, parts: list[Any]) -> int:
        return self._logic.all_of(map(self.truth, parts))

    def parity(self, parts: list[Any]) -> int:
        return self._logic.odd(map(self.truth, parts))

    def opposite(self, parts: list[Any]) -> int:
        return negation(self.truth(parts[0]))

    def name(self, parts: list[Token]) -> Any:
        constants = {"true": TRUE, "false": FALSE}
        if parts[0].lower() in constants:
            return constants[parts[0].lower()]
        return _Named(self._names.index(parts[0].strip("'`")))

    def number(self, parts: list[Token]) -> _Count:
        return _Count({TRUE: int(parts[0])}, constant=True)

    def call(self, parts: list[Any]) -> Any:
        function, arguments = word(parts[0]), parts[1:]
        if function == "atleast" and arguments and getattr(arguments[0], "constant", False):
            return self._logic.at_least(arguments[0].terms[TRUE], map(self.truth, arguments[1:]))
        if function not in _COUNTS:
            advice = "Write at_least(2, X1, X2, X3)." if function == "atleast" else suggest(parts[0], _COUNTS)
            raise InputError(f"{parts[0]}(...) is not a count. {advice}")
        if not all(isinstance(argument, _Named) for argument in arguments):
            raise InputError(f"{function}(...) takes only names of components.")
        if len(set(arguments)) < len(arguments):
            raise InputError(f"{function}(...) names a component twice. Keep one.")
        components = [argument.component for argument in arguments] or range(self._logic.size)
        return _Count(Counter(self._mode(function, k) for k in components))

    def product(self, parts: list[Any]) -> _Count:
        *factors, last = sorted(map(self._count, parts), key=lambda count: not count.constant)
        for factor in factors:
            if not factor.constant:
                raise InputError("only a whole number can multiply a count. For both to hold, write `and`.")
            last = _Count({x: weight * factor.terms[TRUE] for x, weight in last.terms.items()}, last.constant)
        return last

    def total(self, parts: list[Any]) -> _Count:
        counts, terms = list(map(self._count, parts[::2])), Counter[int]()
        for sign, count in zip(["+", *parts[1::2]], counts, strict=True):
            (terms.update if sign == "+" else terms.subtract)(count.terms)
        return _Count(terms, all(count.constant for count in counts))

    def comparison(self, parts: list[Any]) -> int:
        links = []
        for (left, right), relation in zip(pairwise(parts[::2]), parts[1::2], strict=True):
            gap = self.total([left, "-", right]).terms
            reaches, passes = (self._logic.at_least(least, list(gap), list(gap.values())) for least in (0, 1))
            equal = self._logic.all_of([reaches, negation(passes)])
            outcomes = {
                ">=": reaches,
                ">": passes,
                "<": reaches ^ 1,
                "<=": passes ^ 1,
                "==": equal,
                "!=": equal ^ 1,
            }
            links.append(outcomes[_SPELLINGS.get(relation, relation)])
        return self._logic.all_of(links)
