"""The ways in which an equation of a manuscript may be meant, given what is said around it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile, groupby, product, takewhile
from typing import NamedTuple

from sympy import Expr, S, Symbol

from symrel.algebra.substitution import Values, free_symbols, nodes, without
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided
from symrel.model.manuscript import Printed
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.regimes import read_regimes
from symrel.quantities.values import read_values, with_parameters
from symrel.verify.claims import ReadClaim, read_claim
from symrel.verify.conditions import Condition
from symrel.verify.reading import Item, Stated, Unread

_HARMLESS = re.compile(r"\\ne|≠|>=?\s*0$|\\geq?\s*0$")
_UNEQUAL = re.compile(r"[<>≤≥]|\\[lg]eq?(?![a-z])")


class Reading(NamedTuple):
    """`words` say what it takes from the text. If it is the one that is `meant`, its refutation is reported.

    One that is only `possible` is too far-fetched to prove the equation, but keeps it from being refuted.
    """

    read: ReadClaim
    words: str = ""
    meant: bool = False
    possible: bool = False


class Context:
    """`settings` override any value that the text gives."""

    def __init__(self, items: Sequence[Item], settings: Mapping[str, str]) -> None:
        self._settings = settings
        self._by_paragraph: dict[int, list[Condition]] = defaultdict(list)
        self._by_sentence: dict[int, list[Condition | Stated]] = defaultdict(list)
        for item in (x for x in items if isinstance(x, Condition | Stated)):
            self._by_sentence[item.printed.sentence].append(item)
            if isinstance(item, Condition):
                self._by_paragraph[item.printed.paragraph].append(item)
        self._unread_bounds = {
            x.printed.sentence: x.printed.text
            for x in items
            if isinstance(x, Unread) and x.printed.inline and _UNEQUAL.search(x.printed.text)
        }
        conditions = (x for x in items if isinstance(x, Condition) and not x.is_bound)
        self._numbers = [x for x in conditions if any(y.is_number for y in x.values.values())]

    def _around(self, printed: Printed) -> list[Condition]:
        """The nearest first. A display may be set apart from the sentence that it is part of."""
        own = self._by_paragraph.get(printed.paragraph, [])
        others = () if printed.inline else (printed.paragraph - 1, printed.paragraph + 1)
        near = [x for k in others for x in self._by_paragraph.get(k, []) if x.printed.inline]
        return sorted([*own, *near], key=lambda x: abs(x.printed.row - printed.row + 0.1))

    def unread(self, item: Stated, read: ReadClaim) -> str:
        """Words or conditions that bear on a reading, but were not understood."""
        beside = [x for x in self._around(item.printed) if x.printed.row == item.printed.row]
        unused = [x.printed.text for x in beside if not (x.values or x.indices or x.regime)]
        given = (
            x
            for x in self._numbers
            if any(read.claim.at.get(k.name) == to_plain(v) for k, v in x.values.items())
        )
        asides = [item.printed.aside, *(x.printed.aside for x in (*beside, *given))]
        if (bounds := self._bounds(item)) and not _can_apply(bounds):
            unused += [x.printed.text for x in bounds]
        unused.append(self._unread_bounds.get(item.printed.sentence, ""))
        texts = [*asides, *(x for x in unused if not _HARMLESS.search(x))]
        return ", ".join(dict.fromkeys(filter(None, texts)))

    def _clause(self, item: Stated) -> list[Condition]:
        """The conditions that are said of this equation, and not of another in its sentence.

        They follow their equations if the sentence ends in one, and those that open it are then for all.
        """
        sentence = self._by_sentence[item.printed.sentence]
        if beside := [x for x in sentence if isinstance(x, Condition) and x.printed.row == item.printed.row]:
            return [*beside, *(x for x in _first_run(sentence, False) if x not in beside)]
        rows = {x.printed.row for x in sentence if isinstance(x, Stated)}
        loose = [x for x in sentence if isinstance(x, Stated) or x.printed.row not in rows]
        place = next(k for k, other in enumerate(loose) if other is item)
        if isinstance(loose[-1], Condition):
            return [*_first_run(loose[place:], True), *_first_run(loose, False)]
        return _first_run(loose[:place][::-1], True)

    def _bounds(self, item: Stated) -> list[Condition]:
        """Those of its clause that may bear on it. A value that is given says more than a bound."""
        clause = self._clause(item)
        fixed = {key for x in clause if not x.is_bound for key in x.values}
        involved = item.read.vocabulary.symbols_in(*(x.value for x in item.read.cases[0].statement.sides))
        bounds = (x for x in clause if x.is_bound and (x.values or not _HARMLESS.search(x.printed.text)))
        return [x for x in bounds if not x.values or x.values.keys() <= involved - fixed]

    def readings(self, item: Stated) -> Iterator[Reading]:
        read, statement = item.read, item.read.cases[0].statement
        if "approx" not in statement.relations or read.regimes:
            yield from self._readings(item, read)
            return
        # A rounded number is held to its digits, whatever regime the text speaks of.
        rounded = any(x.number and x.number.unit == 1 and not x.number.is_exact for x in statement.sides)
        own = [
            x for x in self._clause(item) if x.regime and (not rounded or x.printed.row == item.printed.row)
        ]
        yield from self._readings(item, _in_regime(read, own))
        if not (own or rounded or read.remainder):
            earlier = [x for x in self._around(item.printed) if x.regime and x.printed.row < item.printed.row]
            yield from self._readings(item, _in_regime(read, earlier[:1])) if earlier else ()

    def _readings(self, item: Stated, read: ReadClaim) -> Iterator[Reading]:
        around, statement = self._around(item.printed), read.cases[0].statement
        sides = [side.value for side in statement.sides]
        beside = [x for x in around if x.printed.row == item.printed.row]
        involved, shown = read.vocabulary.symbols_in(*sides), set().union(*map(free_symbols, sides))
        timeless = t in shown and not re.search(r"(?<![A-Za-z\\])t(?![A-Za-z])|'", read.claim.equation)
        bounds = found if _can_apply(found := self._bounds(item)) else []
        unequal = bool(set(statement.relations) - {"=", "approx"})
        if any(side.number and not side.number.is_exact for side in statement.sides):
            numbers = self._of_a_number(item, read, involved, timeless and _settles(read))
            yield from (
                self._of_a_number_within(read, next(numbers, None), bounds) if bounds and unequal else numbers
            )
            return
        yield from self._given(read, {})
        # A value bears on a formula only if it has been put in, or if it stands on the same line.
        exact = any(side.number for side in statement.sides)
        others = [x for x in around if not beside and (exact or not shown & x.values.keys())]
        usable = [
            x for x in (*beside, *others) if x.values and not x.is_bound and x.values.keys() <= involved
        ]
        own = [
            x
            for x in usable
            if x in beside
            or (x.printed.sentence == item.printed.sentence and (exact or x.printed.row < item.printed.row))
        ]
        values = {key: value for x in own[::-1] for key, value in x.values.items()}
        if own:
            yield from (x._replace(meant=bool(beside) and not bounds) for x in self._given(read, values))
        if bounds:
            meant = unequal or any(t in x.values or x in beside for x in bounds)
            yield from (x._replace(meant=meant) for x in self._within(read, values, bounds, unequal))
        if timeless and _settles(read):
            yield from (x._replace(meant=True) for x in self._given(read, {t: S.Infinity}, "in the long run"))
        if "s" in map(str, shown) and t not in shown:
            with suppress(InputError):
                starred = re.sub(r"(?<![*])(?<![*]\})\(s\)", "^*(s)", read.claim.equation)
                again = read_claim(read.vocabulary, replace(read.claim, equation=starred))
                yield from (x._replace(meant=True) for x in self._given(again, {}, "as Laplace transforms"))
        for other in (x for x in usable if x not in own and x.printed.sentence <= item.printed.sentence):
            yield from (x._replace(possible=True) for x in self._given(read, other.values))

    def _of_a_number(
        self, item: Stated, read: ReadClaim, involved: set[Symbol], settles: bool
    ) -> Iterator[Reading]:
        """With the values of its sentence, or else of its paragraph, or else the last ones given."""
        near, row = [x for x in self._around(item.printed) if not x.is_bound], item.printed.row
        latest = ([x] for x in reversed(self._numbers) if x.printed.row < row and t not in x.values)
        local = _offered([*self._runs(item), [x for x in near if x.printed.row < row]], involved)
        later = _offered([near], involved)
        defaults = {x for space in read.vocabulary.namespaces.values() for x in space.parameters}
        options = {x: values for x, values in later.items() if x not in defaults}
        options |= _offered(latest, involved) | local
        if settles:
            options.setdefault(t, [S.Infinity])
        for choice in product(*options.values()):
            yield from self._given(read, dict(zip(options, choice, strict=True)))
        # A value from far back may have been an aside, and one that comes later may be meant.
        if (others := {x: values for x, values in options.items() if x == t} | later | local) != options:
            for reading in self._given(read, {x: values[0] for x, values in others.items()}):
                yield reading._replace(possible=True, words=reading.words or "at the model's parameters")

    def _runs(self, item: Stated) -> list[list[Condition]]:
        """The runs of conditions in its sentence. Earlier ones come first if the sentence opens with one."""
        sentence = self._by_sentence[item.printed.sentence]
        place = next(k for k, other in enumerate(sentence) if other is item)
        before, after = sentence[:place][::-1], sentence[place:]
        ordered = (*before, item, *after) if isinstance(sentence[0], Condition) else (*after, item, *before)
        runs = (list(run) for _, run in groupby(ordered, lambda x: isinstance(x, Condition)))
        beside = [x for x in sentence if isinstance(x, Condition) and x.printed.row == item.printed.row]
        return [beside, *([x for x in run if isinstance(x, Condition)] for run in runs)]

    def _of_a_number_within(
        self, read: ReadClaim, usual: Reading | None, bounds: Sequence[Condition]
    ) -> Iterator[Reading]:
        """What the bounds leave alone has its value from the text, or else from the model."""
        bounded = {key for x in bounds for key in x.values}
        free = bounded.union(*(free_symbols(value) for x in bounds for value in x.values.values()))
        involved = read.vocabulary.symbols_in(*(side.value for side in read.cases[0].statement.sides))
        values = {x: y for x, y in with_parameters(read.vocabulary, {}).items() if x in involved - free}
        values |= without(usual.read.cases[0].values, *bounded) if usual else {}
        return self._within(read, values, bounds, edges=True)

    def _within(
        self, read: ReadClaim, values: Values, bounds: Sequence[Condition], edges: bool
    ) -> Iterator[Reading]:
        """With `edges`, the ends that a bound includes are cases of their own."""
        inside = {**values, **{key: value for x in bounds for key, value in x.values.items()}}
        words = f"given {' and '.join(x.printed.text for x in bounds)} from the text"
        words += "".join(f", with {x} = {to_plain(y)}" for x, y in sorted(values.items(), key=str))
        for reading in self._given(read, inside, words):
            ends = ({**inside, **edge} for x in bounds if edges for edge in x.edges)
            more = (case for end in ends for x in self._given(read, end) for case in x.read.cases)
            yield reading._replace(read=replace(reading.read, cases=(*reading.read.cases, *more)))

    def _given(self, read: ReadClaim, values: Values, words: str = "") -> Iterator[Reading]:
        """Nothing if the model does not admit those values."""
        at = {x.name: to_plain(value) for x, value in values.items()}
        try:
            settled = read_values(read.vocabulary, {**at, **self._settings})
        except InputError:
            if not at:
                raise
            return
        cases = tuple(case._replace(values=settled) for case in read.cases)
        said = ", ".join(f"{name} = {value}" for name, value in at.items() if name not in self._settings)
        claim = replace(read.claim, at={**at, **self._settings})
        yield Reading(
            replace(read, claim=claim, cases=cases), words or f"given {said} from the text" * bool(said)
        )


def _first_run(items: Sequence[Condition | Stated], past_equations: bool) -> list[Condition]:
    rest = dropwhile(lambda x: past_equations and isinstance(x, Stated), items)
    return [x for x in takewhile(lambda x: isinstance(x, Condition), rest) if isinstance(x, Condition)]


def _can_apply(bounds: Sequence[Condition]) -> bool:
    """Whether each gives a parameter of its own, and none needs one that another gives."""
    keys = [key for x in bounds for key in x.values]
    needed = set().union(*(free_symbols(value) for x in bounds for value in x.values.values()))
    return len(set(keys)) == len(bounds) and not needed & set(keys)


def _offered(runs: Iterable[Sequence[Condition]], involved: set[Symbol]) -> dict[Symbol, list[Expr]]:
    """For each parameter, the values in the first run that has any."""
    options: dict[Symbol, list[Expr]] = {}
    for run in runs:
        offered = defaultdict(list)
        for x, value in (pair for each in run if not each.is_bound for pair in each.values.items()):
            offered[x].append(value)
        options = {x: list(dict.fromkeys(values)) for x, values in offered.items() if x in involved} | options
    return options


def _in_regime(read: ReadClaim, conditions: Sequence[Condition]) -> ReadClaim:
    if regime := ", ".join(condition.regime for condition in conditions):
        with suppress(InputError):
            regimes = read_regimes(read.vocabulary, regime)
            return replace(read, claim=replace(read.claim, regime=regime), regimes=regimes)
    return read


def _settles(read: ReadClaim) -> bool:
    """Whether some curve in it has a limit between 0 and 1, which is worth stating."""
    parts = nodes(*(side.value for side in read.cases[0].statement.sides))
    for curve in (x for x in parts if read.vocabulary.placeholder(x) and x.args == (t,)):
        with suppress(Undecided):
            limit = formula(read.vocabulary, curve.func(S.Infinity), {}).inlined()
            if limit not in (0, 1):
                return True
    return False
