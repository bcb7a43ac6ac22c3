"""Checks a manuscript. An equation is refuted only if nothing that the text says around it would save it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from sympy import Derivative, Function

from symrel.algebra.substitution import free_symbols
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided, suggest
from symrel.limits import checkpoint, time_limit
from symrel.model.claims import Claim, ClaimsFile, Definition
from symrel.model.manuscript import Heading, Printed
from symrel.quantities.values import read_values
from symrel.readers.manuscript import read_manuscript
from symrel.verify.claims import ReadClaim, decide, explained
from symrel.verify.conditions import Condition
from symrel.verify.context import Context, Reading
from symrel.verify.definitions import vocabularies_of
from symrel.verify.equality import prove
from symrel.verify.inheritance import Errors
from symrel.verify.outcome import Outcome
from symrel.verify.reading import Defined, Item, Reader, Stated, Unread, label_of
from symrel.verify.rounding import within_rounding
from symrel.verify.tables import Row
from symrel.verify.verdict import CheckedFile, Finding

_MOST_READINGS = 12
_DEEPEST_USE = 3
_HOLDS = ("proved", "agrees")


def check_manuscript(
    file: ClaimsFile, seconds: float, settings: Mapping[str, str] | None = None
) -> CheckedFile:
    """Of the manuscript that the file names. `settings` override any value that the text gives."""
    assert file.manuscript
    vocabularies = vocabularies_of(file)
    read_values(vocabularies[""], settings or {})
    equations, tags = _with_models(read_manuscript(file.manuscript), file)
    items = list(Reader(equations, tags, vocabularies).read(seconds))
    context = Context(items, settings or {})
    errors = {tag: Errors(vocabulary) for tag, vocabulary in vocabularies.items()}
    findings, definitions = [], []
    for done, item in enumerate(items):
        checkpoint("checking equations", done, len(items))
        printed = item.printed
        if isinstance(item, Stated):
            findings.append(_finding(item, context, errors[item.read.claim.model], seconds))
        elif isinstance(item, Unread):
            findings.append(_undecided(printed, item.reason))
        elif isinstance(item, Condition):
            definitions.append(
                Definition(label_of(printed), note=printed.text, line=printed.line, manuscript=printed.file)
            )
        else:
            definitions.append(item.definition)
            if item.is_result and not _is_used(item, items):
                advice = "If it stands for a quantity, say which under [notation]"
                findings.append(
                    _undecided(printed, f"the model has no {item.name}, and it is not used. {advice}")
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


def _is_used(item: Defined, items: Sequence[Item], through: frozenset[str] = frozenset()) -> bool:
    """In an equation that says something of the model, directly or through other definitions."""

    def letters(text: str) -> str:
        return re.sub(r"\\(?:math|text)[a-z]*|[\s{}_\\]", "", text)

    def counts(other: Item) -> bool:
        if isinstance(other, Stated):
            return bool(
                other.read.vocabulary.models_in(*(x.value for x in other.read.cases[0].statement.sides))
            )
        if not isinstance(other, Defined) or other.name in (seen := through | {item.name}):
            return False
        # One that looks like a result answers for itself.
        return other.is_result or len(seen) > _DEEPEST_USE or _is_used(other, items, seen)

    name = letters(re.split(r"[(=]", item.definition.equation)[0])
    stem = name[:-1] if item.definition.indices else name
    return any(stem in letters(other.printed.text) and counts(other) for other in items)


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


def _finding(item: Stated, context: Context, errors: Errors, seconds: float) -> Finding:
    tried: list[tuple[Reading, Outcome, Row]] = []
    try:
        with time_limit(seconds, "Allow more with --time-limit."):
            for reading in islice(context.readings(item), _MOST_READINGS):
                tried.append((reading, *decide(reading.read, seconds)))
                if tried[-1][1].verdict in _HOLDS:
                    break
            if not tried:
                raise InputError("the model does not admit the values that the text gives")
            holds = tried[-1][1].verdict in _HOLDS
            reading, outcome, case = tried[-1] if holds else next((x for x in tried if x[0].meant), tried[0])
            doubt = outcome.verdict == "refuted" and _doubt(item, reading.read, context, seconds)
    except InputError as error:
        return Finding(item.read.claim, "undecided", f"it cannot be checked: {error.message.rstrip('.')}")
    except Undecided as reason:
        return Finding(item.read.claim, "undecided", str(reason))
    if holds and reading.possible:
        outcome = Outcome("undecided", f"the sides differ as it stands, but not {reading.words}")
        reading, _, case = tried[0]
    elif holds and item.unread:
        outcome = Outcome("undecided", f"the sides that can be read are equal, but {item.unread}")
    elif doubt:
        outcome = Outcome("undecided", f"the sides differ as it stands, but {doubt}")
    else:
        apart = holds and not reading.read.vocabulary.models_in(*(x.value for x in case.statement.sides))
        words = (outcome.reason, reading.words, "but no quantity of the model is in it" * apart)
        outcome = replace(outcome, reason=", ".join(filter(None, words)))
    return explained(reading.read, outcome, case, seconds, errors)


def _doubt(item: Stated, read: ReadClaim, context: Context, seconds: float) -> str:
    """Why a refutation may miss what the author means."""
    sides = read.cases[0].statement.sides
    if words := context.unread(item, read):
        return f"'{words}' was not read"
    if (
        item.printed.inline
        and sides[-1].number
        and t in free_symbols(sides[0].value) - read.cases[0].values.keys()
    ):
        return "it may be a condition on t"
    if within_rounding(read):
        return "by no more than the rounding of its decimals"
    if _is_of_a_component(read):
        return "its index may be a component's, where the model's is a level's. Say which under [notation]"
    alone = (replace(read, cases=(case,)) for case in read.cases if item.guessed)
    held = [x.cases[0].label.split()[-1] for x in alone if decide(x, seconds)[0].verdict == "proved"]
    return f"it holds for the index {', '.join(held)}, and no range is given beside it" if held else ""


def _is_of_a_component(read: ReadClaim) -> bool:
    """Whether R_k or F_k is given the law of component k. Nobody writes those for the failed level, 1."""
    vocabulary, (first, *_, last) = read.vocabulary, read.cases[0].statement.sides
    named = vocabulary.placeholder(first.value) and re.fullmatch(r"([RFAU]|MTTF)_(\d+)", first.value.name)
    if not named or named[2] == "1":
        return bool(named)
    if named[1] not in "RF" or not vocabulary.placeholder(hazard := Function(f"h_{named[2]}")(t)):
        return False
    survival = last.value if named[1] == "R" else 1 - last.value
    return bool(prove(vocabulary, Derivative(survival, t), -hazard * survival, read.cases[0].values)[0])
