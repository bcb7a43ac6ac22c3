"""Checks a manuscript. An equation is refuted only if nothing that the text says around it would save it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from sympy import Expr, S, Symbol

from symrel.algebra.substitution import Values, free_symbols, nodes
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided, suggest
from symrel.limits import checkpoint, time_limit
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.model.manuscript import Heading, Printed
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.regimes import read_regimes
from symrel.quantities.values import read_values
from symrel.quantities.vocabulary import Vocabulary
from symrel.readers.manuscript import read_manuscript
from symrel.verify.claims import ReadClaim, decide, explained, read_claim
from symrel.verify.conditions import Condition
from symrel.verify.definitions import vocabularies_of
from symrel.verify.inheritance import Errors
from symrel.verify.outcome import Outcome
from symrel.verify.reading import Defined, Reader, Stated, Unread, label_of
from symrel.verify.tables import Row
from symrel.verify.verdict import CheckedFile, Finding

_MOST_READINGS = 12


def check_manuscript(
    file: ClaimsFile, seconds: float, settings: Mapping[str, str] | None = None
) -> CheckedFile:
    """Of the manuscript that the file names. `settings` override any value that the text gives."""
    assert file.manuscript
    vocabularies = vocabularies_of(file)
    read_values(vocabularies[""], settings or {})
    equations, tags = _with_models(read_manuscript(file.manuscript), file)
    items = list(Reader(equations, tags, vocabularies).read(seconds))
    judge = _Judge([item for item in items if isinstance(item, Condition)], settings or {}, seconds)
    errors = {tag: Errors(vocabulary) for tag, vocabulary in vocabularies.items()}
    findings, definitions = [], []
    for done, item in enumerate(items):
        checkpoint("checking equations", done, len(items))
        printed = item.printed
        if isinstance(item, Stated):
            findings.append(judge.finding(item, errors[item.read.claim.model]))
        elif isinstance(item, Unread):
            findings.append(_undecided(printed, item.reason))
        elif isinstance(item, Condition):
            definitions.append(
                Definition(label_of(printed), note=printed.text, line=printed.line, manuscript=printed.file)
            )
        else:
            definitions.append(item.definition)
            if item.is_result and not _is_used(item, equations):
                advice = "If it stands for a quantity, say which under [notation]"
                findings.append(
                    _undecided(printed, f"the model has no {item.name}, and nothing uses it. {advice}")
                )
    symbols = {x for each in vocabularies.values() for x in each.symbols if x.startswith("delta_")}
    claims = tuple(finding.claim for finding in findings)
    found = replace(
        file,
        definitions=(*file.definitions, *definitions),
        claims=claims,
        symbols=(*file.symbols, *sorted(symbols)),
    )
    return CheckedFile(found, tuple(findings))


def _undecided(printed: Printed, reason: str) -> Finding:
    return Finding(
        Claim(label_of(printed), printed.text, line=printed.line, manuscript=printed.file),
        "undecided",
        reason,
    )


def _is_used(item: Defined, equations: Sequence[Printed]) -> bool:
    def letters(text: str) -> str:
        return re.sub(r"\\(?:math|text)[a-z]*|[\s{}_\\]", "", text)

    name = letters(re.split(r"[(=]", item.definition.equation)[0])
    stem = name[:-1] if item.definition.indices else name
    return any(stem in letters(other.text) for other in equations if other is not item.printed)


def _with_models(found: Sequence[Printed | Heading], file: ClaimsFile) -> tuple[list[Printed], list[str]]:
    """A part begins at a label, an equation's number, a line or a heading."""
    waiting, tag = dict(file.parts), ""
    equations, tags = [], []
    for each in found:
        for start in [start for start in waiting if _begins(start, each, file)]:
            tag = waiting.pop(start)
        if isinstance(each, Printed):
            equations.append(each)
            tags.append(tag)
    if waiting:
        names = [each.label if isinstance(each, Printed) else each.title for each in found]
        start = next(iter(waiting))
        message = f"the manuscript has no such label, line or heading. {suggest(start, filter(None, names))}"
        raise InputError(message, file.path, place=f"parts, {start}")
    return equations, tags


