"""A decision diagram's nodes as arrays, so that a pass over it takes one NumPy step for each variable."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from symrel.algebra.floats import Array

Function = Any  # of oxidd


class Nodes:
    """Node 0 is false or the empty family, and node 1 true or the family of the empty set.

    The nodes of one variable are consecutive, and come after those of every later variable.
    """

    def __init__(self, functions: Sequence[Function]) -> None:
        header, body = _exported(functions)
        fields = {
            name: values.split() for name, values in re.findall(r"^\.(\w+) ?(.*)$", header, re.MULTILINE)
        }
        terminals = re.findall(r"^(\d+) ([A-Z]) 0 0$", body[:100], re.MULTILINE)
        rows = np.fromstring(body.split("\n", len(terminals))[-1].strip(), dtype=np.int32, sep=" ").reshape(
            -1, 4
        )
        variables = np.array(fields.get("ids", []), dtype=np.int32)[rows[:, 1]]
        order = np.argsort(-variables, kind="stable")
        renamed = np.zeros(len(rows) + len(terminals) + 1, dtype=np.int32)
        for number, letter in terminals:
            renamed[int(number)] = letter in "TB"
        renamed[rows[order, 0]] = np.arange(2, len(rows) + 2)
        self.variable = np.concatenate([[-1, -1], variables[order]])
        self.high, self.low = (np.concatenate([[0, 1], renamed[rows[order, column]]]) for column in (2, 3))
        self.roots = [int(renamed[int(root)]) for root in fields["rootids"]]
        starts = (np.flatnonzero(np.diff(self.variable)) + 1).tolist()
        self.spans = {
            int(self.variable[start]): slice(start, end)
            for start, end in zip(starts, [*starts[1:], len(self)], strict=False)
        }

    def __len__(self) -> int:
        return len(self.variable)

    def upwards(self) -> Iterator[tuple[int, slice, Array, Array]]:
        """Each variable with its nodes and their two children, the last variable first."""
        for variable, span in self.spans.items():
            yield variable, span, self.high[span], self.low[span]

    def each(self) -> Iterator[tuple[int, int, int]]:
        """The variable and the children of each node from 2 on."""
        return zip(self.variable[2:].tolist(), self.high[2:].tolist(), self.low[2:].tolist(), strict=True)


def _exported(functions: Sequence[Function]) -> tuple[str, str]:
    """Through a file, which is many times quicker than asking oxidd for one node at a time."""
    with tempfile.TemporaryDirectory(prefix="symrel-") as folder:
        path = Path(folder, "diagram")
        functions[0].manager.export_dddmp(path, functions, ascii=True)
        header, _, body = path.read_text().partition(".nodes\n")
    return header, body.removesuffix(".end\n")
