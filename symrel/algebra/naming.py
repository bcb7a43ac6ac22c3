"""Names for parts of a formula, which keep it short where writing them out would not."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from operator import is_

from sympy import Basic, Dummy, Expr, Symbol

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.dag import open_args, operands, postorder, rebuilt, unevaluated, written_size
from symrel.algebra.substitution import free_symbols, substitute

_NAMED = "coefficients named in terms of earlier ones"
_LONGEST_WRITTEN_OUT = 5000
_SHORTEST_NAMED = 8
_DEEPEST = 30


class Names:
    """They are Dummy symbols, which no model's or other solution's names can clash with."""

    def __init__(self) -> None:
        self._values: dict[Symbol, Expr] = {}
        self._names: dict[Expr, Symbol] = {}

    def of(self, value: Expr) -> Expr:
        if value.is_Atom:
            return value
        if value not in self._names:
            self._names[value] = Dummy("c", real=True)
            self._values[self._names[value]] = value
        return self._names[value]

    def closed_form(self, expression: Expr) -> ClosedForm:
        """The expression with the definitions that it needs."""
        needed, where = free_symbols(expression), []
        seen: set[int] = set()
        for name, value in reversed(self._values.items()):
            if name in needed:
                where.append((name, value))
                for node in postorder(value, operands, seen):
                    seen.add(id(node))
                    needed |= set() if operands(node) else free_symbols(node)
        return ClosedForm(expression, tuple(reversed(where)), methods=(_NAMED,) if where else ())


def numbered(form: ClosedForm, taken: Iterable[str]) -> ClosedForm:
    """The formula as it is shown, with names c_1, c_2, ..., or by another letter if c is taken."""
    form = _without_repeats(form)
    if not form.where:
        return form
    stems = {name.split("_")[0].rstrip("0123456789") for name in taken}
    letter = next(stem for stem in _stems() if stem not in stems)
    names = {old: Symbol(f"{letter}_{k}") for k, (old, _) in enumerate(form.where, 1)}
    new: dict[int, Basic] = {}

    def renamed(expression: Expr) -> Expr:
        for node in postorder(expression, operands, new):
            arguments = [new[id(arg)] for arg in operands(node)]
            if not arguments:
                new[id(node)] = substitute(node, names) if node.args else names.get(node, node)
            elif node.is_Pow or all(map(is_, arguments, node.args)):
                new[id(node)] = rebuilt(node, arguments)
            else:
                new[id(node)] = unevaluated(node.func, arguments)
        return new[id(expression)]

    where = tuple((names[old], renamed(value)) for old, value in form.where)
    return replace(
        form, expression=renamed(form.expression), where=where, nonzero=tuple(map(renamed, form.nonzero))
    )


def _stems() -> Iterator[str]:
    yield from "ckbwCK"
    yield from ("c" * length for length in count(2))


def _without_repeats(form: ClosedForm) -> ClosedForm:
    """Names the shared parts that would make a formula many times longer, and parts that lie very deep."""
    order = list(postorder(form.expression, open_args))
    depths: dict[int, int] = {}
    for node in order:
        depths[id(node)] = 1 + max((depths[id(arg)] for arg in open_args(node)), default=0)
    repeats = (size := written_size(form.expression)) > _LONGEST_WRITTEN_OUT and size >= 4 * len(order)
    if not repeats and depths[id(form.expression)] <= _DEEPEST:
        return form
    uses = Counter(id(arg) for node in order for arg in open_args(node))
    names = Names()
    new: dict[int, Basic] = {}
    for node in order:
        value = rebuilt(node, [new[id(arg)] for arg in node.args]) if open_args(node) else node
        depths[id(node)] = 1 + max((depths[id(arg)] for arg in open_args(node)), default=0)
        shared = repeats and uses[id(node)] > 1 and written_size(value) >= _SHORTEST_NAMED
        if isinstance(value, Expr) and (shared or depths[id(node)] >= _DEEPEST):
            value, depths[id(node)] = names.of(value), 1
        new[id(node)] = value
    short = names.closed_form(new[id(form.expression)])
    return replace(form, expression=short.expression, where=form.where + short.where).noted(*short.methods)
