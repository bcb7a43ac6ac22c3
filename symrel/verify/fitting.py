"""Asks whether any values of unknown inputs reproduce some printed numbers. A search can never refute."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from sympy import Expr, Product, Rational, Sum, Symbol, Tuple

from symrel.algebra.dag import rewrite
from symrel.algebra.estimates import in_doubles
from symrel.algebra.substitution import Values, free_symbols
from symrel.algebra.sums import closed_form
from symrel.errors import InputError, Undecided
from symrel.limits import checkpoint
from symrel.notation.statement import PrintedNumber
from symrel.quantities.formulas import formula
from symrel.quantities.numbers import Number
from symrel.quantities.values import constraints, with_parameters
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.outcome import Outcome
from symrel.verify.tables import Row

_DIGITS = 7
_STARTS = 3


def fit_inputs(vocabulary: Vocabulary, rows: Sequence[Row], guesses: Values) -> Outcome:
    targets = [_target(row) for row in rows]
    unknowns = list(guesses)
    curves = [
        _curve(vocabulary, side, row.values, unknowns) for (side, _), row in zip(targets, rows, strict=True)
    ]
    scaled = [
        (curve - printed.value) / printed.last_place
        for curve, (_, printed) in zip(curves, targets, strict=True)
    ]
    kept = constraints(list(vocabulary.namespaces.values()), {})
    capped = set().union(*(space.probabilities for space in vocabulary.namespaces.values()))
    tops = [0 if 1 - x in kept or x in capped else np.inf for x in unknowns]
    best = _search(
        in_doubles(Tuple(*scaled), unknowns), np.log([float(guesses[x]) for x in unknowns]), np.array(tops)
    )
    texts = {x: f"{value:.{_DIGITS}g}" for x, value in zip(unknowns, best, strict=True)}
    fitted = {x: Rational(text) for x, text in texts.items()}
    misses = [
        (
            abs(float(Number(vocabulary, curve, fitted).digits(15)) - float(printed.value)),
            float(printed.last_place),
        )
        for curve, (_, printed) in zip(curves, targets, strict=True)
    ]
    inputs = ", ".join(f"{x} = {text}" for x, text in texts.items())
    residual = f"the largest residual of {len(rows)} numbers is {max(misses)[0]:.2g}"
    found = f"with the fitted inputs {inputs}, {residual}"
    shown = {str(x): text for x, text in texts.items()}
    if all(miss < unit for miss, unit in misses):
        return Outcome(
            "agrees",
            f"{found}, within their last digit. A fit is no evidence that they are right",
            fitted=shown,
        )
    return Outcome(
        "undecided", f"no inputs were found that reproduce the printed digits: {found}", fitted=shown
    )


def _target(row: Row) -> tuple[Expr, PrintedNumber]:
    first, *_, last = row.statement.sides
    side, printed = (first, last.number) if last.number else (last, first.number)
    if printed is None or printed.unit != 1:
        raise InputError("to be fitted, one side must be a printed number or a column of the table.")
    return side.value, printed


def _curve(vocabulary: Vocabulary, side: Expr, values: Values, unknowns: Sequence[Symbol]) -> Expr:
    free = {**values, **{x: Symbol(f"unknown {x}") for x in unknowns}}
    given = {key: x for key, x in with_parameters(vocabulary, free, side).items() if key not in unknowns}
    back = {free[x]: x for x in unknowns}
    curve = formula(vocabulary, side, {key: x.xreplace(back) for key, x in given.items()}).inlined()
    if missing := free_symbols(curve) - set(unknowns):
        raise Undecided(f"inputs missing: no value is given for {', '.join(sorted(map(str, missing)))}")
    return rewrite(curve, _written_out)


def _written_out(node: Expr) -> Expr:
    found = closed_form(node, lambda _: False) if isinstance(node, Sum | Product) else None
    return node if found is None else found


def _search(residuals: Any, start: Any, tops: Any) -> Any:
    """In logarithms, which keeps the inputs positive and alike in scale."""

    def misses(logarithms: Any) -> Any:
        checkpoint()
        with np.errstate(all="ignore"):
            return np.nan_to_num(
                np.array(residuals(*np.exp(logarithms)), float), nan=1e12, posinf=1e12, neginf=1e12
            )

    random, best = np.random.default_rng(0), None
    for attempt in range(_STARTS):
        guess = np.minimum(start + random.normal(size=len(start)) * bool(attempt), tops - 1e-3)
        result = least_squares(misses, guess, bounds=(-np.inf, tops), max_nfev=60)
        best = result if best is None or result.cost < best.cost else best
        if np.abs(best.fun).max() < 1:
            break
    assert best is not None
    return np.exp(best.x)
