"""Whole-process times for growing manuscripts. Every tenth equation is wrong, and no two are alike."""

import tempfile
from pathlib import Path

from timing import command_seconds, print_machine, print_table

import symrel

FORMS = (
    r"{k} R_3(t) &= {k}(P_1(t) + P_2(t) + P_3(t)) \\ &= {k}(1 + 2\lambda t)\ex{{2}}",
    r"R_2({k}t) &= [4 - (3 + 2 \cdot {k}\lambda t)\ex{{{k}}}]\ex{{{k}}}",
    r"{k} P_5'(t) &= {k}\lambda (P_2(t) + P_3(t) - P_5(t))",
    r"\int_0^\infty R_4({k}t)\,dt &= \frac{{1}}{{2 \cdot {k}\lambda}}",
)
WRONG = r"R_3({k}t) &= (1 + 3 \cdot {k}\lambda t)\ex{{2 \cdot {k}}}"


def manuscript(count: int) -> str:
    forms = (FORMS[k % 4] if k % 10 else WRONG for k in range(count))
    displays = (
        rf"\begin{{align}}{form.format(k=k)}\label{{eq:{k}}}\end{{align}}" for k, form in enumerate(forms, 2)
    )
    return r"\newcommand{\ex}[1]{e^{-#1\lambda t}}" + f"\n\n{'Some prose. ' * 40}\n".join(displays)


if __name__ == "__main__":
    print_machine()
    model, rows = symrel.papers()["kim2015-standby"] / "multifunctional.toml", []
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 200, 400, 800):
            (path := Path(folder, "paper.tex")).write_text(manuscript(count))
            seconds = command_seconds(
                "-m", "symrel", "check", "--model", str(model), str(path), runs=1, status=1
            )
            rows.append((count, f"{seconds:.1f} s"))
    print_table(("Equations", "Time"), rows)
