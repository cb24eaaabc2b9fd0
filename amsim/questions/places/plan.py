"""The places of a job, every one checked before any is simulated."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from attrs import frozen

from amsim.analysis.optimisation import Point
from amsim.errors import InputError, refuse
from amsim.inputs.formats.maps import Area
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.evidence import CHAIN, CURRENT, GROWTH
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.packs.rescaling import fitted_to
from amsim.inputs.packs.survey import Survey
from amsim.inputs.places.matching import read_map
from amsim.inputs.places.opening import Layers, Sheets, opened_table
from amsim.inputs.places.place import Account, Place, regions_in
from amsim.inputs.places.table import Table, read_places
from amsim.inputs.published.figures import FOLDER
from amsim.inputs.published.names import known_region, name_key
from amsim.inputs.scenarios.loading import Draft
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.notes import Note, Voice, as_note
from amsim.questions.packages import grid_of, groups_of
from amsim.questions.preparation import calibrated, fastest

FLOORED = "sam_treatment"
# With fewer groups of programmes each can be tried in finer steps, for about the same work.
_STEPS = {1: 10, 2: 4, 3: 2}


@frozen
class Budget:
    usd: float
    effect: str  # that it is to avert most of
    groups: dict[str, list[str]]
    levels: tuple[float, ...]
    steps: int  # from today's coverage to the target, for each group
    grid: list[Point]
    floor: float


@frozen(eq=False)
class Plan:
    draft: Draft
    places: list[Place]
    nominal: bool  # whether the places have no sizes of their own
    areas: list[Area]
    budget: Budget | None
    account: Account  # of the table and the map
    warnings: list[str]  # of the scenarios


def planned(
    draft: Draft,
    table: Path | Sheets | None = None,
    map_file: Path | Layers | None = None,
    budget: float | None = None,
    levels: Sequence[float] = (),
    keep_engine: bool = False,
    columns: Mapping[str, str] | None = None,
    floor: float = 0,
    voice: Voice | None = None,
) -> Plan:
    file, account = draft.built(), Account(voice=voice or Voice())
    table = opened_table(table) if table else None
    country = country_of(file.profile, file.place)
    if floor and FLOORED not in file.interventions:
        raise InputError(Note("floor_without_sam", "floor", file=file.file))
    found = read_places(table, columns or {}, country, account) if table else Table(regions_in(file), [], nominal=False)
    places, problems = found.places, found.problems
    # A country brings the current evidence with it, and places can be compared only under the same.
    if table and "evidence" not in file.settings and any("country" in place.keys for place in places):
        draft = draft.under({"evidence": CURRENT})
        account.read.append(f"Every place is under the {CURRENT} evidence. --evidence chooses another.")
    if not keep_engine:
        draft = draft.under({"run.engine": fastest(file).run.engine})
    if table and found.nominal and budget is not None:
        words = "a budget needs each place's size. Add a column of births or children_under_five."
        problems.append(as_note(words, source=table.name))
    warnings, surveys = _checked(draft, file.file, places, problems, account.voice)
    refuse(table.name if table else file.file, problems)
    draft = draft.under({"model": _one_model(draft, places, surveys, account)})

    def key(name: str) -> str:
        return name_key((country and known_region(country, name)) or name)

    areas = read_map(map_file, places, cache(key), account) if map_file else []
    if not map_file and not table and country and (bundled := FOLDER / f"{country.iso3}.geojson").exists():
        areas = read_map(bundled, places, key, Account())
    account.read.append(f"What a place has no figure for is {_lender(file, places)}'s.")
    spending = None if budget is None else _budget(file, budget, tuple(sorted(set(levels))), floor)
    return Plan(draft, places, found.nominal, areas, spending, account, warnings)


def _one_model(draft: Draft, places: Sequence[Place], surveys: Sequence[Survey], account: Account) -> str:
    """Places can be compared only by the same. The chain meets point coverages that the growth model cannot."""
    whole = draft.built()
    if whole.model == GROWTH and "model" not in whole.settings:
        for key in ("sam_point_coverage", "mam_point_coverage"):
            highest, at = max((getattr(survey, key) or 0, at) for at, survey in enumerate(surveys))
            with suppress(InputError):  # which the place's own run will report
                compared, world = calibrated(places[at].scenario(draft)) if highest else ([whole], None)
                if world and compared[0].model == CHAIN:
                    why = account.voice.worded(world.cautions[0])
                    account.cautions.append(f"{why} Every place is therefore run by the chain.")
                    return CHAIN
    return whole.model


def _budget(file: Scenario, usd: float, levels: tuple[float, ...], floor: float) -> Budget:
    steps = len(levels) or _STEPS.get(len(groups_of(file)), 1)
    return Budget(usd, file.economics.effect, groups_of(file), levels, steps, grid_of(file, steps), floor)


def _lender(file: Scenario, places: Sequence[Place]) -> str:
    lenders = {place.keys.get("country", file.profile.name if file.profile else DEFAULT_PLACE) for place in places}
    lender = lenders.pop() if len(lenders) == 1 else "its country"
    return f"the scenario's, or else {lender}" if file.survey.figures else lender


def _checked(
    draft: Draft, file: str, places: Sequence[Place], problems: list[Note], voice: Voice
) -> tuple[list[str], list[Survey]]:
    """Add each place's problems, and return the warnings and the surveys. A warning that all have is the file's."""
    alike: dict[str, list[Note]] = {}
    found, surveys = [], []
    for place in places:
        try:
            scenario = place.scenario(draft)
            fitted_to(scenario.survey, central(scenario.pack), scenario.run.start.year)
        except InputError as error:
            for it in error.problems:
                problems.append(
                    as_note(it if it.source in ("", place.source) else voice.worded(it), source=place.source)
                )
            continue
        surveys.append(scenario.survey)
        for note in map(as_note, (*scenario.pack.notes, *scenario.cautions)):
            if note.source == place.source:
                alike.setdefault(str(note.at(source="")), []).append(note)
            else:
                found.append(voice.worded(note))
    for first, *others in alike.values():
        source = file if len(others) + 1 == len(places) else f"{first.source} and {len(others):,} more"
        found.append(voice.worded(first.at(source=source) if others else first))
    return list(dict.fromkeys(found)), surveys
