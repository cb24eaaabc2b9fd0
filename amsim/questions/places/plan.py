"""The places of a job, every one checked before any is simulated."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from attrs import frozen

from amsim.errors import InputError, refuse
from amsim.inputs.formats.maps import Area
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.packs.rescaling import fitted_to
from amsim.inputs.places.matching import read_map
from amsim.inputs.places.place import Account, Place, regions_in
from amsim.inputs.places.table import Table, read_places
from amsim.inputs.published.figures import FOLDER
from amsim.inputs.published.names import known_region, name_key
from amsim.inputs.scenarios.loading import Draft
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.packages import grid_of, groups_of
from amsim.questions.places.offer import FLOORED
from amsim.questions.preparation import fastest

# With fewer groups of programmes each can be tried in finer steps, for about the same work.
_STEPS = {1: 10, 2: 4, 3: 2}


@frozen(eq=False)
class Plan:
    draft: Draft
    shared: Scenario  # the file as it stands
    places: list[Place]
    nominal: bool  # whether the places have no sizes of their own
    areas: list[Area]
    budget: float | None
    levels: tuple[float, ...]
    floor: float
    account: Account  # of the table and the map
    warnings: list[str]  # of the scenarios

    @property
    def steps(self) -> int:
        """From today's coverage to the target, for each group; 0 if no packages are wanted."""
        return 0 if self.budget is None else len(self.levels) or _STEPS.get(len(groups_of(self.shared)), 1)


def planned(
    draft: Draft,
    table: Path | None = None,
    map_file: Path | None = None,
    budget: float | None = None,
    levels: Sequence[float] = (),
    keep_engine: bool = False,
    columns: Mapping[str, str] | None = None,
    floor: float = 0,
) -> Plan:
    shared, account = draft.built(), Account()
    country = country_of(shared.profile, shared.place)
    if floor and FLOORED not in shared.interventions:
        raise InputError(f"--floor is a coverage of SAM treatment. Add [interventions.{FLOORED}] to {shared.file}.")
    found = (
        read_places(table, columns or {}, country, account) if table else Table(regions_in(shared), [], nominal=False)
    )
    places, problems = found.places, found.problems
    # A country brings the current evidence with it, and places can be compared only under the same.
    if "evidence" not in shared.settings and any("country" in place.keys for place in places):
        draft = draft.under({"evidence": CURRENT})
        account.read.append(f"Every place is under the {CURRENT} evidence. --evidence chooses another.")
    if not keep_engine:
        draft = draft.under({"run.engine": fastest(shared).run.engine})
    shared = draft.built()
    if found.nominal and budget is not None:
        problems.append(f"{table}: a budget needs each place's size. Add a column of births or children_under_five.")
    notes = list(dict.fromkeys([*shared.pack.notes, *_checked(draft, shared, places, problems)]))
    if len(problems) == 1:
        raise InputError(problems[0])
    refuse(table or shared.file, problems)

    if not map_file and not table and country and (bundled := FOLDER / f"{country.iso3}.geojson").exists():
        map_file = bundled

    def key(name: str) -> str:
        return name_key((country and known_region(country, name)) or name)

    areas = read_map(map_file, places, cache(key), account) if map_file else []
    plan = Plan(draft, shared, places, found.nominal, areas, budget, tuple(sorted(set(levels))), floor, account, notes)
    if plan.steps:
        grid_of(shared, plan.steps)
    return plan


def _checked(draft: Draft, shared: Scenario, places: Sequence[Place], problems: list[str]) -> list[str]:
    """Add each place's problems, and return the warnings. One that every place has is the file's."""
    sources: dict[str, list[str]] = {}
    for place in places:
        try:
            scenario = place.scenario(draft)
            fitted_to(scenario.survey, central(scenario.pack), scenario.run.start.year)
        except InputError as error:
            problems.append(str(error) if str(error).startswith(place.source) else f"{place.source}: {error}")
            continue
        for warning in (*scenario.pack.notes, *scenario.warnings):
            sources.setdefault(warning.removeprefix(place.source), []).append(place.source)
    found = []
    for warning, own in sources.items():
        others = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
        source = shared.file if len(own) == len(places) > 1 else own[0] + others
        found.append(source + warning if warning.startswith(":") else warning)
    return found
