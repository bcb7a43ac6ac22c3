import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from sympy import Add, Dummy, Function, ImmutableMatrix, Lambda, Piecewise, Poly, RootSum, S, Symbol, exp

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.symbols import symbol, t
from symrel.errors import InputError
from symrel.quantities.overview import Equation, MatrixEquation, Overview, Paragraph, Section, Table
from symrel.report.document import Part, write_report
from symrel.report.pdf import compile_pdf, typeset

AWKWARD = r"a&b% _#$ \input{x} ~^ [λ ≤ μ] é"


def needs(engine):
    return pytest.mark.skipif(not shutil.which(engine), reason=f"{engine} is not installed")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def overfull(log):
    return [float(x) for x in re.findall(r"Overfull \\[hv]box \(([0-9.]+)pt", log) if float(x) > 5]


@pytest.fixture
def part(checked, overview):
    return Part("A paper", "Kim", checked, {"": overview})


def test_findings_come_first_and_fragments_have_stable_names(part, tmp_path):
    report = write_report([part], tmp_path).read_text()
    names = [
        "finding-eq-2",
        "finding-eq-3",
        "tab-verdicts",
        "tab-states",
        "eq-generator",
        "eq-p-3",
        "eq-p-3-lc",
    ]
    assert re.findall(r"\\input\{fragments/(.*)\}", report) == names
    assert r"\label{eq:p-3}" in (tmp_path / "fragments/eq-p-3.tex").read_text()
    table = (tmp_path / "fragments/tab-verdicts.tex").read_text()
    assert table.index("eq. 1 & definition") < table.index("= 0.50") < table.index(r"\textbf{refuted}")


def test_typed_commands_never_reach_tex(part, tmp_path):
    write_report([part], tmp_path)
    assert not re.search(rb"\\(input|write|tag)", b"".join(contents(tmp_path / "fragments").values()))


def test_names_are_unique_whatever_the_case(closed_form, tmp_path):
    keys = ["P_ok", "P_OK", "P_../x", "P_정상", "P_고장", "P_" + "x" * 400]
    blocks = tuple(Equation(key, Function(key)(t), closed_form) for key in keys)
    write_report([Part("Names", "", None, {"": Overview("", (Section("All", blocks),))})], tmp_path)
    names = list(contents(tmp_path / "fragments"))
    assert len(names) == len(keys) + 1  # and the macros
    assert all(re.fullmatch(r"[a-z0-9-]{1,60}\.tex", name) for name in names)


def test_rewriting_drops_stale_fragments_and_keeps_the_users_files(part, tmp_path):
    write_report([part, part], tmp_path / "old")
    mine = {"notes.txt": b"mine", "fragments/mine.tex": b"mine too"}
    for name, text in mine.items():
        (tmp_path / "old" / name).write_bytes(text)
    write_report([part], tmp_path / "old")
    write_report([part], tmp_path / "new")
    assert contents(tmp_path / "old") == contents(tmp_path / "new") | mine


@pytest.mark.parametrize("step", ["write_bytes", "rename", "replace"])
def test_failure_leaves_the_old_report_whole(part, tmp_path, monkeypatch, step):
    write_report([part], tmp_path)
    before = contents(tmp_path)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, step, full)
    with pytest.raises(InputError, match="cannot write the report: No space left"):
        write_report([replace(part, checked=None)], tmp_path)
    assert contents(tmp_path) == before


def test_a_file_is_not_a_folder(part, tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="it is a file, not a folder"):
        write_report([part], tmp_path / "out")


def test_without_tex_the_report_is_kept(part, tmp_path, monkeypatch):
    report = write_report([part], tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt-get install texlive-latex-base"):
        compile_pdf(report)
    assert report.exists()


@needs("pdflatex")
@pytest.mark.parametrize(
    ("body", "timeout", "message"),
    [(r"\nonsense", 60, r"Undefined control sequence.*nonsense"), (r"\def\a{\a}\a", 0.3, "did not finish")],
)
def test_tex_failures_are_explained(tmp_path, body, timeout, message):
    (tmp_path / "report.tex").write_text(body + "\n")
    with pytest.raises(InputError, match=message):
        compile_pdf(tmp_path / "report.tex", timeout)
    assert list(contents(tmp_path)) == ["report.tex"]


def wide_overview():
    rates, r = [symbol(f"lambda_{i}") for i in range(1, 31)], Dummy("r")
    total, pairs = Add(*rates), Add(*(a * b**2 for a in rates[:6] for b in rates[:6]))
    formulas = [
        pairs / (pairs + total) * exp(-total * t),
        Piecewise((pairs, t < 313), (exp(-total * t), True)),
        RootSum(Poly(r**3 + total * r + pairs, r), Lambda(r, exp(r * t) / (r + total))),
        S(7) ** 400 / 3**300,
        Function(f"P_{AWKWARD}")(t) * symbol("T_b_star") ** 2,
    ]
    forms = [ClosedForm(x, ((symbol("c_1"), pairs),), (total - 1,)) for x in formulas]
    rows = tuple((f"state {i}", *["SB"] * 40, pairs if i == 0 else AWKWARD) for i in range(3))
    blocks = [
        Paragraph((AWKWARD, "x" * 300, total)),
        Table("wide", AWKWARD, ("State", *(f"X{i}" for i in range(40)), "Rate"), rows),
        *(Equation(f"f{i}", Symbol("MTTF_3"), form) for i, form in enumerate(forms)),
        *(MatrixEquation(f"Q{n}", Symbol("Q"), ImmutableMatrix.diag(*rates[:n])) for n in (11, 16, 30)),
    ]
    return Overview(AWKWARD, (Section(AWKWARD, tuple(blocks)),))


@needs("pdflatex")
def test_nothing_runs_off_the_page(part, tmp_path):
    report = write_report([part, Part(AWKWARD, AWKWARD, None, {"": wide_overview()})], tmp_path / "out")
    log = typeset(report, tmp_path)
    assert overfull(log) == []
    assert "undefined" not in log and "multiply defined" not in log


@needs("xelatex")
def test_other_scripts_compile(part, closed_form, tmp_path):
    section = Section("상태 확률", (Equation("P_정상", Function("P_정상")(t), closed_form),))
    korean = replace(
        part, title="대기 시스템 Ελλάδα Надёжность é 🙂", overviews={"": Overview("펌프", (section,))}
    )
    assert compile_pdf(write_report([korean], tmp_path)).read_bytes().startswith(b"%PDF")
