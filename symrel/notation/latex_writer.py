"""Writes an arranged formula in LaTeX, and estimates how wide it will be."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from symrel.notation import layout
from symrel.notation.latex_text import latex_name
from symrel.notation.layout import Node

SCRIPT = 0.8  # the width of a subscript or an exponent, relative to full size
SIGN = 2.5  # the width of a plus or a relation, with the space around it
RELATIONS = {"!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "and": r"\land", "or": r"\lor"}
_FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max", "Gamma"}
_MARKUP = re.compile(r"\\(?:math[a-z]+|text|ensuremath|hat|bar|tilde|dot)\b|[{}^]")


class Box(NamedTuple):
    """Some LaTeX. Its width is counted in digits, each half an em; `tall` asks for brackets that stretch."""

    tex: str
    width: float
    tall: bool = False


def joined(boxes: Iterable[Box], between: str = "", gap: float = 0) -> Box:
    parts = list(boxes)
    width = sum(part.width for part in parts) + gap * (len(parts) - 1)
    return Box(between.join(part.tex for part in parts), width, any(part.tall for part in parts))


def bracketed(box: Box) -> Box:
    if box.tall:
        return Box(rf"\left({box.tex}\right)", box.width + 3.6, True)
    return Box(f"({box.tex})", box.width + 1.6)


@lru_cache(maxsize=4096)
def name_box(name: str) -> Box:
    tex = latex_name(name)
    head, _, subscript = re.sub(r"\\[A-Za-z]+", "x", _MARKUP.sub("", tex)).partition("_")
    return Box(tex, text_width(head) + SCRIPT * text_width(subscript))


def text_width(text: str) -> float:
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character in "MW%@" or unicodedata.east_asian_width(character) in "WF":
        return 2.1
    if character.isupper() or character in "mw&#+=<>":
        return 1.65
    return 1.15 if character.isalpha() else 1


def sign(minus: bool, first: bool) -> Box:
    if first:
        return Box("-", 1.6) if minus else Box("", 0)
    return Box(" - " if minus else " + ", SIGN)


def times(left: Box, right: Box) -> Box:
    """What must stand between two factors, so that they are read as two."""
    if right.tex[0].isdigit() or (right.tex.startswith(r"\frac") and left.tex[-1].isdigit()):
        return Box(r" \cdot ", 1.5)
    words = (r"\math", r"\text")
    if right.tex.startswith(words) or (left.tex.startswith(words) and left.tex[-1] != ")"):
        return Box(r"\,", 0.35)
    return Box(" " if left.tex[-1].isalpha() and right.tex[0].isalpha() else "", 0)


def needs_brackets(factor: Node, last: bool) -> bool:
    return isinstance(factor, layout.Sum) or (isinstance(factor, layout.Operator) and not last)


def function_box(call: layout.Call) -> Box:
    if call.name in _FUNCTIONS and call.builtin:
        return Box(r"\ln" if call.name == "log" else "\\" + call.name, len(call.name) + 0.5)
    if call.builtin:
        return Box(rf"\operatorname{{{call.name}}}".replace("_", r"\_"), len(call.name) + 0.5)
    return name_box(call.name)


class LatexWriter:
    """`e_is_taken` says that the formula has a symbol called e, so that exponentials must be written exp."""

    def __init__(self, e_is_taken: bool = False) -> None:
        self._e_is_taken = e_is_taken
        self._boxes: dict[Node, Box] = {}

    def box(self, node: Node) -> Box:
        if node not in self._boxes:
            self._boxes[node] = self._write(node)
        return self._boxes[node]

    def operand(self, node: Node, last: bool = True) -> Box:
        return bracketed(self.box(node)) if needs_brackets(node, last) else self.box(node)

    def operator_ends(self, node: layout.Operator) -> tuple[Box, Box]:
        """What stands before and after an operator's body."""
        x, bounds = self.box(node.variable), [self.box(bound) for bound in node.bounds]
        low, high = [*(bound.tex for bound in bounds), "", ""][:2]
        width = SCRIPT * max((bound.width for bound in bounds), default=0) + 4
        dx = "d" + x.tex
        match node.name:
            case "integral":
                limits = f"_{{{low}}}^{{{high}}}" if high else ""
                return Box(rf"\int{limits} ", width, True), Box(rf"\,{dx}", x.width + 1.5)
            case "diff":
                order = f"^{{{low}}}" if low else ""
                tex = rf"\frac{{d{order}}}{{{dx}{order}}}"
            case "limit":
                tex = rf"\lim_{{{x.tex} \to {low}}} "
            case "sum_roots":
                tex = rf"\sum_{{{x.tex} : {low} = 0}} "
            case _:
                tex = rf"\{node.name}_{{{x.tex}={low}}}^{{{high}}} "
        return Box(tex, width + x.width, True), Box("", 0)

    def _write(self, node: Node) -> Box:
        match node:
            case layout.Name(name):
                return name_box(name)
            case layout.Number():
                return _number(node)
            case layout.Constant(_, tex):
                return Box(tex, 2)
            case layout.Sum(terms):
                signed = ((sign(minus, i == 0), self.operand(term)) for i, (minus, term) in enumerate(terms))
                return joined(part for pair in signed for part in pair)
            case layout.Product(factors):
                return self._product(factors)
            case layout.Fraction(numerator, denominator):
                top, bottom = self.box(numerator), self.box(denominator)
                return Box(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 0.6, True)
            case layout.Power(base, exponent):
                return _raised(self._base(base), self.box(exponent))
            case layout.Call():
                return self._call(node)
            case layout.Operator():
                before, after = self.operator_ends(node)
                return joined((before, self.operand(node.body), after))
            case layout.Comparison(relation, sides):
                return joined(map(self.box, sides), f" {RELATIONS.get(relation, relation)} ", SIGN + 0.3)
            case layout.Cases(rows):
                otherwise = Box(r"\text{otherwise}", 9)
                return _array("cases", [[self.box(e), self.box(c) if c else otherwise] for e, c in rows])
            case layout.Matrix(cells):
                return _array("pmatrix", [[self.box(cell) for cell in row] for row in cells])

    def _product(self, factors: tuple[Node, ...]) -> Box:
        parts: list[Box] = []
        for i, factor in enumerate(factors, 1):
            box = self.operand(factor, last=i == len(factors))
            parts += [times(parts[-1], box), box] if parts else [box]
        return joined(parts)

    def _base(self, node: Node) -> Box:
        box = self.box(node)
        if isinstance(node, layout.Call):
            bare = not node.builtin
        else:
            bare = isinstance(node, layout.Name | layout.Number | layout.Constant)
            bare = bare and "^" not in box.tex and "'" not in box.tex
        return box if bare else bracketed(box)

    def _call(self, call: layout.Call) -> Box:
        arguments = [self.box(argument) for argument in call.arguments]
        inside = joined(arguments, ", ", 1)
        match call.name if call.builtin else None:
            case "exp" if not self._e_is_taken and not re.search(r"\\(int|sum|begin)", inside.tex):
                return _raised(Box("e", 1), inside)
            case "sqrt":
                return Box(rf"\sqrt{{{inside.tex}}}", inside.width + 2, inside.tall)
            case "binomial":
                return Box(rf"\binom{{{arguments[0].tex}}}{{{arguments[1].tex}}}", inside.width + 2, True)
            case "abs":
                return Box(rf"\left|{inside.tex}\right|", inside.width + 2, inside.tall)
            case "factorial":
                return joined((self._base(call.arguments[0]), Box("!", 0.6)))
        return joined((function_box(call), bracketed(inside)))


def _number(number: layout.Number) -> Box:
    if not number.exponent:
        return Box(number.digits, len(number.digits))
    power = Box(f"10^{{{number.exponent}}}", 3 + len(str(number.exponent)))
    return (
        power
        if number.digits == "1"
        else joined((Box(number.digits, len(number.digits)), power), r" \cdot ", 1.5)
    )


def _raised(base: Box, exponent: Box) -> Box:
    return Box(f"{base.tex}^{{{exponent.tex}}}", base.width + SCRIPT * exponent.width + 0.1, base.tall)


def _array(environment: str, rows: list[list[Box]]) -> Box:
    widths = [max(cell.width for cell in column) + 2 for column in zip(*rows, strict=True)]
    body = r" \\ ".join(" & ".join(cell.tex for cell in row) for row in rows)
    if len(widths) > 10:  # amsmath's matrices stop at ten columns
        tex = rf"\left(\begin{{array}}{{{'c' * len(widths)}}} {body} \end{{array}}\right)"
    else:
        tex = rf"\begin{{{environment}}} {body} \end{{{environment}}}"
    return Box(tex, sum(widths) + 4, True)
