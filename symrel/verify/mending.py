"""The smallest edit to a refuted formula, as its author wrote it, after which it is proved."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from flint import ctx
from lark import Token
from sympy import Expr

from symrel.algebra.dag import written_size
from symrel.algebra.identity import is_zero
from symrel.algebra.substitution import Values, nodes
from symrel.algebra.tidy import tidy
from symrel.errors import InputError, LimitReached, Undecided
from symrel.notation.parse import parse_formula
from symrel.notation.printing import to_latex, to_plain
from symrel.notation.probes import Site, probed
from symrel.notation.statement import Side
from symrel.quantities.formulas import formula
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.equality import prove
from symrel.verify.slips import BITS, Slips
from symrel.verify.verdict import Mend
from symrel.verify.witness import Sampler, find_difference

_LONGEST = 3000
_MOST_TRIED = 16
_LARGEST_MISSING = 40


class _Edit(NamedTuple):
    cost: float
    start: int
    end: int
    new: str
    words: str


def mend(vocabulary: Vocabulary, equation: str, target: Expr, wrong: Side, values: Values) -> Mend | None:
    """`wrong` is a side of the equation, which should equal `target`."""
    if len(wrong.text) > _LONGEST:
        return None
    # A row is mended to the model's own, not to one that holds because two states happen to be alike.
    row = vocabulary.row_of(target) if vocabulary.models_in(wrong.value) and not values else None
    sampler = Sampler(vocabulary, (target, wrong.value), values)
    writer = _Writer(wrong.text, latex=bool(re.search(r"[\\{]", equation)) or "*" not in equation)
    for edit in islice(_edits(vocabulary, target, wrong, values, sampler, writer, row), _MOST_TRIED):
        text = wrong.text[: edit.start] + edit.new + wrong.text[edit.end :]
        try:
            value = parse_formula(text, vocabulary)
            if (
                value == target
                or value == wrong.value
                or find_difference(vocabulary, sampler, (target, value), 1, (256,)).witness
            ):
                continue
            if is_zero(row - value) if row is not None else prove(vocabulary, target, value, values)[0]:
                whole = equation[: wrong.start] + text + equation[wrong.start + len(wrong.text) :]
                return Mend(whole, edit.words, wrong, Side(value, text, start=wrong.start))
        except LimitReached:
            raise
        except (InputError, Undecided):
            continue
    return None


def _edits(
    vocabulary: Vocabulary,
    target: Expr,
    wrong: Side,
    values: Values,
    sampler: Sampler,
    writer: "_Writer",
    row: Expr | None,
) -> Iterator[_Edit]:
    try:
        expression, sites, tokens = probed(wrong.text, vocabulary)
    except InputError:  # it needs the claim's indices or its `where` list
        return
    points = [sampler.values_at(point) for point in islice(sampler.points(moderate=True), 2)]
    symbols = sorted(vocabulary.symbols_in(target, wrong.value) - values.keys(), key=str)
    others = list(
        dict.fromkeys(x for node in sorted(nodes(wrong.value), key=str) for x in vocabulary.kin(node))
    )
    with ctx.workprec(BITS):
        found = (
            list(Slips(vocabulary, target, (expression, sites), (points * 2)[:2], (symbols, others)))
            if points
            else []
        )
    edits = [edit for site, new in found for edit in writer.edits(site, new)]
    yield from sorted({*edits, *islice(_in_bounds(tokens), _MOST_TRIED // 2)})[: _MOST_TRIED - 1]
    if row is not None:
        yield writer.added(len(wrong.text), tidy(row - wrong.value))
        return
    if wrong.number:
        return
    with suppress(Undecided):
        derived, printed = (formula(vocabulary, x, values).inlined() for x in (target, wrong.value))
        missing = tidy(derived - printed)
        if written_size(missing) <= min(_LARGEST_MISSING, written_size(derived) - 1):
            yield writer.added(len(wrong.text), missing)


def _in_bounds(tokens: Sequence[Token]) -> Iterator[_Edit]:
    for k, token in enumerate(tokens):
        bound = any(each.type == "BOUND" for each in tokens[max(k - 4, 0) : k])
        if bound and token.type == "NUMBER" and token.isdigit():
            for new in {max(int(token) - 1, 0), int(token) + 1}:
                yield _Edit(
                    1,
                    token.start_pos or 0,
                    token.end_pos or 0,
                    str(new),
                    f"change the bound {token} to {new}",
                )


class _Writer:
    """Turns what should stand at a site into edits of the text. Some of them may be wrong."""

    def __init__(self, text: str, latex: bool) -> None:
        self._text, self._latex = text, latex
        self._spelled = to_latex if latex else to_plain

    def edits(self, site: Site, new: Expr) -> Iterator[_Edit]:
        old = " ".join(self._text[site.start : site.end].split())
        if site.kind == "sum":
            yield self.added(site.end, new)
        elif site.kind == "term":
            yield from self._of_term(site, old, new)
        elif new.has(site.probe):
            exponent = self._spelled(new.as_base_exp()[1])
            raised = exponent if len(exponent) == 1 else f"{{{exponent}}}" if self._latex else f"({exponent})"
            yield _Edit(
                1.6 + len(exponent) / 20,
                site.end,
                site.end,
                f"^{raised}",
                f"raise {old} to the power {exponent}",
            )
        elif new == 1:
            yield from self._removals(site, old)
        elif site.kind == "number" and new > 0:
            numeral = (
                f"{Decimal(new.p) / new.q:f}" if "." in old and 10**12 % new.q == 0 else self._spelled(new)
            )
            for text in (numeral, f"{{{numeral}}}" if self._latex else f"({numeral})"):
                yield _Edit(1 + len(text) / 10, site.start, site.end, text, f"change {old} to {numeral}")
        elif site.kind == "name" and new.is_Add:
            shifted = f"{old} {'+' if new - site.value == 1 else '-'} 1"
            braced = self._latex and self._text[: site.start].endswith("^")
            for text in (shifted, f"{{{shifted}}}" if braced else f"({shifted})"):
                yield _Edit(1.2 + len(text) / 100, site.start, site.end, text, f"change {old} to {shifted}")
        elif site.kind == "name":
            yield from self._renamings(site, old, new)

    def added(self, place: int, term: Expr) -> _Edit:
        spelled = self._spelled(term)
        signed = f"- {spelled[1:].lstrip()}" if spelled.startswith("-") else f"+ {spelled}"
        return _Edit(3 + len(signed) / 20, place, place, f" {signed}", f"add the missing {signed}")

    def _of_term(self, site: Site, old: str, factor: Expr) -> Iterator[_Edit]:
        sign = re.match(r"[-+−–]?\s*", self._text[site.start : site.end])
        body = site.start + len(sign[0] if sign else "")
        minus, first = old[0] in "-−–", not re.search(r"[^\s({\[]\s*$", self._text[: site.start])
        if factor == -1:
            flipped = ("" if first else "+ ") if minus else ("-" if first else "- ")
            yield _Edit(1, site.start, body, flipped, f"change the sign of {old.removeprefix('+ ')}")
        elif factor == 0:
            after = re.match(r"\s*\+\s*", self._text[site.end :]) if first else None
            start = site.start if first else len(self._text[: site.start].rstrip())
            yield _Edit(2, start, site.end + len(after[0] if after else ""), "", f"remove {old}")
        elif not factor.could_extract_minus_sign():
            spelled, numeral = self._spelled(factor), re.match(r"[\d.]*", self._text[body:])
            cost, words = 1.4 + written_size(factor) / 5, f"multiply {old.lstrip('+-−– ')} by {spelled}"
            if not (numeral and numeral[0]):
                yield _Edit(
                    cost,
                    body,
                    body,
                    spelled + ("*" if not self._latex else " " * (not spelled.isdigit())),
                    words,
                )
            yield _Edit(cost + 0.3, site.end, site.end, (" " if self._latex else "*") + spelled, words)

    def _removals(self, site: Site, old: str) -> Iterator[_Edit]:
        before, after = self._text[: site.start], self._text[site.end :]
        caret, closing = re.search(r"(\^|\*\*)\s*([{(]?)\s*$", before), re.match(r"\s*[})]", after)
        if caret and (closing or not caret[2]):
            end = site.end + len(closing[0] if closing and caret[2] else "")
            yield _Edit(1, caret.start(), end, "", f"remove the exponent {old}")
        times = r"\s*(\*|\\cdot|\\times)\s*"
        if joint := re.match(times, after):
            yield _Edit(1.1, site.start, site.end + joint.end(), "", f"remove the factor {old}")
        elif joint := re.search(times + "$", before):
            yield _Edit(1.1, joint.start(), site.end, "", f"remove the factor {old}")
        else:
            yield _Edit(
                1.1, site.start, site.end + len(after) - len(after.lstrip()), "", f"remove the factor {old}"
            )
        yield _Edit(1.3, site.start, site.end, "1", f"change {old} to 1")

    def _renamings(self, site: Site, old: str, new: Expr) -> Iterator[_Edit]:
        if not (new.is_Symbol or new.is_Function):
            return
        names = [getattr(x, "name", "").rstrip("'").rpartition("_") for x in (site.value, new)]
        words = f"change {to_plain(site.value)} to {to_plain(new)}"
        if names[0][0] and names[0][0] == names[1][0]:
            written = self._text[site.start : site.end]
            for found in re.finditer(rf"(?<!\d){re.escape(names[0][2])}(?!\d)", written):
                braced = len(names[1][2]) > 1 and self._latex and "{" not in written
                index = f"{{{names[1][2]}}}" if braced else names[1][2]
                yield _Edit(1.15, site.start + found.start(), site.start + found.end(), index, words)
        if new.is_Symbol:
            joined = self._latex and self._text[site.end : site.end + 1].isalpha()
            spaced = " " * (self._text[max(site.start - 1, 0) : site.start].isalpha() and old[0] == "\\")
            yield _Edit(1.25, site.start, site.end, spaced + self._spelled(new) + " " * joined, words)
