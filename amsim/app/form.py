"""The page's fields. Most are keys of a scenario file, and the library alone says what is wrong with one."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from attrs import evolve, field, frozen

from amsim.analysis.rationing import CARTONS, COST, Limit, limit_of
from amsim.errors import InputError, reading
from amsim.inputs import fields
from amsim.inputs.packs.evidence import CURRENT, bundled_under
from amsim.inputs.places.headers import ROLES
from amsim.inputs.scenarios import protocols
from amsim.inputs.scenarios.loading import Draft, draft_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.writing import as_toml
from amsim.labels import TREATED
from amsim.notes import Note, as_note

Read = TypeVar("Read")
Typed = Mapping[str, Any]  # by a field's id
Surveys = Mapping[str, Mapping[str, object]]  # an uploaded one's keys, by definition
SOURCE, NAME, ELSEWHERE = "page", "plan", "general"
TITLES = bundled_under(CURRENT).titles


@frozen
class Field:
    key: str
    label: str
    form: str = "{}"  # how what is typed is written in a scenario
    called: str = ""  # in messages, if other fields have the same label

    @property
    def id(self) -> str:
        return self.key.replace(".", "__")

    @property
    def in_percent(self) -> bool:
        return self.form.endswith("%")

    def written(self, typed: object) -> str:
        return self.form.format(str(typed).strip().removesuffix("%" if self.in_percent else ""))


COUNTRY, REGION = Field("country", "Country"), Field("region", "Region")
DEFINITION, MONTHLY = Field("survey.definition", "Wasting is measured by"), Field("run.monthly", "Plan by month")
# These are no keys.
QUESTION, BUDGET = Field("question", "Your question"), Field("budget", "Budget, USD over all the years")
PROTOCOL, PROTOCOLS = Field("protocol", "Whom to admit, and on what dose"), Field("protocols", "Protocols to compare")
CARTONS_A_YEAR = Field("cartons", "We have this many cartons a year")
USD_A_YEAR = Field("spending", "Or this many USD a year")
FLOOR = Field("floor", "SAM coverage for every place first, %", "{}%")
TABLE, OUTLINES = Field("table", "Your table of districts"), Field("outlines", "Their map")
PLAN, SUPPLY, DISTRICTS = "plan", "supply", "districts"
QUESTIONS = {
    PLAN: "What would a plan cost and achieve?",
    SUPPLY: "Whom should we treat with a short supply?",
    DISTRICTS: "Which districts should come first?",
}
TODAY = (
    Field("survey.children_under_five", "Children under five"),
    Field("survey.wasting_prevalence", "Wasting (GAM) at 6-59 months, %", "{}%"),
    Field("survey.sam_prevalence", "SAM at 6-59 months, %", "{}%"),
    Field("survey.stunting_prevalence", "Stunting at 6-59 months, %", "{}%"),
    Field("survey.under_five_mortality", "Deaths under five, per 1,000 births"),
    Field("survey.sam_admissions", "SAM admissions a year"),
    Field("survey.sam_point_coverage", "Or SAM coverage in a survey, %", "{}%"),
    Field("survey.mam_admissions", "MAM admissions a year"),
)
FIRST_YEAR = Field("run.start", "First year", "{}-01-01")
YEARS = (
    FIRST_YEAR,
    Field("run.end", "Last year", "{}-12-31"),
    Field("scale_up.end", "Targets met by 1 Jan", "{}-01-01"),
)


def programme_fields(name: str) -> tuple[Field, Field, Field]:
    """Its target, today's coverage and its price."""
    unit = bundled_under(CURRENT).units[name].replace("_", " ")
    return (
        Field(f"interventions.{name}.coverage", f"Target for {TITLES[name]}", "{}%"),
        Field(f"parameters.{name}.coverage", "Coverage today, %", "{}%", f"Coverage today of {TITLES[name]}"),
        Field(f"parameters.{name}.unit_cost", f"USD per {unit}", called=f"Price of {TITLES[name]}"),
    )


def chosen_id(name: str) -> str:
    return f"change__{name}"


def compared_id(name: str) -> str:
    return f"compare__{name}"


def column_id(role: str) -> str:
    """Its choices are as amsim reads it, no column, or a header with a mark before it."""
    return f"column__{role}"


AS_READ, NO_COLUMN, HEADER = "", "none", "="
_OF_QUESTIONS = (QUESTION, BUDGET, PROTOCOL, PROTOCOLS, CARTONS_A_YEAR, USD_A_YEAR, FLOOR, TABLE, OUTLINES)
_OF_PROGRAMMES = (it for name in TITLES for it in programme_fields(name))
FIELDS = (COUNTRY, REGION, DEFINITION, MONTHLY, *_OF_QUESTIONS, *TODAY, *YEARS, *_OF_PROGRAMMES)
IDS = (*(it.id for it in FIELDS), *map(chosen_id, TITLES), *map(compared_id, protocols.TITLES), *map(column_id, ROLES))


