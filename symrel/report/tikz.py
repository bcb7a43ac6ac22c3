"""Figures in TikZ and pgfplots, so that their labels are set in the document's own type. Units are points."""

from collections.abc import Iterator
from itertools import cycle
from math import isfinite
from typing import NamedTuple

from symrel.notation.latex_writer import text_width
from symrel.notation.printing import to_latex
from symrel.quantities.drawings import Bars, BlockDiagram, Drawing, FaultTree, Gate, Graph, Plot, Words
from symrel.report.graphviz import Point, layout
from symrel.report.latex_tables import prose

_STYLES = (
    "blue!70!black",
    "red!75!black, dashed",
    "green!45!black, dashdotted",
    "black, densely dotted",
    "orange!90!black",
    "violet, densely dashed",
)
_AXIS = r"width=\ifdim\linewidth>330pt 330pt\else\linewidth\fi, font=\small, grid style={black!12}"
_ROW, _GAP = 24, 12


def picture(drawing: Drawing) -> str:
    match drawing:
        case Graph():
            lines = _graph(drawing)
        case BlockDiagram(top):
            lines = _blocks(top)
        case FaultTree(top):
            lines = _fault_tree(top)
        case Plot():
            lines = _plot(drawing)
        case Bars():
            lines = _bars(drawing)
    units = "" if isinstance(drawing, Plot | Bars) else r"[x=1pt, y=1pt, font=\small, inner sep=0pt]"
    return "\n".join([rf"\begin{{tikzpicture}}{units}", *lines, r"\end{tikzpicture}"])


def words_latex(words: Words) -> str:
    return "".join(prose(part) if isinstance(part, str) else f"${to_latex(part)}$" for part in words)


def _at(point: Point) -> str:
    return f"({point[0]:.1f},{point[1]:.1f})"


def _oval(name: str, centre: Point, width: float, fill: str) -> str:
    return rf"\draw[fill={fill}] {_at(centre)} ellipse ({width / 2:.1f} and 10.8) node {{{prose(name)}}};"


def _graph(graph: Graph) -> Iterator[str]:
    placed = layout(graph)
    for k, (centre, width) in enumerate(placed.states):
        yield _oval(graph.states[k], centre, width, "black!15" if k in graph.failed else "white")
    for (*_, rate), (points, tip, label) in zip(graph.edges, placed.routes, strict=True):
        segments = zip(*(map(_at, points[k::3]) for k in (1, 2, 3)), strict=True)
        path = "".join(f" .. controls {a} and {b} .. {c}" for a, b, c in segments)
        yield rf"\draw[-stealth] {_at(points[0])}{path} -- {_at(tip)};"
        yield rf"\node at {_at(label)} {{${to_latex(rate)}$}};"


class _Size(NamedTuple):
    width: float
    height: float


def _name_width(name: str) -> float:
    return max(26, 4.8 * text_width(name) + 8)


def _is_vote(gate: Gate) -> bool:
    return 1 < gate.least < len(gate.inputs)


def _size(node: Gate | str) -> _Size:
    if isinstance(node, str):
        return _Size(_name_width(node) + _GAP, _ROW)
    widths, heights = zip(*map(_size, node.inputs), strict=True)
    if node.least == 1:
        return _Size(sum(widths), max(heights))
    return _Size(max(widths) + _GAP + 30 * _is_vote(node), sum(heights))


def _blocks(top: Gate | str) -> Iterator[str]:
    width = _size(top).width
    yield rf"\draw[fill] (-8,0) circle (1.5) -- (0,0) ({width:.1f},0) -- ++(8,0) circle (1.5);"
    yield from _placed_blocks(top, 0, 0, width)


def _placed_blocks(node: Gate | str, x: float, y: float, room: float) -> Iterator[str]:
    """Between x and x + room, on a wire at the height y."""
    width, height = _size(node)
    left, right = x + (room - width) / 2, x + (room + width) / 2
    if isinstance(node, str):
        box = f"draw, fill=white, minimum width={width - _GAP:.1f}pt, minimum height=16pt"
        yield rf"\draw {_at((x, y))} -- node[{box}] {{{prose(node)}}} {_at((x + room, y))};"
        return
    start, end = (
        (left, right) if node.least == 1 else (left + _GAP / 2, right - _GAP / 2 - 30 * _is_vote(node))
    )
    yield rf"\draw {_at((x, y))} -- {_at((start, y))} {_at((end, y))} -- {_at((x + room, y))};"
    if _is_vote(node):
        needed = f"{len(node.inputs) + 1 - node.least}/{len(node.inputs)}"
        yield rf"\node[draw, circle, fill=white, inner sep=1pt] at {_at((end + 18, y))} {{{needed}}};"
    top = y + height / 2
    for each in node.inputs:
        size = _size(each)
        if node.least == 1:
            yield from _placed_blocks(each, start, y, size.width)
            start += size.width
        else:
            level, top = top - size.height / 2, top - size.height
            yield rf"\draw {_at((start, y))} -- {_at((start, level))} {_at((end, y))} -- {_at((end, level))};"
            yield from _placed_blocks(each, start, level, end - start)


