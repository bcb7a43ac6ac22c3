"""Walks, rewrites and differentiates expressions once per shared node, where SymPy would go once per path."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence

from sympy import Add, Basic, Derivative, Expr, Lambda, Mul, Piecewise, PurePoly, RootSum, S, Symbol, exp, log
from sympy.concrete.expr_with_limits import ExprWithLimits

from symrel.limits import checkpoint

Children = Callable[[Basic], Sequence[Basic]]


def postorder(
    root: Basic, children: Children = lambda n: n.args, done: Container[int] = ()
) -> Iterator[Basic]:
    """Each distinct node after its children, without recursion. Nodes whose id is in `done` are skipped."""
    if id(root) in done:
        return
    seen = {id(root): root}
    stack = [(root, iter(children(root)))]
    while stack:
        node, pending = stack[-1]
        for child in pending:
            if id(child) not in seen and id(child) not in done:
                seen[id(child)] = child
                stack.append((child, iter(children(child))))
                if not len(seen) & 255:
                    checkpoint()
                break
        else:
            stack.pop()
            yield node


def binds(node: Basic) -> bool:
    """Whether a variable inside the node means something other than its value outside."""
    return isinstance(node, ExprWithLimits | RootSum | Derivative) or hasattr(node, "bound_symbols")


def open_args(node: Basic) -> Sequence[Basic]:
    return () if binds(node) else node.args


def operands(node: Basic) -> Sequence[Basic]:
    """The arguments of an arithmetic node; none for any other."""
    return node.args if node.is_Add or node.is_Mul or node.is_Pow else ()


def free_symbols(expr: Basic) -> set[Symbol]:
    found: set[Symbol] = set()
    for node in postorder(expr, open_args):
        if node.is_Symbol or binds(node):
            found |= node.free_symbols
    return found


def rewrite(expr: Basic, change: Callable[[Basic], Basic], children: Children = open_args) -> Basic:
    """Apply `change` to each node, from the leaves up."""
    new: dict[int, Basic] = {}
    for node in postorder(expr, children):
        before = children(node)
        after = [new[id(arg)] for arg in before]
        same = all(a is b for a, b in zip(before, after, strict=True))
        new[id(node)] = change(node if same else node.func(*after))
    return new[id(expr)]


def root_sum(node: RootSum, body: Expr) -> Expr:
    """The sum of another body over the same roots. SymPy's constructor would factor and simplify."""
    return RootSum._new(node.poly, Lambda(node.fun.variables, body), False) if body != 0 else S.Zero


def substitute(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Put values for free symbols, all at once."""

    def change(node: Basic) -> Basic:
        if node.is_Symbol:
            return values.get(node, node)
        if not binds(node) or not (used := {s: values[s] for s in node.free_symbols if s in values}):
            return node
        if not isinstance(node, RootSum):
            return node.subs(used, simultaneous=True)
        coefficients = [substitute(c, used) for c in node.poly.all_coeffs()]
        if coefficients[0] == 0:
            return S.NaN
        body = Lambda(node.fun.variables, substitute(node.fun.expr, used))
        return RootSum._new(PurePoly(coefficients, node.poly.gen), body, False)

    return rewrite(expr, change)


def derivative(expr: Expr, x: Symbol) -> Expr:
    """The derivative in x. That of a Piecewise is taken piece by piece, and says nothing of its jumps."""
    slopes: dict[int, Expr] = {}
    for node in postorder(expr, lambda n: n.args if isinstance(n, exp) else operands(n)):
        slopes[id(node)] = _slope(node, x, slopes)
    return slopes[id(expr)]


def _slope(node: Expr, x: Symbol, slopes: dict[int, Expr]) -> Expr:
    if node.is_Atom:
        return S.One if node == x else S.Zero
    if isinstance(node, RootSum) and x not in node.poly.free_symbols:
        return root_sum(node, derivative(node.fun.expr, x)) if x in node.free_symbols else S.Zero
    if isinstance(node, RootSum):
        return _moving_roots(node, x)
    if isinstance(node, Piecewise):
        return Piecewise(*((derivative(value, x), condition) for value, condition in node.args))
    if isinstance(node, exp):
        return node * slopes[id(node.exp)]
    if not (args := operands(node)):
        return node.diff(x)
    inner = [slopes[id(arg)] for arg in args]
    if node.is_Add:
        return Add(*inner)
    if node.is_Mul:
        return Add(*(Mul(*args[:i], d, *args[i + 1 :]) for i, d in enumerate(inner) if d is not S.Zero))
    base, power = args
    by_base = S.Zero if inner[0] is S.Zero else power * base ** (power - 1) * inner[0]
    return by_base if inner[1] is S.Zero else by_base + node * log(base) * inner[1]


def _moving_roots(node: RootSum, x: Symbol) -> Expr:
    """A simple root of p moves at -p_x/p_r, which SymPy's own derivative leaves out."""
    (r,), body = node.fun.variables, node.fun.expr
    p = Add(*(c * r**k for k, c in enumerate(reversed(node.poly.all_coeffs()))))
    return root_sum(node, derivative(body, x) - derivative(body, r) * derivative(p, x) / derivative(p, r))


def evaluated(node: Derivative) -> Expr:
    """A Derivative carried out as far as it can be."""
    if not all(x.is_Symbol and count.is_Integer for x, count in node.variable_count):
        return node
    result = evaluated(node.expr) if isinstance(node.expr, Derivative) else node.expr
    for x, count in node.variable_count:
        for _ in range(count):
            result = derivative(result, x)
    return result
