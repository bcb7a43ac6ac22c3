"""Models of a stored system under periodic test."""

from sympy import S

from symrel.model.models import StorageModel
from symrel.model.storage import Phase, Storage
from symrel.readers.declarations import Declarations
from symrel.readers.levels import common_fields
from symrel.readers.toml_file import Entry

KEYS = ("cycle", "phases", "method", "shape")
_EXAMPLE = '[{ name = "storage", rate = "lambda", time = "T" }]'


def read_storage_model(document: Entry) -> StorageModel:
    keys, declared = document.table(), Declarations()
    if "performance" in keys:
        raise keys["performance"].error("a stored system has no levels. Remove it.")
    entries = {key: keys[key].items(f"a list, such as {_EXAMPLE}") if key in keys else [] for key in KEYS[:2]}
    everything = [*entries["phases"], *entries["cycle"]]
    read = [_phase(entry, number, declared) for number, entry in enumerate(everything, start=1)]
    phases, cycle = tuple(read[: len(entries["phases"])]), tuple(read[len(entries["phases"]) :])
    if all(phase.detect is None for phase in cycle):
        raise keys["cycle"].error(
            "has no test. Give a phase its probability of detection, as in detect = 0.9."
        )
    if all(phase.time == 0 for phase in cycle):
        raise keys["cycle"].error("takes no time. Give a phase a positive time.")
    shape = declared.constant(keys["shape"]) if "shape" in keys else S.One
    martinez = "method" in keys and keys["method"].choice(("exact", "martinez")) == "martinez"
    if any(each.name == "N" for each in declared.symbols):
        raise document.error("N counts the tests. Give the parameter another name.")
    declared.allow("N")
    return StorageModel(
        storage=Storage(phases, cycle, shape, martinez), **common_fields(document, declared, set())
    )


def _phase(entry: Entry, number: int, declared: Declarations) -> Phase:
    keys = entry.table(("name", "rate", "time", "detect", "shocks"))
    rate = declared.constant(entry.require("rate", 'rate = "lambda"'), zero_allowed=True)
    time = declared.constant(entry.require("time", 'time = "T"'), zero_allowed=True)
    detect = declared.probability(keys["detect"]) if "detect" in keys else None
    shocks = shock = S.Zero
    if "shocks" in keys:
        keys["shocks"].table(("count", "probability"))
        count = keys["shocks"].require("count", "count = 2")
        if (shocks := declared.constant(count, zero_allowed=True)).is_number and not shocks.is_Integer:
            raise count.error("must be a whole number.")
        shock = declared.probability(keys["shocks"].require("probability", "probability = 1e-4"))
    return Phase(entry.optional_text("name") or str(number), rate, time, detect, shocks, shock)
