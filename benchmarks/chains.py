"""The benchmarks' chains, as lists of transitions that every tool can be given."""

import tempfile
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import NamedTuple


class Listed(NamedTuple):
    """State 0 is the start. Rates are products of whole numbers and symbols."""

    moves: list[tuple[int, int, str]]
    down: list[int]

    @property
    def size(self) -> int:
        return 1 + max(max(move[:2]) for move in self.moves)

    @property
    def point(self) -> dict[str, Fraction]:
        """Where answers are compared."""
        names = sorted({part for *_, rate in self.moves for part in rate.split("*") if not part.isdigit()})
        return {name: Fraction(2**k + 3, 2**k + 10) for k, name in enumerate(names)}

    def toml(self) -> str:
        return f"transitions = {list(map(list, self.moves))}\ndown = {self.down}\n"


def saved(text: str, name: str = "model.toml") -> Path:
    path = Path(tempfile.mkdtemp(prefix="symrel-benchmark-"), name)
    path.write_text(text)
    return path


def independent(count: int) -> Listed:
    """Distinct units in parallel."""
    moves = [(s, s | 1 << i, f"a{i}") for s, i in product(range(2**count), range(count)) if not s >> i & 1]
    return Listed(moves, [2**count - 1])


def shared_spare(count: int) -> Listed:
    """Distinct units in parallel, and one cold spare that starts at the first failure."""
    moves = [move for move in independent(count + 1).moves if move[0] != 2**count != move[1]]
    renamed = [(i - (i > 2**count), j - (j > 2**count), rate) for i, j, rate in moves]
    return Listed(renamed, [2 ** (count + 1) - 2])


def birth_death(count: int) -> Listed:
    """Like units in parallel, with one crew."""
    moves = [move for k in range(count) for move in ((k, k + 1, f"{count - k}*a"), (k + 1, k, "b"))]
    return Listed(moves, [count])


def one_crew(count: int) -> Listed:
    """Distinct repairable units in parallel, served in order."""
    first = {s: (s & -s).bit_length() - 1 for s in range(1, 2**count)}
    return Listed(
        independent(count).moves + [(s, s ^ 1 << i, f"b{i}") for s, i in first.items()], [2**count - 1]
    )


def workshop(stations: int) -> str:
    """A .drn file of 10^stations states: groups of nine units, all repaired by one crew in order."""
    lines = ["@type: CTMC", "@parameters", "", "@reward_models", "", "@nr_states", f"{10**stations}"]
    lines += ["@nr_choices", f"{10**stations}", "@model"]
    for state in range(10**stations):
        counts = [state // 10**k % 10 for k in range(stations)]
        moves = {state + 10**k: (9 - n) * (k + 1) / 128 for k, n in enumerate(counts) if n < 9}
        moves |= {state - 10**k: 2.0 for k in [k for k, n in enumerate(counts) if n][:1]}
        labels = " init" * (state == 0) + " down" * (sum(counts) > 4 * stations)
        lines += [f"state {state} !{sum(moves.values())}{labels}", "\taction 0"]
        lines += [f"\t\t{target} : {rate}" for target, rate in sorted(moves.items())]
    return "\n".join(lines) + "\n"
