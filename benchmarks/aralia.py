"""The 40 Aralia fault trees beside SCRAM and RePyability. SYMREL_TEST_DATA names the folder above aralia/."""

import gc
import math
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from chains import saved
from timing import Run, measure, print_machine, print_table

Work = Callable[[], Any]
_TINY = """<opsa-mef><define-fault-tree name="t"><define-gate name="g"><or><basic-event name="a"/>
<basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>"""
_LIMIT = 10


def ours(path: Path, importance: bool) -> Work:
    """From the file to 10 correct digits, and then to nine measures of every component."""
    import symrel

    gc.set_threshold(200_000, 20, 100)
    symrel.load(saved(_TINY, "tiny.xml")).evaluate("u")

    def work() -> float:
        model = symrel.load(path)
        if importance:
            model.structure.importance()
        return float(model.evaluate("u", digits=10))

    return work


def scram(path: Path) -> Run:
    started = time.perf_counter()
    command = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return Run(time.perf_counter() - started, answer=float(re.findall(r'probability="([^"]+)"', report)[0]))


def repyability(path: Path) -> Work:
    """It reads no Open-PSA, so reading is not in its time. It has no negation."""
    from repyability import FaultTree

    root, gates = ElementTree.parse(path).getroot(), {}
    for gate in root.iter("define-gate"):
        kind, inputs = gate[0].tag, [each.get("name") for each in (gate[0] if len(gate[0]) else gate)]
        vote = ("vote", int(gate[0].get("min", 0)), inputs)
        gates[gate.get("name")] = vote if kind == "atleast" else (kind if len(gate[0]) else "or", inputs)
    used = {name for gate in gates.values() for name in gate[-1]}
    events = {x.get("name"): float(x[0].get("value", "")) for x in root.iter("define-basic-event")}
    return lambda: FaultTree(
        gates, {name: events[name] for name in events.keys() & used}
    ).top_event_probability()


def rows(paths: list[Path]) -> Iterator[list[object]]:
    start_up = min(scram(saved(_TINY, "tiny.xml")).seconds for _ in range(10))
    table = {}
    for path in paths:
        theirs = scram(path)
        runs = [
            measure(ours, path, False),
            measure(ours, path, True),
            measure(repyability, path, limit=_LIMIT),
        ]
        table[path.stem] = [*runs[:2], theirs._replace(seconds=max(theirs.seconds - start_up, 0)), runs[2]]
    totals = [
        sum(run.seconds for run in runs if "failed" not in run.failure)
        for runs in zip(*table.values(), strict=True)
    ]
    yield from ([name, *table[name]] for name in sorted(table, key=lambda name: -table[name][0].seconds)[:5])
    yield [f"All {len(table)}", *(f"{total:.1f} s" for total in totals)]
    yield ["Times symrel's probability", *(f"{total / totals[0]:.1f}" for total in totals)]
    columns = [[(runs[0].answer, runs[k]) for runs in table.values()] for k in range(4)]
    same = (
        sum(not run.failure and math.isclose(a, run.answer, rel_tol=1e-5) for a, run in c) for c in columns
    )
    yield ["Answers that agree", *same]
    yield [
        "Most memory",
        *(f"{max(run.megabytes for _, run in c):.0f} MB" if c[0][1].megabytes else "" for c in columns),
    ]


if __name__ == "__main__":
    print_machine()
    trees = sorted(Path(os.environ["SYMREL_TEST_DATA"], "aralia").glob("*.xml"))
    print_table(("Tree", "symrel", "symrel, with importance", "SCRAM", "RePyability"), rows(trees))
