"""What the benchmarks share: timing in a fresh process, and Markdown tables."""

import math
import multiprocessing
import os
import platform
import re
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple


class Run(NamedTuple):
    """If it did not finish, `seconds` is the time that it was given and `failure` says why."""

    seconds: float
    megabytes: float = 0
    answer: Any = None
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g} s"


def measure(prepare: Callable[..., Callable[[], Any]], *arguments: Any, limit: float = 30) -> Run:
    """Times the work that `prepare` returns. A function that the work returns gives the answer, untimed."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=_work, args=(theirs, prepare, arguments))
    process.start()
    theirs.close()
    try:
        if (failure := ours.recv()) is not None:
            return Run(limit, failure=failure)
        if not ours.poll(limit):
            return Run(limit, failure=f"over {limit:g} s")
        run = ours.recv()
        return run._replace(answer=ours.recv()) if not run.failure and ours.poll(10 * limit) else run
    except EOFError:
        return Run(limit, failure="crashed")
    finally:
        os.killpg(process.pid or 0, signal.SIGKILL)
        process.join()


def _work(pipe: Connection, prepare: Callable[..., Callable[[], Any]], arguments: Sequence[Any]) -> None:
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # peers write their warnings to stdout
    try:
        work = prepare(*arguments)
    except (ImportError, FileNotFoundError):
        pipe.send("not installed")
        return
    pipe.send(None)
    started = time.perf_counter()
    try:
        answer = work()
    except Exception as error:
        pipe.send(Run(time.perf_counter() - started, failure=f"failed ({type(error).__name__})"))
        return
    seconds = time.perf_counter() - started
    pipe.send(Run(seconds, _peak_megabytes()))
    pipe.send(answer() if callable(answer) else answer)


def _peak_megabytes() -> float:
    """From Linux's own record, because getrusage would count the parent's peak too."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else math.nan


def command_seconds(*arguments: str, runs: int = 5, status: int = 0) -> float:
    """The median time of a whole Python process, after one run to warm the caches."""
    times = []
    for _ in range(runs + 1):
        started = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
        if done.returncode != status:
            raise RuntimeError(done.stderr)
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def print_machine() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
