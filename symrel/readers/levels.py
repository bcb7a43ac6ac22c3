"""Reads what every kind of TOML model may say of its levels, and the keys that they all share."""

import re
from typing import Any

from sympy import Expr

from symrel.model.table import FAILED_LEVEL
from symrel.readers.declarations import Declarations
from symrel.readers.toml_file import Entry

MAX_LEVEL = 1000


def by_level(section: Entry) -> dict[int, Entry]:
    entries: dict[int, Entry] = {}
    for key, entry in section.table().items():
        numbered = re.fullmatch(r"g?_?([0-9]{1,4})", key, re.IGNORECASE)
        if not numbered or not FAILED_LEVEL <= int(numbered[1]) <= MAX_LEVEL:
            raise entry.error(
                f"{key} is not a level. Write g1 for the failed level, and g2, g3, ... for better ones."
            )
        if int(numbered[1]) in entries:
            raise entry.error(f"{entries[int(numbered[1])].key} is the same level. Keep one of them.")
        entries[int(numbered[1])] = entry
    if not entries:
        raise section.error("names no level. Add g1 for the failed level, and g2, g3, ... for better ones.")
    return entries


def common_fields(
    document: Entry, declared: Declarations, levels: set[int], *warnings: str
) -> dict[str, Any]:
    """The fields of AnyModel. Call it last, when every other formula has declared its symbols."""
    keys = document.table()
    performance = _performance(keys["performance"], declared, levels) if "performance" in keys else {}
    return {
        "title": document.optional_text("title", document.file.stem),
        "parameters": declared.parameters(keys.get("parameters")),
        "symbols": declared.symbols,
        "positive": declared.positive,
        "performance": performance,
        "warnings": (*declared.warnings, *warnings),
    }


def _performance(section: Entry, declared: Declarations, levels: set[int]) -> dict[int, Expr]:
    values = {
        level: declared.constant(entry, zero_allowed=True) for level, entry in by_level(section).items()
    }
    if missing := sorted(levels - values.keys() - {FAILED_LEVEL}):
        raise section.error(f"g{missing[0]} has no value. Give it one, as in g{missing[0]} = 100.")
    return values
