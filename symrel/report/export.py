"""Models in other tools' formats."""

from symrel.algebra.substitution import Values
from symrel.errors import InputError, suggest
from symrel.model.models import AnyModel
from symrel.report.openpsa import openpsa_text
from symrel.report.prism import prism_text

FORMATS = {"prism": prism_text, "openpsa": openpsa_text}
_ALSO_CALLED = dict.fromkeys(("open-psa", "opsa", "opsa-mef", "mef", "xml"), "openpsa")


def export(model: AnyModel, to: str, values: Values) -> str:
    if (to := _ALSO_CALLED.get(to.lower(), to.lower())) not in FORMATS:
        raise InputError(f"there is no format {to}. {suggest(to, FORMATS)}")
    return FORMATS[to](model, values)
