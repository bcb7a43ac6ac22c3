"""SymPy expressions to normal forms."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import TypeVar

import sympy as sp
from flint import fmpq
from sympy import Basic, Dummy, Expr, S, Symbol

from symrel.algebra.dag import operands, postorder
from symrel.algebra.factored import Intractable, Ratio
from symrel.algebra.normal_form import Crowded, Facts, Form, Key
from symrel.algebra.powers import Exponent
from symrel.algebra.residues import Residues
from symrel.algebra.substitution import evaluated, substitute
from symrel.algebra.sums import closed_form, outermost, standardised
from symrel.algebra.transcendental import Transcendental
from symrel.errors import Undefined

T = TypeVar("T")

_ROOT = Dummy("root")
_DEFINITIONS: dict[type, Callable[..., Expr]] = {
    Exponent: lambda x: x,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.tanh: lambda x: (sp.exp(2 * x) - 1) / (sp.exp(2 * x) + 1),
    sp.coth: lambda x: (sp.exp(2 * x) + 1) / (sp.exp(2 * x) - 1),
    sp.cos: lambda x: (sp.exp(sp.I * x) + sp.exp(-sp.I * x)) / 2,
    sp.sin: lambda x: (sp.exp(sp.I * x) - sp.exp(-sp.I * x)) / (2 * sp.I),
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.factorial: lambda x: sp.gamma(x + 1),
}


@cache
def _bound(height: int, positive: bool) -> Dummy:
    """The variable of every integral that has this many nested in it, so that no inner one captures it."""
    return Dummy("u", positive=True) if positive else Dummy("u")


class Translation:
    """Translates each shared node once."""

    def __init__(self, size: int) -> None:
        self.algebra = Transcendental(size)
        self._forms: dict[int, Form] = {}
        self._kept: list[Basic] = []  # so that no id is used twice
        self._rewritten: dict[int, Expr] = {}
        self._doubtful: dict[int, Expr] = {}
        self._residues: dict[Hashable, Residues] = {}

    def form(self, expr: Expr) -> Form:
        for node in postorder(expr, operands, self._forms):
            self._kept.append(node)
            self._forms[id(node)] = self._translate(node)
        return self._forms[id(expr)]

    def doubtful(self, expr: Expr) -> list[Expr]:
        """Denominators in a translated expression that a relation unknown here could make zero."""
        if not self._doubtful:
            return []

        def children(node: Basic) -> Sequence[Basic]:
            return (self._rewritten[id(node)],) if id(node) in self._rewritten else node.args

        return [self._doubtful[id(n)] for n in postorder(expr, children) if id(n) in self._doubtful]

    def _translate(self, node: Expr) -> Form:
        algebra = self.algebra
        if node.is_Add:
            return algebra.total([self._forms[id(arg)] for arg in node.args])
        if node.is_Mul:
            return algebra.times(*sorted((self._forms[id(a)] for a in node.args), key=lambda f: len(f.terms)))
        if node.is_Pow:
            return self._power(node)
        if node.is_Atom:
            return self._leaf(node)
        if isinstance(node, sp.exp):
            return algebra.exp(self.form(node.exp))
        if isinstance(node, sp.log) and len(node.args) == 1:
            return algebra.log(self._nonzero(node, node.args[0]))
        if isinstance(node, sp.gamma):
            return algebra.gamma(self.form(node.args[0]))
        if (definition := self._definition(node)) is not None:
            return self._instead(node, definition)
        if isinstance(node, sp.RootSum):
            return self._root_sum(node) or self._verbatim(node)
        if isinstance(node, sp.Integral):
            return self._integral(node) or self._verbatim(node)
        return self._function(node)

    def _instead(self, node: Expr, other: Expr) -> Form:
        self._rewritten[id(node)] = other
        return self.form(other)

    def _leaf(self, node: Expr) -> Form:
        algebra = self.algebra
        if node.is_Rational or node.is_Float:
            exact = sp.Rational(node)
            return algebra.constant(fmpq(exact.p, exact.q))
        if node.is_Symbol:
            free = not node.is_integer and not node.is_zero
            return algebra.atom(
                node, Facts(frozenset([node]), bool(node.is_real), bool(node.is_positive), free)
            )
        if node is S.Exp1:
            return algebra.exp(algebra.one)
        if node is S.ImaginaryUnit:
            return algebra.exp(algebra.times(algebra.constant(fmpq(1, 2)), algebra.log(algebra.constant(-1))))
        if node is S.NaN or node is S.ComplexInfinity:
            raise Undefined("the expression divides by zero, or is otherwise undefined")
        if node.is_NumberSymbol:
            return algebra.atom(node, Facts(real=True, positive=bool(node.is_positive)))
        raise Intractable  # infinity obeys no field's rules

    def _nonzero(self, node: Expr, argument: Expr) -> Form:
        form = self.form(argument)
        facts = self.algebra.facts(form)
        if not facts.plain and not facts.positive:
            self._doubtful[id(node)] = argument
        return form

    def _power(self, node: Expr) -> Form:
        algebra, power = self.algebra, node.exp
        if power.is_Integer:
            base = self.form(node.base) if power.p >= 0 else self._nonzero(node, node.base)
            return algebra.power(base, int(power))
        base = self.form(node.base) if power.is_positive else self._nonzero(node, node.base)
        if base.terms:
            return algebra.exp(algebra.times(self.form(power), algebra.log(base)))
        if power.is_positive:
            return algebra.zero
        if power.is_negative:
            raise Undefined("a denominator is identically zero")
        raise Intractable

    def _definition(self, node: Expr) -> Expr | None:
        if node.func in _DEFINITIONS:
            return _DEFINITIONS[node.func](*node.args)
        if isinstance(node, sp.Derivative):
            return None if (result := evaluated(node)) == node else result
        if isinstance(node, sp.Sum | sp.Product):
            found = closed_form(node, lambda expr: not self.form(expr).terms)
            return standardised(node) if found is None else found
        if isinstance(node, sp.binomial):
            n, k = node.args
            if k.is_Integer and 0 <= k <= 200:
                return sp.Mul(*((n - i) / (i + 1) for i in range(k)))
            if n.is_positive and not (n - k).is_number:
                return sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1))
        if isinstance(node, sp.RootSum) and node.poly.degree() in (1, 2):
            *a, b, c = node.poly.all_coeffs()
            roots = [(s * sp.sqrt(b**2 - 4 * a[0] * c) - b) / (2 * a[0]) for s in (1, -1)] if a else [-c / b]
            return sp.Add(*(substitute(node.fun.expr, {node.fun.variables[0]: root}) for root in roots))
        return None

    def _function(self, node: Expr) -> Form:
        applied = isinstance(node, sp.Function | sp.Min | sp.Max)
        if not applied or not all(isinstance(arg, Expr) and not arg.is_infinite for arg in node.args):
            return self._verbatim(node)
        args = [self.form(arg) for arg in node.args]
        if isinstance(node, sp.Abs) and self.algebra.facts(args[0]).positive:
            return args[0]
        return self.algebra.opaque(node.func, *args)

    def _verbatim(self, node: Expr) -> Form:
        if node.has(S.NaN, S.ComplexInfinity):
            raise Undefined("the expression divides by zero, or is otherwise undefined")
        if (
            not isinstance(node, Expr)
            or not node.is_commutative
            or isinstance(node, sp.AccumBounds | sp.Order)
        ):
            raise Intractable
        return self.algebra.atom(node, Facts(frozenset(node.free_symbols)))

    def _symbols(self, ratio: Ratio, key: Key = ()) -> frozenset[Symbol]:
        return self.algebra.facts(Form({key: ratio})).symbols

    def _split(self, key: Key, variable: Symbol) -> tuple[Key, Key]:
        """The part of an exponential that depends on the variable, and the rest."""
        moving = tuple(item for item in key if variable in self.algebra.exponents[item[0]][1].symbols)
        return moving, tuple(item for item in key if item not in moving)

    def _root_sum(self, node: sp.RootSum) -> Form | None:
        """A combination of the atoms: sum of r^k g(r) over the roots, for k below the degree."""
        algebra, field = self.algebra, self.algebra.field
        coefficients = [self.form(c) for c in reversed(node.poly.all_coeffs())]
        if node.fun.expr.has(sp.RootSum) or any(c.divisors or set(c.terms) - {()} for c in coefficients):
            return None
        (root,) = field.used(self.form(_ROOT).terms[()])
        body = self._instead(node, substitute(node.fun.expr, {node.fun.variables[0]: _ROOT}))
        others = set().union(*map(field.used, body.terms.values())) - {root}
        below = algebra.facts(Form(algebra.one.terms, body.divisors)).symbols
        if _ROOT in below.union(*(algebra.atoms[index].symbols for index in others)):
            return None
        if not all(algebra.facts(c).plain for c in [*coefficients, *map(algebra.lift, body.terms.values())]):
            # An unknown relation among atoms could make a denominator vanish at a root.
            self._doubtful[id(node)] = 1 + node**2
        ring = Residues(field, root, [c.terms.get((), field.zero) for c in coefficients])
        name = tuple(map(field.signature, ring.tail))
        ring = self._residues.setdefault(name, ring)
        parameters = frozenset().union(*map(self._symbols, ring.tail))
        terms = []
        for key, ratio in body.terms.items():
            moving, fixed = self._split(key, _ROOT)
            residue = ring.of(ratio)
            if not moving:
                terms.append(algebra.lift(ring.trace(residue), fixed))
                continue
            facts = Facts(parameters | self._symbols(field.one, moving) - {_ROOT})
            for k, c in enumerate(residue):
                terms.append(algebra.times(algebra.lift(c, fixed), algebra.atom((name, moving, k), facts)))
        return algebra.times(algebra.total(terms), Form(algebra.one.terms, body.divisors))

    def _integral(self, node: sp.Integral) -> Form | None:
        """By linearity, a combination of atoms that have no constant factor in the integrand."""
        algebra = self.algebra
        if any(len(limit) != 3 for limit in node.limits):
            return None
        integrand, variable, *bounds = outermost(node)
        height = sum(len(inner.limits) for inner in integrand.atoms(sp.Integral))
        u = _bound(height, all(bound.is_extended_nonnegative for bound in bounds))
        if u in node.free_symbols:
            return None
        body = self._instead(node, substitute(integrand, {variable: u}))
        ends = [bound if bound.is_infinite else algebra.signature(self.form(bound)) for bound in bounds]
        if ends[0] == ends[1]:
            return algebra.zero
        outer = frozenset().union(*(bound.free_symbols for bound in bounds))
        terms = []
        for constant, moving in [(algebra.one, body)] if body.divisors else self._separated(body, u):
            if moving == algebra.one and not any(bound.is_infinite for bound in bounds):
                atom = self.form(bounds[1] - bounds[0])
            else:
                facts = Facts(outer | algebra.facts(moving).symbols - {u})
                atom = algebra.atom(("integral", u, *ends, algebra.signature(moving)), facts)
            terms.append(algebra.times(constant, atom))
        return algebra.total(terms)

    def _separated(self, body: Form, u: Symbol) -> list[tuple[Form, Form]]:
        """Pairs of a factor without u and a factor with it, whose products add up to the body."""
        algebra, field = self.algebra, self.algebra.field
        pairs = []
        for (key, monomial, factors), weight in algebra.parts(body):
            ratios = [field.constant(fmpq(weight.numerator, weight.denominator))]
            ratios += [field.monomial([item]) for item in monomial]
            ratios += [Ratio(field.one.top, (item,)) for item in factors]
            moving, fixed = (algebra.lift(field.one, part) for part in self._split(key, u))
            for ratio in ratios:
                if u in self._symbols(ratio):
                    moving = algebra.times(moving, algebra.lift(ratio))
                else:
                    fixed = algebra.times(fixed, algebra.lift(ratio))
            pairs.append((fixed, moving))
        return pairs


class Workspace:
    """A translation that starts again with more generators whenever it runs out."""

    def __init__(self) -> None:
        self._size = 8
        self._translation = Translation(self._size)

    def run(self, work: Callable[[Translation], T]) -> T:
        while True:
            try:
                return work(self._translation)
            except Crowded:
                self._size *= 3
                self._translation = Translation(self._size)


def cancels(expr: Expr) -> bool:
    """Whether the expression is zero wherever it is defined."""
    try:
        return Workspace().run(lambda translation: not translation.form(expr).terms)
    except Intractable:
        return False
