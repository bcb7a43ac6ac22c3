"""The inverse Laplace transform of a rational function."""

from sympy import Expr, S, Symbol, exp, inverse_laplace_transform

from symrel.algebra.identity import is_zero
from symrel.algebra.integral import integral
from symrel.algebra.symbols import t
from symrel.errors import Undecided


def inverse_transform(transform: Expr, s: Symbol) -> Expr:
    """SymPy proposes it, and it is kept only if its own transform is proved to be the given one."""
    if transform.is_rational_function(s):
        curve = inverse_laplace_transform(transform, s, t)
        # For large s, every exponential dies away.
        if is_zero(integral(exp(-s * t) * curve, t, S.Zero, S.Infinity, stable=True) - transform):
            return curve
    raise Undecided("the inverse transform was not found. State the transform of the other side instead")
