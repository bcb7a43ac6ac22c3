"""Tables in workbooks, Markdown, LaTeX and aligned text."""

import datetime
import zipfile

import openpyxl
import pytest

from symrel.readers.life_data import read_life_data
from symrel.readers.printed_table import read_printed_table
from symrel.readers.state_table import read_state_table

CLEAN = "state,X1,X2,level\n1,W,SB,g3\n2*,W,F,\n3,F,W,g2\n4,W,W,g2\n5,F,F,g1\n"
ROWS = [line.split(",") for line in CLEAN.split()]
LATEX = r"""
Some prose, with 50\% & more. % \begin{tabular}{cc} level & X1 \\ \end{tabular}
\begin{tabular}{ll} Symbol & Meaning \\ $g_j$ & level \\ \end{tabular}
\begin{table}[ht]\centering\caption{States \& levels}\label{tab:states}
\begin{tabular}{@{}l*{2}{c}|p{2cm}@{}}
\toprule
\multirow{2}{*}{\textbf{State}} & \multicolumn{2}{c}{Component} & \multirow{2}{*}{$g_j$} \\
\cmidrule(lr){2-3}
 & $X_1$ & X\textsubscript{2} & \\ \midrule
\rowcolor[gray]{.9} 1 & W & {\bf SB} & $g_{3}$ \\[2pt] % 9 & W & W & g9 \\
2$^{*}$ & W & F & --- \\
3 & \textcolor{red}{F} & W & \multirow{2}*{$g_2$} \\ \cline{1-3}
4 & W &
  W & \tabularnewline
5 & F & \multicolumn{1}{c|}{F} & \(g_1\) \\ \bottomrule
\end{tabular}\end{table}
"""
BODY = "".join(" & ".join(row) + " \\\\\n" for row in ROWS[1:])
HEAD = "state & X1 & X2 & level \\\\ \\hline\n"
MARKDOWN = """# Levels, and P(a | b)

Some prose, with commas; and more.

| Symbol | Meaning |
|---|---|
| W | working |

| **State** | $X_1$ | X<sub>2</sub> | `level` |
|:--|:-:|:-:|--:|
| 1 | W | *SB* | g\\_3 |
| 2\\* | W | F | |
<!-- | 9 | W | W | g9 | -->
| 3 | F | W | g2 |
| 4 | W | W | g2 |
| 5 | F | F | g1 |
\\* cannot occur
"""
TEXTS = {
    "latex": LATEX,
    "rows alone": HEAD + BODY,
    "tabularx": "\\begin{tabularx}{\\textwidth}{XXXX}\n" + HEAD + BODY + "\\end{tabularx}",
    "longtable": "\\begin{longtable}[c]{llll}\\caption{States}\\\\\n"
    + f"{HEAD}\\endfirsthead\n\\multicolumn{{4}}{{c}}{{continued}}\\\\{HEAD}\\endhead\n"
    + f"\\multicolumn{{4}}{{r}}{{more}}\\\\\\endfoot\\hline\\endlastfoot\n{BODY}\\end{{longtable}}",
    "markdown": MARKDOWN,
    "no outer bars": CLEAN.replace(",\n", ",NA\n").replace(",", " | ").replace("level", "level\n-|-|-|-"),
    "bars alone": CLEAN.replace(",", "|"),
    "boxed": "".join(f"+--+--+\n|{'|'.join(row)}|\n" for row in ROWS),
    "spaces": "Table 1 The level of each state\n" + CLEAN.replace(",", " ").replace("state", "State No."),
    "aligned": "States, by level\n\n" + "".join("".join(f"{x:8}" for x in row) + "\n-----\n" for row in ROWS),
    "tabs after commas": CLEAN.replace(",", ",\t"),
    "level above": "State\tComponent\t\tLevel\n\tX1\tX2\t\n" + CLEAN.replace(",", "\t").split("\n", 1)[1],
    "repeated header": CLEAN.replace("3,F", "state,X1,X2,level\n3,F") + "W: working, F: failed",
    "side by side": "<표 4> 상태표\n\n상태 명\t부 품\t\t시스템\t상태 명\t부 품\t\t시스템\n"
    + "\tX <sub>1</sub>\tX <sub>2</sub>\tg <sub>j</sub>\t" * 2
    + "\n1\tW\tSB\tg <sub>3</sub>\t4\tW\tW\tg2\n2*\tW\tF\t\t5\tF\tF\tg1\n3\tF\tW\tg2\n\n\\* 없는 상태",
}


def contents(path):
    table, warnings = read_state_table(path)
    return table.components, [(row.name, row.modes, row.level) for row in table.rows], warnings


@pytest.fixture
def clean(write):
    return contents(write("clean.csv", CLEAN))


@pytest.fixture
def book(tmp_path):
    def book(change=lambda sheet: None, **sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(sheet)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return book


@pytest.mark.parametrize("form", TEXTS)
def test_texts_give_the_clean_result(write, clean, form):
    assert contents(write("t.txt", TEXTS[form])) == clean


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LATEX.replace("5 & F", r"5 & \sout{F}"), r":15: state 5, X1: '\soutF' is not a mode"),
        (LATEX.replace("{red}{F}", "{red}{F"), "Check its braces"),
        (LATEX.replace(r"\end{tabular}\end{table}", ""), ":5: this tabular never ends"),
        (
            LATEX + LATEX.replace("tab:states", "b"),
            "could be meant: tab:states, b. Choose one, as in t.txt#tab:",
        ),
        (MARKDOWN.replace("| F | W |", "| F | W | W |"), ":14: state 3: the row has 5 cells"),
        (MARKDOWN.replace("| W | W | g2 |", "| W | W |"), ":15: state 4: the row has only 3"),
    ],
    ids=lambda text: text[-20:],
)
def test_mistakes_in_texts(write, refusal, text, message):
    assert message in refusal(read_state_table, write("t.txt", text))


