"""A seeded slice of the mutation benchmark."""

import random

import pytest

import symrel
from benchmarks.mutations import originals, tally


@pytest.mark.parametrize("paper", symrel.papers())
def test_mutants_are_refuted_and_rewritings_proved(paper):
    draw = random.Random(2)
    counts = tally(originals(paper, lambda: draw.random() < 0.12), 5)
    found = {
        (kind == "rewriting", verdict) for kind, verdict in counts if verdict not in ("mended", "restored")
    }
    assert found == {(False, "refuted"), (True, "proved")}
