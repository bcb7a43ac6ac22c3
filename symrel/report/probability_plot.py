"""Life data and their fitted laws on Weibull paper, on which a two-parameter Weibull law is straight."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from symrel.algebra.floats import Array
from symrel.lifedata.fitting import LAWS, Fit, plotting_positions
from symrel.model.life_data import LifeData
from symrel.report.curves import picture_bytes

_PERCENTAGES = np.array([0.01, 0.1, 1, 2, 5, 10, 20, 50, 80, 90, 99, 99.9])


def probability_plot(series: Sequence[tuple[LifeData, Mapping[str, Fit]]], suffix: str) -> bytes:
    figure = Figure(figsize=(6, 4 * len(series)), layout="constrained")
    for axes, (data, fits) in zip(figure.subplots(len(series), squeeze=False)[:, 0], series, strict=True):
        times, ranks = plotting_positions(data)
        axes.plot(times, _height(ranks), "ko", markersize=4, label="median ranks", zorder=3)
        grid = np.geomspace(times[0] / 1.3, times[-1] * 1.3, 600)
        for (law, fit), style in zip(fits.items(), (":", "-.", "--", "-"), strict=True):
            if fit.scale and fit.shape:
                ages = np.where(grid > (fit.location or 0), grid - (fit.location or 0), np.nan)
                axes.plot(grid, fit.shape * np.log(ages / fit.scale), style, label=LAWS[law])
        axes.set_yticks(_height(_PERCENTAGES / 100), [f"{x:g}" for x in _PERCENTAGES])
        axes.set(
            xscale="log",
            ylim=_height(ranks[[0, -1]]) + np.array([-0.7, 0.7]),
            xlabel="Time",
            ylabel="Failed (%)",
        )
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.xaxis.set_minor_formatter(ScalarFormatter() if grid[-1] < 5 * grid[0] else NullFormatter())
        if 5 * grid[0] <= grid[-1] < 300 * grid[0]:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.set_title(data.name, parse_math=False)
        axes.grid(which="both", alpha=0.3)
        axes.legend(fontsize="small", loc="lower right")
    return picture_bytes(figure, suffix)


def _height(failed: Array) -> Array:
    return np.log(-np.log1p(-failed))
