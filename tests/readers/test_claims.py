import pytest

from symrel.model.claims import Claim, Definition
from symrel.readers.claims import find_claims_files, is_claims_file, read_claims

ONE_CLAIM = "model = 'table.csv'\n[[claim]]\nequation = 'R(t) = 1'\n"


def test_every_key(write, table_text):
    write("sub/other.csv", table_text)
    text = """\
source = "A paper"
model = "./table.csv"
models = { M = "table.csv" }
[[definition]]
label = "eq. 1"
equation = 'E_j(t) = R_j(t)'
for = { j = [2, 3] }
[[claim]]
equation = 'R_3(t) = 0.091'
at = { "λ" = 0.0010, t = "2/lambda" }
expect = "Refuted"
note = "As transcribed."
[[claim]]
label = 7
model = 'sub\\other.csv'
equation = 'x'
[[claim]]
model = "M"
equation = 'y'
for = { j = 2 }
"""
    file = read_claims(write("paper.toml", text))
    other = file.claims[1].model
    assert (file.title, file.source) == ("paper", "A paper")
    assert file.models[""] is file.models["M"] is not file.models[other]
    assert file.definitions == (Definition("eq. 1", "E_j(t) = R_j(t)", {"j": (2, 3)}, line=6),)
    at = {"lambda": "0.0010", "t": "2/lambda"}
    assert file.claims == (
        Claim("claim 1", "R_3(t) = 0.091", "", at, {}, "refuted", "As transcribed.", 9),
        Claim("7", "x", other, line=16),
        Claim("claim 3", "y", "M", indices={"j": (2,)}, line=19),
    )


def test_tags_alone_give_no_default_model(write):
    file = read_claims(write("c.toml", ONE_CLAIM.replace("model", "models.M")))
    assert (list(file.models), file.claims[0].model) == (["M"], "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE_CLAIM + "expects = 'proved'", ":4: claim 1, expects: unknown key expects. Did you mean expect?"),
        (ONE_CLAIM + "expect = 'refute'", "Did you mean refuted?"),
        (ONE_CLAIM + "for = { j = [] }", "nothing would be checked"),
        (ONE_CLAIM + "for = { j = [1.5] }", "must be a whole number"),
        (ONE_CLAIM + "for = { j = [1] }\nat = { j = 1 }", "j also has a value in at"),
        (ONE_CLAIM + "at = { mu1 = 1, mu_1 = 2 }", "given twice"),
        (ONE_CLAIM + "at = 3", ":4: claim 1, at: must be a table"),
        (ONE_CLAIM + "[[claim]]", ":4: claim 2: equation is missing"),
        (ONE_CLAIM + "model = 'N'\n[models]\nM = 'table.csv'", ":4: claim 1, model: [models] has no tag N"),
        (ONE_CLAIM + "[models]\nM1 = 'table.csv'", "letters only"),
        (ONE_CLAIM.replace("[[claim]]", "[claim]"), "with double brackets"),
        (ONE_CLAIM.replace("model", "#"), "no model is named"),
        ("model = 'table.csv'", "there are no claims"),
        ("states = 'table.csv'", "this is a model"),
    ],
)
def test_mistakes(write, refusal, text, message):
    assert message in refusal(read_claims, write("c.toml", text))


def test_finding_claims_files(write, tmp_path):
    wanted = [write("a/deep/x.toml", ONE_CLAIM), write("b.toml", "[[calim]]\nequation = 'x'")]
    write(".venv/claims.toml", ONE_CLAIM)
    write("pyproject.toml", "[project]\nname = 'x'")
    assert not is_claims_file(write("model.toml", "states = 'table.csv'"))
    assert not is_claims_file(tmp_path / "table.csv")
    assert find_claims_files(tmp_path) == wanted


def test_a_folder_never_passes_by_being_skipped(write, refusal, tmp_path):
    assert "there is no claims file here" in refusal(find_claims_files, tmp_path)
    write("good.toml", ONE_CLAIM)
    write("broken.toml", "[[claim]\n")
    assert "broken.toml:1: column 8: not valid TOML" in refusal(find_claims_files, tmp_path)
