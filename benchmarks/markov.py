"""Markov models beside SymPy, Maxima and Storm. Name any of the tables to run only those."""

import gc
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import markov_peers as peers
from chains import Listed, birth_death, independent, one_crew, saved, shared_spare, workshop
from markov_peers import Work
from timing import Run, measure, print_machine, print_table

import symrel

Row = Sequence[object]


def _warm() -> None:
    """Imports and the grammar are start-up, which is not timed. Garbage is collected as in the command."""
    gc.set_threshold(200_000, 20, 100)
    pair = symrel.load(saved('transitions = [[0, 1, "2*x"], [1, 0, "y"], [1, 2, "x"]]\ndown = [2]'))
    pair.derive("R(t) + MTTF")


def formula(chain: Listed, quantity: str) -> Work:
    """From the chain in memory, as for the peers, to the certified formula."""
    _warm()
    model = symrel.load(saved(chain.toml()))

    def work() -> Work:
        form = model.closed_form(quantity)
        return lambda: float(model.evaluate(symrel.plain(form), chain.point | {"t": 1}))

    return work


def from_file(path: Path, quantities: Sequence[str]) -> Work:
    _warm()

    def work() -> None:
        model = symrel.load(path)
        for quantity in quantities:
            model.closed_form(quantity)

    return work


def number(path: Path, quantity: str) -> Work:
    _warm()
    symrel.load(saved(workshop(4), "warm.drn")).evaluate("F(100)")
    return lambda: symrel.load(path).evaluate(quantity)


def compared(ours: Run, theirs: Sequence[Run], tolerance: float = 1e-9) -> Row:
    best = min(theirs, key=lambda run: run.seconds if not run.failure or "over" in run.failure else math.inf)
    answers = [run.answer for run in theirs if run.answer is not None]
    same = all(math.isclose(answer, ours.answer or 0, rel_tol=tolerance) for answer in answers)
    ratio = best.seconds / ours.seconds
    shown = f"{'over ' * bool(best.failure)}{ratio:.{0 if ratio > 10 else 1}f}"
    return ours, *theirs, shown, "no peer" if not answers else "same" if same else "DIFFER"


def transient() -> Iterator[Row]:
    yield (
        "R(t) of",
        "symrel",
        "`dsolve`",
        "`Matrix.exp`",
        "`DomainMatrix`",
        "Maxima",
        "Times faster",
        "Answers",
    )
    for name, make, counts in (("parallel", independent, (3, 4, 5)), ("one spare", shared_spare, (2, 3, 4))):
        for chain in map(make, counts):
            ways = (peers.dsolve, peers.matrix_exp, peers.domain_matrix, peers.maxima)
            theirs = [measure(way, chain, limit=15) for way in ways]
            yield f"{name}, {chain.size} states", *compared(measure(formula, chain, "R(t)"), theirs)


def long_run() -> Iterator[Row]:
    yield "Formula", "symrel", "Storm", "Storm, eliminating", "Times faster", "Answers"
    chains = {f"birth-death, {n + 1} states": birth_death(n) for n in (24, 49, 99)}
    for name, chain in (chains | {f"{n} units, one crew": one_crew(n) for n in (3, 4)}).items():
        for quantity in ("MTTF", "A(inf)"):
            theirs = [
                measure(peers.storm, chain, quantity, eliminating, limit=15) for eliminating in (False, True)
            ]
            yield f"{quantity}, {name}", *compared(measure(formula, chain, quantity), theirs)


def numeric() -> Iterator[Row]:
    yield "F(100), from a .drn file", "symrel", "Storm", "Times faster", "Answers", "Memory", "Digits"
    for stations in (5, 6):
        path = saved(workshop(stations), "model.drn")
        ours = measure(number, path, "F(100)", limit=200)
        row = compared(ours, [measure(peers.storm_numeric, path, 100, limit=200)], 1e-4)
        yield f"{10**stations:,} states", *row, f"{ours.megabytes:.0f} MB", len(ours.answer.as_tuple().digits)
        path.unlink()


def _series_parallel(count: int) -> str:
    rule = " or ".join(f"(X{i} and X{i + 1})" for i in range(0, count, 2))
    return f'fails = "{rule}"\n[components]\n' + "".join(f'X{i}.rate = "a_{i}"\n' for i in range(count))


def _with_spares(count: int, spares: int) -> str:
    pool = (f'S{k} = {{ rate = "a", standby_until = "failed() > {k}" }}\n' for k in range(spares))
    units = (f'X{i}.rate = "a"\n' for i in range(count))
    return "".join([f'works = "working() >= {count // 2}"\n[components]\n', *units, *pool])


def reach() -> Iterator[Row]:
    yield "From the file to certified formulas", "Time", "Memory"
    uh60 = symrel.papers()["kim2015-uh60"]
    levels = [
        f"{name}_{j}{time}" for name, time in (("R", "(t)"), ("p", "(t)"), ("MTTF", "")) for j in (2, 3, 4)
    ]
    cases = {
        "UH-60: every state, level, R_j and MTTF_j": (uh60 / "constant.toml", [*levels, *_states(64)]),
        "UH-60 with failure-free periods: every level and R_j": (uh60 / "delayed.toml", levels[:6]),
    }
    for n in (10, 13):
        cases[f"All {2**n:,} state probabilities of {n} units"] = saved(independent(n).toml()), _states(2**n)
    for n in (7, 9):
        cases[f"R(t), {n} distinct units and one spare"] = saved(shared_spare(n).toml()), ["R(t)"]
    for n in (30, 300):
        cases[f"R(t), {n} distinct units in series-parallel"] = saved(_series_parallel(n)), ["R(t)"]
    for n in (100, 1000):
        cases[f"R(t), {n // 2} of {n:,} like units, 5 spares"] = saved(_with_spares(n, 5)), ["R(t)"]
    for name, case in cases.items():
        run = measure(from_file, *case, limit=90)
        yield name, run, f"{run.megabytes:.0f} MB" * (not run.failure)


def _states(count: int) -> list[str]:
    return [f"P_{state}(t)" for state in range(count)]


if __name__ == "__main__":
    print_machine()
    for table in (transient, long_run, numeric, reach):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            rows = table()
            print_table(list(map(str, next(rows))), rows)
