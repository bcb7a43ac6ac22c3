"""Finds what a word means: one declared name, a function of mathematics, or several names run together."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from sympy import Function, Integer

from symrel.algebra.symbols import symbol
from symrel.errors import InputError, suggest
from symrel.notation.functions import CONSTANTS, FUNCTIONS
from symrel.notation.names import loose_name, name_of
from symrel.notation.scope import Meaning, Scope, Signature
from symrel.notation.source import UnknownName
from symrel.notation.spelling import LETTER_COMMANDS

_LONGEST_SPLIT = 120


class OpenScope:
    """The scope of a model's own formulas, which declare symbols by using them.

    With `functions`, a name before (t) is an unnamed function of time. Without `pi`, that name is a symbol.
    """

    def __init__(self, functions: bool = False, pi: bool = True) -> None:
        self.functions, self.pi = functions, pi

    def meaning(self, name: str) -> Meaning | None:
        return None

    def names(self) -> Iterable[str]:
        return ()


class Lookup:
    """`indices` and `bound` are the names that sums, integrals and `where` have introduced."""

    def __init__(self, scope: Scope, indices: Mapping[str, int]) -> None:
        self.scope = scope
        self.indices = dict(indices)
        self.bound: dict[str, Meaning] = {}

    def name(self, word: str) -> str:
        return name_of(word, self.indices)

    def declared(self, name: str) -> Meaning | None:
        if name in self.indices:
            return Integer(self.indices[name])
        return self.bound[name] if name in self.bound else self.scope.meaning(name)

    def meanings(self, word: str, argument: str = "", raised: bool = False) -> list[Meaning]:
        """`argument` is "t" if (t) follows, and "(" if any other bracket does."""
        if (meaning := self._one(word)) is not None and not isinstance(self.scope, OpenScope):
            return [meaning]
        if isinstance(self.scope, OpenScope):
            return self._open(word, argument, raised, self.scope.functions)
        name = self.name(word)
        if name.endswith("_dot") and isinstance(curve := self._one(name[:-4]), Signature):
            return [Signature(lambda arguments, primes: curve.build(arguments, primes + 1), bare=curve.bare)]
        if parts := self._split(word):
            return parts
        error = UnknownName(
            f"{name} is not a known name. {suggest(name, [*self.bound, *self.scope.names()])}"
        )
        error.name = name
        raise error

    def _one(self, word: str) -> Meaning | None:
        name = self.name(word)
        for meaning in (self.declared(name), CONSTANTS.get(name), _function(name)):
            if meaning is not None:
                return meaning
        if self.indices:  # R_{Mj} and P_{ij}
            head, mark, subscript = name.partition("_")
            spelled = "_".join(
                str(self.indices.get(part, part)) for part in re.findall(r"\d+|[^_]", subscript)
            )
            if len(subscript) == 2 and (meaning := self._alike(head + mark + spelled)) is not None:
                return meaning
        return self._alike(name)

    def _alike(self, name: str) -> Meaning | None:
        alike = self._by_loose_name.get(loose_name(name), {})
        if len(alike) > 1:
            raise InputError(f"{name} may be {' or '.join(alike)}. Write one of them.")
        return self.scope.meaning(next(iter(alike))) if alike else None

    @cached_property
    def _by_loose_name(self) -> dict[str, dict[str, None]]:
        names: dict[str, dict[str, None]] = {}
        for name in self.scope.names():
            names.setdefault(loose_name(name), {})[name] = None
        return names

    def _split(self, word: str) -> list[Meaning] | None:
        """The one way to read it as the fewest names. A cut comes only before a letter that stands free."""
        if len(word) > _LONGEST_SPLIT or word in LETTER_COMMANDS:
            return None
        masked = re.sub(r"⟨.*?⟩|\{.*?\}", lambda found: "#" * len(found[0]), word)
        cuts = [k for k in range(1, len(word)) if masked[k].isalpha() and masked[k - 1].isalnum()]
        readings: dict[int, list[list[Meaning]]] = {0: [[]]}
        for end in (*cuts, len(word)):
            found = [
                [*before, meaning]
                for start, heads in readings.items()
                if (meaning := self._part(word[start:end], last=end == len(word))) is not None
                for before in heads
            ]
            if found:
                readings[end] = [each for each in found if len(each) == min(map(len, found))][:2]
        whole = readings.get(len(word), [])
        if len(whole) > 1:
            raise InputError(
                f"{self.name(word)} can be read as a product in two ways. Put * between the names."
            )
        return whole[0] if whole else None

    def _part(self, word: str, last: bool) -> Meaning | None:
        """Only what papers run together: a mistyped name must not pass for a product."""
        meaning = self._one(word)
        if isinstance(meaning, Signature) and not last and "_" not in word:
            return None
        return None if word in CONSTANTS and not last and self.declared(word) is None else meaning

    def _open(self, word: str, argument: str, raised: bool, functions: bool) -> list[Meaning]:
        name = self.name(word)
        if (known := self.declared(name)) is not None:
            return [known]
        if (function := _function(name)) and name != "gamma" and (argument or name in ("ln", "log", "exp")):
            return [function]
        own = (name == "e" and not raised) or (
            name == "pi" and isinstance(self.scope, OpenScope) and not self.scope.pi
        )
        if name in CONSTANTS and not own:
            return [CONSTANTS[name]]
        if raised and word == "te":
            return [symbol("t"), CONSTANTS["e"]]
        if len(parts := re.split(r"(?<=_\d)(?=[A-Za-z]_|t$)|(?<=_\d\d)(?=[A-Za-z]_)", word)) > 1:
            *first, last = parts
            return [
                *(symbol(self.name(part)) for part in first),
                *self._open(last, argument, raised, functions),
            ]
        if argument == "t" and functions and name != "t":
            return [Signature(lambda arguments, primes: Function(name)(*arguments).diff(*arguments, primes))]
        return [symbol(name)]


def _function(name: str) -> Signature | None:
    return FUNCTIONS.get(name) or FUNCTIONS.get(name.lower())
