"""The places that one scenario is run for: a country's regions, or the rows of a table."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve, field, frozen

from amsim.errors import InputError
from amsim.inputs.packs.survey import COUNTS
from amsim.inputs.published.names import no_regions, regions_of
from amsim.inputs.scenarios.loading import Draft
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.notes import Note, Voice

ALL_PLACES = "all"
NOMINAL_CHILDREN = 10_000  # for each place of a table that gives no sizes
_MOST_NAMED = 5


@frozen
class Address:
    """What tells a place from others, in a table or on a map."""

    name: str
    parents: tuple[str, ...] = ()  # the nearest first
    code: str = ""


@frozen
class Place:
    name: str  # which no other has
    keys: dict[str, Any]  # those of a scenario file that are its own
    source: str  # what messages call it
    address: Address

    def scenario(self, draft: Draft) -> Scenario:
        """A count in the file's own [survey] is of no one place."""
        shared = {key: it for key, it in draft.layer.items() if key not in [("survey", name) for name in COUNTS]}
        return evolve(draft, layer=shared).under(self.keys, self.source).built(self.source)


@frozen(eq=False)
class Account:
    """What the readers made of their files."""

    read: list[str] = field(factory=list)
    cautions: list[str] = field(factory=list)
    lists: dict[str, list[str]] = field(factory=dict)  # those too long to print, by the words that lead to them
    voice: Voice = field(factory=Voice)

    def naming(self, opening: str, names: Sequence[str]) -> str:
        """A sentence that ends in the first few names. The report has them all."""
        if len(names) <= 2 * _MOST_NAMED:
            return f"{opening}: {'; '.join(names)}."
        self.lists[opening] = list(names)
        return f"{opening}: {'; '.join(names[:_MOST_NAMED])}; and {len(names) - _MOST_NAMED:,} more, in report.html."

    def caution(self, opening: str, names: Sequence[str]) -> None:
        if names:
            self.cautions.append(self.naming(opening, names))


def by_column(text: str, option: str, source: str = "") -> Note:
    """A doubt that naming a column settles. `option` says how, on the command line."""
    return Note("by_column", source=source, text=text, option=option)


def regions_in(scenario: Scenario) -> list[Place]:
    country, remedy = country_of(scenario.profile, scenario.place), "Name a table of places after the file."
    if scenario.survey.figures or (scenario.profile and scenario.profile.region) or not country:
        raise InputError(f"{scenario.file} describes one place, {scenario.place}, which has no regions. {remedy}")
    if not regions_of(country):
        raise InputError(f"{scenario.file}: {no_regions(country)} {remedy}")
    keys = {"country": country.name, "evidence": scenario.evidence}
    return [Place(it, keys | {"region": it}, f"{scenario.file} ({it})", Address(it)) for it in regions_of(country)]
