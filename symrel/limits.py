"""Stops work that runs past its time, and tells whoever listens how long work is getting on."""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TypeVar

from symrel.errors import LimitReached

T = TypeVar("T")
Listener = Callable[[str, int, int], None]

MAX_STATES = 200_000
MAX_NODES = 25_000_000

_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))
_max_states: ContextVar[int] = ContextVar("max_states", default=MAX_STATES)
_max_nodes: ContextVar[int] = ContextVar("max_nodes", default=MAX_NODES)
_uninterrupted: ContextVar[bool] = ContextVar("uninterrupted", default=False)
_remarks: ContextVar[dict[str, None] | None] = ContextVar("remarks", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class _Expired(BaseException):
    """Not an Exception, so that no library's `except Exception` swallows it on the way out."""


def checkpoint(task: str = "", done: int = 0, total: int = 0) -> None:
    """Call from long loops: reports progress, and keeps the time limit where there are no alarm signals."""
    if time.monotonic() > _deadline.get():
        raise _Expired
    if task and (listener := _listener.get()):
        listener(task, done, total)


class TooManyStates(LimitReached):
    pass


def check_states(count: int) -> None:
    if count > _max_states.get():
        raise TooManyStates(
            f"the chain has more than {_max_states.get():,} states. Allow more with --max-states. Identical "
            'components, unlimited crews and while_down = "stop" all make a chain smaller.'
        )


def max_nodes() -> int:
    """Of a decision diagram."""
    return _max_nodes.get()


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def state_limit(states: int) -> AbstractContextManager[None]:
    return _setting(_max_states, states)


def node_limit(nodes: int) -> AbstractContextManager[None]:
    return _setting(_max_nodes, min(nodes, 2**31))


def only_at_checkpoints() -> AbstractContextManager[None]:
    """For Python code that C calls back, which must catch the time limit's exception itself."""
    return _setting(_uninterrupted, True)


def remark(text: str) -> None:
    """Say something that whoever uses a result must know. Unless it is collected, it is a Python warning."""
    if (collected := _remarks.get()) is None:
        warnings.warn(text, stacklevel=2)
    else:
        collected[text] = None


@contextmanager
def remarks() -> Iterator[dict[str, None]]:
    collected: dict[str, None] = {}
    with _setting(_remarks, collected):
        yield collected


def listening(listener: Listener) -> AbstractContextManager[None]:
    return _setting(_listener, listener)


@contextmanager
def time_limit(seconds: float, advice: str = "") -> Iterator[None]:
    """Raise LimitReached if the block takes longer. Limits nest, and the earliest one wins."""
    deadline = time.monotonic() + seconds
    if deadline >= _deadline.get():
        yield
        return
    token = _deadline.set(deadline)
    try:
        with _alarm(seconds):
            yield
    except _Expired:
        if time.monotonic() > _outer(token.old_value):
            raise
        raise LimitReached(f"out of time after {seconds:g} s. {advice}".strip()) from None
    finally:
        _deadline.reset(token)


def _outer(previous: object) -> float:
    return previous if isinstance(previous, float) else float("inf")


def _on_alarm(_: int, frame: FrameType | None) -> None:
    """Raising during clean-up, or on the way into or out of a limit, would leave that limit in force."""
    switching = frame is not None and frame.f_globals.get("__name__") in (__name__, "contextlib", "weakref")
    if not (switching or _uninterrupted.get() or isinstance(sys.exception(), _Expired)):
        checkpoint()


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Interrupt code that has no checkpoints, such as SymPy's. Any timer set before is put back."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    started = time.monotonic()
    handler = signal.signal(signal.SIGALRM, _on_alarm)
    # It repeats, because Python drops an exception that is raised inside a finaliser.
    remaining, interval = signal.setitimer(signal.ITIMER_REAL, min(max(seconds, 1e-3), 1e8), 0.05)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if remaining:
            signal.setitimer(
                signal.ITIMER_REAL, max(remaining - (time.monotonic() - started), 1e-3), interval
            )
