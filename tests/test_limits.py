"""The alarm repeats, and must never strike again while work is being wound up."""

import signal
import time

import pytest

from symrel.errors import LimitReached
from symrel.limits import checkpoint, time_limit


def spin():
    while True:
        pass


def test_clean_up_is_left_to_finish():
    finished = []
    with pytest.raises(LimitReached), time_limit(0.01):
        try:
            spin()
        finally:
            time.sleep(0.2)
            finished.append(True)
    assert finished


def test_a_slow_unwinding_still_ends_in_one_message():
    # Freeing the list runs no Python, so the next alarm is delivered just as the limit is being left.
    large = [list(map(str, range(6_000_000)))]
    before = signal.getsignal(signal.SIGALRM)
    with pytest.raises(LimitReached), time_limit(0.01):
        print(large.pop(), spin())
    checkpoint()
    assert signal.getsignal(signal.SIGALRM) == before
