"""A data pack in memory: its tables, its parameters and where they came from."""

from attrs import field, frozen

from amsim.inputs.packs.programmes import Definition, unit_of
from amsim.inputs.tables.table import Table
from amsim.labels import TREATED


@frozen
class Parameter:
    value: float
    lower: float  # equal to the value where it is held fixed
    upper: float
    distribution: str
    unit: str
    basis: str
    source: str
    layer: str = "pack"  # or "evidence", "country", "survey" or "scenario"

    @property
    def figures(self) -> tuple[float, float, float]:
        return self.value, self.lower, self.upper


@frozen(eq=False)
class Pack:
    name: str
    tables: dict[str, Table]
    parameters: dict[str, Parameter]
    programmes: dict[str, Definition]  # the preventive ones
    files: dict[str, tuple[str, str]]  # each table's file and its SHA-256
    notes: tuple[str, ...]  # what was borrowed, skipped or assumed in reading
    replaced: dict[str, Parameter] = field(factory=dict)  # the pack's own, where a country or a scenario gives another
    replaced_tables: dict[str, Table] = field(factory=dict)  # likewise
    before_country: dict[str, Table] = field(factory=dict)  # the bundled ones that a country rescales
    age_pattern: dict[str, float] = field(factory=dict)  # the ratios by which its mortality has been split

    @property
    def programme_names(self) -> tuple[str, ...]:
        """Treatments too, in the order of the model and the registry."""
        return (*TREATED, *self.programmes)

    @property
    def titles(self) -> dict[str, str]:
        """Each programme's, with its name added if an earlier one has the same."""
        titles = {name: f"{name[:3].upper()} treatment" for name in TREATED}
        for name, own in self.programmes.items():
            titles[name] = f"{own.title} ({name})" if own.title in titles.values() else own.title
        return titles

    @property
    def units(self) -> dict[str, str]:
        """What each programme's price is for."""
        return dict.fromkeys(TREATED, "enrolment") | {name: unit_of(name, own) for name, own in self.programmes.items()}
