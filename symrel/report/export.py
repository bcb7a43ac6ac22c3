"""Models in other tools' formats."""

from symrel.algebra.substitution import Values
from symrel.errors import InputError, suggest
from symrel.model.models import AnyModel
from symrel.report.prism import prism_text

FORMATS = {"prism": prism_text}


def export(model: AnyModel, to: str, values: Values) -> str:
    if to.lower() not in FORMATS:
        raise InputError(f"there is no format {to}. {suggest(to, FORMATS)}")
    return FORMATS[to.lower()](model, values)
