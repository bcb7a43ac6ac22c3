"""A rule's probability as a formula: multiplied out if that is short, else nested as its diagram is."""

from collections.abc import Sequence

from sympy import Add, Expr, Mul, S

from symrel.algebra.dag import written_size
from symrel.algebra.rational import Field, atoms
from symrel.algebra.substitution import free_symbols
from symrel.errors import LimitReached
from symrel.limits import checkpoint
from symrel.structure.diagram import Diagram
from symrel.structure.nodes import Nodes

MAX_NODES = 20_000
_MOST_TERMS_EXPANDED = 64
_MOST_SYMBOLS_EXPANDED = 13


def probability_formula(diagram: Diagram, chances: Sequence[Expr], others: Nodes | None = None) -> Expr:
    """With each component failed at its chance. With `others`, the probability that all of them hold."""
    table = diagram.nodes
    if len(table) > MAX_NODES and not all(chance.is_Rational for chance in chances):
        raise LimitReached(f"a formula would have {len(table):,} parts, too many to use. Ask for a number.")
    own: list[Expr] = [S.Zero, S.One]

    def fill(values: list[Expr], of: Nodes) -> list[Expr]:
        for variable, high, low in of.each():
            checkpoint()
            inner = diagram.module.get(variable)
            x = chances[diagram.component[variable]] if inner is None else own[table.roots[inner]]
            values.append(_choice(x, values[high], values[low]))
            hash(values[-1])  # SymPy's hash recurses, so it is cached from the leaves up
        return [values[root] for root in of.roots]

    top, *_ = fill(own, table)
    return top if others is None else Mul(*fill([S.Zero, S.One], others))


def _choice(x: Expr, high: Expr, low: Expr) -> Expr:
    """With a certain branch it is a product, so that series and parallel parts read as such."""
    if high is S.One or low is S.One:
        return 1 - (Mul(1 - x, 1 - low) if high is S.One else Mul(x, 1 - high))
    return Add(Mul(x, high), Mul(1 - x, low))


def expanded_if_short(formula: Expr) -> Expr:
    if (
        formula.is_Atom
        or len(free_symbols(formula)) > _MOST_SYMBOLS_EXPANDED
        or written_size(formula) > 20_000
    ):
        return formula
    if not formula.is_polynomial() or not all(atom.is_Symbol for atom in atoms(formula)):
        return formula
    field = Field([formula])
    polynomial = field.convert(formula).numerator
    return field.polynomial(polynomial) if len(polynomial) <= _MOST_TERMS_EXPANDED else formula
