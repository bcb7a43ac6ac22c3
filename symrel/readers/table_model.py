"""Models that are given by a state table: a TOML file with `states`, or the table alone."""

from pathlib import Path

from symrel.algebra.symbols import symbol
from symrel.errors import suggest
from symrel.markov.from_table import chain_from_table
from symrel.model.component import Component, Rate
from symrel.model.models import MarkovModel
from symrel.model.table import Mode, StateTable
from symrel.readers.cells import word
from symrel.readers.components import read_component, settled_clocks
from symrel.readers.declarations import Declarations
from symrel.readers.levels import common_fields
from symrel.readers.state_table import read_state_table
from symrel.readers.toml_file import Entry

KEYS = ("states", "components")


def read_bare_table(path: Path) -> MarkovModel:
    """Every component fails at the rate lambda."""
    table, warnings = read_state_table(path)
    rate = symbol("lambda")
    components = tuple(Component(name, Rate(rate)) for name in table.components)
    chain, oddities = chain_from_table(table, components, path)
    return MarkovModel(
        title=path.stem,
        chain=chain,
        symbols=(rate,),
        components=components,
        table=table,
        warnings=(*warnings, *oddities),
    )


def read_table_model(document: Entry) -> MarkovModel:
    keys = document.table()
    if "\n" in (content := keys["states"].text()):
        table, warnings = read_state_table(path := Path(f"{document.file}, states"), content)
    else:
        table, warnings = read_state_table(path := keys["states"].existing_file())
    section = document.require("components", '[components] with X1 = { rate = "lambda" } below it')
    declared = Declarations()
    components = tuple(read_component(entry, declared) for entry in _by_column(section, table, path))
    # Columns take the spelling of [components], so that a component has one name throughout.
    table = StateTable(tuple(component.name for component in components), table.rows)
    standbys = {k for row in table.rows for k, mode in enumerate(row.modes) if mode is Mode.STANDBY}
    components, assumed = settled_clocks(components, standbys, section)
    chain, oddities = chain_from_table(table, components, path)
    fields = common_fields(document, declared, set(chain.levels), *warnings, *oddities)
    return MarkovModel(chain=chain, components=components, table=table, assumptions=assumed, **fields)


def _by_column(section: Entry, table: StateTable, path: Path) -> list[Entry]:
    """The entries of [components] in the order of the table's columns, one for each."""
    columns = {word(name): name for name in table.components}
    entries: dict[str, Entry] = {}
    for key, entry in section.table().items():
        if word(key) in entries:
            raise entry.error(f"{entries[word(key)].key} is the same component. Keep one of them.")
        entries[word(key)] = entry
    missing = [name for key, name in columns.items() if key not in entries]
    for key, entry in entries.items():
        if key not in columns:
            advice = suggest(entry.key, missing) if missing else "Add the column, or remove the component."
            raise entry.error(f"{path.name} has no column {entry.key}. {advice}")
    if missing:
        raise section.error(
            f"{path.name} has a column {missing[0]}, which is missing here. "
            f'Add {missing[0]} = {{ rate = "lambda" }}.'
        )
    return [entries[key] for key in columns]