def _begins(start: str, found: Printed | Heading, file: ClaimsFile) -> bool:
    if isinstance(found, Heading):
        return start.casefold() in (found.title.casefold(), found.title.lstrip("0123456789. ").casefold())
    if line := re.fullmatch(r"line (\d{1,9})", start):
        return found.file == file.manuscript and found.line >= int(line[1])
    return found.label in (start, f"eq. {start}")


class _Judge:
    def __init__(self, conditions: Sequence[Condition], settings: Mapping[str, str], seconds: float) -> None:
        self._settings, self._seconds = settings, seconds
        self._by_paragraph: dict[int, list[Condition]] = defaultdict(list)
        for condition in conditions:
            self._by_paragraph[condition.printed.paragraph].append(condition)
        self._numbers = [
            x for x in conditions if not x.is_bound and any(y.is_number for y in x.values.values())
        ]

    def finding(self, item: Stated, errors: Errors) -> Finding:
        tried: list[tuple[ReadClaim, Outcome, Row, str]] = []
        try:
            with time_limit(self._seconds, "Allow more with --time-limit."):
                for read, words in islice(self._readings(item), _MOST_READINGS):
                    tried.append((read, *decide(read, self._seconds), words))
                    if tried[-1][1].verdict in ("proved", "agrees"):
                        break
                held = self._held_for(item, tried[0][0]) if tried[-1][1].verdict == "refuted" else ""
        except InputError as error:
            return Finding(item.read.claim, "undecided", f"it cannot be checked: {error.message.rstrip('.')}")
        except Undecided as reason:
            return Finding(item.read.claim, "undecided", str(reason))
        holds = tried[-1][1].verdict in ("proved", "agrees")
        bounded = [
            each for each in tried if each[3] and each[1].verdict == "refuted" and _is_binding(each[0])
        ]
        read, outcome, case, words = tried[-1] if holds else (bounded or tried)[0]
        outcome = replace(outcome, reason=", ".join(filter(None, (outcome.reason, words))))
        if doubt := (item.unread if holds else "") or (
            outcome.verdict == "refuted" and (held or self._doubt(item))
        ):
            known = "the sides that can be read are equal" if holds else "the sides differ in general"
            outcome = Outcome("undecided", f"{known}, but {doubt}")
        return explained(read, outcome, case, self._seconds, errors)

    def _around(self, printed: Printed) -> list[Condition]:
        """Those on its own line first. A display may be set apart from the sentence that it is part of."""
        own = self._by_paragraph.get(printed.paragraph, [])
        others = () if printed.inline else (printed.paragraph - 1, printed.paragraph + 1)
        near = [x for k in others for x in self._by_paragraph.get(k, []) if x.printed.inline]
        return sorted([*own, *near], key=lambda x: abs(x.printed.row - printed.row + 0.1))

    def _doubt(self, item: Stated) -> str:
        beside = (x for x in self._around(item.printed) if x.printed.row == item.printed.row)
        unused = [
            x.printed.text
            for x in beside
            if not (
                x.values or x.indices or x.regime or re.search(r"\\ne|≠|>=?\s*0$|\\geq?\s*0$", x.printed.text)
            )
        ]
        words = item.printed.aside or ", ".join(unused)
        return f"the condition '{words}' was not read" if words else ""

    def _held_for(self, item: Stated, read: ReadClaim) -> str:
        cases = read.cases if item.guessed else ()
        held = [
            x.label.split()[-1]
            for x in cases
            if decide(replace(read, cases=(x,)), self._seconds)[0].verdict == "proved"
        ]
        return f"it holds for the index {', '.join(held)}, and no range is given beside it" if held else ""

    def _readings(self, item: Stated) -> Iterator[tuple[ReadClaim, str]]:
        """The plainest first, each with the words that say what it takes from the text."""
        read, around = item.read, self._around(item.printed)
        vocabulary, statement = read.vocabulary, read.cases[0].statement
        sides = [side.value for side in statement.sides]
        beside = [x for x in around if x.printed.row == item.printed.row]
        if "approx" in statement.relations:
            read = _in_regime(read, [x for x in beside if x.regime] or [x for x in around if x.regime][:1])
        involved, shown = vocabulary.symbols_in(*sides), set().union(*map(free_symbols, sides))
        numeric = any(side.number and not side.number.is_exact for side in statement.sides)
        if numeric:
            options = self._options(item.printed, around, involved, vocabulary)
            for choice in product(*options.values()):
                yield from self._given(
                    read, {x: y for x, y in zip(options, choice, strict=True) if y is not None}
                )
            return
        yield from self._given(read, {})
        # A value that the text gives bears on a formula only if it has been put in.
        exact = any(side.number for side in statement.sides)
        usable = [
            x for x in around if x in beside or (not x.is_bound and (exact or not shown & x.values.keys()))
        ]
        usable = [x for x in usable if x.values and x.values.keys() <= involved]
        for values in [{k: v for x in usable[::-1] for k, v in x.values.items()}] * (len(usable) > 1) + [
            x.values for x in usable
        ]:
            yield from self._given(read, values)
        if (
            not re.search(r"(?<![A-Za-z\\])t(?![A-Za-z])|'", read.claim.equation)
            and t in shown
            and _settles(vocabulary, sides)
        ):
            yield from self._given(read, {t: S.Infinity}, "in the long run")
        if "s" in map(str, shown) and t not in shown:
            with suppress(InputError):
                starred = re.sub(r"(?<![*])(?<![*]\})\(s\)", "^*(s)", read.claim.equation)
                yield from self._given(
                    read_claim(vocabulary, replace(read.claim, equation=starred)), {}, "as Laplace transforms"
                )

    def _options(
        self, printed: Printed, around: Sequence[Condition], involved: set[Symbol], vocabulary: Vocabulary
    ) -> dict[Symbol, list[Expr | None]]:
        """For a printed number: the values that its paragraph gives, or else the last ones given, or none."""
        options: dict[Symbol, list[Expr | None]] = defaultdict(list)
        for x, value in (
            pair for condition in around if not condition.is_bound for pair in condition.values.items()
        ):
            options[x] += [value] * (value not in options[x])
        for condition in reversed([x for x in self._numbers if x.printed.row < printed.row]):
            options |= {
                x: [value, None] for x, value in condition.values.items() if x not in options and x != t
            }
        return {x: values for x, values in options.items() if x in involved}

    def _given(self, read: ReadClaim, values: Values, words: str = "") -> Iterator[tuple[ReadClaim, str]]:
        at = {x.name: to_plain(value) for x, value in values.items()}
        try:
            settled = read_values(read.vocabulary, {**at, **self._settings})
        except InputError:
            if not at:
                raise
            return
        cases = tuple(case._replace(values=settled) for case in read.cases)
        said = ", ".join(f"{name} = {value}" for name, value in at.items())
        claim = replace(read.claim, at={**at, **self._settings})
        yield replace(read, claim=claim, cases=cases), words or f"given {said} from the text" * bool(said)


def _is_binding(read: ReadClaim) -> bool:
    """Whether a refutation of this reading says more than one of the equation as it stands."""
    return (
        any("delta_" in value or value == "inf" for value in read.claim.at.values())
        or "^*(s)" in read.claim.equation
    )


def _in_regime(read: ReadClaim, conditions: Sequence[Condition]) -> ReadClaim:
    if regime := ", ".join(condition.regime for condition in conditions):
        with suppress(InputError):
            return replace(
                read, claim=replace(read.claim, regime=regime), regimes=read_regimes(read.vocabulary, regime)
            )
    return read


def _settles(vocabulary: Vocabulary, sides: Sequence[Expr]) -> bool:
    """Whether some curve in it has a limit that depends on the parameters, and so is worth stating."""
    for curve in (x for x in nodes(*sides) if vocabulary.placeholder(x) and x.args == (t,)):
        with suppress(Undecided):
            if free_symbols(formula(vocabulary, curve.func(S.Infinity), {}).inlined()):
                return True
    return False
