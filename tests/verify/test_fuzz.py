"""Whatever pieces a formula or a manuscript is made of, the answer is a verdict or a message."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

import symrel

FORMULA = r"R(t) P_1' MTTF Q \lambda t 0 2 0.5 e ^ _ { } ( ) [ ] + - / ! , | "
FORMULA += r"\frac \sum_{i=1}^2 \int_0^t dt \infty ^*(s)"
RELATIONS = r"= = \approx < \ge \ll \to"
LAYOUT = r"$ $$ \[ \] \\ & % # \quad \begin{align} \end{align} "
LAYOUT += r"\begin{cases} \end{cases} \def\a \a \input \text{if} \tag"
MODEL = symrel.papers()["kim2015-standby"] / "parallel.toml"


def texts(pieces, most):
    return st.lists(st.sampled_from(pieces.split()), min_size=1, max_size=most).map(" ".join)


@settings(max_examples=300)
@given(texts(FORMULA, 3), st.sampled_from(RELATIONS.split()), texts(FORMULA, 4))
def test_equations(left, relation, right):
    with suppress(symrel.InputError):
        assert symrel.load(MODEL).check(f"{left} {relation} {right}", time_limit=5).reason


@settings(max_examples=200)
@given(texts(f"{FORMULA} {RELATIONS} {LAYOUT}", 14), st.sampled_from(["paper.tex", "paper.md"]))
def test_manuscripts(tmp_path_factory, text, name):
    (path := tmp_path_factory.getbasetemp() / name).write_text(f"$$ {text} $$")
    with suppress(symrel.InputError):
        assert all(
            finding.reason and finding.claim.line == 1
            for finding in symrel.check(path, model=MODEL, time_limit=5)
        )
