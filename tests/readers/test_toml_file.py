import pytest

from symrel.readers.toml_file import read_toml
from symrel.readers.toml_lines import key_lines


def test_lines_of_keys_are_not_misled_by_strings_and_comments():
    text = """\
title = '''
[[claim]] = "x
'''  # fake = 1
rows = [
  [1.5, "]"],  # [
  { "a.b" = 2, c.d = 1979-05-27 07:32:00 },
]
[[claim]]
[[claim]]
label = "\\" # ="
[claim.at]
t = 1
"""
    lines = key_lines(text)
    assert {path for path in lines if len(path) == 1} == {("title",), ("rows",), ("claim",)}
    assert lines["rows", 0, 1] == 5
    assert lines["rows", 1, "a.b"] == lines["rows", 1, "c", "d"] == 6
    assert (lines["claim", 0], lines["claim", 1, "label"], lines["claim", 1, "at", "t"]) == (8, 10, 12)


def test_numbers_stay_as_written(write):
    entries = read_toml(write("a.toml", "a = 0.10\nb = 1_000.000000000000000001\nc = 1e-400\nd = 7")).table()
    assert [entry.formula() for entry in entries.values()] == [
        "0.10",
        "1000.000000000000000001",
        "1e-400",
        "7",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a = nan", "a: must be a finite number, not nan"),
        ("a = -inf", "must be a finite number"),
        ("a = true", "must be a number, or a formula in quotes, not true"),
        ("a = 2020-01-01", "not a date"),
        ("format = 2", "reads format 1, not 2"),
        ("format = true", "must be a whole number"),
        (r'a = "\lambda"', "single quotes"),
        (r'a = "\frac{1}{2}"', r"\frac begins with a control character"),
        (r'a = "2 \times 3"', "single quotes"),
        (r'a = "\nu"', "single quotes"),
        ("a = 'P_1'(t) = 0'", "three single quotes"),
        ("a = 0,001", "decimals with a point"),
        ("a = lambda", "in quotes"),
        ("a = 1/3", "in quotes"),
        ("λ = 1", "not plain ASCII in quotes"),
        ("a = “x”", "straight quotes"),
    ],
)
def test_mistakes_are_located_and_explained(write, refusal, line, message):
    path = write("a.toml", f"# heading\n{line}\n")
    found = refusal(lambda path: read_toml(path).table()["a"].formula(), path)
    assert found.startswith(f"{path}:2: ")
    assert message in found


def test_escapes_that_are_meant_are_kept(write):
    entries = read_toml(write("a.toml", 'a = "\\\\frac one\\nunder"\nb = \'\\beta\'  # "\\beta"')).table()
    assert [entry.text() for entry in entries.values()] == ["\\frac one\nunder", "\\beta"]


def test_text_pasted_from_a_web_page(write):
    document = read_toml(write("m.toml", '```toml\ntitle\u00a0=\u00a0"a\u00a0b"\n```\n'))
    assert (document.value, document.table()["title"].line) == ({"title": "a\u00a0b"}, 2)
