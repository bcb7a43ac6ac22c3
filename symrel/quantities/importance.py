"""Importance measures of one component: what each is, written once for formulas and numbers alike."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol


class Parts(Protocol):
    """The system's probability of being failed, as it depends on one component's."""

    @property
    def q(self) -> Any: ...

    @property
    def u(self) -> Any: ...

    @property
    def slope(self) -> Any: ...

    def given(self, failed: int) -> Any: ...

    def by_cut_sets(self) -> Any:
        """The probability that the rest of a minimal cut set with the component has failed."""

    def product(self, a: Any, b: Any) -> Any: ...

    def ratio(self, above: Any, below: Any) -> Any:
        """Infinite if only the denominator is zero; undefined if both are."""


class Measure(NamedTuple):
    """`definition` is in symrel's own syntax, with {i} for the component, unless it is given in `words`."""

    title: str
    value: Callable[[Parts], Any]
    definition: str = ""
    words: str = ""


MEASURES = {
    "BI": Measure("Birnbaum importance", lambda x: x.slope, "u(q_{i} = 1) - u(q_{i} = 0)"),
    "RR": Measure("risk reduction", lambda x: x.product(x.q, x.slope), "u - u(q_{i} = 0)"),
    "RRW": Measure("risk reduction worth", lambda x: x.ratio(x.u, x.given(0)), "u/u(q_{i} = 0)"),
    "RA": Measure("risk achievement", lambda x: x.product(1 - x.q, x.slope), "u(q_{i} = 1) - u"),
    "RAW": Measure("risk achievement worth", lambda x: x.ratio(x.given(1), x.u), "u(q_{i} = 1)/u"),
    "CI": Measure("criticality importance", lambda x: x.ratio(x.q * x.slope, x.u), "q_{i}*BI_{i}/u"),
    "FV": Measure(
        "Fussell-Vesely importance, which equals CI",
        lambda x: x.ratio(x.q * x.slope, x.u),
        "(u - u(q_{i} = 0))/u",
    ),
    "FV_cut": Measure(
        "cut-set Fussell-Vesely importance",
        lambda x: x.ratio(x.q * x.by_cut_sets(), x.u),
        words="the probability that a minimal cut set with the component has failed, over u",
    ),
    "DIF": Measure("diagnostic factor", lambda x: x.ratio(x.q * x.given(1), x.u), "q_{i}*u(q_{i} = 1)/u"),
}
OTHERS = {
    "SI": "structural importance: BI with every q at 1/2",
    "Iu": "the number of minimal cut sets, times the sum of 1/size over those with the component",
    "Ia": "the number of minimal path sets, times the sum of 1/size over those with the component",
    "BP": "Barlow-Proschan importance: the share of system failures that the component brings about",
    "JI": "joint reliability importance: the second derivative of a in p_i and p_j",
}


def described(stem: str) -> str:
    if stem in OTHERS:
        return f"{stem} is {OTHERS[stem]}"
    measure = MEASURES[stem]
    return f"{stem} is the {measure.title}: {measure.words or measure.definition.format(i='i')}"
