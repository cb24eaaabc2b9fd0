"""The page's fields. Each is a key of a scenario file, and the library alone says what is wrong with one."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from attrs import frozen

from amsim.errors import InputError, reading
from amsim.inputs import fields
from amsim.inputs.packs.evidence import CURRENT, bundled_under
from amsim.inputs.scenarios.loading import draft_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.notes import as_note

Typed = Mapping[str, Any]  # by a field's id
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
BUDGET = Field("budget", "Budget, USD over all the years")  # the one that is no key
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


_OF_PROGRAMMES = (field for name in TITLES for field in programme_fields(name))
FIELDS = (COUNTRY, REGION, DEFINITION, MONTHLY, BUDGET, *TODAY, *YEARS, *_OF_PROGRAMMES)
IDS = (*(field.id for field in FIELDS), *map(chosen_id, TITLES))


def first_years() -> dict[str, str]:
    year = date.today().year + 1
    return {field.id: str(year + later) for field, later in zip(YEARS, (0, 4, 3), strict=True)}


@frozen
class Question:
    keys: dict[str, Any]  # of a scenario file, dotted
    budget: float | None

    def scenario(self, children: int, draws: int = 0) -> Scenario:
        run = {"children": children, "draws": draws, "engine": "compiled"}
        return draft_of(None, None, run).under(self.keys, SOURCE).built(SOURCE)


def question_of(typed: Typed, surveys: Mapping[str, Mapping[str, object]]) -> Question:
    """`surveys` is an uploaded one's keys, by definition. What is typed stands over them."""
    chosen = [name for name in TITLES if typed[chosen_id(name)]]
    asked = [COUNTRY, REGION, DEFINITION, MONTHLY, *TODAY, *(it for name in chosen for it in programme_fields(name))]
    given = {field: typed[field.id] for field in asked if typed[field.id] is not None and str(typed[field.id]).strip()}
    given |= {field: typed[field.id] for field in YEARS}
    keys: dict[str, Any] = {"name": NAME} if chosen else {}
    if surveys:
        if typed[DEFINITION.id] not in surveys:
            raise InputError(as_note("names a measurement that your survey lacks. Choose another.", key=DEFINITION.key))
        keys["survey.place"] = "Your survey"
        keys |= {f"survey.{key}": figure for key, figure in surveys[typed[DEFINITION.id]].items()}
    keys |= {field.key: field.written(value) for field, value in given.items()}
    keys["scale_up.start"] = keys[FIRST_YEAR.key]
    with reading(BUDGET.key):
        return Question(keys, fields.dollars(text) if (text := str(typed[BUDGET.id]).strip()) and chosen else None)
