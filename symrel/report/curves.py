"""Curves as CSV, or as a Matplotlib figure."""

import csv
import io
from math import isnan
from typing import Any

from symrel.errors import InputError
from symrel.notation.printing import to_plain
from symrel.quantities.drawings import Plot, Words

PICTURES = (".pdf", ".svg", ".png")


def _plain(words: Words) -> str:
    return "".join(part if isinstance(part, str) else to_plain(part) for part in words)


def curves_csv(plot: Plot) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow([to_plain(plot.variable), *(_inert(_plain(label)) for label, _ in plot.curves)])
    for row in zip(plot.times, *(values for _, values in plot.curves), strict=True):
        writer.writerow("" if isnan(x) else f"{x:.11g}" for x in row)
    return text.getvalue()


def _inert(heading: str) -> str:
    """A spreadsheet would run a cell that begins with a sign, wherever its locale parts the cells."""
    heading = " ".join(heading.replace(";", " ").split())
    return "'" * (not heading[:1].isalnum()) + heading


def curves_figure(plot: Plot) -> Any:
    from matplotlib.figure import Figure

    class Shown(Figure):
        """A notebook shows it without pyplot."""

        def _repr_png_(self) -> bytes:
            return picture_bytes(self, ".png")

    axes = (figure := Shown(figsize=(6, 3.6), layout="constrained")).subplots()
    lines = [
        axes.plot(plot.times, values, ("-", "--", "-.", ":")[k % 4])[0]
        for k, (_, values) in enumerate(plot.curves)
    ]
    axes.set(xlabel=to_plain(plot.variable), xlim=(plot.times[0], plot.times[-1]))
    axes.grid(alpha=0.3)
    for text in axes.legend(lines, [_plain(label) for label, _ in plot.curves]).get_texts():
        text.set_parse_math(False)
    return figure


def picture_bytes(figure: Any, suffix: str) -> bytes:
    if suffix.lower() not in PICTURES:
        raise InputError("a plot's name must end in .pdf, .svg or .png.")
    figure.savefig(stream := io.BytesIO(), format=suffix[1:].lower())
    return stream.getvalue()
