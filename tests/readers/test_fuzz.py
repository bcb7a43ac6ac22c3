"""A damaged file gives a result or an InputError, promptly. SYMREL_FUZZ sets the number of tries."""

import io
import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel.errors import InputError
from symrel.limits import time_limit
from symrel.readers.claims import read_claims
from symrel.readers.life_data import read_life_data
from symrel.readers.models import read_model
from symrel.readers.printed_table import read_printed_table
from symrel.readers.selection import Selection

TRIES = int(os.environ.get("SYMREL_FUZZ", "25"))
DOCS = Path(__file__).parents[2] / "docs"
PIECES = [
    *"\n\t ,;|&\"'{}[]()<>$%#*+-=.:_^/\\01²٣λ\0\ufeff",
    *("", "\\\\", "\n\n", ", ", "-1", "1e999", "1e-999", "9" * 5000, "1/0", "nan", "inf", "true", "[]", "{}"),
    *("level", "state", "time", "count", "status", "id", "F", "S", "NA", "2024-01-05", "1,000", "sep="),
    *("\\multirow", "\\multicolumn{9}", "\\end{tabular}", "\\begin{tabular}", "\\endhead", "|-|", "<!--"),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 3), st.sampled_from(PIECES) | st.integers(0, 9999)),
    min_size=1,
    max_size=4,
)
STATES = "state,X1,X2,level\n1,W,SB,g3\n2,F,W,g2\n3,F,F,g1\n"
LATEX = r"""\begin{tabular}{lll} \multirow{2}{*}{state} & \multicolumn{1}{c}{part} & level \\ \cline{2-2}
 & $X_1$ & \\ 1 & \textbf{W} & $g_2$ \\ 2 & F & $g_1$ \end{tabular}"""
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><atleast min="2">
<basic-event name="a"/><basic-event name="b"/><not><event name="a"/></not></atleast></define-gate>
</define-fault-tree><model-data><define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><exponential><parameter name="p"/><system-mission-time/></exponential>
</define-basic-event><define-parameter name="p"><float value="1e-3"/></define-parameter>
</model-data></opsa-mef>
"""
DRN = """@type: CTMC\n@parameters\n\n@reward_models\n\n@nr_states\n2\n@model
state 0 !0.5 init up\n\taction 0\n\t\t1 : 0.5\nstate 1 !2\n\taction 0\n\t\t0 : 2\n"""
CLAIMS = """model = "pumps.toml"\n[[definition]]\nequation = 'a = 2'\n[[claim]]\nlabel = 3
equation = ['R_j(t) = 1']\nfor = { j = [2, 3] }\nat = { lambda = 0.1 }\nexpect = "refuted"\n"""


def labelled(path):
    return read_model(path, Selection(up="up"))


def documented(page):
    return re.search(r"```toml .*\n([^`]*)", (DOCS / f"{page}.md").read_text(encoding="utf-8"))[1]


SAMPLES = {
    "states.csv": (read_model, STATES),
    "states.txt": (read_model, STATES.replace(",", "  ")),
    "states.tsv": (read_model, "no\tpart\t\tno\tpart\n\tX1\tlevel\t\tX1\tlevel\n1\tW\tg2\t2\tF\tg1\n"),
    "states.md": (read_model, "|state|X1|level|\n|-|-|-|\n|1|**W**|g2|\n|2|F|g1|\n"),
    "states.tex": (read_model, LATEX),
    "lives.csv": (read_life_data, "id,time,status,count\n1,523,F,2\n2,549.5,F,1\n3,900,S,4\n"),
    "lives.tsv": (read_life_data, "part\thours\npump\t523, 549, 1,007+\nservo\t313, 321\n"),
    "lives.txt": (read_life_data, "12 25 31\n44 58 60\n"),
    "sides.csv": (read_life_data, "pump;servo\nh;h\n523,5;313\n549;321\n"),
    "printed.csv": (read_printed_table, "N,old,\n,a,b\n1,0.99,0.98\n2,0.97,\n"),
    "tree.xml": (read_model, TREE),
    "chain.tra": (labelled, "2 2\n0 1 0.5\n1 0 2\n"),
    "chain.lab": (lambda path: labelled(path.with_suffix(".tra")), '0="init" 1="up"\n0: 0 1\n'),
    "chain.drn": (labelled, DRN),
    "claims.toml": (read_claims, CLAIMS),
    **{
        f"{x}.toml": (read_model, documented(x))
        for x in ("models", "markov", "structures", "stored", "ageing")
    },
}


def mutated(text, edits):
    """Each edit replaces a few words or signs with a piece, or with another word of the text."""
    words = re.findall(r"\w+|\W", text)
    for at, length, piece in edits:
        at %= len(words)
        words[at : at + length] = [piece if isinstance(piece, str) else words[piece % len(words)]]
    return "".join(words)


def survives(reader, path):
    with time_limit(10), suppress(InputError):
        reader(path)


@pytest.mark.parametrize("name", SAMPLES)
def test_text_files(write, name):
    reader, text = SAMPLES[name]
    for companion in ("chain.tra", "chain.lab"):
        write(companion, SAMPLES[companion][1])
    reader(write(name, text))

    @settings(max_examples=TRIES)
    @given(EDITS)
    def check(edits):
        survives(reader, write(name, mutated(text, edits)))

    check()


def test_workbooks(write):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["t", "R"], [1, 0.5], [2, 0.25]):
        book.active.append(row)
    book.active["B2"].number_format = "0.00"
    book.save(saved)
    original = zipfile.ZipFile(saved)

    @settings(max_examples=TRIES // 5)
    @given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]), EDITS)
    def check(part, edits):
        with zipfile.ZipFile(path := write("t.xlsx", b""), "w") as archive:
            for name in original.namelist():
                text = original.read(name).decode()
                archive.writestr(name, mutated(text, edits) if name == part else text)
        survives(read_printed_table, path)

    check()
