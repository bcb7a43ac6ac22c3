"""Reads a manuscript's equations in order: each is a claim, a definition, a condition, or cannot be read."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sympy import Basic, Symbol

from symrel.errors import InputError, Undecided
from symrel.limits import checkpoint, time_limit
from symrel.model.claims import Claim, Definition
from symrel.model.manuscript import Printed
from symrel.notation.displays import relations, sides_of
from symrel.notation.parse import defined_name, parse_definition, parse_formula
from symrel.notation.source import UnknownName
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.claims import ReadClaim, read_claim
from symrel.verify.conditions import INDEX_LETTERS, Condition, by_its_meaning, by_its_text
from symrel.verify.definitions import Indices, combinations

_LARGEST_INDEX, _WIDEST_GAP = 100, 4
_LOOK_AHEAD = 8
_LIKE_A_QUANTITY = re.compile(r"[RAFUQP]$|[A-Z]{2}|[A-Z]_|[A-Za-z]+_[A-Za-z]{2}|(Av|Rel|E|V)$")

_EQUALS = ("=", ":=", r"\equiv", r"\triangleq", r"\coloneqq", "≡")

Ranges = Mapping[str, tuple[int, ...]]
Read = Callable[[Indices], object]


@dataclass(frozen=True)
class Stated:
    """`guessed` says that the text gives no range for its index. `unread` says why a side is left out."""

    printed: Printed
    read: ReadClaim
    guessed: bool = False
    unread: str = ""


@dataclass(frozen=True)
class Unread:
    printed: Printed
    reason: str


@dataclass(frozen=True)
class Defined:
    """`is_result` says that it looks like a result under a name that the model does not have."""

    printed: Printed
    definition: Definition
    name: str
    is_result: bool


Item = Stated | Unread | Defined | Condition


def label_of(printed: Printed) -> str:
    return printed.label or f"line {printed.line}"


class Reader:
    """`tags` holds the model that each equation speaks of."""

    def __init__(
        self, equations: Sequence[Printed], tags: Sequence[str], vocabularies: Mapping[str, Vocabulary]
    ) -> None:
        self._equations, self._tags, self._vocabularies = equations, tags, vocabularies
        self._conditions = [by_its_text(x, vocabularies[tag]) for x, tag in zip(equations, tags, strict=True)]
        self._defined: dict[int, Defined] = {}
        self._names: dict[str, bool] = {}  # that the manuscript has defined, and whether it may do so again

    def read(self, seconds: float) -> Iterator[Item]:
        for place, printed in enumerate(self._equations):
            checkpoint("reading equations", place, len(self._equations))
            try:
                with time_limit(seconds, "Allow more with --time-limit."):
                    items = list(self._items(place))
            except InputError as error:
                items = [Unread(printed, _cannot_read(error))]
            except Undecided as reason:
                items = [Unread(printed, str(reason))]
            yield from items

    def _items(self, place: int) -> Iterator[Item]:
        printed, vocabulary = self._equations[place], self._vocabularies[self._tags[place]]
        if printed.problem or self._conditions[place]:
            yield self._conditions[place] or Unread(printed, printed.problem)
            return
        if not relations(printed.text):
            if not re.search(r"\\begin\{\w*(matrix|array)", printed.text):
                raise InputError("It is not an equation.")
            yield self._stated(place, f"Q = {printed.text}")
            return
        item = self._defined.get(place) or self._with_later_names(place)
        if isinstance(item, Defined) and len(relations(printed.text)) > 1:
            yield replace(item, is_result=False)
            item = self._in_part(place)
        if isinstance(item, Stated):
            yield by_its_meaning(printed, item.read.cases[0].statement, vocabulary) or item
        else:
            yield item

    def _with_later_names(self, place: int) -> Stated | Defined:
        """A name is often explained after the equation that uses it."""
        later = range(min(place + _LOOK_AHEAD, len(self._equations) - 1), place, -1)
        with suppress(InputError):
            try:
                return self._item(place)
            except UnknownName:
                if [k for _ in range(2) for k in later if self._define_early(place, k)]:
                    return self._item(place)
        return self._in_part(place)

    def _item(self, place: int) -> Stated | Defined:
        name = self._name(place)
        # A number gives a value to a name that stands for a formula, and replaces an earlier number.
        numeral = re.fullmatch(r"[\s\d.,{}e+-]+", sides_of(self._equations[place].text)[-1])
        earlier = self._vocabularies[self._tags[place]].meaning(name) if name in self._names else None
        if self._names.get(name) and (not numeral or getattr(earlier, "is_Number", False)):
            with suppress(InputError):
                return self._definition(place, name)
        try:
            stated = self._stated(place)
            if self._has_no_index(place, name, stated):
                return self._definition(place, name, indexed=False)
            if (
                name != "Q"
                or name in self._names
                or all(side.value.is_Matrix for side in stated.read.cases[0].statement.sides)
            ):
                return stated
        except InputError:
            if not self._is_new(place, name):
                raise
        return self._definition(place, name)

    def _has_no_index(self, place: int, name: str, stated: Stated) -> bool:
        """In R_m(t) = exp(-lambda t), m is a label: it is given no range, and nothing else depends on it."""
        if not stated.guessed or not self._is_new(place, name):
            return False
        if any(x and x.indices.keys() & stated.read.claim.indices.keys() for x in self._conditions):
            return False
        rights = {case.statement.sides[-1].value for case in stated.read.cases}
        return len(rights) == 1 and not stated.read.vocabulary.models_in(*rights)

    def _name(self, place: int) -> str:
        """What an equation would define."""
        text = self._equations[place].text
        return defined_name(sides_of(text)[0]) if any(x[0] in _EQUALS for x in relations(text)[:1]) else ""

    def _is_new(self, place: int, name: str) -> bool:
        """P_8 of a model with seven states is a slip, and s_1s_2 is a product. Neither is a new name."""
        vocabulary, (stem, _, index) = self._vocabularies[self._tags[place]], name.partition("_")
        family = index.isdigit() and any(vocabulary.placeholder(Symbol(f"{stem}_{k}")) for k in (0, 1, 2))
        if re.search("_(bar|hat|tilde)$", name) and name not in self._names:  # a transform has an s
            return not re.search(r"\(\s*s", sides_of(self._equations[place].text)[0])
        product = re.search(r"_\d+[A-Za-z]", name)
        return bool(name) and not family and not product and (name == "Q" or vocabulary.meaning(name) is None)

    def _define_early(self, user: int, place: int) -> bool:
        near = self._equations[place].paragraph <= self._equations[user].paragraph + 1
        if place in self._defined or self._conditions[place] or not near:
            return False
        try:
            name = self._name(place)
            wanted = any(
                name.partition("_")[0] in x.text or not x.text.isascii() for x in self._equations[user:place]
            )
            return wanted and self._is_new(place, name) and isinstance(self._item(place), Defined)
        except InputError:
            return False

    def _definition(self, place: int, name: str, indexed: bool = True) -> Defined:
        printed, errors = self._equations[place], []
        vocabulary, (left, *others) = self._vocabularies[self._tags[place]], sides_of(printed.text)
        for right in others:
            text = f"{left.strip()} = {right.strip()}"
            try:
                ranges = self._ranges(place, partial(_read_definition, vocabulary, text)) if indexed else {}
                bodies = self._enter(vocabulary, text, ranges)
            except InputError as error:
                errors.append(error)
                continue
            abstract = not vocabulary.models_in(*bodies)
            self._names[name] = abstract and "(" not in left
            named_so = bool(_LIKE_A_QUANTITY.match(name) or "(t)" in left)
            is_result = not printed.inline and (name == "Var" or (abstract and named_so))
            definition = Definition(
                label_of(printed), text, ranges, line=printed.line, manuscript=printed.file
            )
            self._defined[place] = Defined(printed, definition, name, is_result)
            return self._defined[place]
        raise errors[-1]

    def _enter(self, own: Vocabulary, text: str, ranges: Ranges) -> list[Basic]:
        """In each vocabulary that can read it."""
        bodies = []
        for vocabulary in self._vocabularies.values():
            for indices in combinations(ranges):
                try:
                    entry = _read_definition(vocabulary, text, indices)
                    vocabulary.define(*entry, again=True)
                    bodies += [entry[2]] * (vocabulary is own)
                except InputError:
                    if vocabulary is own:
                        raise
        return bodies

    def _stated(self, place: int, text: str = "") -> Stated:
        printed, tag = self._equations[place], self._tags[place]
        claim = Claim(
            label_of(printed), text or printed.text, tag, line=printed.line, manuscript=printed.file
        )

        def read(ranges: Ranges) -> ReadClaim:
            return read_claim(self._vocabularies[tag], replace(claim, indices=ranges))

        try:
            return Stated(printed, read({}))
        except InputError as error:
            ranges, guessed = self._indices(
                place, error, lambda indices: read({x: (k,) for x, k in indices.items()})
            )
        return Stated(printed, read(ranges), guessed)

    def _in_part(self, place: int) -> Stated | Defined:
        """A chain of equalities, without the sides that cannot be read."""
        text, vocabulary = self._equations[place].text, self._vocabularies[self._tags[place]]
        try:
            return self._stated(place) if place in self._defined else self._item(place)
        except InputError as error:
            kept = [side.strip() for side in sides_of(text) if _reads(vocabulary, side)]
            if len(kept) < 2 or any(sign[0] not in _EQUALS for sign in relations(text)):
                raise
            return replace(self._stated(place, " = ".join(kept)), unread=_cannot_read(error))

    def _ranges(self, place: int, read: Read) -> Ranges:
        try:
            read({})
        except InputError as error:
            return self._indices(place, error, read)[0]
        return {}

    def _indices(self, place: int, error: InputError, read: Read) -> tuple[Ranges, bool]:
        """As the nearest list gives them, or else every value for which the names exist."""
        printed = self._equations[place]
        unknown = (
            error.name.partition("_")[2]
            if isinstance(error, UnknownName)
            else "".join(re.findall(r"^(\w) is not a component", error.message))
        )
        nearest = sorted(
            range(max(place - 20, 0), min(place + 20, len(self._equations))),
            key=lambda k: abs(k - place - 0.6),
        )
        for condition in filter(None, map(self._conditions.__getitem__, nearest)):
            beside = condition.printed.row == printed.row
            near = abs(condition.printed.paragraph - printed.paragraph) <= 1 and condition.printed.inline
            if condition.indices and (beside or (near and set(unknown) & condition.indices.keys())):
                return {x: values for x, values in condition.indices.items() if x in printed.text}, not beside
        for letter in (x for x in INDEX_LETTERS if x in unknown and len(unknown) < 6):
            found: list[int] = []
            for k in range(_LARGEST_INDEX):
                if k > max(found, default=0) + _WIDEST_GAP:
                    break
                found += [k] * _succeeds(partial(read, {letter: k}))
            if found:
                return {letter: tuple(found)}, True
        raise error


def _succeeds(work: Callable[[], object]) -> bool:
    try:
        work()
    except InputError:
        return False
    return True


def _read_definition(
    vocabulary: Vocabulary, text: str, indices: Indices
) -> tuple[str, tuple[Symbol, ...], Basic]:
    return parse_definition(text, vocabulary, indices)


def _reads(vocabulary: Vocabulary, side: str) -> bool:
    return _succeeds(partial(vocabulary.read, parse_formula, side))


def _cannot_read(error: InputError) -> str:
    return f"it cannot be read: {error.message.splitlines()[0].partition(' Valid names')[0].rstrip('.')}"
