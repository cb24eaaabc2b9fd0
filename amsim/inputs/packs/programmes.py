"""A preventive programme's definition. Its words are here, and its figures are parameters, so draws sample them."""

from collections.abc import Iterator, Mapping

from attrs import frozen

from amsim.errors import refuse
from amsim.inputs.packs import released
from amsim.inputs.tables.figures import noting
from amsim.inputs.tables.grid import find_grid
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.tables.spellings import label_of
from amsim.inputs.text import key_of
from amsim.labels import CAUSES, CONDITIONS, INFECTIONS, PRICINGS, TREATED, WASTING

MULTIPLIERS = (
    *(f"{state}_onset" for state in WASTING[1:]),
    *(f"{infection}_{effect}" for infection in INFECTIONS for effect in ("incidence", "duration")),
    *(f"{cause}_mortality" for cause in CAUSES),
    "mortality",
    "moderate_stunting",
    "severe_stunting",
    "non_exclusive_feeding",
    "discontinued_feeding",
)
EFFECTS = (*MULTIPLIERS, "grams")
# Each figure, with its value where none is given.
FIGURES = {"coverage": 0.0, "unit_cost": 0.0, "from_months": 0.0, "until_months": 60.0, "days": 0.0}
FIGURES |= {f"effects.{effect}": float(effect in MULTIPLIERS) for effect in EFFECTS}
_TAKEN = (*TREATED, *INFECTIONS, "wasting", "stunting", "mother", "mortality", "vulnerability", "survey")


@frozen
class Definition:
    title: str
    priced_by: str = "child_year"
    only: str = ""
    includes: str = ""
    group: str = ""  # those of one group are bought together in combinations


def checked_name(text: str) -> str:
    """Raises ValueError with the remedy."""
    name = key_of(text)
    if name in TREATED:
        raise ValueError(f"{name} is part of the model. Change its figures under [parameters.{name}]")
    if not name or name in _TAKEN:
        raise ValueError(f"'{text}' cannot name a programme, as other parameters start with it. Choose another name")
    return name


def new_definition(name: str) -> Definition:
    return Definition(title=name.replace("_", " "))


def parameter_name(programme: str, figure: str) -> str:
    name = f"{programme}.{figure}"
    return released.PARAMETER_NAMES.get(name, name)


def figures_of(programme: str, parameters: Mapping[str, float]) -> dict[str, float]:
    return {figure: parameters.get(parameter_name(programme, figure), usual) for figure, usual in FIGURES.items()}


def unit_of(name: str, definition: Definition) -> str:
    """Of its price."""
    return released.UNITS.get((name, definition.priced_by), definition.priced_by)


def included_by(name: str, definitions: Mapping[str, Definition]) -> Iterator[str]:
    """The programme that it includes, the one that that includes, and so on. A loop ends where it began."""
    for _ in definitions:
        if (name := definitions[name].includes) not in definitions:
            return
        yield name


def read_programmes(sheet: Sheet) -> dict[str, Definition]:
    columns = {name: name for name in ("name", "title", "priced_by", "only", "includes", "group")}
    grid = find_grid(sheet, columns | {"programme": "name"}, ("name", "priced_by"), ("priced_by",))
    definitions: dict[str, Definition] = {}
    for line, row in grid.rows:
        with noting(grid, line):
            name, only = checked_name(grid.cell(row, "name")), grid.cell(row, "only")
            definition = Definition(
                title=grid.cell(row, "title") or new_definition(name).title,
                priced_by=label_of(grid.cell(row, "priced_by"), {it: it for it in PRICINGS}, "way of pricing"),
                only=only and label_of(only, {it: it for it in CONDITIONS}, "condition"),
                includes=key_of(grid.cell(row, "includes")),
                group=grid.cell(row, "group"),
            )
            if definitions.setdefault(name, definition) != definition:
                raise ValueError(f"an earlier row defines {name} otherwise. Keep one")
    refuse(grid.source, grid.problems)
    return definitions
