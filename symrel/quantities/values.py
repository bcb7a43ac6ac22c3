"""Values given to parameters, by `--set`, by a claim's `at`, or by a model's [parameters]."""

import re
from collections.abc import Mapping, Sequence

from sympy import Basic, Expr, S, Symbol

from symrel.algebra.substitution import Values, free_symbols, nodes, substitute
from symrel.algebra.symbols import t
from symrel.errors import InputError, Undecided, Undefined, suggest
from symrel.notation.names import canonical_name, loose_name
from symrel.notation.parse import parse_formula
from symrel.notation.printing import to_plain
from symrel.quantities.like_components import like_components, ties
from symrel.quantities.namespace import Namespace
from symrel.quantities.vocabulary import Vocabulary


def read_values(vocabulary: Vocabulary, given: Mapping[str, str | Expr]) -> Values:
    """A value may be a formula in other parameters, as `b = a` and `t = 2/lambda` are."""
    values: dict[Basic, Expr] = {}
    for name, text in given.items():
        try:
            alike = like_components(vocabulary, name)
            key = vocabulary.declare(name) if alike else _parameter(vocabulary, name)
            value = parse_formula(text, vocabulary) if isinstance(text, str) else text
            _check_value(vocabulary, key, value)
            if not key.is_Symbol:  # p_i, which is 1 - q_i
                key, value = 1 - key, 1 - value
        except InputError as error:
            raise error.locate(place=f"the value of {name}") from None
        if alike:
            values = dict.fromkeys(alike, value if name == "q" else 1 - value) | values
        if value != key:
            values[key] = value
    return _settled(vocabulary, values)


def with_parameters(vocabulary: Vocabulary, values: Values, *expressions: Basic) -> Values:
    """The given values, and for the rest the [parameters] of the models that the expressions draw on."""
    values = {**ties(vocabulary, values, expressions), **values}
    used = vocabulary.models_in(*expressions, *values.values())
    defaults: dict[Basic, Expr] = {}
    for space in vocabulary.namespaces.values():
        defaults = dict(space.parameters) | defaults
    for key in defaults.keys() - values.keys():
        offered = {space.parameters[key] for space in used if key in space.parameters}
        if len(offered) > 1:
            raise Undecided(f"the models give {key} different values; choose one with `at`")
        defaults[key] = offered.pop() if offered else defaults[key]
    links = {key: curve for space in used for key, curve in space.links.items()}
    return _settled(vocabulary, links | defaults | dict(values))


def with_links(vocabulary: Vocabulary, values: Values, *expressions: Basic) -> Values:
    """Where a time or a rate is spoken of, each q_i is its component's unavailability."""
    if tied := ties(vocabulary, values, expressions):
        values = _settled(vocabulary, {**tied, **values})
    links = {key: curve for space in vocabulary.namespaces.values() for key, curve in space.links.items()}
    if not links:
        return values
    involved = vocabulary.symbols_in(*expressions) | values.keys()
    fixed = set().union(*(space.probabilities for space in vocabulary.namespaces.values()))
    timed = involved - fixed - {x for space in vocabulary.namespaces.values() for x in space.binary}
    return _settled(vocabulary, links | dict(values)) if timed and involved & links.keys() else values


def constraints(spaces: Sequence[Namespace], values: Values) -> list[Expr]:
    """What must still be kept positive, once these values are in."""
    remaining = (substitute(each, values) for space in spaces for each in space.positive)
    return [each for each in dict.fromkeys(remaining) if free_symbols(each)]


def _parameter(vocabulary: Vocabulary, name: str) -> Symbol:
    wanted = loose_name(canonical_name(name))
    for known, parameter in vocabulary.symbols.items():
        if loose_name(known) == wanted:
            return parameter
    if re.match("[px]_", canonical_name(name)) and vocabulary.meaning(canonical_name(name)) is not None:
        found = parse_formula(name, vocabulary)
        if found.is_Symbol or (1 - found).is_Symbol:
            return found
    raise InputError(f"{name} is not a parameter of the model. {suggest(name, vocabulary.symbols)}")


def _check_value(vocabulary: Vocabulary, key: Symbol, value: Basic) -> None:
    if not isinstance(value, Expr) or value.is_Matrix or value.is_extended_real is False:
        raise InputError("A value must be a real number or a formula.")
    if value.is_extended_negative:
        raise InputError(f"{key} cannot be negative. Give a value of 0 or more.")
    if key == t:
        return
    if value is S.Infinity:
        raise InputError(f"{key} must be finite. For its limit, write limit(EXPR, {key}, inf).")
    if value.has(t) or any(map(vocabulary.placeholder, nodes(value))):
        raise InputError("A parameter's value may use other parameters, but not t or a quantity.")


def _settled(vocabulary: Vocabulary, values: dict[Basic, Expr]) -> Values:
    """Values in terms of symbols that have none, checked against what the models keep positive."""
    try:
        for _ in range(len(values).bit_length()):
            values = {key: x if x.is_Number else substitute(x, values) for key, x in values.items()}
        kept = [
            (each, substitute(each, values)) for s in vocabulary.namespaces.values() for each in s.positive
        ]
    except Undefined:
        raise InputError("These values divide by zero. Choose others.") from None
    for key, value in values.items():
        if not value.is_Number and free_symbols(value) & values.keys():
            raise InputError(f"The value of {key} depends on itself. Give one of the names a number.")
    for each, value in (*values.items(), *kept):
        if value.is_extended_negative:
            raise InputError(
                f"These values make {to_plain(each)} negative. Choose ones that keep it positive."
            )
    for key in (
        key for space in vocabulary.namespaces.values() for key in space.probabilities & values.keys()
    ):
        if values[key].is_number and values[key].is_real and values[key] > 1:
            raise InputError(f"{key} is a probability, so it cannot be {to_plain(values[key])}.")
    return values
