import re

import pytest

from symrel.readers.state_table import read_state_table

HEADER = "state,X1,X2,X3,level"


def contents(path):
    table, warnings = read_state_table(path)
    return table.components, {row.name: (row.modes, row.level) for row in table.rows}, warnings


def test_the_clean_table(write, table_text):
    table, warnings = read_state_table(write("t.csv", table_text))
    first = table.rows[0]
    assert (table.components, warnings) == (("X1", "X2", "X3"), [])
    assert ([mode.value for mode in first.modes], first.line) == (["W", "W", "SB"], 2)
    assert [row.level for row in table.rows] == [4, 3, 3, 2, 2, 2, 1]


SPELLINGS = {
    "semicolons under a title": lambda text: "Table 1, pumps, cold\n\n" + text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "declared separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "case": str.swapcase,
    "spaces": lambda text: text.replace(",", " ,\u00a0 "),
    "quotes": lambda text: re.sub(r"(\w+)", r'"\1"', text),
    "empty rows and columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,\n,,,,", text),
    "order": lambda text: "\n".join([HEADER, *reversed(text.split()[1:])]),
    "headings": lambda text: text.replace(HEADER, "State No.,X_1,X₂,$X_{3}$,g <sub>j</sub>"),
    "unknown heading for names": lambda text: text.replace("state", "Zustand"),
    "no names": lambda text: re.sub(r"(?m)^\w+,", "", text),
    "words": lambda text: text.replace("W", "up").replace("F", "down").replace("SB", "Stand-by"),
    "digits": lambda text: text.replace("W", "1").replace("F", "0.0").replace("g", ""),
    "levels": lambda text: re.sub(r"g(\d)", r"$g_\1$", text),
    "markup": lambda text: "```\n" + text.replace("SB", "**SB**").replace("g4", "<b>g4</b>") + "```",
    "footnote": lambda text: text + "SB: in standby",
    "remarks": lambda text: text.replace("level", "level,note").replace("g4", "g4,as new"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_give_the_clean_result(write, table_text, spelling):
    assert contents(write("t.csv", SPELLINGS[spelling](table_text))) == contents(write("u.csv", table_text))


def test_a_table_as_papers_print_it(write):
    text = (
        "State No.\tComponent\t\tSystem\t\t\n\tX_1\tX_2\tState\tg_j\t$p_j(t)$\n"
        "1\tW\tSB\tW\tg_4\t$p_4(t)$\nA\tW\tF\tNA\n2*\tW\tW\n"
        "3\tF\tW\tF\tg_2\t$p_2(t)$\n4\tF\tF\tF\tg_1\t$p_2(t)$\n"
    )
    components, rows, warnings = contents(write("t.tsv", text))
    assert components == ("X1", "X2")
    assert {name: row[1] for name, row in rows.items()} == {"1": 4, "A": None, "2*": None, "3": 2, "4": 1}
    assert len(warnings) == 2
    assert "t.tsv:6: state 3: its system state is F, but its level is g2" in warnings[0]
    assert "t.tsv:7: state 4: it is counted in p_2(t), but its level is g1" in warnings[1]


def test_the_system_state_alone_gives_two_levels(write):
    table, _ = read_state_table(write("t.csv", "state,pump,system\nok,W,up\nbad,F,down"))
    assert [(row.name, row.level) for row in table.rows] == [("ok", 2), ("bad", 1)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,W,F,W", "2,W,F,W", ":4: state 2: line 3 has a state of the same name"),
        ("3,W,F,W,g3", "3,W,F,g3", ":4: state 3: the row has only 4 of the header's 5 cells"),
        ("3,W,F,W,g3", "3,W,F,W,g3,g2", ":4: state 3: the row has 6 cells"),
        ("3,W,F,W", "3,W,X,W", ":4: state 3, X2: 'X' is not a mode"),
        ("3,W,F,W", "3,W,-1,W", "'-1' is not a mode"),
        ("3,W,F,W", "3,W,,W", "X2: the cell is empty"),
        ("3,W,F,W", ",W,F,W", ":4: the row has no state name"),
        ("g1", "g0", ":8: state 7: 'g0' is not a level"),
        ("g4", "2.5", "'2.5' is not a level"),
        ("X3", "x_1", ":1: column 4, X1, repeats an earlier column"),
        ("X2", "", ":1: column 3 has no heading"),
        ("level", "levle", ":1: no column is headed level. For levle: Did you mean level?"),
        (",", "", "there is no table in this file"),
    ],
)
def test_mistakes(write, refusal, table_text, old, new, message):
    assert message in refusal(read_state_table, write("t.csv", table_text.replace(old, new)))
