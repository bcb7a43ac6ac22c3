"""Rigorous evaluation: a ball that surely holds the value of an expression.

An indeterminate or wide ball means only that the working precision should be raised.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly
from sympy import Basic, Expr, Rational, S, Symbol
from sympy.core.function import AppliedUndef

from symrel.algebra import scalars
from symrel.algebra.dag import operands, postorder, replaced
from symrel.algebra.scalars import Scalar, inexact, integer, settled
from symrel.algebra.substitution import evaluated, free_symbols
from symrel.algebra.sums import closed_form, outermost
from symrel.algebra.translation import cancels
from symrel.errors import Undecided, Undefined
from symrel.limits import checkpoint, only_at_checkpoints

Oracle = Callable[[Expr, Callable[[Expr], arb]], arb | None]
Values = Mapping[Symbol, Rational | arb]

MAX_TERMS = 1_000_000

_CONSTANTS = {
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.EulerGamma: arb.const_euler,
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}
# Functions without branch cuts, which Arb and SymPy name alike, and their values at zero.
_MEROMORPHIC = {"exp": 1, "cos": 1, "cosh": 1, "erfc": 1, "sin": 0, "sinh": 0, "tan": 0, "tanh": 0, "erf": 0}
_REAL_ONLY: dict[str, Callable[..., arb]] = {
    "atan": arb.atan,
    "asin": arb.asin,
    "acos": arb.acos,
    "asinh": arb.asinh,
    "acosh": arb.acosh,
    "atanh": arb.atanh,
    "coth": arb.coth,
    "cot": arb.cot,
    "Ei": arb.ei,
    "LambertW": arb.lambertw,
    "loggamma": arb.lgamma,
    "uppergamma": lambda s, x: x.gamma_upper(s),
    "lowergamma": lambda s, x: x.gamma_lower(s),
    "expint": lambda s, x: x.expint(s),
    "polygamma": lambda s, x: acb(x).polygamma(acb(s)).real if s.is_integer() else arb.nan(),
}
_SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def ball(expr: Expr, values: Values, oracle: Oracle | None = None) -> arb:
    """The real value at FLINT's current precision. Raises Undefined where there surely is none.

    `oracle(node, evaluate)` is asked for each symbol without a value and each undefined function.
    """
    return Evaluation({s: _scalar(value) for s, value in values.items()}, oracle).real(expr)


def is_nonzero(expr: Expr, values: Values) -> bool:
    """Whether the value, real or not, is surely finite and not zero."""
    value = acb(Evaluation({s: _scalar(v) for s, v in values.items()}, None).value(expr))
    return bool(value.is_finite() and not value.contains(0))


def _scalar(value: object) -> Scalar:
    if isinstance(value, arb | fmpq):
        return settled(value)
    return fmpq(value) if isinstance(value, int) else Evaluation({}, None).value(value)


class Evaluation:
    """The values of nodes at one point.

    With `analytic`, the point is a complex neighbourhood of a path of integration: functions are continued
    from the real line, and are indeterminate where that is not holomorphic.
    """

    def __init__(self, values: dict[Symbol, Scalar], oracle: Oracle | None, analytic: bool = False) -> None:
        self.values, self.oracle, self.analytic = values, oracle, analytic
        self.imaginary: list[Expr] = []  # nodes whose conjugate is their negative
        self.asymmetric = False  # whether any other node took one side of a branch cut
        self._memo: dict[int, Scalar] = {}
        self._kept: list[Basic] = []

    def real(self, expr: Expr) -> arb:
        value = self.value(expr)
        if not isinstance(value, acb):
            return inexact(value)
        if not value.imag.contains(0):
            raise Undefined("the value is not real: it takes a root or logarithm of a negative number")
        if self.analytic or self.asymmetric or not _self_conjugate(expr, frozenset(self.imaginary)):
            return arb.nan()
        return value.real

    def value(self, expr: Expr) -> Scalar:
        for node in postorder(expr, operands, self._memo):
            self._kept.append(node)
            self._memo[id(node)] = self._node(node)
        return self._memo[id(expr)]

    def at(self, variable: Symbol, value: Scalar, analytic: bool = False) -> "Evaluation":
        return Evaluation({**self.values, variable: value}, self.oracle, self.analytic or analytic)

    def _node(self, node: Expr) -> Scalar:
        if node.is_Add or node.is_Mul:
            result, *rest = (self._memo[id(arg)] for arg in node.args)
            for value in rest:
                result = settled(result + value if node.is_Add else result * value)
            return result
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if node.is_Symbol and node in self.values:
            return self.values[node]
        if node.is_Symbol or isinstance(node, AppliedUndef):
            answer = self.oracle(node, self.real) if self.oracle else None
            if answer is None:
                raise Undecided(f"{node} has no value")
            return _scalar(answer)
        if node.is_Atom:
            return self._constant(node)
        name = type(node).__name__
        if name in _MEROMORPHIC:
            x = self.value(node.args[0])
            return fmpq(_MEROMORPHIC[name]) if x == 0 else settled(getattr(inexact(x), name)())
        if name in _REAL_ONLY and (name != "LambertW" or len(node.args) == 1):
            return settled(_REAL_ONLY[name](*map(self.real, node.args))) if not self.analytic else arb.nan()
        if name not in _RULES:
            raise Undecided(f"{name} cannot be evaluated rigorously")
        return settled(_RULES[name](self, node))

    def _constant(self, node: Expr) -> Scalar:
        if node.is_Float:
            return self.value(Rational(node))
        if node is S.ImaginaryUnit:
            self.imaginary.append(node)
            return acb(0, 1)
        if node is S.NaN or node is S.ComplexInfinity:
            raise Undefined("the expression divides by zero, or is otherwise undefined")
        if node not in _CONSTANTS:
            raise Undecided(f"{node} cannot be evaluated rigorously")
        return _CONSTANTS[node]()

    def _power(self, node: Expr) -> Scalar:
        base, power = map(self.value, node.args)
        if (n := integer(power)) is not None:
            return scalars.whole_power(base, n)
        if isinstance(base, acb) or isinstance(power, acb):
            self.asymmetric |= isinstance(base, acb) or not base > 0
            return acb(base).pow(acb(power), analytic=self.analytic and isinstance(base, acb))
        if base > 0:
            exact = isinstance(base, fmpq) and isinstance(power, fmpq)
            root = scalars.exact_root(base, power.q) if exact else None
            return arb(base) ** arb(power) if root is None else scalars.whole_power(root, int(power.p))
        if base < 0:
            if isinstance(power, fmpq) and power.q == 2:
                self.imaginary.append(node)
                return acb(0, arb(-base) ** arb(power) * (1 if power.p % 4 == 1 else -1))
            self.asymmetric = True
            return acb(base) ** acb(power)
        return self._power_near_zero(node, base, power)

    def _power_near_zero(self, node: Expr, base: Scalar, power: Scalar) -> Scalar:
        if base == 0 and power < 0:
            raise Undefined("division by zero")
        if not power > 0:
            return arb.nan()
        if base == 0:
            return fmpq(0)
        size = base.abs_upper() ** arb(power)
        if base >= 0 or node.base.is_nonnegative:
            return size.union(arb(0))
        self.imaginary.append(S.NaN)  # perhaps real, perhaps not
        return acb(size.union(-size), size.union(-size))

    def _log(self, node: Expr) -> Scalar:
        x = self.value(node.args[0])
        if x == 0:
            raise Undefined("the logarithm of zero is taken")
        if isinstance(x, acb) or x < 0:
            self.asymmetric = True
            return acb(x).log(analytic=self.analytic and isinstance(x, acb))
        return arb(x).log()

    def _gamma(self, node: Expr) -> Scalar:
        x = self.value(node.args[0]) + (1 if isinstance(node, sp.factorial) else 0)
        if (n := integer(x)) is not None and n <= 0:
            raise Undefined("the gamma function is taken at a pole")
        return fmpq(int(sp.factorial(n - 1))) if n is not None and n < 500 else inexact(x).gamma()

    def _binomial(self, node: Expr) -> Scalar:
        n, k = map(self.value, node.args)
        if (count := integer(k)) is not None and count <= 2000:
            result = fmpq(int(count >= 0))
            for i in range(count):
                result = settled(result * (n - i) / (i + 1))
            return result
        return inexact(n + 1).gamma() * inexact(k + 1).rgamma() * inexact(n - k + 1).rgamma()

    def _ordered(self, expr: Expr) -> Scalar:
        """A value to compare: real, or the real part near a path of integration."""
        value = self.value(expr)
        if not isinstance(value, acb):
            return value
        return value.real if self.analytic else self.real(expr)

    def _either(self, values: list[Scalar]) -> Scalar:
        return arb.nan() if self.analytic and len(values) > 1 else scalars.hull(values)

    def _abs(self, node: Expr) -> Scalar:
        side, x = scalars.sign(self._ordered(node.args[0])), self.value(node.args[0])
        return x * side if side is not None else arb.nan() if self.analytic else abs(x)

    def _step(self, node: Expr) -> Scalar:
        side = scalars.sign(self._ordered(node.args[0]))
        if isinstance(node, sp.Heaviside):
            levels = {-1: fmpq(0), 0: self.value(node.args[1]), 1: fmpq(1)}
        else:
            levels = {s: fmpq(s) for s in (-1, 0, 1)}
        return self._either(list(levels.values())) if side is None else levels[side]

    def _floor(self, node: Expr) -> Scalar:
        x = self._ordered(node.args[0])
        whole = x.floor() if isinstance(node, sp.floor) else x.ceil()
        if isinstance(x, fmpq) or (whole.is_finite() and (whole := whole).is_exact() and abs(whole) < 2**64):
            return fmpq(whole if isinstance(x, fmpq) else whole.unique_fmpz())
        return arb.nan() if self.analytic else whole

    def _extreme(self, node: Expr) -> Scalar:
        direction = 1 if isinstance(node, sp.Max) else -1
        keys = [self._ordered(arg) * direction for arg in node.args]
        if all(isinstance(self.value(arg), fmpq) for arg in node.args):
            return max(keys) * direction
        possible = [arg for arg, key in zip(node.args, keys, strict=True) if not any(k > key for k in keys)]
        return self._either([self.value(arg) for arg in possible])

    def _holds(self, condition: Basic) -> bool | None:
        if condition is S.true or condition is S.false:
            return bool(condition)
        if condition.is_Relational:
            side = scalars.sign(self._ordered(condition.lhs) - self._ordered(condition.rhs))
            return None if side is None else side in _SIGNS[condition.rel_op]
        if not isinstance(condition, sp.And | sp.Or | sp.Not | sp.ITE):
            raise Undecided(f"the condition {condition} cannot be evaluated")
        if isinstance(condition, sp.ITE):
            return self._holds(condition.to_nnf())
        parts = [self._holds(arg) for arg in condition.args]
        if isinstance(condition, sp.Not):
            return None if parts[0] is None else not parts[0]
        decisive = isinstance(condition, sp.Or)
        return decisive if decisive in parts else None if None in parts else not decisive

    def _piecewise(self, node: Expr) -> Scalar:
        possible = []
        for branch, condition in node.args:
            if (holds := self._holds(condition)) is not False:
                possible.append(branch)
            if holds:
                break
        else:
            if possible:
                return arb.nan()
            raise Undefined("no case of the piecewise formula applies")
        if len(possible) == 1:
            return self.value(possible[0])
        try:
            return self._either([self.value(branch) for branch in possible])
        except Undefined:
            return arb.nan()

    def _inside(self, body: Expr, variable: Symbol, value: Scalar) -> Scalar:
        inner = self.at(variable, value)
        result = inner.value(body)
        self.asymmetric |= inner.asymmetric or bool(inner.imaginary)
        return result

    def _series(self, node: Expr) -> Scalar:
        body, k, low, high = outermost(node)
        first, last = integer(self.value(low)), integer(self.value(high))
        if first is None or last is None:
            raise Undecided(f"the bounds {low} and {high} of a sum or product must be whole numbers")
        if last < first - 1:
            raise Undecided(f"the bounds {low} and {high} of a sum or product are in the wrong order")
        if last - first > 5000 and (closed := closed_form(node, cancels)) is not None:
            try:
                return self.value(closed)
            except Undefined:
                pass  # the ratio is 1 at this point
        if last - first > MAX_TERMS:
            raise Undecided(f"a sum or product has more than {MAX_TERMS} terms")
        result = fmpq(int(isinstance(node, sp.Product)))
        for i in range(first, last + 1):
            checkpoint()
            term = self._inside(body, k, fmpq(i))
            result = settled(result * term if isinstance(node, sp.Product) else result + term)
        return result

    def _root_sum(self, node: Expr) -> Scalar:
        coefficients = [self.value(c) for c in reversed(node.poly.all_coeffs())]
        if coefficients[-1] == 0:
            raise Undefined("the polynomial of a sum over roots loses its leading term")
        if (roots := _roots(coefficients)) is None:
            return arb.nan()
        unreal = {x for x, value in self.values.items() if isinstance(value, acb)}
        uses_unreal = bool(unreal and unreal & free_symbols(node))
        total, symmetric = acb(0), not (uses_unreal or any(isinstance(c, acb) for c in coefficients))
        for root in roots:
            inner = self.at(node.fun.variables[0], settled(root))
            total += inner.value(node.fun.expr)
            symmetric &= not inner.asymmetric and not inner.imaginary
        self.asymmetric |= not symmetric
        return total.real if symmetric and total.is_finite() else total

    def _integral(self, node: Expr) -> Scalar:
        if any(len(limit) != 3 or any(b.is_infinite for b in limit[1:]) for limit in node.limits):
            raise Undecided("only integrals over a finite range can be evaluated rigorously")
        body, u, low, high = outermost(node)
        a, b = acb(self.value(low)), acb(self.value(high))
        if not (a.is_finite() and b.is_finite()):
            return arb.nan()
        failures: list[BaseException] = []
        real = not self.analytic and a.imag.is_zero() and b.imag.is_zero()

        def integrand(z: acb, analytic: bool) -> acb:
            nonlocal real
            if failures:
                return acb(0)
            try:
                checkpoint()
                inner = self.at(u, z if analytic else settled(z), analytic)
                value = acb(inner.value(body))
                if not inner.analytic and not value.imag.is_zero() and S.NaN not in inner.imaginary:
                    real = real and (not value.is_finite() or inner.real(body).is_finite())
                return value
            except Undefined:
                return acb(arb.nan())
            except BaseException as error:  # it cannot pass through Arb's C frames
                failures.append(error)
                return acb(0)

        with only_at_checkpoints():
            result = acb.integral(integrand, a, b)
        if failures:
            raise failures[0]
        if not result.is_finite() and ctx.prec > 400 and not self.analytic and a.rad() + b.rad() < 2.0**-200:
            raise Undecided("an integrand is unbounded or undefined in its range")
        self.asymmetric |= not real
        return result.real if real and result.is_finite() else result

    def _derivative(self, node: Expr) -> Scalar:
        if (result := evaluated(node)) != node:
            return self.value(result)
        answer = self.oracle(node, self.real) if self.oracle else None
        if answer is None:
            raise Undecided(f"{node} has no value")
        return _scalar(answer)


_RULES: dict[str, Callable[[Evaluation, Expr], Scalar]] = {
    "Exponent": lambda evaluation, node: evaluation.value(node.value),
    "Pow": Evaluation._power,
    "log": Evaluation._log,
    "gamma": Evaluation._gamma,
    "factorial": Evaluation._gamma,
    "binomial": Evaluation._binomial,
    "Abs": Evaluation._abs,
    "sign": Evaluation._step,
    "Heaviside": Evaluation._step,
    "floor": Evaluation._floor,
    "ceiling": Evaluation._floor,
    "Min": Evaluation._extreme,
    "Max": Evaluation._extreme,
    "Piecewise": Evaluation._piecewise,
    "Sum": Evaluation._series,
    "Product": Evaluation._series,
    "RootSum": Evaluation._root_sum,
    "Integral": Evaluation._integral,
    "Derivative": Evaluation._derivative,
}


def _roots(coefficients: list[Scalar]) -> list[acb] | None:
    """Each root as often as it occurs; None if they cannot be told apart at this precision."""
    if all(isinstance(c, fmpq) for c in coefficients):
        return _exact_roots(tuple(coefficients), ctx.prec)
    polynomial = acb_poly([acb(c) for c in coefficients])
    for bits in (ctx.prec * 3 // 4, ctx.prec // 2, ctx.prec // 4):
        try:
            return polynomial.roots(tol=arb(2) ** -bits, maxprec=4 * ctx.prec)
        except ValueError:
            continue
    return None


@lru_cache(maxsize=64)
def _exact_roots(coefficients: tuple[fmpq, ...], bits: int) -> list[acb]:
    with ctx.workprec(bits):
        return [r for r, count in fmpq_poly(list(coefficients)).numer().complex_roots() for _ in range(count)]


@lru_cache(maxsize=64)
def _self_conjugate(expr: Expr, imaginary: frozenset[Expr]) -> bool:
    """Proves a value real: a small imaginary part in a ball could otherwise pass for none."""
    if S.NaN in imaginary or not imaginary:
        return False
    if any(inner in imaginary for node in imaginary for arg in node.args for inner in postorder(arg)):
        return False
    return cancels(expr - replaced(expr, {node: -node for node in imaginary}))
