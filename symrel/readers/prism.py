"""Reads PRISM's explicit files: transitions (.tra), with states (.sta) and labels (.lab) beside them."""

import re
from collections.abc import Iterator
from pathlib import Path

from symrel.errors import InputError
from symrel.model.models import MarkovModel
from symrel.readers.explicit import MAX_BYTES, MAX_STATES, LabelledChain, explicit_model
from symrel.readers.selection import Selection
from symrel.readers.text import read_text

Columns = tuple[list[int], list[int], list[str]]


def read_prism(path: Path, selection: Selection) -> MarkovModel:
    text = read_text(path, MAX_BYTES)
    kind = re.search(r"^#\s*Transitions \((\w+)\)", text[:2000], re.MULTILINE)
    number, header = next(_lines(text[:100_000]), (1, ""))
    if (kind and kind[1].upper() != "CTMC") or re.fullmatch(r"\d+\s+\d+\s+\d+(\s+\d+)?", header):
        raise InputError("this is not a continuous-time chain. Export a model of type ctmc.", path, number)
    if not (counts := re.fullmatch(r"([0-9]{1,9})\s+([0-9]{1,12})", header)):
        raise InputError(
            "the first line must give the numbers of states and transitions, as in 3 4.", path, number
        )
    size, expected = map(int, counts.groups())
    if not 0 < size <= MAX_STATES:
        raise InputError(f"a chain may have 1 to {MAX_STATES:,} states, not {size:,}.", path, number)
    body = "".join(text.split("\n", number)[number:])
    columns = _in_bulk(body, expected, size) or _line_by_line(body, number, size, path)
    if len(columns[0]) != expected:
        found = f"the first line promises {expected:,} transitions, but there are {len(columns[0]):,}"
        raise InputError(f"{found}. Export the file again.", path, number)
    if states := _beside(path, ".sta"):
        _check_states(states, size)
    labels = _labels(file, size) if (file := _beside(path, ".lab")) else {}
    return explicit_model(LabelledChain(path, size, *columns, labels), text, selection, None)


def _lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    stripped = enumerate(map(str.strip, text.split("\n")), first)
    return ((number, line) for number, line in stripped if line and not line.startswith("#"))


def _in_bulk(body: str, expected: int, size: int) -> Columns | None:
    """The usual file of millions of plain lines, without a loop over them."""
    if not re.fullmatch(r"(?:[0-9]{1,9} [0-9]{1,9} [^\s:]+(?:\n|\Z))*+\s*", body):
        return None
    words = body.split()
    sources, targets = list(map(int, words[::3])), list(map(int, words[1::3]))
    return (sources, targets, words[2::3]) if expected and max(sources + targets, default=0) < size else None


def _line_by_line(body: str, skipped: int, size: int, path: Path) -> Columns:
    """Lines are `source target rate [action]`, or in row form `source rate:target[:action] ...`."""
    sources, targets, rates = [], [], []
    for number, line in _lines(body, skipped + 1):
        source, *rest = line.split()
        moves = [move.split(":")[1::-1] for move in rest] if not rest or ":" in line else [rest[:2]]
        if any(len(move) != 2 for move in moves) or (len(rest) > 3 and ":" not in line):
            raise InputError("write a transition as: source target rate.", path, number)
        for target, rate in moves:
            sources.append(_state(source, size, path, number))
            targets.append(_state(target, size, path, number))
            rates.append(rate)
    return sources, targets, rates


def _state(text: str, size: int, path: Path, line: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= size:
        raise InputError(f"{text[:20]} is not a state. They are numbered from 0 to {size - 1}.", path, line)
    return int(text)


def _beside(path: Path, suffix: str) -> Path | None:
    """model.exact.tra goes with model.exact.lab, or else with model.lab."""
    stems = [path.name.rsplit(".", cuts)[0] for cuts in range(1, path.name.count(".") + 1)]
    files = (path.with_name(stem + ending) for stem in stems for ending in (suffix, suffix.upper()))
    return next((file for file in files if file.is_file()), None)


def _check_states(path: Path, size: int) -> None:
    """Only their number matters here. A different one means that the files are of different models."""
    if (count := len(re.findall(r"^\s*\d+\s*:", read_text(path, MAX_BYTES), re.MULTILINE))) != size:
        raise InputError(
            f"it lists {count:,} states, but the .tra file has {size:,}. Export both again.", path
        )


def _labels(path: Path, size: int) -> dict[str, list[int]]:
    lines = _lines(read_text(path, MAX_BYTES))
    number, header = next(lines, (1, ""))
    if not re.fullmatch(r'(\d+="[^"]+"\s*)+', header):
        raise InputError('the first line must number the labels, as in 0="init" 1="deadlock".', path, number)
    names = dict(re.findall(r'(\d+)="([^"]+)"', header))
    labels: dict[str, list[int]] = {name: [] for name in names.values()}
    for number, line in lines:
        state, colon, indices = line.partition(":")
        if not colon or not names.keys() >= set(indices.split()):
            raise InputError(
                "write a state, a colon and numbers from the first line, as in 0: 0 2.", path, number
            )
        state_number = _state(state.strip(), size, path, number)
        for index in indices.split():
            labels[names[index]].append(state_number)
    return labels
