"""The bundled papers, end to end: every claim gets the verdict that was worked out independently."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import mpmath
import pytest

import symrel
from docs.findings import PAGE, page
from symrel.markov.process import Rules
from symrel.model.logic import members
from symrel.readers.claims import read_claims

DERIVATIONS = Path(__file__).parents[1] / "derivations"
STANDBY, WEIBULL = "kim2015-standby", "kim-chung-weibull"
UH60, CHOI = "kim2015-uh60", "choi2012-importance"
LAST_EQUATION = {STANDBY: 41, WEIBULL: 20, UH60: 8, CHOI: 3, "kim-yun-one-shot": 17}


@cache
def findings(paper):
    return symrel.check(DERIVATIONS / paper / "claims.toml")


def equation_number(label):
    numbered = re.match(r"eq\. (\d+)", label)
    return int(numbered[1]) if numbered else None


def refuted(paper):
    return {finding.label: finding for finding in findings(paper) if finding.verdict == "refuted"}


@pytest.mark.parametrize("paper", LAST_EQUATION)
def test_every_numbered_equation_is_claimed_or_defined(paper):
    file = read_claims(DERIVATIONS / paper / "claims.toml")
    numbers = {equation_number(entry.label) for entry in (*file.claims, *file.definitions)}
    assert numbers - {None} == set(range(1, LAST_EQUATION[paper] + 1))
    assert all(claim.note for claim in file.claims if claim.expect)


@pytest.mark.parametrize("paper", LAST_EQUATION)
def test_every_claim_has_its_expected_verdict(paper):
    assert len(findings(paper)) == len(read_claims(DERIVATIONS / paper / "claims.toml").claims)
    assert [(each.label, each.verdict, each.reason) for each in findings(paper) if not each.as_expected] == []


@pytest.mark.parametrize("paper", LAST_EQUATION)
def test_correct_equations_are_proved_rather_than_sampled(paper):
    equations = [each for each in findings(paper) if equation_number(each.label) and not each.claim.expect]
    assert [each.label for each in equations if each.verdict != "proved"] == []


def test_the_standby_paper_holds_and_truncates_two_numbers():
    assert refuted(STANDBY) == {}
    truncated = [finding.label for finding in findings(STANDBY) if "truncat" in finding.reason]
    assert truncated == ["section 5, R_M3", "section 5, R_D3"]


def test_the_standby_paper_has_one_contradictory_cell():
    models = read_claims(DERIVATIONS / STANDBY / "claims.toml").models
    (warning,) = (warning for tag in "MPD" for warning in models[tag].warnings)
    assert "table2.csv:5: state 4: it is counted in p_2(t), but its level is g1" in warning


def test_the_weibull_paper_is_refuted_with_witnesses_and_corrections():
    equations = ["eq. 12, P_2", "eq. 12, P_3", "eq. 13, R_2"]
    assert list(refuted(WEIBULL)) == [*equations, "section 4, half effect at g2, beta = 3.5"]
    for label in equations:
        finding = refuted(WEIBULL)[label]
        assert finding.witness.left != finding.witness.right
        assert finding.derived is not None


def test_the_refuted_crossing_time_against_mpmath():
    def effect(x):
        """From the survival of a unit, of a unit with one spare, and of two that share one."""
        unit = mpmath.exp(-x)
        parallel, standby = 1 - (1 - unit) ** 2, 1 - (1 - (1 + x) * unit) ** 2
        shared = (4 - (3 + 2 * x) * unit) * unit
        return (shared - parallel) / (standby - parallel)

    crossing = 1000 * mpmath.findroot(lambda x: effect(x) - 0.5, 1.4) ** (1 / 3.5)
    finding = refuted(WEIBULL)["section 4, half effect at g2, beta = 3.5"]
    assert float(finding.witness.left) == pytest.approx(float(crossing), abs=0.01)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("paper", symrel.papers())
def test_the_report_compiles_and_nothing_runs_off_the_page(paper, tmp_path):
    assert symrel.write_report(DERIVATIONS / paper, tmp_path, pdf=True).read_bytes().startswith(b"%PDF")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "report.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.decode("latin-1")
    assert [size for size in re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log) if float(size) > 5] == []


def test_the_uh60_table_and_its_rules_have_the_same_states():
    models = read_claims(DERIVATIONS / UH60 / "claims.toml").models
    table, generated = models["D"], Rules(models["G"].system).whole
    printed = {row.failed: row.level for row in table.table.rows if row.name in table.chain.states}
    failed = (frozenset(members(state.failed)) for state in generated.states)
    assert printed == dict(zip(failed, generated.chain.levels, strict=True))
    assert (len(printed), sum(level > 1 for level in printed.values()), len(table.warnings)) == (43, 17, 3)


@pytest.mark.parametrize(
    ("quantity", "value"),
    [
        ("R_4(523)", "0.609205"),
        ("time_to(R_3, 0.9)", "357.644"),
        ("time_to(R_2, 0.9)", "606.879"),
        ("R_2(1000)", "0.434077"),
    ],
)
def test_uh60_values_that_were_computed_independently(quantity, value):
    assert str(symrel.load(DERIVATIONS / UH60 / "rules.toml").evaluate(quantity, digits=6)) == value


def test_the_choi_paper_has_root_errors_and_inherited_ones():
    found = refuted(CHOI)
    assert found["section 4.3, BI(1), mirrored"].inherits == ("section 4.3, u, mirrored",)
    assert found["section 4.3, u, mirrored"].inherits == found["section 4.3, BI(2), mirrored"].inherits == ()
    assert [label for label in found if label.startswith(("Table", "section 2"))] == []


def test_the_page_of_findings_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(findings), "run python docs/findings.py"


@pytest.mark.parametrize(
    ("paper", "tags", "more"),
    [
        (STANDBY, {"M": "multifunctional", "P": "parallel", "D": "redundant"}, "[parts]\n17 = 'P'\n25 = 'D'"),
        (
            WEIBULL,
            {"M": "multifunctional", "P": "parallel", "S": "standby", "C": "component"},
            "[parts]\n3 = 'C'\n7 = 'M'\n11 = 'P'\n14 = 'S'\n[notation]\na = 'alpha'",
        ),
        (UH60, {"C": "constant"}, ""),
    ],
)
def test_the_raw_text_gets_verdicts_without_retyping(paper, tags, more, outside_data, write):
    models = "".join(f"{tag} = '{DERIVATIONS / paper / name}.toml'\n" for tag, name in tags.items())
    notation = write("names.toml", f"model = '{next(iter(tags))}'\n[models]\n{models}{more}")
    if not (text := outside_data.parent / "papers" / f"{paper}.txt").exists():
        pytest.skip("the papers' texts are not beside the outside data")
    numbered = [x for x in symrel.check(text, notation=notation) if equation_number(x.label)]
    unread = {equation_number(x.label) for x in numbered if x.verdict == "undecided"}
    assert unread == {STANDBY: {1, 2, 3}, WEIBULL: {1}, UH60: {2, 3, 5}}[paper]  # only 5 states a result
    wrong = {equation_number(x.label) for x in numbered if x.verdict == "refuted"}
    assert wrong - {4, 8} == ({12, 13} if paper == WEIBULL else set())
