"""How a structure's quantities are written: p_1, q_1(t), u(q), u(q_1 = 0), BI(1) and BI(pump, 100)."""

from collections.abc import Callable, Iterable
from functools import partial

from sympy import Basic, Expr, Function, Lambda, Symbol, Tuple

from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError, suggest
from symrel.model.component import subscript_of
from symrel.notation.names import loose_name
from symrel.notation.scope import Meaning, Signature
from symrel.quantities.importance import MEASURES, OTHERS
from symrel.quantities.namespace import EVALUATED_AT
from symrel.quantities.structure import StructureQuantities

Placed = Callable[[str], str]  # puts the model's tag into a quantity's name
_WHOLE = ("u", "a", "phi", "phi_dual")


class StructureNotation:
    def __init__(self, quantities: StructureQuantities, has_levels: bool) -> None:
        self._quantities, self._has_levels = quantities, has_levels
        self._chances = quantities.chances

    def names(self) -> Iterable[str]:
        return [
            *MEASURES,
            *OTHERS,
            *(f"{letter}_{name}" for letter in "qp" for name in self._quantities.index),
        ]

    def meaning(self, name: str, placed: Placed) -> Meaning | None:
        if name in _WHOLE:
            return Signature(partial(self._whole, placed(name)), tuple(range(9)), bare=(), takes="settings")
        if name in MEASURES or name in OTHERS:
            count = 2 if name == "JI" else 1
            return Signature(partial(self._measure, name, count, placed), (count, count + 1), labels=count)
        if name[:2] not in ("q_", "p_", "x_") or (k := self._quantities.index.get(name[2:])) is None:
            return None
        if name[0] == "x":
            return symbol(name)
        q = self._chances.variables[k]
        if k not in self._chances.timed:
            return q if name[0] == "q" else 1 - q
        return Signature(partial(self._chance, name, q, placed), (0, 1), bare=(), takes="time")

    def _chance(self, name: str, q: Expr, placed: Placed, arguments: tuple[Expr, ...], primes: int) -> Expr:
        if not arguments and not primes:
            return q if name[0] == "q" else 1 - q
        if name in ("p_1", "p_2") and self._has_levels:  # with a time, these are the levels' probabilities
            return Function(placed(name) + "'" * primes)(*arguments or (t,))
        curve = Function(placed(f"q{name[1:]}") + "'" * primes)(*arguments or (t,))
        return curve if name[0] == "q" else int(not primes) - curve

    def _whole(self, name: str, arguments: tuple[Expr, ...], primes: int) -> Basic:
        if arguments and not isinstance(arguments[0], Tuple):
            return self._in_time(name, arguments, primes)
        if primes:
            raise InputError("A prime needs a time, as in u'(t). For another derivative, write diff(u, q_1).")
        settings = dict(map(_setting, arguments))
        whole = Symbol(name, real=True)
        return EVALUATED_AT(Lambda(tuple(settings), whole), *settings.values()) if settings else whole

    def _in_time(self, name: str, times: tuple[Expr, ...], primes: int) -> Expr:
        curve = Function(name + "'" * primes)
        if len(times) > 1 or not self._chances.timed or name.startswith(("phi", "SI", "Iu", "Ia", "BP")):
            raise InputError(f"{name} does not depend on time here. Write it without one.")
        return curve(*times)

    def _measure(
        self, stem: str, count: int, placed: Placed, arguments: tuple[Expr, ...], primes: int
    ) -> Expr:
        name = placed("_".join([stem, *(self._subscript(label.name) for label in arguments[:count])]))
        if len(arguments) > count or primes:
            return self._in_time(name, arguments[count:] or (t,), primes)
        return Symbol(name, real=True)

    def _subscript(self, label: str) -> str:
        """A component is named as in the model, by its number, or by its q_i or p_i."""
        index = self._quantities.index
        for name in (label, subscript_of(label), label[2:] if label[:2] in ("q_", "p_") else label):
            if name in index:
                return name
        alike = [name for name in index if loose_name(name) == loose_name(label)]
        if len(alike) != 1:
            raise InputError(f"{label} is not a component. {suggest(label, index)}")
        return alike[0]


def _setting(pair: Expr) -> tuple[Symbol, Expr]:
    name, value = pair if isinstance(pair, Tuple) else (pair, pair)
    if name.is_Symbol or (1 - name).is_Symbol:
        return (name, value) if name.is_Symbol else (1 - name, 1 - value)
    raise InputError("Only a component's probability can be set here, as in u(q_1 = 0).")
