"""Models that list their transitions."""

from collections.abc import Mapping

from sympy import Add, Expr, S

from symrel.algebra.identity import is_zero
from symrel.errors import suggest
from symrel.markov.graph import reachable, successors
from symrel.model.chain import Chain
from symrel.model.component import Rate
from symrel.model.models import MarkovModel
from symrel.model.table import FAILED_LEVEL
from symrel.notation.printing import to_plain
from symrel.readers.components import formula_law
from symrel.readers.declarations import Declarations
from symrel.readers.levels import by_level, common_fields
from symrel.readers.toml_file import Entry

_LEVEL_KEYS = ("down", "up", "levels")
KEYS = ("transitions", "initial", *_LEVEL_KEYS)
_EXAMPLE = '["ok", "down", "lambda"]'


def read_transition_model(document: Entry) -> MarkovModel:
    keys, declared = document.table(), Declarations()
    states: dict[str, int] = {}
    rates: dict[str, Rate] = {}
    transitions: list[tuple[int, int, Rate]] = []
    warnings, seen = [], set()
    for entry in keys["transitions"].items(f"a list, such as [{_EXAMPLE}]"):
        if len(parts := entry.items(f"a list, such as {_EXAMPLE}")) != 3:
            raise entry.error(f"needs a source, a target and a rate, as in {_EXAMPLE}.")
        source, target = (states.setdefault(_name(part), len(states)) for part in parts[:2])
        if (text := parts[2].formula()) not in rates:
            rates[text] = formula_law(
                parts[2], f"h_{sum(bool(r.hazard) for r in rates.values()) + 1}", declared
            )
        if source == target:
            warnings.append(entry.warning("leads from a state to itself, which changes nothing."))
        elif (source, target, text) in seen:
            warnings.append(entry.warning("repeats an earlier transition. Their rates are added."))
        seen.add((source, target, text))
        transitions.append((source, target, rates[text]))
    if not transitions:
        raise keys["transitions"].error(f"is empty. List them, as in [{_EXAMPLE}].")
    initial = _initial(keys["initial"], states, declared) if "initial" in keys else {0: S.One}
    levels = _levels(keys, states)
    chain = Chain.of(list(states), levels or [FAILED_LEVEL + 1] * len(states), initial, transitions)
    reached = reachable(successors(chain), initial)
    if unreached := [name for name, state in states.items() if state not in reached]:
        names = ", ".join(unreached[:12])
        warnings.append(
            keys["transitions"].warning(f"these states cannot be reached from the start: {names}.")
        )
    advice = "" if levels else 'Add down = ["..."] at the top, with the failed states'
    return MarkovModel(
        chain=chain, unlevelled=advice, **common_fields(document, declared, set(levels), *warnings)
    )


def _name(entry: Entry) -> str:
    if not (name := str(entry.value) if type(entry.value) is int else entry.text()):
        raise entry.error("is empty. Name the state.")
    return name


def _state(name: str, entry: Entry, states: Mapping[str, int]) -> int:
    if name not in states:
        raise entry.error(f"no transition names the state {name}. {suggest(name, states)}")
    return states[name]


def _initial(entry: Entry, states: Mapping[str, int], declared: Declarations) -> dict[int, Expr]:
    if not isinstance(entry.value, dict):
        return {_state(_name(entry), entry, states): S.One}
    chances = {
        _state(name, x, states): declared.constant(x, zero_allowed=True) for name, x in entry.table().items()
    }
    if not is_zero((total := Add(*chances.values())) - 1):
        raise entry.error(
            f'the probabilities add up to {to_plain(total)}, not 1. Write "1/3" or "1 - p" for exactness.'
        )
    return {state: chance for state, chance in chances.items() if chance != 0}


def _listed(entry: Entry, states: Mapping[str, int]) -> list[int]:
    items = entry.items() if isinstance(entry.value, list) else [entry]
    return [_state(_name(item), item, states) for item in items]


def _levels(keys: dict[str, Entry], states: Mapping[str, int]) -> list[int]:
    if not (given := [keys[key] for key in _LEVEL_KEYS if key in keys]):
        return []
    if len(given) > 1:
        raise given[1].error(f"{given[0].key} already says which states work. Keep one of them.")
    if given[0].key != "levels":
        listed = set(_listed(given[0], states))
        return [FAILED_LEVEL + ((state in listed) == (given[0].key == "up")) for state in states.values()]
    levels: dict[int, int] = {}
    for level, entry in by_level(given[0]).items():
        for state in _listed(entry, states):
            if levels.setdefault(state, level) != level:
                raise entry.error(f"{list(states)[state]} is already at g{levels[state]}. Give it one level.")
    for name, state in states.items():
        if state not in levels:
            raise given[0].error(f"the state {name} has no level. Add it to one of the lists.")
    return [levels[state] for state in states.values()]
