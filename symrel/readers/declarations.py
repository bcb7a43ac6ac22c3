"""Reads a model's formulas, and collects what they declare: symbols, conditions on them, and their values."""

import re
from collections.abc import Iterable, Mapping

from sympy import Expr, Integer, S, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from symrel.algebra.symbols import symbol, t
from symrel.errors import suggest
from symrel.notation.names import canonical_name, loose_name
from symrel.notation.parse import OpenScope, parse_formula
from symrel.readers.toml_file import Entry

_TRIAL_TIMES = [Integer(2) ** power for power in range(-20, 31, 2)]


class Declarations:
    """One for each model. Read every formula through it, and call `parameters` last."""

    def __init__(self) -> None:
        self._symbols: dict[str, Symbol] = {}
        self._checked: list[tuple[Expr, Entry, bool]] = []
        self._positive: dict[Expr, None] = {}
        self._others = {t.name}
        self._chances: dict[Symbol, Expr] = {}
        self._probabilities: list[tuple[Expr, Entry]] = []
        self.warnings: list[str] = []

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(self._symbols.values())

    @property
    def positive(self) -> tuple[Expr, ...]:
        return tuple(self._positive)

    def allow(self, name: str) -> None:
        """Let [parameters] give a value to a symbol that the model's kind brings, as it may to t."""
        self._others.add(name)

    def adopt(self, symbols: Iterable[Symbol], positive: Iterable[Expr]) -> None:
        """Take over what another file has declared."""
        self._symbols |= {loose_name(each.name): each for each in symbols}
        self._positive |= dict.fromkeys(positive)

    def chance(self, own: Symbol, value: Expr) -> Symbol:
        """Declare a component's q_i, with the number that it has unless [parameters] give another."""
        self._chances[self._symbols.setdefault(loose_name(own.name), own)] = value
        return self._symbols[loose_name(own.name)]

    def probability(self, entry: Entry) -> Expr:
        value = self.constant(entry, zero_allowed=True)
        if (1 - value).is_negative:
            raise entry.error(f"{entry.formula()} is above 1, which a probability cannot be.")
        self._probabilities.append((value, entry))
        if value.free_symbols and not (1 - value).is_nonnegative:
            self._positive[1 - value] = None
        return value

    def rate(self, entry: Entry) -> Expr:
        """A formula that may vary with time and may be zero, but not negative."""
        return self._declare(_parse(entry, functions=True), entry, zero_allowed=True)

    def constant(self, entry: Entry, zero_allowed: bool = False) -> Expr:
        value = _parse(entry)
        if value.has(t):
            raise entry.error("must not depend on the time t. Give the symbol another name.")
        return self._declare(value, entry, zero_allowed)

    def parameters(self, section: Entry | None) -> dict[Symbol, Expr]:
        """The values in [parameters], which must keep every formula admissible."""
        values: dict[Symbol, Expr] = {}
        entries: dict[Symbol, Entry] = {}
        for entry in section.table().values() if section else ():
            parameter = self._parameter(entry)
            if parameter in values:
                raise entry.error(f"{entries[parameter].key} is the same parameter. Give it one value.")
            values[parameter], entries[parameter] = _number(entry), entry
            if parameter in self._chances and values[parameter] > 1:
                raise entry.error(f"{entry.formula()} is above 1, which a probability cannot be.")
            if parameter in self._chances and entry.key.startswith("p"):
                values[parameter] = 1 - values[parameter]
        fixed = {parameter: value for parameter, value in values.items() if parameter != t}
        for formula, entry, zero_allowed in self._checked:
            given = [entries[parameter] for parameter in fixed if formula.has(parameter)]
            if given and (fault := _fault(formula.xreplace(fixed), zero_allowed)):
                settings = " and ".join(f"{each.key} = {each.formula()}" for each in given)
                raise given[0].error(f"with {settings}, {entry.place} = {entry.formula()} {fault}.")
            if formula.has(t):
                self._check_over_time(formula, fixed, entry)
        for chance, entry in self._probabilities:
            if (1 - chance.xreplace(fixed)).is_negative:
                blamed = next(entries[parameter] for parameter in fixed if chance.has(parameter))
                raise blamed.error(f"this makes {entry.place} above 1, which a probability cannot be.")
        return {own: value for own, value in self._chances.items() if value != own} | values

    def _declare(self, value: Expr, entry: Entry, zero_allowed: bool) -> Expr:
        for used in sorted(value.free_symbols - {t}, key=default_sort_key):
            if loose_name(used.name) not in self._symbols and (meant := _misspelt(used.name)):
                self.warnings.append(entry.warning(f"{used} is taken as a symbol of its own. Is it {meant}?"))
            known = self._symbols.setdefault(loose_name(used.name), used)
            if known != used:
                raise entry.error(
                    f"{used} and {known} are too alike to be different symbols. Spell them the same way, "
                    "or rename one."
                )
        if fault := _fault(value, zero_allowed):
            raise entry.error(f"{entry.formula()} {fault}.")
        factor, varying = value.as_independent(t, as_Add=False)
        if factor.free_symbols and not factor.is_nonnegative and _sign_is_known(varying):
            self._positive[factor] = None
        self._checked.append((value, entry, zero_allowed))
        return value

    def _parameter(self, entry: Entry) -> Symbol:
        with entry.blamed():
            name = canonical_name(entry.key)
        if name in self._others:
            return symbol(name)
        twin = self._symbols.get(loose_name(f"q{name[1:]}"))
        if name[0] == "p" and loose_name(name) not in self._symbols and twin in self._chances:
            return twin
        if loose_name(name) not in self._symbols:
            advice = suggest(name, (known.name for known in self.symbols))
            raise entry.error(f"no formula of the model uses {entry.key}. {advice}")
        return self._symbols[loose_name(name)]

    def _check_over_time(self, hazard: Expr, values: Mapping[Symbol, Expr], entry: Entry) -> None:
        """A search for a time at which the hazard is negative. To find none is no proof."""
        varying = hazard.as_independent(t, as_Add=False)[1]
        curve = hazard.xreplace(values)
        if _sign_is_known(varying) or curve.is_nonnegative:
            return
        if curve.free_symbols != {t} or curve.has(AppliedUndef):
            self.warnings.append(
                entry.warning("may be negative at some times. Results hold while it is not.")
            )
            return
        for time in _TRIAL_TIMES:
            if curve.evalf(subs={t: time}).is_negative:
                raise entry.error(f"{entry.formula()} is negative at t = {time}, which a rate cannot be.")


