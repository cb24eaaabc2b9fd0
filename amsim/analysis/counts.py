"""The count tables. Cells are by scenario, year, sex and age group."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from amsim.analysis.summary import long_table
from amsim.labels import (
    AGE_GROUPS,
    CAUSES,
    FEEDING_BY_AGE,
    FEEDING_RANKS,
    FIRST_PREVENTIVE,
    INFECTIONS,
    LEVELS,
    LEVELS_TO_STATES,
    SEXES,
    STUNTING,
    TRANSITIONS,
    TREATMENTS,
    WASTING,
    Array,
    Level,
    Treatment,
)
from amsim.model.machinery.records import blank
from amsim.model.registry.cell import Cell

Axes = dict[str, Sequence[object]]
Rows = Iterator[tuple[tuple[str, ...], Array]]


def services_table(cells: Array, names: Sequence[str], years: Sequence[int], units: Mapping[str, str]) -> pd.DataFrame:
    """`units` is what each programme is priced by, in the registry's order."""
    services = {name: cells[name][..., : len(units)].sum(axis=(2, 3)) for name in ("units", "cost")}
    priced = long_table({"scenario": names, "year": years, "intervention": list(units)}, services)
    priced.insert(3, "unit", priced.intervention.map(units))
    return priced


def count_tables(cells: Array, names: Sequence[str], years: Sequence[int]) -> dict[str, pd.DataFrame]:
    axes: Axes = {"scenario": names, "year": years, "sex": SEXES, "age_group": AGE_GROUPS}
    burden = {name: cells[name].swapaxes(-1, -2) for name in ("deaths", "expected_deaths", "ylls", "ylds")}
    person_time = _stacked(axes, ("model", "state", "substate", "treatment"), "person_years", _times(cells))
    return {
        "person_time": _named_feeding(person_time, "state", person_time.model == "breastfeeding"),
        "transitions": _stacked(axes, ("model", "from_state", "to_state"), "count", _moves(cells)),
        "burden": long_table(axes | {"cause": CAUSES, "wasting": WASTING}, burden),
        "infections": _infections(axes, cells),
    }


def _stacked(axes: Axes, labels: tuple[str, ...], column: str, rows: Rows) -> pd.DataFrame:
    keys, values = zip(*rows, strict=True)
    table = long_table(axes | {"row": range(len(keys))}, {column: np.stack(values, axis=-1)})
    own = pd.DataFrame(keys, columns=list(labels)).iloc[table.pop("row")].reset_index(drop=True)
    return pd.concat([table.drop(columns=column), own, table[column]], axis=1)


def _times(cells: Array) -> Rows:
    for level, care in np.ndindex(len(LEVELS), len(TREATMENTS)):
        state, _, substate = LEVELS[level].partition("_")
        years, treatable = cells["years"][..., level, care], level >= Level.MAM_BETTER
        # On the ladder a child can be in care at any level: it is admitted by its arm, and kept until it is well.
        possible = (treatable or cells["arm_years"].any()) and (care != Treatment.QUEUED or cells["clinic_years"].any())
        if care == Treatment.UNTREATED or possible:
            yield ("wasting", state, substate, TREATMENTS[care] if treatable or care else ""), years
    exposed = cells["exposed_years"]
    for index, category in enumerate(STUNTING):
        yield ("stunting", category, "", ""), exposed[..., index, :].sum(axis=(-1, -2))
    for rank in range(FEEDING_RANKS):
        yield ("breastfeeding", str(rank), "", ""), exposed[..., rank].sum(axis=(-1, -2))
    for index, cause in enumerate(INFECTIONS):
        ill = cells["ill_years"][..., index]
        yield (cause, "susceptible", "", ""), (exposed - ill).sum(axis=(-1, -2, -3))
        yield (cause, "ill", "", ""), ill.sum(axis=(-1, -2, -3))


