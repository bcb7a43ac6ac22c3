"""Walks and rewrites expressions once per shared node, where SymPy would go once per path."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cmp_to_key

from sympy import Add, Basic, Derivative, Expr, Mul, RootSum, exp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symrel.algebra.powers import exponential, power
from symrel.limits import checkpoint

_ORDER = cmp_to_key(Basic.compare)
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


def rebuilt(node: Basic, arguments: Sequence[Basic]) -> Basic:
    """The same operation on new arguments."""
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    if node.is_Pow:
        result = power(*arguments)
    else:
        result = exponential(*arguments) if isinstance(node, exp) else node.func(*arguments)
    hash(result)  # SymPy's hash recurses, so it is cached from the leaves up
    return result


def rewrite(expr: Basic, change: Callable[[Basic], Basic], children: Children = open_args) -> Basic:
    """Apply `change` to each node, from the leaves up."""
    new: dict[int, Basic] = {}
    for node in postorder(expr, children):
        after = [new[id(arg)] for arg in children(node)]
        new[id(node)] = change(rebuilt(node, after) if after else node)
    return new[id(expr)]


def replaced(expr: Basic, by: Mapping[Basic, Basic], children: Children = open_args) -> Basic:
    """Replace whole nodes all at once, so that nothing that is put in is replaced again."""
    if not by:
        return expr
    new: dict[int, Basic] = {}
    for node in postorder(expr, lambda n: () if n in by else children(n)):
        if node in by or not children(node):
            new[id(node)] = by.get(node, node)
        else:
            new[id(node)] = rebuilt(node, [new[id(arg)] for arg in children(node)])
    return new[id(expr)]


def written_size(expression: Basic) -> int:
    """The number of nodes when shared ones are written out each time."""
    sizes: dict[int, int] = {}
    for node in postorder(expression):
        sizes[id(node)] = 1 + sum(sizes[id(arg)] for arg in node.args)
    return sizes[id(expression)]


def unevaluated(operation: type[Add] | type[Mul], operands: Iterable[Expr]) -> Expr:
    """The sum or product of operands of which no two can merge, in SymPy's order but without its search."""
    given = list(operands)
    others = sorted((x for x in given if not x.is_Number), key=_ORDER)
    return operation._from_args([*(x for x in given if x.is_Number), *others], True)
