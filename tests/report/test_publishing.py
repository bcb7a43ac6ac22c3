"""Fragments in journals' classes, figures, exported code and curves."""

import csv
import io
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import symrel
from symrel.notation.printing import to_plain
from symrel.quantities.illustrated import illustrated
from symrel.quantities.kinds import namespace_of
from symrel.readers.models import read_model
from symrel.report.marking import marked

CUBIC = 'transitions = [[0,1,"8*lambda"],[1,2,"7*lambda"],[2,3,"6*lambda"],[1,0,"mu"],[2,0,"mu"]]\ndown = [3]'
DELAYED = 'fails = "X1 and X2"\n[components]\nX1 = { rate = "lambda", after = 1 }\nX2 = { rate = "mu" }'
WEIBULL = 'fails = "X1"\n[components]\nX1 = { weibull = { alpha = "lambda", beta = 1.17 } }\n'
PAIR = 'transitions = [["ok", "one", "2*lambda"], ["one", "ok", "mu"], ["one", 0, "lambda"]]\ndown = [0]'
VALUES = {"lambda": 0.1, "mu": 0.7}


def has_tex(name):
    return shutil.which("kpsewhich") and subprocess.run(["kpsewhich", name], capture_output=True).stdout


@pytest.fixture(scope="module")
def standby_report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("standby")
    symrel.write_report(symrel.papers()["kim2015-standby"], folder / "out", add=["R_3(2000)"])
    return folder


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ("", "article"),
        ("twocolumn", "article"),
        ("journal", "IEEEtran"),
        ("preprint,12pt", "elsarticle"),
        ("5p", "elsarticle"),
    ],
)
def test_fragments_fit_a_journals_columns(standby_report, options, name):
    if not (has_tex(f"{name}.cls") and has_tex("pgfplots.sty")):
        pytest.skip(f"TeX with {name} and pgfplots is not installed")
    wanted = (path.stem for path in sorted((standby_report / "out/fragments").iterdir()))
    lines = [
        rf"\documentclass[{options}]{{{name}}}\usepackage{{amsmath,array,booktabs,graphicx,xcolor,pgfplots}}",
        r"\input{out/fragments/macros}\begin{document}",
        r"\symrelformula{M:R_3(t)} is \symrelnumber{R_3(2000)}, and the mean is $\symrelnumber{M:MTTF_2}$.",
        *(
            rf"Text. \input{{out/fragments/{stem}}}"
            for stem in wanted
            if re.match(r"\w+-(m-|verdicts|figure-8)", stem)
        ),
        r"\end{document}",
    ]
    (standby_report / "paper.tex").write_text("\n".join(lines))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex"]
    log = subprocess.run(command, cwd=standby_report, capture_output=True).stdout.decode("latin-1")
    assert not re.findall(r"^!.*", log, re.MULTILINE)
    assert [x for x in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log) if float(x) > 5] == []


def test_macros_hold_the_right_numbers(standby_report):
    text = (standby_report / "out/fragments/macros.tex").read_text()
    assert r"\symrelset{number}{R_3(2000)}{0.0915782}" in text
    assert r"\symrelset{number}{M:MTTF_2}{2000.00}" in text


def test_the_same_input_gives_the_same_bytes(write, tmp_path):
    write(
        "claims.toml",
        "model = 'pumps.toml'\n[[claim]]\nequation = 'R(t) = (3 - 2e^{-\\lambda t})e^{-\\lambda t}'",
    )
    for seed in "12":
        command = [sys.executable, "-m", "symrel", "report", "claims.toml", "-o", seed]
        subprocess.run(
            command, cwd=tmp_path, env={"PYTHONHASHSEED": seed, "PYTHONPATH": ":".join(sys.path)}, check=True
        )
    first, second = ({x.name: x.read_bytes() for x in (tmp_path / seed).rglob("*.tex")} for seed in "12")
    assert first == second
    assert {"fig-transitions.tex", "fig-plot-r.tex"} <= first.keys()


@pytest.mark.parametrize("text", [PAIR, PAIR.replace('["one", "ok", "mu"], ', "")])
def test_every_step_of_a_derivation_is_true(model, write, text):
    sections = illustrated(namespace_of(read_model(write("model.toml", text)))).sections
    steps = next(section for section in sections if section.title == "Derivation").blocks[1:]
    verdicts = [model(text).check(f"{to_plain(x.left)} = {to_plain(x.right)}").verdict for x in steps]
    assert verdicts == ["proved"] * 3


def test_only_the_difference_is_marked():
    (printed,), (derived,) = marked(
        [r"(1 + 3\lambda t)e^{-2\lambda t}"], [r"(1 + 2\lambda t)e^{-2\lambda t}"]
    )
    assert (re.findall(r"underline\{(.)", printed), re.findall(r"underline\{(.)", derived)) == (["3"], ["2"])


