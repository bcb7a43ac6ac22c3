"""Lays out transition diagrams with Graphviz, for TikZ or for the screen."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from symrel.notation.latex_writer import text_width
from symrel.notation.printing import latex_width, to_plain
from symrel.notation.spelling import GREEK
from symrel.quantities.drawings import Graph

Point = tuple[float, float]
_DIGIT = 4.6  # points, in the small type of a figure
_HALF_PAGE = 340
_LETTERS = {name: letter for letter, name in GREEK.items()}


class Route(NamedTuple):
    """A start, then three points for each Bezier segment."""

    points: Sequence[Point]
    tip: Point
    label: Point


class Layout(NamedTuple):
    states: Sequence[tuple[Point, float]]  # a centre and a width
    routes: Sequence[Route]


def layout(graph: Graph) -> Layout:
    """From left to right, unless that is taller than half a page and the other way is not much wider."""
    across = _layout(graph, "LR")
    if max(y for (_, y), _ in across.states) < _HALF_PAGE:
        return across
    down = _layout(graph, "TB")
    return down if max(x for (x, _), _ in down.states) < 1.8 * _HALF_PAGE else across


def _layout(graph: Graph, direction: str) -> Layout:
    from pygraphviz import AGraph

    # Graphviz sees no text, only empty boxes of the labels' sizes, so that the layout depends on no font.
    box = '<<table border="0" fixedsize="true" width="{:.0f}" height="12"><tr><td></td></tr></table>>'
    drawn = AGraph(directed=True, strict=False, rankdir=direction, nodesep="0.16", ranksep="0.2")
    for k, name in enumerate(graph.states):
        width = max(22, _DIGIT * text_width(name) + 14) / 72
        drawn.add_node(k, label="", width=f"{width:.3f}", height="0.3", fixedsize="true")
    for source, target, rate in graph.edges:
        drawn.add_edge(source, target, label=box.format(_DIGIT * latex_width(rate) + 6), arrowsize="0.5")
    drawn.layout("dot")
    nodes = (drawn.get_node(k).attr for k in range(len(graph.states)))
    routes = []
    for source, target, _ in graph.edges:
        edge = drawn.get_edge(source, target).attr
        tip, *points = map(_point, edge["pos"].split())
        routes.append(Route(points, tip, _point(edge["lp"])))
    return Layout([(_point(node["pos"]), 72 * float(node["width"])) for node in nodes], routes)


def _point(text: str) -> Point:
    *_, x, y = text.split(",")
    return float(x), float(y)


def svg(graph: Graph) -> str:
    placed = layout(graph)
    spots = [
        *(centre for centre, _ in placed.states),
        *(x for route in placed.routes for x in (*route.points, route.label)),
    ]
    margin = max(width for _, width in placed.states) / 2 + 12
    left, top = min(x for x, _ in spots) - margin, -max(y for _, y in spots) - 16
    width, height = max(x for x, _ in spots) + margin - left, 16 - min(y for _, y in spots) - top
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}"',
        f'width="{1.6 * width:.0f}" font-size="9" text-anchor="middle" style="background: white">',
        '<marker id="tip" viewBox="0 0 6 6" refX="6" refY="3" markerWidth="6" markerHeight="6"'
        ' orient="auto">',
        '<path d="M0,0 6,3 0,6z"/></marker>',
    ]
    for k, ((x, y), size) in enumerate(placed.states):
        fill = "#ddd" if k in graph.failed else "white"
        parts += [
            f'<ellipse cx="{x}" cy="{-y}" rx="{size / 2:.1f}" ry="10.8" fill="{fill}" stroke="black"/>',
            _text((x, y), graph.states[k]),
        ]
    for (*_, rate), (points, tip, label) in zip(graph.edges, placed.routes, strict=True):
        first, *others, last = (f"{x},{-y}" for x, y in (*points, tip))
        route = f"M{first} C{' '.join(others)} L{last}"
        path = f'<path d="{route}" fill="none" stroke="black" marker-end="url(#tip)"/>'
        greek = re.sub(r"[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), to_plain(rate))
        parts += [path, _text(label, greek.replace("*", "").replace("_", ""))]
    return "\n".join([*parts, "</svg>"])


def _text(centre: Point, text: str) -> str:
    shown = escape("".join(c if c.isprintable() else " " for c in text))
    return f'<text x="{centre[0]}" y="{3 - centre[1]:.1f}">{shown}</text>'
