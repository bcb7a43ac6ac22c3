"""The ways in which an equation of a manuscript may be meant, given what is said around it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, product
from typing import NamedTuple

from sympy import Expr, S, Symbol

from symrel.algebra.substitution import Values, free_symbols, nodes
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided
from symrel.model.manuscript import Printed
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.regimes import read_regimes
from symrel.quantities.values import read_values
from symrel.verify.claims import ReadClaim, read_claim
from symrel.verify.conditions import Condition
from symrel.verify.reading import Item, Stated

_HARMLESS = re.compile(r"\\ne|≠|>=?\s*0$|\\geq?\s*0$")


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
        return ", ".join(filter(None, [*asides, *(x for x in unused if not _HARMLESS.search(x))]))

    def readings(self, item: Stated) -> Iterator[Reading]:
        read, around, statement = item.read, self._around(item.printed), item.read.cases[0].statement
        sides = [side.value for side in statement.sides]
        beside = [x for x in around if x.printed.row == item.printed.row]
        if "approx" in statement.relations:
            read = _in_regime(read, [x for x in beside if x.regime] or [x for x in around if x.regime][:1])
        involved, shown = read.vocabulary.symbols_in(*sides), set().union(*map(free_symbols, sides))
        timeless = t in shown and not re.search(r"(?<![A-Za-z\\])t(?![A-Za-z])|'", read.claim.equation)
        if any(side.number and not side.number.is_exact for side in statement.sides):
            yield from self._of_a_number(item, read, involved, timeless and _settles(read))
            return
        yield from self._given(read, {})
        # A value bears on a formula only if it has been put in, or if it stands on the same line.
        exact = any(side.number for side in statement.sides)
        others = [x for x in around if not (x.is_bound or beside) and (exact or not shown & x.values.keys())]
        bounds = [x for x in around if x.is_bound and x.printed.sentence == item.printed.sentence]
        usable = [x for x in (*beside, *others) if x.values and x.values.keys() <= involved]
        own = [
            x
            for x in usable
            if x in beside
            or (x.printed.sentence == item.printed.sentence and (exact or x.printed.row < item.printed.row))
        ]
        if own:
            yield from (x._replace(meant=bool(beside)) for x in self._under(read, own))
        if bounds := [x for x in bounds if x not in own and x.values and x.values.keys() <= involved]:
            unequal = bool(set(statement.relations) - {"=", "approx"})
            yield from (x._replace(meant=unequal) for x in self._under(read, [*own, *bounds]))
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

    def _under(self, read: ReadClaim, conditions: Sequence[Condition]) -> Iterator[Reading]:
        """The first condition on a parameter counts. A bound is named as it is printed."""
        values = {key: value for x in conditions[::-1] for key, value in x.values.items()}
        said = " and ".join(x.printed.text for x in conditions)
        return self._given(read, values, f"given {said} from the text" * any(x.is_bound for x in conditions))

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
