"""What there is to show of a model, in blocks that any kind of model can fill and any view can lay out."""

from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix

from symrel.algebra.closed_form import ClosedForm
from symrel.quantities.drawings import Drawing, Words


@dataclass(frozen=True)
class Paragraph:
    """Plain text. Expressions among the parts are set as mathematics."""

    parts: tuple[str | Expr, ...]


@dataclass(frozen=True)
class Table:
    """A cell is plain text or an expression. `key` is stable, and names the table's fragment."""

    key: str
    caption: str
    header: tuple[str | Expr, ...]
    rows: tuple[tuple[str | Expr, ...], ...]


@dataclass(frozen=True)
class Equation:
    """`left` is a symbol (MTTF_3) or an undefined function whose name may end in primes (P_1'(t))."""

    key: str
    left: Expr
    right: ClosedForm


@dataclass(frozen=True)
class MatrixEquation:
    key: str
    left: Expr
    right: ImmutableMatrix


@dataclass(frozen=True)
class Figure:
    key: str
    caption: Words
    drawing: Drawing


Block = Paragraph | Table | Equation | MatrixEquation | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Overview:
    title: str
    sections: tuple[Section, ...]