@pytest.mark.parametrize("text", [PAIR, CUBIC, DELAYED, WEIBULL + '[components.X2]\nrate = "mu"'])
@pytest.mark.parametrize("language", ["python", "c", "spreadsheet"])
def test_exported_code_gives_the_value(model, tmp_path, text, language):
    loaded = model(text)
    at = VALUES if text is CUBIC and language != "python" else None
    source, expected = loaded.code("R(t)", language, at), float(loaded.evaluate("R(3)", VALUES))
    names = {"t": 3.0, "lambda_": 0.1, "mu": 0.7}
    if language == "spreadsheet":
        import math

        cells = {name.upper(): getattr(math, name) for name in ("exp", "cosh", "sinh", "cos", "sin")}
        cells |= {"POWER": pow, "IF": lambda condition, a, b: a if condition else b}
        found = eval(source[1:].replace("lambda", "lambda_"), cells | names)
    else:
        arguments = [names[x] for x in re.findall(r"(\w+)[,)]", re.search(r"formula\(.*\)", source)[0])]
        if language == "python":
            exec(source, scope := {})
            found = scope["formula"](*arguments)
        elif not shutil.which("cc"):
            pytest.skip("there is no C compiler")
        else:
            main = (
                f'#include <stdio.h>\nint main(void) {{ printf("%.17g", formula({str(arguments)[1:-1]})); }}'
            )
            (tmp_path / "r.c").write_text(f"{source}\n{main}\n")
            subprocess.run(["cc", "-std=c99", "-o", "r", "r.c", "-lm"], cwd=tmp_path, check=True)
            found = float(subprocess.run([tmp_path / "r"], capture_output=True).stdout)
    assert found == pytest.approx(expected, rel=1e-11)


def test_curves_are_numbers_under_inert_headings(run):
    rows = list(
        csv.reader(
            io.StringIO(run("curve", "pumps.toml", "R_3(t)", "-R(t)", "--to", 2000, "--points", 3).out)
        )
    )
    assert rows[0] == ["t", "R_3(t)", "'-R(t)"]
    assert list(map(float, rows[-1])) == pytest.approx([2000, 0.0915781944, -0.4131316607])


@pytest.mark.parametrize("paper", [(), ("--paper", "kim2015-standby")])
def test_a_new_user_starts_with_files_that_work(run, paper):
    assert run("init", "mine", *paper).status == 0
    assert run("check", "mine").status == 0
    assert "already such a file" in run("init", "mine", *paper).err


def test_a_diagram_is_valid_svg_whatever_the_names(model):
    from symrel.report.graphviz import svg

    _, section = model(PAIR.replace('"one"', '"<a&b>"'))._namespace.explanations()[1]
    assert "<a&b>" in [node.text for node in ElementTree.fromstring(svg(section.blocks[0].drawing))]


def test_a_defined_name_is_shown_as_the_paper_has_it(write, tmp_path):
    write("pair.toml", PAIR)
    definition = "[[definition]]\nlabel = 'rho'\nequation = '\\rho = \\lambda/\\mu'\n"
    claim = "[[claim]]\nlabel = 'mean'\nequation = 'MTTF = (5 + 1/\\rho)/(2\\lambda)'\n"
    symrel.write_report(write("claims.toml", f"model = 'pair.toml'\n{definition}{claim}"), tmp_path / "out")
    finding, verdicts = (
        (tmp_path / "out/fragments" / name).read_text() for name in ("finding-mean.tex", "tab-verdicts.tex")
    )
    printed, derived = finding.split("Derived")[:2]
    assert r"\rho" in printed and r"\mu" not in printed
    assert r"\rho" in derived.partition("Smallest edit")[0] and "change 5 to 3" in finding
    assert r"\frac{\lambda}{\mu}" in verdicts


def test_a_large_models_report_names_the_formulas_that_it_leaves_out():
    overview = illustrated(namespace_of(read_model(symrel.papers()["kim2015-uh60"] / "constant.toml")))
    *shown, said = next(x.blocks for x in overview.sections if x.title == "State probabilities")
    left_out = {to_plain(part) for part in said.parts if not isinstance(part, str)}
    kept = {to_plain(equation.left) for equation in shown}
    assert left_out and not left_out & kept
    assert {f"P_{k}(t)" for k in (0, 1, 2, 4, 5, 6, 8, 9, 10, 11, 12, 14, 15, 16, 17, 24, 26)} <= kept


@pytest.mark.parametrize("rate", [1e-5, 1e-9])
def test_exported_code_holds_over_a_long_mission(model, rate):
    pair, time = model(PAIR), 0.1 / rate**2
    exec(pair.code("R(t)", "python"), scope := {})
    expected = pair.evaluate("R(t)", {"t": time, "lambda": rate, "mu": 1})
    assert scope["formula"](time, rate, 1) == pytest.approx(float(expected), rel=1e-12)


CYCLE = 'transitions = [[0, 1, "lambda"], [1, 2, "mu"], [2, 0, "lambda"]]\ndown = [2]'


@pytest.mark.parametrize(
    ("text", "quantity", "at"),
    [(PAIR, "h(t)", (20000, 0.001, 0.1)), (CYCLE, "A(t)", (1, 1, 1)), (CYCLE, "A(t)", (1, 1, 10))],
)
def test_exported_code_holds_for_ratios_and_for_oscillations(model, text, quantity, at):
    exec(model(text).code(quantity, "python"), scope := {})
    expected = model(text).evaluate(quantity, dict(zip(("t", "lambda", "mu"), at, strict=True)))
    assert scope["formula"](*at) == pytest.approx(float(expected), rel=1e-10)
