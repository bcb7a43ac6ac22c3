"""Failure-free periods divide time into stages, each with one generator. Solutions are continuous."""

from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import groupby, pairwise

from sympy import Add, Expr, Piecewise, S, factorial

from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.dag import written_size
from symrel.algebra.integral import integral
from symrel.algebra.limit import sign_of
from symrel.algebra.naming import Names
from symrel.algebra.substitution import substitute
from symrel.algebra.symbols import t
from symrel.algebra.tidy import tidy
from symrel.errors import Undecided
from symrel.markov.generator import Weights
from symrel.markov.graph import reachable, successors
from symrel.markov.integrals import IntegralSolution
from symrel.markov.sojourn import LongRun
from symrel.markov.time_change import NoTimeChange
from symrel.markov.transient import Transient
from symrel.model.chain import Chain

_LONGEST_WRITTEN_OUT = 400


@dataclass(frozen=True)
class Stage:
    start: Expr
    end: Expr
    chain: Chain


def stages(chain: Chain) -> list[Stage]:
    """Each has the transitions that can happen between its start and its end."""
    times = sorted({S.Zero, *(rate.after for rate in chain.rates)}, key=cmp_to_key(_order))
    if len(times) == 1:
        return [Stage(S.Zero, S.Infinity, chain)]
    found = []
    for count, (start, end) in enumerate(pairwise([*times, S.Infinity]), start=1):
        active = [rate.after in times[:count] for rate in chain.rates]
        part = chain.keeping([active[kind] for kind in chain.kinds])
        found.append(
            Stage(start, end, replace(part, rates=tuple(replace(x, after=S.Zero) for x in part.rates)))
        )
    return found


def _order(a: Expr, b: Expr) -> int:
    if (sign := sign_of(a - b)) is None:
        raise Undecided(
            f"it depends on which of the failure-free periods {a} and {b} ends first. Give them values"
        )
    return sign


def _solution(chain: Chain, start: Expr) -> Transient | IntegralSolution:
    try:
        return Transient(chain, start)
    except NoTimeChange:
        return IntegralSolution(chain, start)


class StagedSolution:
    """Each stage is solved for any start, and starts from named values of the one before at its end."""

    def __init__(self, chain: Chain) -> None:
        self._names = Names()
        self._parts: list[ClosedForm] = []
        self._solved: list[tuple[Stage, Transient | IntegralSolution]] = []
        initial = dict(chain.initial)
        for stage in stages(chain):
            transient = _solution(replace(stage.chain, initial=initial), stage.start)
            self._solved.append((stage, transient))
            if stage.end is not S.Infinity:
                reached = sorted(reachable(successors(stage.chain), initial))
                forms = [transient.formula({state: S.One}).flat() for state in reached]
                self._parts += forms
                ends = (self._names.of(substitute(form.expression, {t: stage.end})) for form in forms)
                initial = dict(zip(reached, ends, strict=True))
        self._last = replace(stage.chain, initial=initial)

    def formula(self, weights: Weights) -> ClosedForm:
        forms = [transient.formula(weights) for _, transient in self._solved]
        if len(forms) == 1:
            return forms[0]
        ends = [*(t <= stage.end for stage, _ in self._solved[:-1]), S.true]
        pieces = groupby(zip(map(ClosedForm.inlined, forms), ends, strict=True), key=lambda piece: piece[0])
        cases = Piecewise(*(list(alike)[-1] for _, alike in pieces))
        return self._finished(cases, forms)

    def limit(self, weights: Weights) -> ClosedForm:
        """If the last stage has constant rates."""
        form = LongRun(self._last).limit(weights).flat()
        return self._finished(form.expression, [form])

    def moment(self, weights: Weights, order: int) -> ClosedForm:
        """The same for the integral of t^order/order! times the weighted sum."""
        *early, (last, _) = self._solved
        forms = [transient.formula(weights).flat() for _, transient in early]
        tails = [LongRun(self._last).moment(weights, k).flat() for k in range(order + 1)]
        if tails[0].expression is S.Infinity:
            return tails[0]
        parts = [last.start ** (order - k) / factorial(order - k) * x.expression for k, x in enumerate(tails)]
        for form, (stage, _) in zip(forms, early, strict=True):
            parts.append(integral(form.expression * t**order / factorial(order), t, stage.start, stage.end))
        return self._finished(tidy(Add(*parts)), [*forms, *tails])

    def _finished(self, expression: Expr, forms: list[ClosedForm]) -> ClosedForm:
        named = self._names.closed_form(expression)
        if written_size(flat := named.inlined()) <= _LONGEST_WRITTEN_OUT:
            named = ClosedForm(flat)
        notes = (replace(form, where=()) for form in (*forms, *self._parts))
        return built_from(named.expression, [*notes, named]).noted(
            "stage by stage between failure-free periods"
        )
