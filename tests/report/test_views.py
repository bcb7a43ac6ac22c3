import json
from dataclasses import replace

from symrel.report.json_view import findings_data, findings_json, formula_json, overview_json
from symrel.report.latex_blocks import overview_latex
from symrel.report.terminal import findings_text, overview_text, summary_text


def test_overview_shows_definitions_and_conditions_and_each_method_once(overview):
    text = overview_text(overview)
    assert "P_3(t) = c_1*exp(-lambda*t)\n    where c_1 = lambda/(lambda - mu)\n" in text
    assert "provided lambda - mu != 0" in text
    assert "  ok     2*lambda\n" in text
    assert text.count("Method: convolution") == text.count("Certificate: substituted") == 1


def test_refutation_shows_all_that_a_reader_needs(checked):
    text = findings_text(checked.findings, "A paper")
    assert "eq. 2      refuted    the sides differ [as expected]" in text
    assert "derived: R_3(t) = (1 + 2*lambda*t)*exp(-2*lambda*t)" in text
    assert "at lambda = 1/2, t = 1, the left side is 0.735759 and the right side is 0.367879" in text
    assert "A slip." in text
    assert text.endswith("3 claims: 1 agrees, 1 refuted (1 expected), 1 undecided")


def test_missed_expectation_is_called_out(checked):
    text = findings_text([replace(checked.findings[1], verdict="proved")])
    assert "but expected: refuted" in text
    assert text.endswith("1 not as the claims file expects")


def test_summary_lists_only_what_is_notable(checked):
    text = summary_text(checked)
    assert "eq. 2" in text and "eq. 3" in text and "section 5" not in text
    assert "3 claims" in text


def test_control_characters_are_neutralised(checked):
    finding = checked.findings[0]
    text = findings_text([replace(finding, claim=replace(finding.claim, label="a\x1b[2J\nb\u202e"))])
    assert text.startswith(r"a\x1b[2J b\u202e  agrees")


def test_findings_as_json(checked):
    data = json.loads(findings_json([findings_data(checked.findings, checked.file.definitions)]))
    agrees, refuted, _ = data["claims"]
    assert (agrees["witness"], agrees["derived"], agrees["line"]) == (None, None, 5)
    assert refuted["witness"] == {
        "point": {"lambda": "1/2", "t": "1"},
        "left": "0.735759",
        "right": "0.367879",
    }
    assert refuted["derived"]["latex"] == r"(1 + 2\lambda t)e^{-2\lambda t}"
    assert data["definitions"][0]["label"] == "eq. 1"


def test_formula_as_json(closed_form):
    data = json.loads(formula_json("P_3(t)", closed_form))
    assert data["plain"] == "c_1*exp(-lambda*t) where c_1 = lambda/(lambda - mu)"
    assert data["symbols"] == ["lambda", "mu", "t"]
    assert data["conditions"] == ["lambda - mu != 0"]


def test_overview_as_json_and_latex(overview):
    blocks = json.loads(overview_json(overview))["sections"][0]["blocks"]
    assert [block["kind"] for block in blocks] == ["paragraph", "table", "matrix"]
    assert blocks[2]["rows"] == [["-lambda", "lambda"], ["0", "0"]]
    assert r"a\&b\% & $\mu$" in overview_latex(overview)
