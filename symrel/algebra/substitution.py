"""Substitution and differentiation that visit a shared subexpression once, where SymPy visits every use."""

from collections.abc import Mapping

from sympy import Add, Basic, Expr, Integral, Lambda, Mul, Piecewise, PurePoly, RootSum, S, Sum, Symbol, exp
from sympy.core.function import AppliedUndef

from symrel.errors import Undefined

# A key is a symbol, or an undefined function whose value is a Lambda.
Values = Mapping[Basic, Expr]


def substitute(expression: Basic, values: Values) -> Basic:
    """Replace free symbols and undefined functions, all at once. Dividing by zero raises Undefined."""
    memo: dict[Basic, Basic] = {}

    def visit(node: Basic) -> Basic:
        if not node.args:
            return values.get(node, node)
        if node not in memo:
            memo[node] = rebuilt(node)
        return memo[node]

    def rebuilt(node: Basic) -> Basic:
        if isinstance(node, Lambda):
            return Lambda(node.variables, substitute(node.expr, without(values, *node.variables)))
        if isinstance(node, RootSum):
            return root_sum(visit(node.poly.as_expr()), node.poly.gen, visit(node.fun)(node.poly.gen))
        if isinstance(node, Integral | Sum):
            *inner, (variable, *bounds) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            start, end = map(visit, bounds)
            if start == end and isinstance(node, Integral):
                return S.Zero
            return node.func(substitute(body, without(values, variable)), (variable, start, end))
        if isinstance(node, Piecewise):
            return Piecewise(*((visit(value), holds) for value, when in node.args if (holds := visit(when))
                               is not S.false))  # fmt: skip
        arguments = [visit(argument) for argument in node.args]
        if isinstance(node, AppliedUndef) and node.func in values:
            return values[node.func](*arguments)
        if node.is_Derivative:
            return node.func(*arguments).doit(deep=False)
        return with_arguments(node, arguments)

    return visit(expression) if values else expression


def with_arguments(node: Basic, arguments: list[Basic]) -> Basic:
    """The same operation on new arguments."""
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    result = node.func(*arguments)
    if result is S.NaN or result is S.ComplexInfinity:
        raise Undefined("the expression is undefined here: it divides by zero or subtracts infinities")
    return result


def without(values: Values, *variables: Symbol) -> Values:
    return {key: value for key, value in values.items() if key not in variables}


def root_sum(polynomial: Expr, root: Symbol, term: Expr) -> Expr:
    """The sum of a term over a polynomial's roots. RootSum's own constructor would factor it first."""
    return RootSum._new(PurePoly(polynomial, root), Lambda(root, term), False) if term != 0 else S.Zero


def derivative(expression: Expr, variable: Symbol, order: int = 1) -> Expr:
    memo: dict[Expr, Expr] = {}

    def visit(node: Expr) -> Expr:
        if not node.args:
            return S.One if node == variable else S.Zero
        if node not in memo:
            memo[node] = differentiated(node)
        return memo[node]

    def differentiated(node: Expr) -> Expr:
        if node.is_Add:
            return Add(*map(visit, node.args))
        if node.is_Mul:
            factors = node.args
            slopes = enumerate(map(visit, factors))
            return Add(*(Mul(*factors[:k], slope, *factors[k + 1 :]) for k, slope in slopes if slope != 0))
        if isinstance(node, exp):
            return visit(node.exp) * node
        if node.is_Pow and visit(node.exp) == 0:
            return node.exp * node.base ** (node.exp - 1) * visit(node.base)
        if isinstance(node, Piecewise):
            return Piecewise(*((visit(value), when) for value, when in node.args))
        if isinstance(node, RootSum):
            root, polynomial = node.poly.gen, node.poly.as_expr()
            term = node.fun(root)
            # The roots move too, where the polynomial depends on the variable.
            drift = -visit(polynomial) / derivative(polynomial, root)
            return root_sum(polynomial, root, visit(term) + drift * derivative(term, root))
        return node.diff(variable)

    for _ in range(order):
        expression = visit(expression)
    return expression


def nodes(*expressions: Basic) -> set[Basic]:
    """Every distinct subexpression."""
    found: set[Basic] = set()
    pending = list(expressions)
    while pending:
        node = pending.pop()
        if node not in found:
            found.add(node)
            pending += node.args
    return found


def free_symbols(expression: Basic) -> set[Symbol]:
    found: set[Symbol] = set()
    seen: set[Basic] = set()
    pending = [expression]
    while pending:
        node = pending.pop()
        if node.is_Add or node.is_Mul or node.is_Pow or node.is_Function:
            if node not in seen:
                seen.add(node)
                pending += node.args
        else:
            found |= node.free_symbols
    return found
