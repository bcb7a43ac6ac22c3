"""Certifies solutions by substituting them in the equations. Shares no arithmetic with the solvers.

It sees the chain and the SymPy expressions that users get. Whatever else it is handed, it checks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from sympy import Add, Expr, Integral, S, Tuple

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.identity import are_zero
from symrel.algebra.pieces import Piece, pieces
from symrel.algebra.substitution import derivative, nodes, substitute
from symrel.algebra.symbols import symbol, t
from symrel.errors import Undecided
from symrel.markov.exact_point import Point, Residue
from symrel.model.chain import Chain

Vector = Mapping[int, Any]  # of expressions, or of residues at a point

MAX_TERMS_SYMBOLIC = 400
MAX_NODES_SYMBOLIC = 1500
_AT_A_POINT = "exactly at a random point modulo a large prime, being too large to do symbolically"


def is_small(solution: ClosedForm) -> bool:
    """Whether a Tuple of formulas can be certified symbolically in a moment."""
    if solution.where or sum(len(Add.make_args(each)) for each in solution.expression) > MAX_TERMS_SYMBOLIC:
        return False
    return len(nodes(solution.expression)) <= MAX_NODES_SYMBOLIC


class SymbolicCertificate:
    """Holds for all parameter values, and for rates that vary with time."""

    text = "substituted in P' = PQ, P(0) and total probability, symbolically"

    def __init__(self, chain: Chain, probabilities: ClosedForm, start: Expr = S.Zero) -> None:
        self._states = states = probabilities.inlined().args
        balances = [[derivative(state, t)] for state in states]
        for source, target, rate in chain.transitions():
            flow = rate.expression * states[source]
            balances[source].append(flow)
            balances[target].append(-flow)
        starts = substitute(Tuple(*states), {t: start})
        _require_zero(
            *(Add(*balance) for balance in balances),
            *(value - chain.initial.get(state, 0) for state, value in enumerate(starts)),
            # It follows from the others, and no normal form shows that integrals add up.
            S.Zero if Tuple(*states).has(Integral) else Add(*states) - Add(*chain.initial.values()),
        )

    def cover(self, total: ClosedForm, weights: Vector) -> None:
        """Certify a weighted sum of the probabilities too."""
        if list(weights.values()) != [1] or total.expression != self._states[next(iter(weights))]:
            _require_zero(total.inlined() - Add(*(weight * self._states[i] for i, weight in weights.items())))


class TransformCertificate:
    """For constant rates. `solve` offers the transforms at a point, which are checked before use."""

    text = f"its Laplace transform substituted in s P - P(0) = PQ, {_AT_A_POINT}"

    def __init__(self, chain: Chain, solve: Callable[[Point, Residue], Vector]) -> None:
        self._point = point = Point()
        self._s = point.number(symbol("Laplace variable"))
        self._transforms = solve(point, self._s)
        balances = _flows(chain, point, self._transforms, _initial(chain, point))
        require(all(balances[i] == self._s * self._transforms.get(i, 0) for i in range(len(chain.states))))

    def cover(self, total: ClosedForm, weights: Vector) -> None:
        self._point.define(total.where)
        expected = _weighted(self._point, self._transforms, weights)
        require(self._point.transform(total.expression, self._s) == expected)


def certify_time_change(chain: Chain, constant: Chain, clock: Expr, start: Expr) -> str:
    """A hazard may jump, but its integral may not."""
    speed = derivative(clock, t)
    for old, new in zip(chain.rates, constant.rates, strict=True):
        gap = old.expression - new.factor * speed
        _require_zero(*(piece.expression for piece in pieces(gap, t) or [Piece(start, S.Infinity, gap)]))
    meetings = ((a.expression - b.expression, b.low) for a, b in pairwise(pieces(clock, t) or ()))
    _require_zero(*(substitute(jump, {t: time}) for jump, time in [(clock, start), *meetings]))
    return "every rate shown to be its constant times H'(t), with H = 0 at the start"


def certify_moment(
    chain: Chain,
    point: Point | None,
    closed: Sequence[Sequence[int]],
    vectors: Sequence[Vector],
    weights: Vector,
    result: ClosedForm,
) -> str:
    """`vectors` are the expected times z, then those that follow from z as a start, and so on."""
    recurrent = _checked_closed(chain, closed)
    residuals = []
    for before, times in zip([_initial(chain, point), *vectors], vectors, strict=False):
        require(not recurrent & times.keys())
        residuals += [x for state, x in _flows(chain, point, times, before).items() if state not in recurrent]
    residuals.append(_value(point, result) - _weighted(point, vectors[-1], weights))
    return f"substituted in z Q = -P(0), {_all_zero(point, residuals)}"


def certify_limit(
    chain: Chain,
    point: Point | None,
    closed: Sequence[Sequence[int]],
    vectors: tuple[Vector, Vector],
    weights: Vector,
    result: ClosedForm,
) -> str:
    """`vectors` are the expected times before a closed class is entered, if there are several, and P(inf)."""
    (times, limits), initial = vectors, _initial(chain, point)
    recurrent = _checked_closed(chain, closed)
    require(recurrent >= limits.keys() and not recurrent & times.keys())
    residuals = [*_flows(chain, point, limits, {}).values(), sum(limits.values()) - sum(initial.values())]
    if len(closed) > 1:
        entered = _flows(chain, point, times, initial)
        residuals += [x for state, x in entered.items() if state not in recurrent]
        residuals += [sum(entered[state] - limits.get(state, 0) for state in block) for block in closed]
    residuals.append(_value(point, result) - _weighted(point, limits, weights))
    return f"substituted in P Q = 0 with each closed class's probability, {_all_zero(point, residuals)}"


def certify_lumping(chain: Chain, classes: Sequence[int], lumped: Chain) -> None:
    """Each state must leave for each class as its own class does, here along a random direction."""
    point = Point()
    heights = [point.number(symbol(f"class {group}")) for group in range(len(lumped.states))]

    def drifts(of: Chain, groups: Sequence[int]) -> dict[int, Residue]:
        rates = [point.anything(rate.factor) * point.anything(Tuple(*rate.profile)) for rate in of.rates]
        totals: dict[int, Residue] = defaultdict(int)
        for source, target, kind in zip(of.sources, of.targets, of.kinds, strict=True):
            if groups[source] >= 0:
                require(groups[target] >= 0)
                totals[source] += rates[kind] * (heights[groups[target]] - heights[groups[source]])
        return totals

    own, shared = drifts(chain, classes), drifts(lumped, range(len(heights)))
    require(all(own[state] == shared[group] for state, group in enumerate(classes) if group >= 0))


def _checked_closed(chain: Chain, closed: Sequence[Sequence[int]]) -> set[int]:
    home = {state: k for k, block in enumerate(closed) for state in block}
    require(
        all(home.get(j) == home[i] for i, j in zip(chain.sources, chain.targets, strict=True) if i in home)
    )
    return set(home)


def _number(point: Point | None, expression: Expr) -> Any:
    return point.number(expression) if point else expression


def _value(point: Point | None, result: ClosedForm) -> Any:
    if point:
        point.define(result.where)
    return point.number(result.expression) if point else result.inlined()


def _initial(chain: Chain, point: Point | None) -> Vector:
    return {state: _number(point, probability) for state, probability in chain.initial.items()}


def _weighted(point: Point | None, vector: Vector, weights: Vector) -> Any:
    return sum(_number(point, weight) * vector.get(state, 0) for state, weight in weights.items())


def _flows(chain: Chain, point: Point | None, vector: Vector, plus: Vector) -> dict[int, Any]:
    """The row vector times Q, plus another."""
    totals = defaultdict(int, plus)
    for source, target, rate in chain.transitions():
        if source in vector:
            flow = _number(point, rate.factor) * vector[source]
            totals[source] -= flow
            totals[target] += flow
    return totals


def _all_zero(point: Point | None, residuals: Iterable[Any]) -> str:
    require(all(x == 0 for x in residuals) if point else all(are_zero(residuals)))
    return _AT_A_POINT if point else "symbolically"


def _require_zero(*residuals: Expr) -> None:
    require(all(are_zero(residuals)))


def require(holds: bool) -> None:
    if not holds:
        raise Undecided("the derived formula could not be certified, so it is withheld; please report this")