def _span(node: Gate | str) -> float:
    return _name_width(node) + 5 if isinstance(node, str) else max(40, sum(map(_span, node.inputs)))


def _gate_name(gate: Gate) -> str:
    count = len(gate.inputs)
    name = {count: "AND", 1: "OR" * (count > 1), 0: "XOR"}.get(gate.least, f"{gate.least} of {count}")
    return f"NOT {name}".strip() if gate.negated else name or "OR"


def _fault_tree(top: Gate | str) -> Iterator[str]:
    yield r"\draw (0,0) -- (0,30) node[draw, fill=white, inner sep=4pt] {System fails};"
    yield from _placed_gates(top, 0, 0)


def _placed_gates(node: Gate | str, x: float, y: float) -> Iterator[str]:
    if isinstance(node, str):
        yield _oval(node, (x, y), _name_width(node), "white")
        return
    left = x - sum(map(_span, node.inputs)) / 2
    for each in node.inputs:
        middle, left = left + _span(each) / 2, left + _span(each)
        yield rf"\draw {_at((x, y))} -- ++(0,-17) -| {_at((middle, y - 36))};"
        yield from _placed_gates(each, middle, y - 36)
    style = "draw, rounded corners, fill=black!10, inner sep=4pt"
    yield rf"\node[{style}] at {_at((x, y))} {{{_gate_name(node)}}};"


def _ticks(axis: str) -> str:
    """Plain decimals, with no common power of ten set aside."""
    style = "/pgf/number format/.cd, std=-4:4, precision=6"
    return f"scaled {axis} ticks=false, {axis} tick label style={{{style}}}"


def _plot(plot: Plot) -> Iterator[str]:
    yield rf"\begin{{axis}}[{_AXIS}, height=170pt, grid, enlarge x limits=false, unbounded coords=jump,"
    yield f"  {_ticks('y')},"
    yield f"  max space between ticks=45, try min ticks=5, ylabel={{{words_latex(plot.quantity)}}},"
    legend = (
        r"at={(0.5,-0.3)}, anchor=north, draw=none, /tikz/every even column/.append style={column sep=8pt}"
    )
    yield rf"  xlabel={{${to_latex(plot.variable)}$}}, legend columns=3, legend style={{{legend}}}]"
    for (label, values), style in zip(plot.curves, cycle(_STYLES), strict=False):
        points = " ".join(f"({x:.6g},{_number(y)})" for x, y in zip(plot.times, values, strict=True))
        yield rf"\addplot[thick, {style}] coordinates {{{points}}};"
        yield rf"\addlegendentry{{{words_latex(label)}}}"
    yield r"\end{axis}"


def _number(value: float) -> str:
    """TeX's arithmetic has a narrow range."""
    return "nan" if not isfinite(value) or abs(value) > 1e200 else f"{value * (abs(value) > 1e-200):.7g}"


def _bars(bars: Bars) -> Iterator[str]:
    names, count = ",".join(f"{{{prose(name)}}}" for name, _ in bars.values), len(bars.values)
    least = min(0, *(value for _, value in bars.values))
    yield rf"\begin{{axis}}[{_AXIS}, height={60 + 15 * count}pt, xbar, bar width=9pt, xmajorgrids,"
    yield f"  {_ticks('x')}, max space between ticks=50,"
    yield f"  xmin={least:.6g}, yticklabels={{{names}}}, xlabel={{{bars.measure}}},"
    yield rf"  ymin=0.3, ymax={count}.7, y dir=reverse, ytick={{1,...,{count}}}]"
    points = " ".join(f"({_number(value)},{k})" for k, (_, value) in enumerate(bars.values, 1))
    yield rf"\addplot[fill=blue!30, draw=blue!70!black] coordinates {{{points}}};"
    yield r"\end{axis}"