def first_years() -> dict[str, str]:
    year = date.today().year + 1
    return {it.id: str(year + later) for it, later in zip(YEARS, (0, 4, 3), strict=True)}


@frozen
class Question:
    keys: dict[str, Any]  # of a scenario file, dotted
    budget: float | None = None
    # For a short supply
    limit: Limit = Limit()
    protocols: tuple[str, ...] = ()
    # For districts
    floor: float = 0
    columns: dict[str, str] = field(factory=dict)

    def draft(self, children: int, draws: int = 0) -> Draft:
        run = {"children": children, "draws": draws, "engine": "compiled"}
        return evolve(draft_of(None, None, run).under(self.keys, SOURCE), path=Path(SOURCE))

    def scenario(self, children: int, draws: int = 0) -> Scenario:
        return self.draft(children, draws).built()

    def file(self, size: tuple[int, int], command: str) -> str:
        opening = f"# Made on amsim's page. For the same numbers, run:  {command}\n"
        return opening + as_toml({"format": 1} | self.scenario(*size).settings)


def _given(typed: Typed, asked: Iterable[Field]) -> dict[str, str]:
    return {it.key: it.written(typed[it.id]) for it in asked if typed[it.id] is not None and str(typed[it.id]).strip()}


def _read(typed: Typed, asked: Field, reader: Callable[[str], Read]) -> Read | None:
    with reading(asked.key):
        return next(map(reader, _given(typed, [asked]).values()), None)


def _one_place(typed: Typed, surveys: Surveys) -> dict[str, Any]:
    """What is typed stands over an uploaded survey."""
    keys: dict[str, Any] = {}
    if surveys:
        if typed[DEFINITION.id] not in surveys:
            raise InputError(as_note("names a measurement that your survey lacks. Choose another.", key=DEFINITION.key))
        keys["survey.place"] = "Your survey"
        keys |= {f"survey.{key}": figure for key, figure in surveys[typed[DEFINITION.id]].items()}
    return keys | _given(typed, [REGION, DEFINITION, *TODAY])


def _plan(typed: Typed) -> dict[str, Any]:
    chosen = [name for name in TITLES if typed[chosen_id(name)]]
    keys: dict[str, Any] = _given(typed, [MONTHLY, *(it for name in chosen for it in programme_fields(name))])
    keys |= {it.key: it.written(typed[it.id]) for it in YEARS} | {
        "scale_up.start": FIRST_YEAR.written(typed[FIRST_YEAR.id])
    }
    if name := _read(typed, PROTOCOL, fields.choice(*protocols.TITLES)):
        keys |= protocols.bundled_keys(name)
    return keys | ({"name": NAME} if chosen or name else {})


def _short_supply(typed: Typed, keys: dict[str, Any]) -> Question:
    keys |= _given(typed, [it for name in TREATED for it in programme_fields(name)[1:]])
    keys |= {it.key: it.written(typed[it.id]) for it in YEARS[:2]}
    cartons = _read(typed, CARTONS_A_YEAR, partial(limit_of, CARTONS))
    usd = _read(typed, USD_A_YEAR, partial(limit_of, COST))
    if cartons and usd:
        raise InputError(Note("set_twice", USD_A_YEAR.key, other=CARTONS_A_YEAR.key, what="the limit"))
    if not (compared := tuple(name for name in protocols.TITLES if typed[compared_id(name)])):
        raise InputError(Note("nothing_to_compare", PROTOCOLS.key))
    return Question(keys, limit=cartons or usd or Limit(), protocols=compared)


def question_of(typed: Typed, surveys: Surveys) -> Question:
    """Only the fields that its kind of question shows are read."""
    kind, keys = typed[QUESTION.id], dict[str, Any](_given(typed, [COUNTRY]))
    keys |= {} if kind == DISTRICTS else _one_place(typed, surveys)
    if kind == SUPPLY:
        return _short_supply(typed, keys)
    keys |= _plan(typed)
    budget = _read(typed, BUDGET, fields.dollars) if "name" in keys else None
    if kind != DISTRICTS:
        return Question(keys, budget)
    if (floor := _read(typed, FLOOR, fields.proportion) or 0) and budget is None:
        raise InputError(Note("floor_without_budget", FLOOR.key))
    chosen = {role: str(typed[column_id(role)]) for role in ROLES if typed[column_id(role)]}
    columns = {role: "" if it == NO_COLUMN else it.removeprefix(HEADER) for role, it in chosen.items()}
    return Question(keys, budget, floor=floor, columns=columns)