def test_an_extra_column_is_left_out_with_a_warning(write, clean):
    text = "".join(
        f"{line},{x}\n" for line, x in zip(CLEAN.split(), ("Flow", 90, "", 50, 50, 0), strict=True)
    )
    *table, (warning,) = contents(write("t.csv", text))
    assert (*table, []) == clean
    assert "the column Flow holds no W, F or SB" in warning


def test_a_workbook_with_merged_cells_and_numbers(book, clean):
    def merge(sheet):
        for cells in ("B3:B4", "C3:D3", "E3:E4", "E7:E8"):
            sheet.merge_cells(cells)

    rows = [["States"], [], [None, "State", "Component", None, "Level"], [None, None, "X₁", "X₂"]]
    rows += [[None, 1.0, 1, "SB", 3.0], [None, "2*", 1, 0], [None, 3, 0, 1, 2], [None, 4, 1, 1]]
    rows += [[None, 5, 0.0, 0, 1], [None, "* cannot occur"]]
    assert contents(book(merge, notes=[["Made in", 2015]], states=rows)) == clean


def test_a_sheet_is_chosen_by_name_or_number(book, write, run, refusal, clean, table_text):
    path = book(old=ROWS, new=[line.split(",") for line in table_text.split()])
    assert "could be meant: old, new. Choose one, as in book.xlsx#old" in refusal(read_state_table, path)
    assert contents(path.with_name("book.xlsx#OLD")) == contents(path.with_name("book.xlsx#2")) == clean
    assert "Did you mean new?" in refusal(read_state_table, path.with_name("book.xlsx#neu"))
    write("m.toml", (path.parent / "pumps.toml").read_text().replace("table.csv", "book.xlsx#new"))
    expected = run("derive", "table.csv", "R_3(t)")
    assert run("derive", "m.toml", "R_3(t)") == run("derive", "book.xlsx#new", "R_3(t)") == expected


def test_a_hidden_sheet_is_passed_over(book, clean):
    assert contents(book(lambda sheet: setattr(sheet, "sheet_state", "hidden"), a=ROWS, b=ROWS[:3])) == clean


def test_an_opendocument_workbook(tmp_path, clean, refusal):
    def save(rows):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        body = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
        with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", f'<d><table:table table:name="a">{body}</table:table></d>')
        return tmp_path / "t.ods"

    assert contents(save(ROWS)) == clean
    assert "final zeros" in refusal(read_printed_table, save([["R"], [0.9934], [0.999]]))


def test_damaged_and_huge_workbooks(book, write, refusal):
    assert "damaged" in refusal(read_state_table, write("t.xlsx", book(a=ROWS).read_bytes()[:900]))
    assert "too large" in refusal(read_state_table, book(lambda sheet: sheet.cell(1048576, 16384, 1), a=ROWS))
    assert "spans over" in refusal(read_state_table, book(lambda sheet: sheet.cell(30000, 100, 1), a=ROWS))


@pytest.mark.parametrize(
    ("cell", "message"),
    [("#DIV/0!", "#DIV/0! is not"), ("=A2*2", "=A2*2 is not"), (datetime.date(2024, 1, 5), "is a date")],
)
def test_cells_that_hold_no_time_are_not_skipped(book, refusal, cell, message):
    assert message in refusal(read_life_data, book(a=[["hours"], [523], [549.5], [cell]]))


def test_a_workbook_gives_a_claim_the_digits_that_it_shows(book):
    def formats(sheet):
        for row in sheet["B2:D3"]:
            for cell, form in zip(row, ("0.0000", "0.0%", "0.00E+00"), strict=True):
                cell.number_format = form

    path = book(
        formats, a=[["t", "R", "A", "h"], [0.5, 1, 0.5, 0.0012], [0.1 + 0.2, 0.99904, 0.98765, 0.001]]
    )
    assert [cells for _, cells in read_printed_table(path).rows] == [
        ["0.5", "1.0000", "0.500", "1.20e-3"],
        ["0.3", "0.9990", "0.988", "1.00e-3"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Table 3, printed\n\nt (h);R_1;;\n1;0,9990;;\n2;–;;\nSource: the paper",
        "| $t$ | **R_1** |\n|-|-|\n| 1 | **0.9990** |\n| 2 | |",
        r"\begin{tabular}{cc} $t$ & $R_{1}$ \\ \hline 1 & $0.9990$ \\ 2 & -- \end{tabular}",
        "t,R_1,Remarks\n1,0.9990,checked\n2,",
        "t   R_1\n1   0.9990\n2   -",
    ],
)
def test_printed_tables(write, text):
    table = read_printed_table(write("t.txt", text))
    assert (table.columns, [cells for _, cells in table.rows]) == (("t", "R_1"), [["1", "0.9990"], ["2", ""]])


def test_a_printed_table_with_a_two_row_header(write):
    text = "Test year\tOld\t\tNew\t\n\tbefore\tafter\tbefore\tafter\n1\t0.1\t0.2\t0.3\t0.4\t\n"
    names = ("Test_year", "Old_before", "Old_after", "New_before", "New_after")
    assert read_printed_table(write("t.txt", text)).columns == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("N;x\n1;1,250\n2;2,500", "decimal comma or a thousands separator"),
        ("N,x\n1,10²", "is not a number"),
        ("x\n0.9x\n0.8", ":2: 0.9x is neither"),
    ],
)
def test_doubtful_printed_tables(write, refusal, text, message):
    assert message in refusal(read_printed_table, write("t.csv", text))
