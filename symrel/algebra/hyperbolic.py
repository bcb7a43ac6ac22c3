"""Rewrites exp(-a t) cosh(w t) as decaying exponentials, because in doubles its factors overflow."""

from sympy import Add, Expr, I, Mul, Piecewise, Pow, S, cosh, exp, expand, sinh

from symrel.algebra.dag import postorder, replaced
from symrel.algebra.substitution import free_symbols
from symrel.algebra.symbols import t


def without_overflow(expression: Expr) -> Expr:
    products = (node for node in postorder(expression) if node.is_Mul)
    return replaced(expression, {node: new for node in products if (new := _rewritten(node)) is not None})


def _rewritten(product: Expr) -> Expr | None:
    """Where w is the root of what may be negative, the other case has cos and sin."""
    if (merged := _merged(product)) is None:
        return None
    arguments = {x.args[0] for x in product.atoms(cosh, sinh)}
    bases = {x.base for y in arguments for x in y.atoms(Pow) if x.exp == S.Half and not x.base.is_nonnegative}
    if len(bases) != 1:
        return merged
    (base,) = bases
    roots = (x for x in product.atoms(Pow) if x.base == base and x.exp.is_Rational and x.exp.q == 2)
    waves = product.xreplace({x: I**x.exp.p * Pow(-base, x.exp) for x in roots})
    return merged if waves.has(I) else Piecewise((merged, base >= 0), (waves, True), evaluate=False)


def _merged(product: Expr) -> Expr | None:
    decay = Mul(*(x for x in product.args if isinstance(x, exp)))
    rest = [x for x in product.args if not isinstance(x, exp)]
    found = {
        k: x.as_base_exp() for k, x in enumerate(rest) if _scaled(x.as_base_exp()[0], S.Zero) is not None
    }
    arguments = {x.args[0] for base, _ in found.values() for x in base.atoms(cosh, sinh)}
    if len(arguments) == 1 and sum(power for _, power in found.values()) == 0:  # a ratio, such as a hazard
        x = -arguments.pop()
        return decay * Mul(
            *(_scaled(found[k][0], x) ** found[k][1] if k in found else y for k, y in enumerate(rest))
        )
    for place, (base, power) in found.items():
        if power == 1 and isinstance(decay, exp):
            return Mul(_scaled(base, decay.exp), *map(without_overflow, rest[:place] + rest[place + 1 :]))
    return None


def _scaled(total: Expr, x: Expr) -> Expr | None:
    terms = [_with_decay(term, x) for term in Add.make_args(total)]
    return None if any(term is None for term in terms) else Add(*terms)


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
    if x in (0, -y) or t in free_symbols(a) or not (scale > 0 and root.is_Pow and root.exp == S.Half):
        return x + y
    return expand(w**2 - a**2) * time / (w + a)
