"""What the readers of model checkers' files share: numbered states with labels, and rates as text."""

import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from sympy import Rational, S

from symrel.errors import InputError, suggest
from symrel.model.chain import Chain
from symrel.model.component import Rate
from symrel.model.models import MarkovModel
from symrel.model.table import FAILED_LEVEL
from symrel.readers.declarations import Declarations
from symrel.readers.selection import Selection
from symrel.readers.toml_file import Entry

MAX_BYTES = 2**30
MAX_STATES = 20_000_000
_NUMBER = re.compile(r"\d+/[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)


@dataclass(frozen=True)
class LabelledChain:
    path: Path
    size: int
    sources: Sequence[int]
    targets: Sequence[int]
    rates: Sequence[str]
    labels: Mapping[str, Sequence[int]]


def line_of(text: str, part: str) -> int | None:
    """The first line that has this as a whole word."""
    found = re.search(rf"(?<![^\s:]){re.escape(part)}(?![^\s:])", text)
    return text.count("\n", 0, found.start()) + 1 if found else None


def explicit_model(
    given: LabelledChain, text: str, selection: Selection, declared: Declarations | None
) -> MarkovModel:
    """With `declared`, rates may be formulas. `text` is the file's, for the places of errors."""
    kinds = {rate: kind for kind, rate in enumerate(dict.fromkeys(given.rates))}
    rates = tuple(_rate(rate, given.path, text, declared) for rate in kinds)
    start = given.labels.get("init", [0])
    if len(start) != 1:
        raise InputError(f"{len(start)} states are labelled init, but exactly one must be.", given.path)
    levels, advice = _levels(given, selection)
    sources, targets, columns = (
        array("i", column) for column in (given.sources, given.targets, map(kinds.__getitem__, given.rates))
    )
    chain = Chain(
        list(map(str, range(given.size))), levels, {start[0]: S.One}, rates, sources, targets, columns
    )
    zero = {kind for kind, rate in enumerate(rates) if rate.factor == 0}
    if zero or any(map(int.__eq__, chain.sources, chain.targets)):
        moves = zip(chain.sources, chain.targets, chain.kinds, strict=True)
        chain = chain.keeping([source != target and kind not in zero for source, target, kind in moves])
    symbols, positive = (declared.symbols, declared.positive) if declared else ((), ())
    return MarkovModel(
        title=given.path.stem, chain=chain, symbols=symbols, positive=positive, unlevelled=advice
    )


def _rate(rate: str, path: Path, text: str, declared: Declarations | None) -> Rate:
    if len(rate) < 400 and _NUMBER.fullmatch(rate):
        return Rate(Rational(*Fraction(rate).as_integer_ratio()))
    if declared is None:
        raise InputError(
            f"{rate[:40]} is not a rate. Write a number such as 0.25 or 1/4.", path, line_of(text, rate)
        )
    try:
        return Rate(declared.constant(Entry(rate, path, ""), zero_allowed=True))
    except InputError as error:
        raise InputError(error.message, path, line_of(text, rate), f"the rate {rate[:40]}") from None


def _levels(given: LabelledChain, selection: Selection) -> tuple[list[int], str]:
    labels = [label for label in given.labels if label not in ("init", "deadlock")]
    if selection.up is None and selection.down is None:
        selection = (
            Selection(up="up") if "up" in labels else Selection(down="down" if "down" in labels else None)
        )
    if selection.up is not None and selection.down is not None:
        raise InputError("give either --up or --down, not both.", given.path)
    if (label := selection.down if selection.up is None else selection.up) is None:
        known = f"Its labels are: {', '.join(labels[:20])}" if labels else "Put its .lab file beside it"
        return [FAILED_LEVEL + 1] * given.size, f"Add --up LABEL or --down LABEL. {known}"
    if label not in given.labels:
        advice = suggest(label, given.labels) if given.labels else "Put its .lab file beside it."
        raise InputError(f"there is no label {label}. {advice}", given.path)
    inside, outside = (FAILED_LEVEL + 1, FAILED_LEVEL)[:: 1 if selection.up is not None else -1]
    levels = [outside] * given.size
    for state in given.labels[label]:
        levels[state] = inside
    return levels, ""
