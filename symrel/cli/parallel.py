"""Shares independent work among processes, where they can be forked and so need import nothing again."""

import gc
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, TypeVar

from symrel.limits import checkpoint, listening

A = TypeVar("A")
B = TypeVar("B")
_MOST_WORKERS = 8
_inherited: list[Callable[[], Any]] = []


def in_parallel(work: Callable[[A], B], items: Sequence[A]) -> list[B]:
    if not _can_fork():
        return list(map(work, items))
    if (workers := min(len(items), len(os.sched_getaffinity(0)), _MOST_WORKERS)) < 2:
        return list(map(work, items))
    _inherited[:] = [partial(work, item) for item in items]
    gc.freeze()  # so that the workers do not copy every page in order to collect it
    try:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            futures = [pool.submit(_run, place) for place in range(len(items))]
            results: list[B] = []
            for future in futures:
                checkpoint("checking files", len(results), len(items))
                results.append(future.result())
            return results
    except (OSError, BrokenProcessPool):
        return list(map(work, items))
    finally:
        gc.unfreeze()
        _inherited.clear()


def _can_fork() -> bool:
    """Only Linux forks safely, and only with one thread. A library's own threads count too."""
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _run(place: int) -> Any:
    with listening(lambda *_: None):
        return _inherited[place]()
