"""Reads Storm's direct encoding (.drn) of a continuous-time chain, with or without parameters."""

import re
from collections import defaultdict
from pathlib import Path

from symrel.errors import InputError
from symrel.limits import checkpoint
from symrel.model.models import MarkovModel
from symrel.readers.declarations import Declarations
from symrel.readers.explicit import MAX_BYTES, MAX_STATES, LabelledChain, explicit_model
from symrel.readers.selection import Selection
from symrel.readers.text import read_text

_STATE = re.compile(r"state\s+([0-9]{1,9})(?!\S)\s*(?:!(\S+))?\s*(?:\[.*?\])?(.*)")
_LABEL = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("type", "value_type", "parameters", "placeholders", "reward_models", "nr_states", "nr_choices")


def read_drn(path: Path, selection: Selection) -> MarkovModel:
    text = read_text(path, MAX_BYTES)
    if not (start := re.search(r"^\s*@model\s*?$", text, re.MULTILINE)):
        raise InputError("there is no line @model. Export the chain from Storm as .drn.", path)
    header = _header(text[: start.start()], path)
    if header.get("type", "").upper() != "CTMC":
        raise InputError("this is not a continuous-time chain. Its @type must be CTMC.", path)
    if not re.fullmatch("[0-9]{1,9}", header.get("nr_states", "")) or int(header["nr_states"]) > MAX_STATES:
        raise InputError(f"@nr_states must be followed by a number of states up to {MAX_STATES:,}.", path)
    first = text.count("\n", 0, start.end()) + 1
    named = dict(re.findall(r"^(\$\w+)\s*:\s*(.*\S)", header.get("placeholders", ""), re.MULTILINE))
    chain = _states(text[start.end() :].split("\n"), first, int(header["nr_states"]), named, path)
    return explicit_model(chain, text, selection, Declarations() if header.get("parameters") else None)


def _header(text: str, path: Path) -> dict[str, str]:
    sections = re.split(
        r"^\s*@(\w+):?", re.sub(r"^\s*//.*", "", text, flags=re.MULTILINE), flags=re.MULTILINE
    )
    header = dict(zip(sections[1::2], map(str.strip, sections[2::2]), strict=True))
    for name in header.keys() - _SECTIONS:
        raise InputError(f"the section @{name} is not supported. Remove it.", path)
    return header


def _states(lines: list[str], first: int, size: int, named: dict[str, str], path: Path) -> LabelledChain:
    sources, targets, rates = [], [], []
    labels = defaultdict(list)
    state, actions = -1, 0
    for number, line in enumerate(map(str.strip, lines), first):
        target, colon, rate = line.partition(":")
        target = target.rstrip()
        if colon and state >= 0 and target.isdecimal() and len(target) < 10 and int(target) < size:
            sources.append(state)
            targets.append(int(target))
            rates.append(named.get(rate := rate.lstrip(), rate))
        elif (found := _STATE.fullmatch(line)) and int(found[1]) == state + 1:
            checkpoint("reading states", state, size)
            state, actions = state + 1, 0
            for quoted, bare in _LABEL.findall(found[3].partition("//")[0]):
                labels[quoted or bare].append(state)
        elif line.startswith("action") and not actions:
            actions = 1
        elif line and not line.startswith("//"):
            expected = f"Expected state {state + 1}, or a transition such as 0 : 0.5 to a state below {size}."
            raise InputError(f"this line cannot stand here. {expected}", path, number)
    if state + 1 != size or not size:
        raise InputError(
            f"@nr_states is {size:,}, but {state + 1:,} states follow. Export the file again.", path
        )
    return LabelledChain(path, size, sources, targets, rates, dict(labels))
