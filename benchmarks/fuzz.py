"""Coverage-guided fuzzing of the grammar and the readers, with atheris.

Run it as `python benchmarks/fuzz.py TARGET -max_total_time=60`.
Anything but a result or a SymrelError is a crash, and -timeout catches a hang.
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["symrel"]):
    import symrel
    from symrel.notation.parse import parse_statement
    from symrel.readers.claims import read_claims
    from symrel.readers.life_data import read_life_data
    from symrel.readers.manuscript import read_manuscript

PAPERS = symrel.papers()["kim2015-standby"].parent
VOCABULARY = symrel.load(PAPERS / "kim2015-standby/multifunctional.toml")._vocabulary
EQUATIONS = [claim.equation for file in PAPERS.glob("*/claims.toml") for claim in read_claims(file).claims]
DISPLAYS = [
    rf"\def\a#1{{#1}} $\a x=1$ \begin{{align}}{x} \\ &= 1, \quad j=1,2 \label{{a}}\end{{align}}"
    for x in EQUATIONS
]
TARGETS = {
    "formula": ("txt", lambda path: parse_statement(path.read_text(errors="replace"), VOCABULARY), EQUATIONS),
    "latex": ("tex", read_manuscript, DISPLAYS),
    "markdown": ("md", read_manuscript, [f"# A\n\n`a` ${x}$\n\n$${x}$$ (1)" for x in EQUATIONS]),
    "model": ("toml", symrel.load, [x.read_text() for x in PAPERS.glob("*/*.toml") if x.stem != "claims"]),
    "table": ("csv", symrel.load, [x.read_text() for x in PAPERS.glob("kim2015-standby/*.csv")]),
    "life": (
        "csv",
        read_life_data,
        [(PAPERS / "kim2015-uh60/table1.csv").read_text(), "t;failed\n1,5;1\n2;0\n3;1"],
    ),
}

if __name__ == "__main__":
    suffix, read, seeds = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as folder:
        (corpus := Path(folder, "corpus")).mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_text(seed)

        def attempt(data: bytes) -> None:
            (path := Path(folder, f"input.{suffix}")).write_bytes(data)
            with suppress(symrel.SymrelError):
                read(path)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=20", *sys.argv[2:]], attempt)
        atheris.Fuzz()
