"""A survey's table of children, as measurements in known units."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from amsim.errors import InputError, refuse, suggest
from amsim.inputs.anthropometry import codes
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.numbers import NumberStyle, is_blank
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of
from amsim.labels import Array

# Each column, with the headers that it goes by. The first of them that a file has is the one used.
_HEADERS = {
    "age": "age_months age_in_months age_month agemons months age age_mois mois edad",
    "age_days": "age_days age_in_days agedays",
    "born": "birthdat birthdate birth_date date_of_birth dob",
    "seen": "survdate survey_date date_of_survey dos date_of_visit visit_date date",
    "sex": "sex gender child_sex sexe sexo",
    "weight": "weight weight_kg wt poids poids_kg peso",
    "height": "height height_cm length_height lenhei ht length length_cm taille taille_cm talla",
    "muac": "muac muac_mm muac_cm pb pb_mm",
    "oedema": "edema_confirm oedema_confirm oedema edema oedeme oedemes bilateral_oedema",
    "position": "measure position lh l_h",
    "cluster": "cluster cluster_id cluster_no cluster_number psu spid grappe",
    "sampling_weight": "wtfactor sampling_weight sample_weight survey_weight sw",
}
# Clusters are often numbered afresh in each of these, and each is sampled apart.
_STRATA = ("strata", "stratum", "area", "survey_area", "region", "province", "county", "district", "cid")
_SPELLINGS = {header: column for column, headers in _HEADERS.items() for header in headers.split()}
_NUMERIC = ("weight", "height", "muac", "age", "age_days", "sampling_weight")
# The median of real children lies well within these, so one outside means another unit.
_MEDIANS = {"age": (6, 60, "months"), "weight": (5, 20, "kilograms"), "height": (55, 115, "centimetres")}


@frozen(eq=False)
class Children:
    """A column each. A measurement that is missing or unreadable is NaN."""

    source: str
    lines: Array
    months: Array
    male: Array
    kilograms: Array
    centimetres: Array
    lying: Array
    arm_millimetres: Array
    oedema: Array
    sampling_weight: Array
    stratum: Array
    cluster: Array  # each child is its own, where the file has none
    group: Array  # by the column asked for
    said: list[str]  # how the file was read


def sheet_of_children(sheets: Sequence[Sheet]) -> Sheet | None:
    def measures(row: list[str]) -> bool:
        found = {_SPELLINGS.get(key_of(cell)) for cell in row}
        return len(found & {"sex", "weight", "height", "muac", "oedema"}) > 1 and bool(found & {"height", "muac"})

    found = [sheet for sheet in sheets if any(measures(row) for _, row in sheet.rows[:50])]
    if len(found) > 1:
        raise InputError(f"{found[0].source} and {found[1].source} both hold children. Import one table at a time.")
    return next(iter(found), None)


def read_children(sheet: Sheet, by: str | None) -> Children:
    grid = find_grid(sheet, _SPELLINGS, ("sex",), _NUMERIC, near_misses=False)
    has, said = set(grid.columns), list[str]()
    if not ({"age", "age_days"} & has or {"born", "seen"} <= has):
        grid.problems.append("there is no column of ages. Add 'age', in months, or 'birthdate' and 'survey_date'.")
    if "muac" not in has and not {"weight", "height"} <= has:
        grid.problems.append("there are no measurements. Add the columns 'weight' and 'height', or 'muac'.")
    if by and key_of(by) not in grid.headers:
        grid.problems.append(f"there is no column '{by}'. {suggest(key_of(by), filter(None, grid.headers))}")
    refuse(grid.source, grid.problems if grid.rows else ["it has no children. Add a row for each."])

    style = grid.number_style(_NUMERIC)
    numbers = {column: np.array([_number(style, text) for text in _cells(grid, column)]) for column in _NUMERIC}
    for column, (low, high, unit) in _MEDIANS.items():
        if (numbers[column] > 0).any() and not low <= (
            median := np.median(numbers[column][numbers[column] > 0])
        ) <= high:
            grid.problems.append(f"the column {grid.header_of(column)} has a median of {median:g}. Give it in {unit}.")

    def decoded(column: str, read: Callable[..., Array], *more: Any) -> Array:
        try:
            return read(_cells(grid, column), *more, said)
        except ValueError as error:
            grid.problems.append(f"the column {grid.header_of(column)} {error}.")
            return np.full(len(grid.rows), np.nan)

    months = np.where(np.isnan(numbers["age"]), numbers["age_days"] / codes.DAYS_PER_MONTH, numbers["age"])
    if np.isnan(months).any() and not all(map(is_blank, _cells(grid, "born"))):
        months = np.where(np.isnan(months), decoded("born", codes.months_between, _cells(grid, "seen")), months)
    male, oedema = decoded("sex", codes.male), decoded("oedema", codes.oedema)
    lying = decoded("position", codes.lying, months)
    refuse(grid.source, grid.problems)

    strata = [header for header in grid.headers if header in _STRATA]
    stratum = _joined(grid, [grid.headers.index(header) for header in strata])
    lines = np.array([line for line, _ in grid.rows])
    clusters = [
        key_of(text.removesuffix(".0")) or f"row {line}"
        for text, line in zip(_cells(grid, "cluster"), lines, strict=True)
    ]
    return Children(
        source=grid.source,
        lines=lines,
        months=months,
        male=male,
        kilograms=numbers["weight"],
        centimetres=numbers["height"],
        lying=lying,
        arm_millimetres=codes.millimetres(numbers["muac"], said),
        oedema=oedema,
        sampling_weight=numbers["sampling_weight"] if "sampling_weight" in has else np.ones(len(lines)),
        stratum=stratum,
        cluster=np.array([f"{within}/{own}" for within, own in zip(stratum, clusters, strict=True)]),
        group=np.array([row[grid.headers.index(key_of(by))] if by else "" for _, row in grid.rows]),
        said=[*said, *_design(grid, strata)],
    )


def _cells(grid: Grid, column: str) -> list[str]:
    return [grid.cell(row, column) for _, row in grid.rows]


def _joined(grid: Grid, places: list[int]) -> Array:
    return np.array(["/".join(key_of(row[place]) for place in places) for _, row in grid.rows])


def _number(style: NumberStyle, text: str) -> float:
    try:
        return style.read(text)
    except ValueError:
        return np.nan


def _design(grid: Grid, strata: list[str]) -> list[str]:
    cluster, weight = grid.header_of("cluster"), grid.header_of("sampling_weight")
    within = f", within {' and '.join(strata)}" if strata else ""
    said = [
        f"Intervals allow for clusters, by {cluster}{within}."
        if cluster
        else "There is no column of clusters, so intervals are those of a simple random sample, and may be too narrow.",
        f"Children are weighted by {weight}."
        if weight
        else "There is no column of sampling weights, so none are used.",
    ]
    return said + ["There is no column of oedema, so no child is taken to have it."] * ("oedema" not in grid.columns)
