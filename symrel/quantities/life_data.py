"""The quantities of life data: rate_exp2, shape_weibull3, AD_weibull3 and their kin."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache

from flint import arb
from sympy import Rational

from symrel.algebra.closed_form import ClosedForm
from symrel.algebra.estimates import estimated
from symrel.algebra.substitution import Values
from symrel.errors import Undecided
from symrel.lifedata.fitting import LAWS, Fit, exponential_mean, fits
from symrel.model.life_data import LifeData
from symrel.model.models import DataModel
from symrel.quantities.namespace import Namespace, Quantity
from symrel.quantities.overview import Block, Overview, Paragraph, Section, Table

_FIELDS = {"shape": "shape", "scale": "scale", "location": "location", "AD": "anderson_darling"}
_ACCURACY = 1e-8  # of the roots that give a maximum, with a wide margin


class DataNamespace(Namespace):
    def __init__(self, model: DataModel) -> None:
        self._data = data = model.data
        self._title, self._fits = model.title, cache(lambda: fits(data))
        least = min(data.failures)
        self._exact = {"n_failures": Fraction(len(data.failures)), "location_exp2": least}
        for law, location in (("exp1", Fraction(0)), ("exp2", least)):
            if mean := exponential_mean(data, location):
                self._exact |= {f"scale_{law}": mean, f"rate_{law}": 1 / mean}
        self.quantity = cache(self._quantity)

    def names(self) -> Iterable[str]:
        return [*self._exact, *(f"{field}_{law}" for law in LAWS for field in _FIELDS)]

    def _quantity(self, name: str) -> Quantity | None:
        if name in self._exact:
            return Quantity(
                lambda values: ClosedForm(Rational(self._exact[name]), methods=("maximum likelihood",))
            )
        field, _, law = name.partition("_")
        if field not in _FIELDS or law not in LAWS:
            return None

        def number(*_: object) -> arb:
            fit = self._fits()[law]
            if (value := getattr(fit, _FIELDS[field])) is None:
                raise Undecided(f"for the {LAWS[law]} law, {fit.warnings[-1].rstrip('.')}")
            return estimated(value, _ACCURACY * abs(value))

        def formula(values: Values) -> ClosedForm:
            number()
            raise Undecided("it is found numerically, and has no formula")

        return Quantity(formula, number=number)

    def overview(self, values: Values) -> Overview:
        return Overview(self._title, (fit_section(self._data, self._fits()),))


def fit_section(data: LifeData, found: Mapping[str, Fit]) -> Section:
    def cells(fit: Fit) -> Iterable[str]:
        numbers = (fit.shape, fit.scale, fit.location, fit.log_likelihood, fit.anderson_darling)
        return ("none" if x is None else f"{x:.6g}" for x in numbers)

    header = ("Law", "Shape", "Scale", "Location", "Log-likelihood", "Anderson-Darling")
    rows = tuple((LAWS[law], *cells(fit)) for law, fit in found.items())
    entries = tuple((LAWS[law], f"X1 = {fit.component}") for law, fit in found.items() if fit.component)
    counts = f"{len(data.failures)} failures" + f" and {len(data.survivals)} censored times" * bool(
        data.survivals
    )
    blocks: tuple[Block, ...] = (
        Table("fits", f"Maximum-likelihood fits to {counts}", header, rows),
        *(
            Paragraph((f"Warning: for the {LAWS[law]} law, {x}",))
            for law, fit in found.items()
            for x in fit.warnings
        ),
        Table("entries", "For the components of a model", ("Law", "Entry"), entries),
    )
    return Section(data.name, blocks)
