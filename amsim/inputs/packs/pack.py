"""A data pack in memory: its tables and parameters, and the layers that made them what they are."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve, field, frozen

from amsim.inputs.packs.programmes import Definition, unit_of
from amsim.inputs.tables.table import Table
from amsim.labels import TREATED
from amsim.notes import Note

# From the bottom. A survey is last, as it rescales even a scenario file's own tables.
LAYERS = ("pack", "evidence", "country", "region", "scenario", "survey")
PACK, EVIDENCE, COUNTRY, REGION, FILE, SURVEY = LAYERS


@frozen
class Parameter:
    value: float
    lower: float  # equal to the value where it is held fixed
    upper: float
    distribution: str
    unit: str
    basis: str
    source: str
    layer: str = PACK

    @property
    def figures(self) -> tuple[float, float, float]:
        return self.value, self.lower, self.upper


@frozen(eq=False)
class Pack:
    """The figures as of one layer, over those beneath it."""

    name: str
    tables: dict[str, Table]
    parameters: dict[str, Parameter]
    programmes: dict[str, Definition]  # the preventive ones
    files: dict[str, tuple[str, str]]  # each table's file and its SHA-256
    notes: tuple[Note | str, ...]  # what was borrowed, skipped or assumed in reading
    age_pattern: dict[str, float] = field(factory=dict)  # the ratios by which its mortality has been split
    layer: str = PACK
    gives: tuple[str, ...] = ()  # the tables that this layer has in place of those beneath
    beneath: "Pack | None" = None

    def under(self, layer: str, tables: Mapping[str, Table], **changes: Any) -> "Pack":
        """With one more layer."""
        return evolve(self, tables={**self.tables, **tables}, layer=layer, gives=tuple(tables), beneath=self, **changes)

    def up_to(self, layer: str) -> "Pack":
        """As it was before any higher layer."""
        return self.beneath.up_to(layer) if self.beneath and LAYERS.index(self.layer) > LAYERS.index(layer) else self

    def given_by(self, layer: str) -> tuple[str, ...]:
        """The tables of a layer, whether or not a higher one replaces them."""
        return own.gives if (own := self.up_to(layer)).layer == layer else ()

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
