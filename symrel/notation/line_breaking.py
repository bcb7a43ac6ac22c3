"""Breaks a long formula into lines of LaTeX: between terms where it can, and inside them where it must."""

from collections.abc import Iterator
from typing import NamedTuple

from symrel.notation import layout
from symrel.notation.latex_writer import (
    RELATIONS,
    SIGN,
    Box,
    LatexWriter,
    function_box,
    joined,
    needs_brackets,
    sign,
    times,
)
from symrel.notation.layout import Node

_MARGIN = 7  # kept free for the sign and the brackets that cling to a piece
_OPEN, _CLOSE = Box(r"\bigl(", 1), Box(r"\bigr)", 1)
_TIMES = Box(r"\times ", SIGN)


class _Break(NamedTuple):
    """A place to break: `within` stands there if the line goes on, and `after` opens the next line if not."""

    within: Box
    after: Box
    forced: bool = False


_Stream = Iterator[Box | _Break]
_NOTHING = Box("", 0)
_NEW_LINE = _Break(_NOTHING, _NOTHING, forced=True)


def break_lines(node: Node, writer: LatexWriter, width: float) -> list[str]:
    whole = writer.box(node)
    if whole.width <= width:
        return [whole.tex]
    lines: list[list[str]] = [[]]
    used = 0.0
    for gap, word in _words(_Splitter(writer, max(width - _MARGIN, 8)).split(node)):
        lead = gap.within
        if used and (gap.forced or used + lead.width + word.width > width):
            lines.append([])
            used, lead = 0, gap.after
        lines[-1] += [lead.tex, word.tex]
        used += lead.width + word.width
    return ["".join(line).strip() for line in lines]


def _words(stream: _Stream) -> Iterator[tuple[_Break, Box]]:
    """The unbreakable runs, each with the break before it."""
    gap, run = _Break(_NOTHING, _NOTHING), list[Box]()
    for piece in stream:
        if isinstance(piece, _Break):
            yield gap, joined(run)
            gap, run = piece, []
        else:
            run.append(piece)
    yield gap, joined(run)


class _Splitter:
    def __init__(self, writer: LatexWriter, room: float) -> None:
        self._writer = writer
        self._room = room

    def split(self, node: Node) -> _Stream:
        box = self._writer.box(node)
        if box.width <= self._room:
            yield box
            return
        match node:
            case layout.Sum(terms):
                for i, (minus, term) in enumerate(terms):
                    yield _Break(sign(minus, False), sign(minus, False)) if i else sign(minus, True)
                    yield from self._operand(term)
            case layout.Product(factors):
                yield from self._product(factors)
            case layout.Fraction(top, bottom):
                yield from self._bracketed(top) if isinstance(top, layout.Sum) else self.split(top)
                yield _Break(Box(r"\big/", 1.5), Box(r"\big/", 1.5))
                yield from self._bracketed(bottom)
            case layout.Power(base, exponent):
                yield from self._bracketed(base)
                yield Box(f"^{{{self._writer.box(exponent).tex}}}", self._writer.box(exponent).width)
            case layout.Call(_, arguments):
                yield from (function_box(node), _OPEN, *self._listed(arguments, ","), _CLOSE)
            case layout.Operator():
                yield from self._operator(node)
            case layout.Comparison(relation, sides):
                yield from self._listed(sides, RELATIONS.get(relation, relation))
            case layout.Cases():
                yield from self._cases(node)
            case layout.Number(digits, 0):
                for start in range(0, len(digits), 5):
                    yield from (_Break(_NOTHING, Box(r"\cdots ", 3)),) if start else ()
                    yield Box(digits[start : start + 5], 5)
            case _:
                yield box

    def _bracketed(self, node: Node) -> _Stream:
        yield _OPEN
        yield from self.split(node)
        yield _CLOSE

    def _operand(self, node: Node, last: bool = True) -> _Stream:
        box = self._writer.operand(node, last)
        if box.width <= self._room:
            yield box
        elif needs_brackets(node, last) or (isinstance(node, layout.Fraction) and not last):
            yield from self._bracketed(node)
        else:
            yield from self.split(node)

    def _product(self, factors: tuple[Node, ...]) -> _Stream:
        previous = None
        for i, factor in enumerate(factors, 1):
            box = self._writer.operand(factor, last=i == len(factors))
            if previous:
                between = times(previous, box)
                # A coefficient of a few characters stays with what it multiplies.
                yield between if i == 2 and previous.width < 3 else _Break(between, _TIMES)
            yield from self._operand(factor, last=i == len(factors))
            previous = box

    def _listed(self, nodes: tuple[Node, ...], separator: str) -> _Stream:
        for i, node in enumerate(nodes):
            if i:
                yield from (Box(f" {separator} ", SIGN), _Break(_NOTHING, _NOTHING))
            yield from self.split(node)

    def _operator(self, node: layout.Operator) -> _Stream:
        before, after = self._writer.operator_ends(node)
        if node.name == "sum_roots" and before.width > self._room / 2:
            # The polynomial is too long to stand under the sign.
            root = self._writer.box(node.variable).tex
            yield from (Box(rf"\Bigl[\sum_{{{root}}} ", 5), *self._operand(node.body), _NEW_LINE)
            yield Box(rf"\text{{over the roots }} {root} \text{{ of }}", 18)
            yield from (_Break(_NOTHING, _NOTHING), *self.split(node.bounds[0]), Box(r"\Bigr]", 1))
        else:
            yield from (before, _Break(_NOTHING, _NOTHING), *self._operand(node.body), after)

    def _cases(self, node: layout.Cases) -> _Stream:
        """One after another, since a brace around them all could not run over a page."""
        for i, (value, condition) in enumerate(node.rows):
            yield _NEW_LINE if i else Box(r"\Bigl\{", 1.5)
            yield from self.split(value)
            yield _Break(Box(r" \quad ", 2), Box(r"\quad ", 2))
            if condition:
                yield from (Box(r"\text{if } ", 2), *self.split(condition))
            else:
                yield Box(r"\text{otherwise}", 9)
            yield Box(";" if i + 1 < len(node.rows) else r"\Bigr\}", 1.5)
