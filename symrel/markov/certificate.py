"""Certifies solutions by substituting them in the equations. Shares no arithmetic with the solvers.

It sees only the chain and the SymPy expressions that users get.
"""

from collections.abc import Callable, Mapping, Sequence

from flint import fmpq
from sympy import Add, Expr, S, Tuple

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.identity import are_zero
from symrel.algebra.substitution import derivative, nodes, substitute
from symrel.algebra.symbols import t
from symrel.errors import Undecided
from symrel.limits import checkpoint
from symrel.markov.exact_point import Point, at_zero, cancels, is_rational, slope
from symrel.model.chain import Chain

MAX_TERMS_SYMBOLIC = 400
MAX_NODES_SYMBOLIC = 1500
_SUBSTITUTED = "substituted in P' = PQ, P(0) and total probability"
_AT_A_POINT = "exactly at a random rational point, being too large to do symbolically"


def is_small(solution: ClosedForm) -> bool:
    """Whether a Tuple of formulas can be certified symbolically in a moment."""
    if solution.where or sum(len(Add.make_args(each)) for each in solution.expression) > MAX_TERMS_SYMBOLIC:
        return False
    return len(nodes(solution.expression)) <= MAX_NODES_SYMBOLIC


class SymbolicCertificate:
    """Holds for all parameter values, and for rates that vary with time."""

    text = f"{_SUBSTITUTED}, symbolically"

    def __init__(self, chain: Chain, probabilities: ClosedForm) -> None:
        self._states = states = probabilities.inlined().args
        balances = [[derivative(state, t)] for state in states]
        for source, target, rate in chain.transitions():
            flow = rate.expression * states[source]
            balances[source].append(flow)
            balances[target].append(-flow)
        starts = substitute(Tuple(*states), {t: S.Zero})
        _require_zero(
            *(Add(*balance) for balance in balances),
            *(start - chain.initial.get(state, 0) for state, start in enumerate(starts)),
            Add(*states) - 1,
        )

    def cover(self, total: ClosedForm, weights: Mapping[int, Expr]) -> None:
        """Certify a weighted sum of the probabilities too."""
        _require_zero(total.inlined() - Add(*(weight * self._states[i] for i, weight in weights.items())))


class PointCertificate:
    """Holds for all t at one random choice of the parameters. Rates must be rational constants."""

    def __init__(self, chain: Chain, probabilities: ClosedForm) -> None:
        inputs = [*(rate.factor for rate in chain.rates), *chain.initial.values()]
        self.text = f"{_SUBSTITUTED}, {_AT_A_POINT if Tuple(*inputs).free_symbols else 'exactly'}"
        self._point = point = Point()
        point.define(probabilities.where)
        self._curves = curves = [point.curve(state) for state in probabilities.expression]
        balances = [[(fmpq(1), slope(curve))] for curve in curves]
        exits = [fmpq()] * len(curves)
        for source, target, rate in chain.transitions():
            exits[source] += point.number(rate.factor)
            balances[target].append((-point.number(rate.factor), curves[source]))
        for state, curve in enumerate(curves):
            checkpoint("certifying", state, len(curves))
            require(at_zero(curve) == point.number(chain.initial.get(state, S.Zero)))
            require(cancels([*balances[state], (exits[state], curve)]))
        self.cover(ClosedForm(S.One), dict.fromkeys(range(len(curves)), S.One))

    def cover(self, total: ClosedForm, weights: Mapping[int, Expr]) -> None:
        self._point.define(total.where)
        parts = [(self._point.number(weight), self._curves[i]) for i, weight in weights.items()]
        require(cancels([(fmpq(-1), self._point.curve(total.expression)), *parts]))


def certify_time_change(chain: Chain, constant: Chain, clock: Expr) -> str:
    speed = derivative(clock, t)
    pairs = zip(chain.rates, constant.rates, strict=True)
    _require_zero(
        substitute(clock, {t: S.Zero}), *(old.expression - new.factor * speed for old, new in pairs)
    )
    return "every rate shown to be its constant times H'(t), with H(0) = 0"


def certify_constants(solution: ClosedForm, residuals: Callable[[Sequence[Expr]], list[Expr]]) -> str:
    """Certify that a Tuple of constants makes every residual zero. Says how."""
    remainders = residuals(solution.expression.args)
    if is_small(solution) or not is_rational(*remainders, *(value for _, value in solution.where)):
        _require_zero(*residuals(solution.inlined().args))
        return "symbolically"
    point = Point()
    point.define(solution.where)
    require(not any(map(point.number, remainders)))
    return _AT_A_POINT


def _require_zero(*residuals: Expr) -> None:
    require(all(are_zero(residuals)))


def require(holds: bool) -> None:
    if not holds:
        raise Undecided("the derived formula could not be certified, so it is withheld; please report this")
