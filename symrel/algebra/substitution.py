"""Substitution and differentiation that visit a shared subexpression once, and do not recurse into sums."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sympy import (
    EXRAW,
    Add,
    Basic,
    Derivative,
    Expr,
    Integral,
    Lambda,
    Limit,
    Mul,
    Piecewise,
    PolynomialError,
    PurePoly,
    RootSum,
    S,
    Symbol,
    Tuple,
    exp,
    log,
)
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from symrel.algebra.dag import binds, open_args, operands, postorder, rebuilt
from symrel.algebra.powers import power, revealed
from symrel.algebra.symbols import TIME_TO
from symrel.errors import Undecided, Undefined

# A key is a symbol, or an undefined function whose value is a Lambda.
Values = Mapping[Basic, Expr]


def substitute(expression: Basic, values: Values) -> Basic:
    """Replace free symbols and undefined functions, all at once. Dividing by zero raises Undefined."""
    return _Substitution(values).of(expression) if values else expression


class _Substitution:
    def __init__(self, values: Values) -> None:
        self.values = values
        self._new: dict[int, Basic] = {}
        self._kept: list[Basic] = []  # so that no id is used twice

    def of(self, expression: Basic) -> Basic:
        # A case that does not apply may be undefined, so a Piecewise is not entered unasked.
        for node in postorder(expression, lambda n: () if n.is_Piecewise else open_args(n), self._new):
            self._kept.append(node)
            self._new[id(node)] = self._node(node)
        return self._new[id(expression)]

    def _node(self, node: Basic) -> Basic:
        if not node.args:
            return self.values.get(node, node)
        if node.is_Piecewise:
            return self._piecewise(node)
        if binds(node):
            return self._binder(node)
        arguments = [self._new[id(argument)] for argument in node.args]
        if isinstance(node, AppliedUndef) and node.func in self.values:
            function = self.values[node.func]
            if not isinstance(function, Lambda):
                return function(*arguments)
            return substitute(function.expr, dict(zip(function.variables, arguments, strict=True)))
        return with_arguments(node, arguments)

    def _piecewise(self, node: Piecewise) -> Expr:
        cases = []
        for value, when in node.args:
            if (holds := self.of(when)) is not S.false:
                cases.append((self.of(value), holds))
            if holds is S.true:
                break
        if not cases:
            raise Undefined("no case of the piecewise formula applies")
        return piecewise(cases)

    def _binder(self, node: Basic) -> Basic:
        if isinstance(node, Lambda):
            return Lambda(node.variables, substitute(node.expr, without(self.values, *node.variables)))
        if isinstance(node, RootSum):
            coefficients = [self.of(c) for c in node.poly.all_coeffs()]
            if coefficients[0] == 0:
                raise Undefined("the polynomial of a sum over roots loses its leading term")
            (root,), term = node.fun.variables, self.of(node.fun).expr
            return root_sum(_polynomial(coefficients, root), root, term)
        if isinstance(node, Derivative):
            variables = [variable for variable, _ in node.variable_count]
            body = substitute(node.expr, without(self.values, *variables))
            result = evaluated(Derivative(body, *((x, self.of(n)) for x, n in node.variable_count)))
            points = {x: self.values[x] for x in variables if x in self.values}
            return (
                result.subs(points, simultaneous=True)
                if result.has(Derivative)
                else substitute(result, points)
            )
        if isinstance(node, ExprWithLimits) and len(node.limits[-1]) == 3:
            *inner, (variable, *bounds) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            start, end = map(self.of, bounds)
            if start == end and isinstance(node, Integral):
                return S.Zero
            return node.func(substitute(body, without(self.values, variable)), (variable, start, end))
        free = _Substitution(without(self.values, *node.bound_symbols))
        return with_arguments(node, [free.of(argument) for argument in node.args])


def piecewise(cases: Sequence[tuple[Expr, Basic]]) -> Expr:
    """SymPy lifts any Piecewise out of a condition, even one whose variable is bound there."""
    for _, condition in cases:
        if any(binds(node) and node.has(Piecewise) for node in postorder(condition, open_args)):
            raise Undecided("which piece of the formula applies depends on a value that has no closed form")
    return Piecewise(*cases)


def with_arguments(node: Basic, arguments: list[Basic]) -> Basic:
    """The same operation on new arguments. Dividing by zero raises Undefined."""
    if node.is_Pow and arguments[0] == 0 and not revealed(arguments[1]).is_nonnegative:
        raise Undefined("the expression is undefined here: it raises zero to a power that may be negative")
    result = rebuilt(node, arguments)
    if result is not node and (result is S.NaN or result is S.ComplexInfinity):
        raise Undefined("the expression is undefined here: it divides by zero or subtracts infinities")
    return result


def without(values: Values, *variables: Symbol) -> Values:
    return {key: value for key, value in values.items() if key not in variables}


class _Polynomial(PurePoly):
    def compare(self, other: Basic) -> int:
        """For the order of terms in a sum. SymPy's own asks which coefficient is larger, which may raise."""
        if not isinstance(other, _Polynomial):
            return super().compare(other)
        return Tuple(*self.all_coeffs()).compare(Tuple(*other.all_coeffs()))


