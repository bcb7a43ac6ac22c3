"""Runs the manual's examples.

A block that names a file after its language is written to that file. In a `console` block, each command
must print what follows it, where ... stands for any text. A `pycon` block is a doctest.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, run, write, tmp_path):
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    names = {}
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            write(file, text)
        elif language == "console":
            for command, expected in re.findall(r"^\$ symrel (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                result = run(*shlex.split(command))
                printed = result.err if result.status == 2 else result.out
                assert doctest.OutputChecker().check_output(expected, printed, FLAGS), (command, printed)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
