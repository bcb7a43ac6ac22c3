"""Tells a root error from a formula that follows correctly from an earlier wrong one."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sympy import Basic, Derivative, Expr, Function, Lambda, S

from symrel.algebra.dag import postorder, replaced
from symrel.algebra.substitution import Values
from symrel.algebra.symbols import t
from symrel.errors import InputError, LimitReached, Undecided
from symrel.notation.parse import parse_formula
from symrel.notation.statement import Side
from symrel.quantities.namespace import EVALUATED_AT
from symrel.quantities.vocabulary import Vocabulary
from symrel.verify.equality import prove

_MOST_TRIED_ALONE = 4


class _Error(NamedTuple):
    label: str
    printed: Expr


class Errors:
    """The wrong formulas that have been printed so far for one model's quantities."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._errors: dict[Basic, _Error] = {}

    def add(self, label: str, link: tuple[Side, Side]) -> None:
        subject, printed = (side.value for side in link)
        if subject.is_Derivative and self._vocabulary.row_of(subject) is not None:
            subject = Function(f"{subject.expr.func}'")(t)
        plain = self._vocabulary.placeholder(subject) and subject.args in ((), (t,))
        if plain and not link[1].number and not printed.has(subject):
            self._errors[subject] = _Error(label, printed)

    def behind(self, link: tuple[Side, Side], values: Values) -> tuple[str, ...]:
        """The labels of the errors that, taken as true, prove the link."""
        sides = [side.value for side in link]
        if sides[1] is S.Infinity:
            sides = [1 / sides[0], S.Zero]
        errors = {key: error for key, error in self._errors.items() if key != link[0].value}
        used: dict[Basic, _Error] = {}
        for side in sides if errors else ():
            self._assuming(side, errors, used, through=True)
        trials = [{key: error} for key, error in used.items()][:_MOST_TRIED_ALONE] + [used] * (len(used) > 1)
        for trial in trials:
            try:
                left, right = (self._assuming(side, trial, {}) for side in sides)
                if prove(self._vocabulary, left, right, values)[0]:
                    return tuple(error.label for error in trial.values())
            except LimitReached:
                raise
            except Undecided:
                continue
        return self._solving(sides[0], sides[1], errors, values)

    def _solving(
        self, subject: Expr, printed: Expr, errors: Mapping[Basic, _Error], values: Values
    ) -> tuple[str, ...]:
        """The same for a state's probability that solves a wrong row, or a right one with wrong inflows."""
        if not self._vocabulary.placeholder(subject) or subject.args != (t,) or not errors:
            return ()
        slope = Function(f"{subject.name}'")(t)
        if (row := errors[slope].printed if slope in errors else self._vocabulary.row_of(slope)) is None:
            return ()
        used = {slope: errors[slope]} if slope in errors else {}
        assumed = self._assuming(row.xreplace({subject: printed}), errors, used)
        checks = ((Derivative(printed, t), assumed, values), (subject, printed, {**values, t: S.Zero}))
        solves = used and all(prove(self._vocabulary, *check)[0] for check in checks)
        return tuple(error.label for error in used.values()) if solves else ()

    def _assuming(
        self,
        expression: Basic,
        errors: Mapping[Basic, _Error],
        used: dict[Basic, _Error],
        through: bool = False,
    ) -> Basic:
        """With the printed formulas put in, and into the definitions of the other quantities."""
        new = {}
        for node in postorder(expression):
            found = self._vocabulary.placeholder(node)
            if not found or found[0] is not self._vocabulary.namespaces.get(""):
                continue
            key = Function(node.name.rstrip("'"))(t) if node.args else node
            others = {other: error for other, error in errors.items() if other != key}
            if key in errors:
                used[key] = errors[key]
                value = self._assuming(errors[key].printed, others, used)
            if (key not in errors or through) and (
                definition := self._definition(found[1].definition)
            ) is not None:
                value = self._assuming(definition, others, used, through)
                if value == definition:
                    continue
            elif key not in errors:
                continue
            value = Derivative(value, (t, found[2]), evaluate=False) if found[2] else value
            new[node] = EVALUATED_AT(Lambda(t, value), node.args[0]) if node.args not in ((), (t,)) else value
        return replaced(expression, new, lambda node: node.args)

    def _definition(self, given: str | Callable[[], str]) -> Basic | None:
        text = given() if callable(given) else given
        try:
            return parse_formula(text, self._vocabulary) if text else None
        except InputError:  # the model's own names have taken the quantities'
            return None