def root_sum(polynomial: Expr, root: Symbol, term: Expr) -> Expr:
    """The sum of a term over a polynomial's roots. RootSum's own constructor would factor it first."""
    if term == 0:
        return S.Zero
    coefficients = _coefficients(polynomial, root) or _coefficients(polynomial.expand(), root)
    if not coefficients:
        raise PolynomialError(f"it is not a polynomial in {root}")
    # In the raw domain coefficients stay as they are, where any other would multiply them out.
    domain = None if all(c.is_Rational for c in coefficients) else EXRAW
    return RootSum._new(_Polynomial.from_list(coefficients, root, domain=domain), Lambda(root, term), False)


def _coefficients(polynomial: Expr, x: Symbol) -> list[Expr] | None:
    """In descending powers, if each term is a power of x times what is free of it."""
    by_degree = defaultdict(list)
    for term in Add.make_args(polynomial):
        factors = Mul.make_args(term)
        own = next((f for f in factors if f == x or (f.is_Pow and f.base == x)), S.One)
        rest = Mul(*(factor for factor in factors if factor is not own))
        degree = S.Zero if own is S.One else own.as_base_exp()[1]
        if not (degree.is_Integer and degree >= 0) or x in free_symbols(rest):
            return None
        by_degree[int(degree)].append(rest)
    return [Add(*by_degree[degree]) for degree in range(max(by_degree), -1, -1)]


def root_sum_parts(node: RootSum) -> tuple[Expr, Symbol, Expr]:
    """What `root_sum` takes."""
    (root,) = node.fun.variables
    return _polynomial(node.poly.all_coeffs(), root), root, node.fun.expr


def _polynomial(descending: Sequence[Expr], x: Symbol) -> Expr:
    return Add(*(c * x**k for k, c in enumerate(reversed(descending))))


def derivative(expression: Expr, variable: Symbol, order: int = 1) -> Expr:
    """That of a Piecewise is taken piece by piece, and says nothing of its jumps."""
    for _ in range(order):
        slopes: dict[int, Expr] = {}
        for node in postorder(expression, lambda n: n.args if isinstance(n, exp) else operands(n)):
            slopes[id(node)] = _slope(node, variable, slopes)
            hash(slopes[id(node)])
        expression = slopes[id(expression)]
    return expression


def _slope(node: Expr, x: Symbol, slopes: dict[int, Expr]) -> Expr:
    if node.is_Atom:
        return S.One if node == x else S.Zero
    if isinstance(node, RootSum):
        polynomial, root, term = root_sum_parts(node)
        slope = derivative(term, x)
        if (shift := derivative(polynomial, x)) is not S.Zero:
            # A simple root of p moves at -p_x/p_r, which SymPy's own derivative leaves out.
            slope -= derivative(term, root) * shift / derivative(polynomial, root)
        return root_sum(polynomial, root, slope)
    if isinstance(node, Piecewise):
        return Piecewise(*((derivative(value, x), condition) for value, condition in node.args))
    if isinstance(node, exp):
        return node * slopes[id(node.exp)]
    if node.func == TIME_TO:
        return _slope_of_crossing(node, x)
    if not (args := operands(node)):
        return node.diff(x)
    inner = [slopes[id(arg)] for arg in args]
    if node.is_Add:
        return Add(*inner)
    if node.is_Mul:
        return Add(*(Mul(*args[:i], d, *args[i + 1 :]) for i, d in enumerate(inner) if d is not S.Zero))
    base, exponent = node.base, revealed(node.exp)
    by_base = S.Zero if inner[0] is S.Zero else Mul(exponent, power(base, exponent - 1), inner[0])
    return by_base if inner[1] is S.Zero else by_base + node * log(base) * inner[1]


def _slope_of_crossing(node: Expr, x: Symbol) -> Expr:
    """By the implicit function theorem."""
    if x not in free_symbols(node):
        return S.Zero
    curve, target, *start = node.args
    (time,) = curve.variables
    if start or x == time:
        raise Undecided("a crossing time is differentiated only in a parameter, and if it is sought from 0")
    shift = substitute(derivative(curve.expr, x), {time: node})
    return (derivative(target, x) - shift) / substitute(derivative(curve.expr, time), {time: node})


def evaluated(node: Derivative) -> Expr:
    """A Derivative carried out as far as it can be."""
    if not all(x.is_Symbol and count.is_Integer for x, count in node.variable_count):
        return node
    result = evaluated(node.expr) if isinstance(node.expr, Derivative) else node.expr
    for x, count in node.variable_count:
        result = derivative(result, x, int(count))
    return result


def nodes(*expressions: Basic) -> set[Basic]:
    """Every distinct subexpression."""
    root = Basic(*expressions)
    return {node for node in postorder(root) if node is not root}


def free_symbols(expression: Basic) -> set[Symbol]:
    found: set[Symbol] = set()
    for node in postorder(expression, lambda n: () if isinstance(n, Limit) else open_args(n)):
        if isinstance(node, RootSum):
            polynomial, root, term = root_sum_parts(node)
            found |= (free_symbols(polynomial) | free_symbols(term)) - {root}
        elif node.is_Symbol or binds(node) or isinstance(node, Limit):
            found |= node.free_symbols
    return found