def _misspelt(name: str) -> str:
    """What was likely meant by a name that is nearly lambda, or is one letter run into a usual rate."""
    stem = name.partition("_")[0]
    if joined := re.fullmatch(r"([A-Za-z])(lambda|mu)|(lambda)(t)", stem):
        return "*".join(filter(None, joined.groups()))
    return "lambda" if stem in ("lamda", "lamba", "labmda", "lambad", "lmabda", "lmbda", "lamdba") else ""


def _parse(entry: Entry, functions: bool = False) -> Expr:
    text = entry.formula()
    with entry.blamed():
        value = parse_formula(text, OpenScope(functions, pi=bool(re.search("sin|cos|tan|sqrt", text))))
    if not isinstance(value, Expr) or value.is_Matrix:
        raise entry.error(f"{text} must be a single number or formula.")
    return value


def _number(entry: Entry) -> Expr:
    value = _parse(entry)
    if value.free_symbols:
        raise entry.error(f'must be a number, or a formula of numbers such as "1/3", not {entry.formula()}.')
    if fault := _fault(value, zero_allowed=True):
        raise entry.error(f"{entry.formula()} {fault}.")
    return value


def _sign_is_known(varying: Expr) -> bool:
    """Whether a function of time is never negative, given that unnamed hazards are not."""
    return bool(varying.xreplace(dict.fromkeys(varying.atoms(AppliedUndef), t)).is_nonnegative)


def _fault(value: Expr, zero_allowed: bool) -> str | None:
    """Why the value cannot be a rate or a parameter, if that is certain."""
    if value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
        return "is not finite. Check it for a division by zero"
    if value.has(S.ImaginaryUnit) or value.is_extended_real is False:
        return "is not a real number"
    factor, varying = value.as_independent(t, as_Add=False)
    if value.is_negative or (factor.is_negative and _sign_is_known(varying)):
        return "is negative, but rates and parameters cannot be"
    if value.is_zero and not zero_allowed:
        return "is zero, but must be positive"
    return None
