"""Writes an arranged formula in plain infix syntax."""

import re

from symrel.notation import layout
from symrel.notation.layout import Node

_IDENTIFIER = re.compile(r"\w+")


def plain_name(name: str) -> str:
    """A subscript that holds more than letters and digits goes in braces."""
    stem = name.rstrip("'")
    head, _, subscript = stem.partition("_")
    if _IDENTIFIER.fullmatch(stem) or not subscript:
        return name
    return f"{head}_{{{subscript}}}{name[len(stem) :]}"


def write_plain(node: Node) -> str:
    match node:
        case layout.Name(name):
            return plain_name(name)
        case layout.Number(digits, exponent):
            return f"{digits}e{exponent}" if exponent else digits
        case layout.Constant(text, _):
            return text
        case layout.Sum(terms):
            text = "".join((" - " if minus else " + ") + _bracket(term, layout.Sum) for minus, term in terms)
            return ("-" if terms[0][0] else "") + text[3:]
        case layout.Product(factors):
            return "*".join(_bracket(factor, layout.Sum) for factor in factors)
        case layout.Fraction(top, bottom):
            return (
                f"{_bracket(top, layout.Sum)}/{_bracket(bottom, layout.Sum, layout.Product, layout.Fraction)}"
            )
        case layout.Power(base, power):
            return f"{_tight(base)}^{_tight(power)}"
        case layout.Comparison(relation, sides):
            return f" {relation} ".join(map(write_plain, sides))
        case layout.Matrix(rows):
            return f"[{', '.join(f'[{_listed(*row)}]' for row in rows)}]"
    return _call(node)


def _call(node: layout.Call | layout.Operator | layout.Cases) -> str:
    if isinstance(node, layout.Call):
        return f"{plain_name(node.name)}({_listed(*node.arguments)})"
    if isinstance(node, layout.Operator):
        return f"{node.name}({_listed(node.body, node.variable, *node.bounds)})"
    return f"piecewise({_listed(*(part for row in node.rows for part in row if part))})"


def _listed(*nodes: Node) -> str:
    return ", ".join(map(write_plain, nodes))


def _bracket(node: Node, *kinds: type) -> str:
    return f"({write_plain(node)})" if isinstance(node, kinds) else write_plain(node)


def _tight(node: Node) -> str:
    if isinstance(node, layout.Number) and node.exponent:
        return f"({write_plain(node)})"
    return _bracket(node, layout.Sum, layout.Product, layout.Fraction, layout.Power)
