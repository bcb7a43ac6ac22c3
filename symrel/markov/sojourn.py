"""Mean times, their higher moments and limits of a chain with constant rates, as formulas and as numbers."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial

from flint import arb, ctx
from sympy import Add, Expr, Mul, S, factor_terms, ordered

from symrel.algebra.balls import ball
from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.coefficients import Swollen, WrittenOut
from symrel.algebra.dag import replaced
from symrel.algebra.naming import Names
from symrel.algebra.rational import Field
from symrel.markov.certificate import certify_limit, certify_moment
from symrel.markov.elimination import Arithmetic, BlockSolver, Elimination, Sojourn, Value, Vector, of_numbers
from symrel.markov.exact_point import Point
from symrel.markov.generator import Weights
from symrel.markov.graph import blocks, closed_classes, reachable, successors
from symrel.markov.variants import in_symbols
from symrel.model.chain import Chain

# One fraction reads better than a list of names, so these formulas may be longer than a curve's coefficients.
MAX_TERMS = 1200
_MAX_STATES_SYMBOLIC, _MAX_SYMBOLS_SYMBOLIC = 12, 4
_LARGEST_ELIMINATED = 400
_METHOD = "state elimination"


def _moment_vectors(sojourn: Sojourn, order: int) -> list[Vector]:
    """The integrals of t^k P(t)/k! over all time, for k up to the order."""
    vectors = [sojourn.initial]
    for _ in range(order + 1):
        vectors.append(sojourn.times(vectors[-1])[0])
    return vectors[1:]


def _weighted(arithmetic: Arithmetic, vector: Vector, weights: Weights) -> Value:
    pairs = [(arithmetic.lift(weight), vector[state]) for state, weight in weights.items() if state in vector]
    return arithmetic.dot(pairs) if pairs else arithmetic.lift(S.Zero)


def _moment(sojourn: Sojourn, weights: Weights, order: int) -> Value:
    return _weighted(sojourn.arithmetic, _moment_vectors(sojourn, order)[-1], weights)


def _limit(sojourn: Sojourn, weights: Weights) -> Value:
    arithmetic = sojourn.arithmetic
    return arithmetic.dot([(scale, _weighted(arithmetic, part, weights)) for scale, part in sojourn.limits()])


class LongRun:
    """Weights are positive. A moment of order k is the integral of t^k/k! times the weighted sum."""

    def __init__(self, chain: Chain) -> None:
        self._given = chain
        self._in_balls = cache(self._make_in_balls)
        self._swollen = False

    def moment(self, weights: Weights, order: int) -> ClosedForm:
        if _lasts(self._given, self._at_a_point[0].closed, weights):
            needed = self._needed(lambda chain: _lasts(chain, _closed(chain), weights))
            return ClosedForm(S.Infinity, (), needed, ("a closed class of working states is reached",))
        return self._formula(partial(_moment, order=order), weights, order)

    def limit(self, weights: Weights) -> ClosedForm:
        return self._formula(_limit, weights, None)

    def moment_number(self, weights: Weights, order: int, start: Vector | None = None) -> arb:
        """`start` replaces the initial probabilities, by ones of states that can be reached."""
        sojourn = self._in_balls(ctx.prec)
        if start is not None:
            sojourn = copy(sojourn)
            sojourn.initial = start
        return (
            arb("inf") if _lasts(self._given, sojourn.closed, weights) else _moment(sojourn, weights, order)
        )

    def limit_number(self, weights: Weights) -> arb:
        sojourn = self._in_balls(ctx.prec)
        if all(weights.get(state) == 1 for block in sojourn.closed for state in block):
            return sum(sojourn.initial.values())
        return _limit(sojourn, weights)

    def _make_in_balls(self, precision: int) -> Sojourn:
        return Sojourn(self._given, of_numbers(cache(lambda x: ball(x, {}))), solver=_ball_solver)

    @cached_property
    def _rational(self) -> tuple[Chain, dict[Expr, Expr]]:
        return in_symbols(self._given)

    @cached_property
    def _at_a_point(self) -> tuple[Sojourn, Point]:
        point = Point()
        return Sojourn(self._rational[0], of_numbers(point.number)), point

    @cached_property
    def _written_out(self) -> tuple[Sojourn, WrittenOut]:
        field = Field(self._rational[0].inputs)
        coefficients = WrittenOut(field, MAX_TERMS)
        return Sojourn(
            self._rational[0], Arithmetic(field.convert, coefficients.combine, field.inverse)
        ), coefficients

    @cached_property
    def _named(self) -> tuple[Sojourn, Names]:
        names = Names()
        arithmetic = Arithmetic(
            lambda x: x, lambda pairs: names.of(Add(*(Mul(*p) for p in pairs))), lambda x: 1 / x
        )
        return Sojourn(self._rational[0], arithmetic), names

    def _formula(
        self, find: Callable[[Sojourn, Weights], Value], weights: Weights, order: int | None
    ) -> ClosedForm:
        chain, symbols = self._rational
        weights = {state: replaced(weight, symbols) for state, weight in weights.items()}
        form = self._solved(find, weights)
        express: Callable[[Value], Value]
        if (
            len(chain.states) <= _MAX_STATES_SYMBOLIC
            and not self._swollen
            and len(form.expression.free_symbols) <= _MAX_SYMBOLS_SYMBOLIC
        ):
            (sojourn, coefficients), point = self._written_out, None
            express = coefficients.expression
        else:
            (sojourn, point), express = self._at_a_point, lambda x: x

        def shown(vector: Vector) -> Vector:
            return {state: express(value) for state, value in vector.items()}

        if order is None:
            times = shown(sojourn.times(sojourn.initial)[0]) if len(sojourn.closed) > 1 else {}
            limits = {
                i: express(scale) * x for scale, part in sojourn.limits() for i, x in shown(part).items()
            }
            certificate = certify_limit(chain, point, sojourn.closed, (times, limits), weights, form)
        else:
            vectors = list(map(shown, _moment_vectors(sojourn, order)))
            certificate = certify_moment(chain, point, sojourn.closed, vectors, weights, form)
        meanings = {name: part for part, name in symbols.items()}
        form = form.at(meanings)
        # `noted` drops any condition that is then there twice.
        form = replace(form, nonzero=form.nonzero + self._keeping_classes)
        return form.noted(_METHOD, certificates=[certificate])

    @cached_property
    def _keeping_classes(self) -> tuple[Expr, ...]:
        """Where a vanishing rate closes another class the long run jumps, and no denominator shows it."""
        return self._needed(lambda chain: len(_closed(chain)) == len(self._at_a_point[0].closed))

    def _needed(self, holds: Callable[[Chain], bool]) -> tuple[Expr, ...]:
        """Of the rates' factors that may vanish, such as 1 - c, those without which it would not hold."""
        chain = self._given
        doubtful = [
            {x for x in Mul.make_args(factor_terms(rate.factor)) if not (x.is_number or x.is_nonzero)}
            for rate in chain.rates
        ]
        needed = list(ordered(set().union(*doubtful)))

        def holds_without(gone: set[Expr]) -> bool:
            return holds(chain.keeping([not doubtful[kind] & gone for kind in chain.kinds]))

        if not needed or holds_without(set(needed)):
            return ()
        spared: set[Expr] = set()
        for factor in needed:
            if holds_without(spared | {factor}):
                spared.add(factor)
        return tuple(factor for factor in needed if factor not in spared)

    def _solved(self, find: Callable[[Sojourn, Weights], Value], weights: Weights) -> ClosedForm:
        if not self._swollen:
            try:
                sojourn, coefficients = self._written_out
                value = find(sojourn, weights)
                return coefficients.closed_form(coefficients.expression(value), [value])
            except Swollen:
                self._swollen = True
        sojourn, names = self._named
        return names.closed_form(find(sojourn, weights))


def _closed(chain: Chain) -> list[list[int]]:
    return closed_classes(successors(chain), blocks(chain))


def _lasts(chain: Chain, closed: list[list[int]], weights: Weights) -> bool:
    """Whether some of the weighted probability stays for ever."""
    kept = {state for block in closed for state in block if state in weights}
    return bool(kept and kept & reachable(successors(chain), chain.initial))


def _ball_solver(rates: Mapping[int, Vector], leaks: Vector, arithmetic: Arithmetic) -> BlockSolver:
    """Elimination suits any stiffness, but fills in a large block unless it is little more than a line."""
    if len(rates) <= _LARGEST_ELIMINATED or sum(map(len, rates.values())) <= 2.2 * len(rates):
        return Elimination(rates, leaks, arithmetic)
    from symrel.markov.refinement import Refinement

    return Refinement(rates, leaks, arithmetic)
