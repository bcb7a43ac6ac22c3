import json
import subprocess
import sys

import pytest

CLAIMS = """model = "pumps.toml"
[[claim]]
label = "eq. 1"
equation = '{}'
{}
"""


@pytest.mark.parametrize("form", ["plain", "latex"])
def test_a_derived_formula_reads_back(run, form):
    formula = run("derive", "pumps.toml", "R_2(t)", "--format", form).out
    result = run("check", "--model", "pumps.toml", f"R_2(t) = {formula}", "--json")
    assert [claim["verdict"] for claim in json.loads(result.out)["claims"]] == ["proved"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["R_3(2000)"], "0.0915781944436709"),
        (["R_3(2/lambda)", "--digits", "30"], "0.0915781944436709014685901063662"),
        (["MTTF", "--set", "lambda=0.5", "--digits", "3"], "4.00"),
        (["MTTF", "--set", "lambda=0"], "inf"),
        (["F(1e-17)", "--digits", "4"], "6.667e-61"),
        (["-R(0)", "--digits", "1"], "-1"),
        (["F(0)"], "0"),
    ],
)
def test_eval_prints_one_number(run, arguments, expected):
    assert run("eval", "pumps.toml", *arguments)[:2] == (0, expected + "\n")


@pytest.mark.parametrize(
    ("equation", "extra", "status"),
    [
        ("MTTF = 2/lambda", "", 0),
        ("MTTF = 3/lambda", "", 1),
        ("MTTF = 3/lambda", 'expect = "refuted"', 0),
        ("MTTF = 2/lambda", 'expect = "refuted"', 1),
        ("R(t) = 0.25", "", 3),
        ("MTTF = 2/lamda", "", 2),
    ],
)
def test_exit_status(run, write, equation, extra, status):
    assert run("check", write("claims.toml", CLAIMS.format(equation, extra))).status == status


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["eval", "pumps.toml", "MTFF"], ["pumps.toml", "Did you mean MTTF"]),
        (["eval", "pumps.toml", "R(t)"], ["no value is given for t", "--set t="]),
        (["eval", "pumps.toml", "MTTF", "--set", "lamda=1"], ["Did you mean lambda"]),
        (["eval", "pumps.toml", "R(-1)"], ["negative"]),
        (["eval", "pump.toml", "MTTF"], ["pump.toml", "pumps.toml"]),
        (["derive", "pumps.toml", "R(t"], ["column"]),
        (["derive", "pumps.toml", "__import__('os')"], ["pumps.toml"]),
        (["check", "R(0) = 1"], ["--model"]),
    ],
)
def test_bad_input_is_explained(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert [word for word in words if word not in err] == []


def test_help_does_not_import_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "symrel", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "derive" in result.stdout
    assert "sympy" not in result.stderr
