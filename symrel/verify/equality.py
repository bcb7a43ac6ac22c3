"""Decides whether two sides are equal for all admissible values."""

from itertools import product

from sympy import Expr, S, Symbol

from symrel.algebra.closed_form import ClosedForm, built_from
from symrel.algebra.identity import decide_zero
from symrel.algebra.substitution import Values
from symrel.errors import LimitReached, Undecided
from symrel.limits import checkpoint
from symrel.notation.printing import to_plain
from symrel.quantities.formulas import formula
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.outcome import Outcome
from symrel.verify.witness import PRECISIONS, Sampler, Search, find_difference

_MAX_CONDITIONS_SHOWN = 6
_MIN_MATCHES = 3


def check_equality(vocabulary: Vocabulary, left: Expr, right: Expr, values: Values) -> Outcome:
    if states := _binary(vocabulary, left, right, values):
        return _by_states(vocabulary, left, right, values, states)
    sampler = Sampler(vocabulary, (left, right), values)
    # A wrong formula shows at once, and a proof must also stand up to numbers found another way.
    glance = find_difference(vocabulary, sampler, (left, right), count=1, precisions=PRECISIONS[:1])
    if glance.witness and _short(glance):
        return _refuted(glance)
    equal, reason = (False, "") if glance.witness else prove(vocabulary, left, right, values)
    if equal:
        return Outcome("proved", reason)
    search = find_difference(vocabulary, sampler, (left, right))
    if search.witness:
        return _refuted(search)
    if equal is False:
        return Outcome("undecided", "the sides differ as formulas, but no point was found that shows it")
    if sampler.functions:
        return Outcome("undecided", "no proof was found, and samples cannot cover every unnamed hazard")
    if search.matches < (_MIN_MATCHES if sampler.varies else 1):
        return Outcome("undecided", reason or search.obstacle)
    where = f" at {search.matches} points" if sampler.varies else ""
    return Outcome("agrees", f"no proof was found; rigorous evaluation{where} finds no difference")


def _binary(vocabulary: Vocabulary, left: Expr, right: Expr, values: Values) -> list[Symbol]:
    involved = vocabulary.symbols_in(left, right) - values.keys()
    if not any(x.name.startswith("x_") for x in involved):
        return []
    return list(
        dict.fromkeys(x for space in vocabulary.namespaces.values() for x in space.binary if x in involved)
    )


def _by_states(
    vocabulary: Vocabulary, left: Expr, right: Expr, values: Values, states: list[Symbol]
) -> Outcome:
    """Where each x_i is 0 or 1, polynomials that differ may still be the same function."""
    equal, reason = prove(vocabulary, left, right, values)
    if equal:
        return Outcome("proved", reason)
    for combination in product((S.One, S.Zero), repeat=len(states)):
        checkpoint()
        given = {**values, **dict(zip(states, combination, strict=True))}
        if not prove(vocabulary, left, right, given)[0]:
            outcome = check_equality(vocabulary, left, right, given)
            return (
                outcome
                if outcome.witness
                else Outcome("undecided", "no proof was found for one of the states")
            )
    return Outcome("proved", "equal in every state of the components")


def prove(vocabulary: Vocabulary, left: Expr, right: Expr, values: Values) -> tuple[bool | None, str]:
    """True with the reason, False if the sides are known to differ, else None with any obstacle."""
    equal = None
    for solved in (False, True):
        try:
            forms = [formula(vocabulary, side, values, solved) for side in (left, right)]
            equal = _equal(*forms)
        except LimitReached:
            raise
        except Undecided as obstacle:
            if solved:
                return None, str(obstacle)
            continue
        if equal:
            both = built_from(S.Zero, forms)
            unsolved = not solved and not both.methods and vocabulary.models_in(left, right)
            how = "from the Kolmogorov equations and the states' levels" if unsolved else "by exact algebra"
            return True, f"equal {how}{_conditions(both)}"
    return equal, ""


def _equal(left: ClosedForm, right: ClosedForm) -> bool | None:
    a, b = left.inlined(), right.inlined()
    if a.is_infinite or b.is_infinite:
        return True if a == b and a in (S.Infinity, S.NegativeInfinity) else None
    return decide_zero(a - b)


def _conditions(form: ClosedForm) -> str:
    if not form.nonzero:
        return ""
    if len(form.nonzero) > _MAX_CONDITIONS_SHOWN:
        return ", where the rates in its denominators differ"
    return ", where " + " and ".join(dict.fromkeys(map(_condition, form.nonzero)))


def _condition(nonzero: Expr) -> str:
    return (
        "the roots differ" if any(x.is_Dummy for x in nonzero.free_symbols) else f"{to_plain(nonzero)} != 0"
    )


def _short(search: Search) -> bool:
    """Whether the witness shows its difference in the first few digits. If not, a better one may exist."""
    return search.witness is not None and search.witness.left[:5] != search.witness.right[:5]


def _refuted(search: Search) -> Outcome:
    return Outcome("refuted", "the two sides differ", search.witness)
