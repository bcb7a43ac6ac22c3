"""An expression in quantities as a NumPy function of time."""

from collections.abc import Callable

import numpy as np
from flint import arb
from sympy import Expr, Rational, S

from symrel.algebra.floats import Array, Floats, floats
from symrel.algebra.substitution import Values, derivative, nodes, substitute, without
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undefined
from symrel.limits import checkpoint
from symrel.quantities.formulas import formula, is_operator
from symrel.quantities.numbers import Number
from symrel.quantities.vocabulary import Vocabulary

TOLERANCE = 1e-12
_SMALLEST = 1e-290  # below it, doubles lose digits to underflow


class Vectorised:
    """Works in doubles, and again in ball arithmetic at each time where those may have lost digits."""

    def __init__(self, vocabulary: Vocabulary, expression: Expr, values: Values) -> None:
        self._vocabulary, self._expression, self._values = vocabulary, expression, without(values, t)
        self._constants: dict[Expr, Number] = {}

    def __call__(self, times: Array) -> Array:
        """nan where the quantity is undefined."""
        given = np.asarray(times, dtype=float)
        if not (given >= 0).all():
            raise InputError("Times must be 0 or more.")
        flat = given.ravel()
        found = floats(self._expression, t, Floats(flat, 0.0), self._constant, self._oracle)
        values, errors = (np.array(np.broadcast_to(part, flat.shape)) for part in found)
        doubtful = np.flatnonzero(~(errors <= TOLERANCE * np.abs(values) + _SMALLEST) | ~np.isfinite(values))
        for done, position in enumerate(doubtful):
            checkpoint("evaluating in ball arithmetic", done, len(doubtful))
            values[position] = self._exactly(flat[position])
        return values.reshape(given.shape)[()]

    def _exactly(self, time: float) -> float:
        point = S.Infinity if np.isinf(time) else Rational(*time.as_integer_ratio())
        try:
            return float(Number(self._vocabulary, self._expression, {**self._values, t: point}).digits(14))
        except Undefined:
            return np.nan

    def _constant(self, node: Expr) -> arb:
        if node not in self._constants:
            self._constants[node] = Number(self._vocabulary, node, self._values)
        return self._constants[node].ball()

    def _oracle(self, node: Expr, inner: Callable[[Expr], Floats]) -> Floats | None:
        if is_operator(node):
            resolved = formula(self._vocabulary, node, self._values).inlined()
            return None if any(map(is_operator, nodes(resolved))) else inner(resolved)
        if not (found := self._vocabulary.placeholder(node)):
            return None
        _, quantity, order = found
        times = inner(node.args[0])
        if (result := quantity.floats(self._values, times, order)) is not None:
            return result
        if quantity.number(self._values, S.One, order) is not None:
            return None
        curve = derivative(quantity.formula(self._values).inlined(), t, order)
        return inner(substitute(curve, {t: node.args[0]}))
