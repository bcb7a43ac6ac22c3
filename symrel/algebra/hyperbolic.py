"""Rewrites exp(-a t) cosh(w t) as decaying exponentials, because in doubles its factors overflow."""

from sympy import Add, Expr, Mul, S, cosh, exp, expand, sinh

from symrel.algebra.dag import postorder, replaced
from symrel.algebra.substitution import free_symbols
from symrel.algebra.symbols import t


def without_overflow(expression: Expr) -> Expr:
    products = (node for node in postorder(expression) if node.is_Mul)
    return replaced(expression, {node: new for node in products if (new := _merged(node)) is not None})


def _merged(product: Expr) -> Expr | None:
    decay = Mul(*(x for x in product.args if isinstance(x, exp)))
    rest = [x for x in product.args if not isinstance(x, exp)]
    if not isinstance(decay, exp):
        return None
    for place, factor in enumerate(rest):
        terms = [_with_decay(term, decay.exp) for term in Add.make_args(factor)]
        if all(term is not None for term in terms):
            return Mul(Add(*terms), *map(without_overflow, rest[:place] + rest[place + 1 :]))
    return None


def _with_decay(term: Expr, x: Expr) -> Expr | None:
    """The term times exp(x), if it has just one hyperbolic factor."""
    found = [each for each in Mul.make_args(term) if isinstance(each, cosh | sinh)]
    if len(found) != 1:
        return None
    (y,), sign = found[0].args, 1 if isinstance(found[0], cosh) else -1
    others = Mul(*(each for each in Mul.make_args(term) if each != found[0]))
    return others * (exp(_slow(x, y)) + sign * exp(x - y)) / 2


def _slow(x: Expr, y: Expr) -> Expr:
    """x + y. For -a t + w t with a root w, it is (w^2 - a^2) t/(w + a), in which nothing cancels."""
    time = Mul(*(each for each in Mul.make_args(y) if t in free_symbols(each)))
    a, w = -x / time, y / time
    scale, root = w.as_coeff_Mul()
    if t in free_symbols(a) or not (scale > 0 and root.is_Pow and root.exp == S.Half):
        return x + y
    return expand(w**2 - a**2) * time / (w + a)
