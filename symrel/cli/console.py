"""Messages and progress, which go to stderr so that stdout holds the result alone."""

import gc
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from symrel.errors import InputError
from symrel.limits import listening, remarks

BAD_INPUT = 2
_QUIET_SECONDS = 2.0


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Formulas are many small objects with few cycles, and collecting them often takes a third of the time.
    gc.set_threshold(200_000, 20, 100)
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 8000))


def complain(message: str) -> None:
    print("".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message), file=sys.stderr)


def write_or_print(text: str | bytes, path: Path | None) -> None:
    """A file is written aside and then swapped in, so that a failure leaves an old one whole."""
    if path is None:
        print(text, end="")
        return
    aside = path.parent / f".{path.name}.{os.getpid()}"
    try:
        aside.write_bytes(text if isinstance(text, bytes) else text.encode())
        aside.replace(path)
    except OSError as error:
        with suppress(OSError):
            aside.unlink()
        raise InputError(f"cannot be written: {error.strerror}. Choose another place.", path) from None


def warn(warnings: Iterable[str], kind: str = "warning") -> None:
    for warning in dict.fromkeys(warnings):
        complain(f"{kind}: {warning}")


@contextmanager
def working() -> Iterator[None]:
    """For work that writes no file: shows its progress, and lets Ctrl-C end it even inside FLINT."""
    progress = _Progress()
    in_charge = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if in_charge else None
    try:
        with listening(progress.show), remarks() as notes:
            yield
        progress.clear()
        warn(notes, "note")
    finally:
        progress.clear()
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


class _Progress:
    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def show(self, task: str, done: int, total: int) -> None:
        if (now := time.monotonic()) < self._next:
            return
        text = f"{task}: {done:,}" + (f" of {total:,}" if total else "")
        if sys.stderr.isatty():
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._next, self._width = now + 0.2, len(text)
        else:
            complain(text)
            self._next = now + 5

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
