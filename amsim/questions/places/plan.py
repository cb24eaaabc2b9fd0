"""The places of a job, every one checked before any is simulated."""

from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from amsim.errors import InputError, refuse
from amsim.inputs.countries.names import Country, known_region, name_key
from amsim.inputs.countries.published import FOLDER
from amsim.inputs.formats.maps import Area, read_map
from amsim.inputs.packs.draws import central
from amsim.inputs.scenarios.loading import Draft
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.places import NOMINAL_CHILDREN, Place, at_nominal_size, has_size, read_places, regions_in
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.survey import fitted_to
from amsim.questions.packages import grid_of, groups_of
from amsim.questions.preparation import fastest

# With fewer groups of programmes each can be tried in finer steps, for about the same work.
_STEPS = {1: 10, 2: 4, 3: 2}


@frozen(eq=False)
class Plan:
    draft: Draft
    shared: Scenario  # the file as it stands
    places: list[Place]
    sized: bool
    areas: list[Area]
    budget: float | None
    levels: tuple[float, ...]
    warnings: list[str]

    @property
    def share_one_mortality(self) -> bool:
        """Whether places differ in wasting, but are all given the same chance of dying."""

        def varies(key: str) -> bool:
            return len({str((it.keys.get("country"), it.keys.get("survey", {}).get(key))) for it in self.places}) > 1

        return (varies("wasting_prevalence") or varies("sam_prevalence")) and not varies("under_five_mortality")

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
) -> Plan:
    shared = draft.built()
    if not keep_engine:
        draft = draft.under({"run.engine": fastest(shared).run.engine})
        shared = draft.built()
    notes = list(shared.pack.notes)
    places, problems = read_places(table, notes) if table else (regions_in(shared), [])
    sized = any(map(has_size, places))
    if not sized and budget is not None:
        problems.append(f"{table}: a budget needs each place's size. Add a column of births or children_under_five.")
    elif not sized:
        places = list(map(at_nominal_size, places))
        notes.append(
            f"{table} gives no births or children_under_five, so each place counts as {NOMINAL_CHILDREN:,} children."
        )
    notes += _checked(draft, shared, places, problems)
    if len(problems) == 1:
        raise InputError(problems[0])
    refuse(table or shared.file, problems)

    country = country_of(shared.profile, shared.place)
    if not map_file and not table and country and (bundled := FOLDER / f"{country.iso3}.geojson").exists():
        map_file = bundled
    areas = _areas(map_file, [place.name for place in places], country, notes) if map_file else []
    plan = Plan(draft, shared, places, sized, areas, budget, tuple(sorted(set(levels))), list(dict.fromkeys(notes)))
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


def _areas(path: Path, names: list[str], country: Country | None, notes: list[str]) -> list[Area]:
    areas = read_map(path, names, lambda name: name_key((country and known_region(country, name)) or name), notes)
    mapped = {area.place for area in areas}
    if missing := [name for name in names if name not in mapped]:
        notes.append(f"{path} has no area named: {'; '.join(missing)}.")
    if idle := [area.name or "(no name)" for area in areas if not area.place]:
        notes.append(f"{path}: these areas match no place, and are grey: {'; '.join(dict.fromkeys(idle))}.")
    return areas
