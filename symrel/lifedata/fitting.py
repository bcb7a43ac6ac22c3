"""Maximum-likelihood fits of exponential and Weibull laws, with Anderson-Darling statistics."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from symrel.algebra.floats import Array
from symrel.model.life_data import LifeData

LAWS = {
    "exp1": "exponential",
    "exp2": "two-parameter exponential",
    "weibull2": "two-parameter Weibull",
    "weibull3": "three-parameter Weibull",
}
_MAX_SHAPE = 1e4


@dataclass(frozen=True)
class Fit:
    """Survival is exp(-((t - location)/scale)^shape). Without a maximum, the numbers are None."""

    law: str
    shape: float | None = None
    scale: float | None = None
    location: float | None = None
    log_likelihood: float | None = None
    anderson_darling: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def component(self) -> str:
        """What follows `X1 = ` in a model."""
        if self.scale is None:
            return ""
        exponential = self.law.startswith("exp")
        law = (
            f"rate = {1 / self.scale:.6g}"
            if exponential
            else f"weibull = {{ scale = {self.scale:.6g}, beta = {self.shape:.6g} }}"
        )
        return f"{{ {law}{f', after = {self.location:.9g}' * bool(self.location)} }}"


def exponential_mean(data: LifeData, location: Fraction) -> Fraction:
    """The time at risk for each failure."""
    at_risk = (time - location for time in data.failures + data.survivals if time > location)
    return sum(at_risk, Fraction(0)) / len(data.failures)


def fits(data: LifeData) -> dict[str, Fit]:
    sample, distinct = _Sample(data), len(set(data.failures))
    found = {"exp1": sample.fit("exp1", 1, float(exponential_mean(data, Fraction(0))), 0)}
    for law, needed, make in (
        ("exp2", 2, sample.exp2),
        ("weibull2", 2, sample.weibull2),
        ("weibull3", 3, sample.weibull3),
    ):
        few = Fit(law, warnings=(f"it needs at least {needed} different failure times.",))
        found[law] = make() if distinct >= needed else few
    return found


def plotting_positions(data: LifeData) -> tuple[Array, Array]:
    """The failure times in order, and Benard's median ranks with Johnson's allowance for survivals."""
    units = sorted([(time, False) for time in data.failures] + [(time, True) for time in data.survivals])
    rank, ranks = 0.0, []
    for place, (_, survived) in enumerate(units):
        if not survived:
            rank += (len(units) + 1 - rank) / (len(units) + 1 - place)
            ranks.append((rank - 0.3) / (len(units) + 0.4))
    return np.array(sorted(data.failures), float), np.array(ranks)


class _Sample:
    def __init__(self, data: LifeData) -> None:
        self._data = data
        self._failures = np.array(sorted(data.failures), float)
        self._all = np.array(sorted(data.failures + data.survivals), float)

    def fit(self, law: str, shape: float, scale: float, location: float, *warnings: str) -> Fit:
        ages, totals = (
            (self._failures - location) / scale,
            (np.maximum(self._all - location, 0) / scale) ** shape,
        )
        likelihood = (
            len(ages) * np.log(shape / scale)
            - totals.sum()
            + (shape != 1 and (shape - 1) * np.log(ages).sum())
        )
        statistic = None if ages[0] == 0 else self._anderson_darling(ages**shape, totals[-1])
        if statistic is None:
            warnings += (
                "the Anderson-Darling statistic is undefined, because the law starts at the first failure.",
            )
        return Fit(law, float(shape), float(scale), float(location), float(likelihood), statistic, warnings)

    def _anderson_darling(self, hazards: Array, last: float) -> float:
        """n times the integral of (Fn - F)^2/(F (1 - F)) dF, as far as Kaplan and Meier's Fn is known."""
        count = len(self._all)
        earlier_ties = np.arange(len(hazards)) - np.searchsorted(self._failures, self._failures)
        survival = np.cumprod(1 - 1 / (count - np.searchsorted(self._all, self._failures) - earlier_ties))
        logs = np.log(-np.expm1(-np.append(hazards, last)))
        if survival[-1] == 0:
            logs[-1] = 0
        steps = (1 - survival) ** 2 * np.diff(logs) + survival**2 * np.diff(np.append(hazards, last))
        return float(count * (hazards[0] + steps.sum() - np.exp(logs[-1])))

    def exp2(self) -> Fit:
        least = min(self._data.failures)
        return self.fit("exp2", 1, float(exponential_mean(self._data, least)), float(least))

    def _weibull(self, location: float) -> tuple[float, float]:
        """The best shape and scale at a location; the largest shape tried if the likelihood keeps rising."""
        top = self._all[-1] - location
        logs = np.log((self._all[self._all > location] - location) / top)
        mean = np.log((self._failures - location) / top).mean()

        def slope(shape: float) -> float:
            return 1 / shape + mean - np.average(logs, weights=np.exp(shape * logs))

        shape = brentq(slope, 1e-4, _MAX_SHAPE, xtol=1e-14) if slope(_MAX_SHAPE) < 0 else _MAX_SHAPE
        return shape, top * (np.exp(shape * logs).sum() / len(self._failures)) ** (1 / shape)

    def weibull2(self) -> Fit:
        if (best := self._weibull(0))[0] == _MAX_SHAPE:
            return Fit(
                "weibull2", warnings=(f"its shape would be above {_MAX_SHAPE:g}: the times hardly differ.",)
            )
        return self.fit("weibull2", *best, 0)

    def _slope(self, location: float) -> float:
        """Of the profile likelihood."""
        shape, scale = self._weibull(location)
        ages = (self._all[self._all > location] - location) / scale
        return (
            shape / scale * (ages ** (shape - 1)).sum()
            - (shape - 1) * (1 / (self._failures - location)).sum()
        )

    def weibull3(self) -> Fit:
        """The likelihood grows without bound towards the first failure, so only a local maximum counts."""
        places = self._failures[0] * (1 - np.geomspace(1, 1e-9, 120))
        slopes = np.array(list(map(self._slope, places)))
        peaks = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
        found = [brentq(self._slope, places[k], places[k + 1], xtol=1e-13 * places[k + 1]) for k in peaks]
        unbounded = "the likelihood is unbounded as the location nears the first failure"
        if not (found := found + [0.0] * bool(slopes[0] <= 0)):
            return Fit("weibull3", warnings=(f"{unbounded}, and has no maximum before that.",))
        candidates = (
            self.fit("weibull3", *self._weibull(x), x, f"{unbounded}; this is a local maximum.")
            for x in found
        )
        return max(candidates, key=lambda fit: fit.log_likelihood or 0)
