"""A formula as it is to be read, with its order and grouping settled, but in no particular syntax."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Number:
    """`digits` times ten to the `exponent`. It has no sign: a negative number is a sum of one term."""

    digits: str
    exponent: int = 0


@dataclass(frozen=True, eq=False)
class Name:
    name: str


@dataclass(frozen=True, eq=False)
class Constant:
    plain: str
    latex: str


@dataclass(frozen=True, eq=False)
class Sum:
    """Each term comes with whether it is subtracted."""

    terms: tuple[tuple[bool, "Node"], ...]


@dataclass(frozen=True, eq=False)
class Product:
    factors: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Fraction:
    numerator: "Node"
    denominator: "Node"


@dataclass(frozen=True, eq=False)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True, eq=False)
class Call:
    """A quantity such as P_1(t) or, if `builtin`, a function of mathematics under its plain name."""

    name: str
    arguments: tuple["Node", ...]
    builtin: bool = False


@dataclass(frozen=True, eq=False)
class Operator:
    """diff, integral, limit, sum, prod or sum_roots. `bounds` are the arguments after the variable."""

    name: str
    body: "Node"
    variable: "Node"
    bounds: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`relation` is one of =, !=, <, <=, >, >=, and, or."""

    relation: str
    sides: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Cases:
    """Each value with its condition, which is None for "otherwise"."""

    rows: tuple[tuple["Node", "Node | None"], ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    rows: tuple[tuple["Node", ...], ...]


Node = (
    Number
    | Name
    | Constant
    | Sum
    | Product
    | Fraction
    | Power
    | Call
    | Operator
    | Comparison
    | Cases
    | Matrix
)

ONE = Number("1")


def product(factors: list[Node]) -> Node:
    flat = [part for node in factors for part in (node.factors if isinstance(node, Product) else (node,))]
    flat = [node for node in flat if node is not ONE] or [ONE]
    return flat[0] if len(flat) == 1 else Product(tuple(flat))


def signed_sum(terms: list[tuple[bool, Node]]) -> Node:
    return terms[0][1] if len(terms) == 1 and not terms[0][0] else Sum(tuple(terms))
