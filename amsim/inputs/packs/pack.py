"""A data pack in memory: its tables, its parameters and where they came from."""

from attrs import field, frozen

from amsim.inputs.tables.table import Table


@frozen
class Parameter:
    value: float
    lower: float  # equal to the value where it is held fixed
    upper: float
    distribution: str
    unit: str
    basis: str
    source: str


@frozen(eq=False)
class Pack:
    name: str
    tables: dict[str, Table]
    parameters: dict[str, Parameter]
    files: dict[str, tuple[str, str]]  # each table's file and its SHA-256
    notes: tuple[str, ...]  # what was borrowed, skipped or assumed in reading
    replaced: dict[str, Parameter] = field(factory=dict)  # the pack's own, where a scenario gives another
    replaced_tables: dict[str, Table] = field(factory=dict)  # likewise