def _moves(cells: Array) -> Rows:
    for origin, target in TRANSITIONS.values():
        yield ("wasting", origin, target), cells["moves"][..., WASTING.index(origin), WASTING.index(target)]
    responses = cells["responses"].sum(axis=-1)
    yield ("treatment", "waiting", "responding"), responses
    yield ("treatment", "waiting", "not_responding"), cells["units"][..., :FIRST_PREVENTIVE].sum(axis=-1) - responses
    for index, cause in enumerate(INFECTIONS):
        yield (cause, "susceptible", "ill"), cells["cases"][..., index].sum(axis=(-1, -2, -3))
        yield (cause, "ill", "susceptible"), cells["recoveries"][..., index]


def _infections(axes: Axes, cells: Array) -> pd.DataFrame:
    columns = {
        "susceptible_years": cells["exposed_years"][..., None] - cells["ill_years"],
        "ill_years": cells["ill_years"],
        "cases": cells["cases"],
        "expected_deaths": cells["infection_deaths"],
    }
    ranks = [str(rank) for rank in range(FEEDING_RANKS)]
    risks: Axes = {"cause": INFECTIONS, "wasting": WASTING, "stunting": STUNTING, "breastfeeding": ranks}
    table = long_table(axes | risks, {name: np.moveaxis(column, -1, 4) for name, column in columns.items()})
    return _named_feeding(table, "breastfeeding", pd.Series(True, table.index))


def _named_feeding(table: pd.DataFrame, column: str, rows: pd.Series) -> pd.DataFrame:
    """Name each feeding rank as its age group does, and drop the ranks that the group lacks."""
    names = {
        f"{age}{rank}": name
        for age, own in zip(AGE_GROUPS, FEEDING_BY_AGE, strict=True)
        for rank, name in enumerate(own)
    }
    table[column] = table[column].mask(rows, (table.age_group + table[column]).map(names))
    return table.dropna(subset=column).reset_index(drop=True)


def cells_from(tables: dict[str, pd.DataFrame], scenario: str) -> Array:
    """One scenario's cells by year, sex and age group, as far as the count tables hold them."""
    own = {
        name: tables[name][tables[name].scenario == scenario]
        for name in ("person_time", "transitions", "burden", "infections")
    }
    years = sorted(own["burden"].year.unique())
    cells = blank(Cell, (len(years), len(SEXES), len(AGE_GROUPS)))

    def add(field: str, table: pd.DataFrame, values: pd.Series, **inner: Sequence[object]) -> None:
        axes = {"year": years, "sex": SEXES, "age_group": AGE_GROUPS} | inner
        np.add.at(
            cells[field], tuple(pd.Index(labels).get_indexer(table[name]) for name, labels in axes.items()), values
        )

    time = own["person_time"].query("model == 'wasting'")
    time = time.assign(
        level=(time.state + "_" + time.substate).str.rstrip("_"), care=time.treatment.replace("", "untreated")
    )
    add("years", time, time.person_years, level=LEVELS, care=TREATMENTS)
    moves = own["transitions"].query("model == 'wasting'")
    add("moves", moves, moves["count"], from_state=WASTING, to_state=WASTING)
    for field in ("deaths", "expected_deaths"):
        add(field, own["burden"], own["burden"][field], wasting=WASTING, cause=CAUSES)
    ranks = {name: rank for names in FEEDING_BY_AGE for rank, name in enumerate(names)}
    ill = own["infections"].assign(rank=lambda table: table.breastfeeding.map(ranks))
    risks: Axes = {"wasting": WASTING, "stunting": STUNTING, "rank": range(FEEDING_RANKS)}
    add("exposed_years", ill, (ill.susceptible_years + ill.ill_years) / len(INFECTIONS), **risks)
    for field, column in (("ill_years", "ill_years"), ("cases", "cases"), ("infection_deaths", "expected_deaths")):
        add(field, ill, ill[column], **risks, cause=INFECTIONS)
    return cells


def years_by_state(cells: Array) -> Array:
    return cells["years"].sum(axis=-1) @ LEVELS_TO_STATES


def exits_by_state(cells: Array) -> Array:
    """Episodes of each wasting state that ended, by a move or by death."""
    return cells["moves"].sum(axis=-1) + cells["deaths"].sum(axis=-1)
