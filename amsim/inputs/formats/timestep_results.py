"""Another model's results: Vivarium's Parquet files, or the CSVs in the count_data of IHME's 2022 study."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from amsim.errors import InputError, refuse
from amsim.inputs import limits
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.inputs.tables import ages, spellings
from amsim.inputs.tables.figures import noting, number_in
from amsim.inputs.tables.grid import find_grid
from amsim.inputs.tables.sheets import read_sheets
from amsim.inputs.text import key_of
from amsim.labels import INFECTIONS, TRANSITIONS

_COLUMNS = {
    **{name: name for name in ("value", "scenario", "sex", "year", "measure")},
    **{"current_year": "year", "event_year": "year", "age_group": "age", "age": "age"},
    **{"sub_entity": "label", "cause": "label", "entity": "label", "wasting_state": "label"},
}
_INFECTIONS = {name: cause for name, cause in spellings.CAUSE.items() if cause in INFECTIONS and not name.isdigit()}
# Whole labels only: a state's name can itself hold "_to_".
_STATES = {
    **{
        name: ("wasting", state) for name, state in spellings.WASTING.items() if re.search("wasting|malnutrition", name)
    },
    **{name: (cause, "ill") for name, cause in _INFECTIONS.items()},
    **{f"susceptible_to_{name}": (cause, "susceptible") for name, cause in _INFECTIONS.items()},
}
_MOVES = {
    f"{origin}_to_{target}": f"moves.{model}.{first}.{second}"
    for origin, (model, first) in _STATES.items()
    for target, (other, second) in _STATES.items()
    if model == other and first != second and (model != "wasting" or (first, second) in TRANSITIONS.values())
}
_CAUSES = _INFECTIONS | {name: "pem" for name, (_, state) in _STATES.items() if state in ("mam", "sam")}
_CAUSES |= {"protein_energy_malnutrition": "pem", "pem": "pem"}
KEYS = ["scenario", "year", "sex", "age"]


def read_timestep_results(folder: Path) -> tuple[pd.DataFrame, list[str]]:
    """A table of KEYS, quantity and value, summed over draws and other strata; and what could not be matched.

    A year or sex is empty where the results pool them, and an age is a range of age groups.
    """
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds the other model's result files.")
    folder = next((folder / name for name in ("count_data", "results") if (folder / name).is_dir()), folder)
    parts: list[pd.DataFrame] = []
    unmatched: list[str] = []
    for path in sorted(folder.iterdir()):
        kind = re.search("person_time|transition_count|^deaths$|^ylls$|^ylds$", key_of(path.stem))
        if not kind or not (path.suffix.lower() in (".csv", ".parquet") or path.is_dir()):
            unmatched.append(f"{path.name}: not a measure that is compared")
            continue
        table = _matched(_read(path, unmatched), kind[0], path.name, unmatched)
        repeated = {quantity for part in parts for quantity in part.quantity} & set(table.quantity)
        unmatched += [f"{path.name}: {quantity} is already in another file" for quantity in sorted(repeated)]
        parts.append(table[~table.quantity.isin(repeated)])
    if not any(part.quantity.str.startswith("years.wasting").any() for part in parts):
        raise InputError(
            f"{folder} has no person-time by wasting state, so nothing can be put per person-year. It should hold "
            "person_time_child_wasting.parquet, or count_data/wasting_state_person_time.csv."
        )
    return pd.concat(parts, ignore_index=True), unmatched


def _read(path: Path, notes: list[str]) -> pd.DataFrame:
    if path.suffix.lower() == ".csv":
        grid = find_grid(read_sheets(path, notes)[0], _COLUMNS, ("value",), ("value",))
        style, rows = grid.number_style(("value",)), []
        labels = [name for name in grid.columns if name != "value"]
        for line, row in grid.rows:
            with noting(grid, line):
                rows.append(
                    [number_in(grid, style, row, grid.columns["value"]), *(grid.cell(row, name) for name in labels)]
                )
        refuse(path, grid.problems)
        table = pd.DataFrame(rows, columns=["value", *labels])
    else:
        import pyarrow.dataset

        try:
            if pyarrow.dataset.dataset(path).count_rows() > limits.CELLS:
                raise ValueError(f"it is over the limit of {limits.CELLS:,} rows")
            stored = pd.read_parquet(path)
            found = {name: stored[column] for column, name in reversed(_COLUMNS.items()) if column in stored}
            table = pd.DataFrame(found).astype(dict.fromkeys(found, str) | {"value": float})
        except (OSError, ValueError, KeyError) as error:
            raise InputError(
                f"Cannot read {path} as Parquet with a column 'value' ({error}). Write it again."
            ) from error
    if not table.value.between(0, 1e300).all():
        raise InputError(f"{path} has a value that is negative or missing. Counts and person-time must be 0 or more.")
    return table


def _quantity(kind: str, label: str, measure: str) -> str | None:
    if kind == "person_time":
        state = _STATES.get(key_of(label)) or _STATES.get(key_of(measure).removesuffix("_person_time"))
        return f"years.{'.'.join(state)}" if state else None
    if kind == "transition_count":
        return _MOVES.get(key_of(label)) or _MOVES.get(key_of(measure).removesuffix("_event_count"))
    if key_of(label) in ("all_causes", "all", "stillborn"):
        return None  # a total would count its parts twice, and amsim has no stillbirths
    return f"{kind}.{_CAUSES.get(key_of(label), 'other')}"


def _matched(table: pd.DataFrame, kind: str, file: str, unmatched: list[str]) -> pd.DataFrame:
    defaults = {"scenario": BASELINE, "year": "", "sex": "both", "age": "all", "label": "", "measure": ""}
    table = table.assign(**{name: value for name, value in defaults.items() if name not in table})
    rows = []
    for (scenario, year, sex, age, label, measure), value in table.groupby(list(defaults)).value.sum().items():
        quantity, groups = _quantity(kind, label, measure), range(0)
        known = spellings.SEX.get(key_of(sex.removesuffix(".0")))
        with suppress(ValueError):
            groups = ages.groups_of(age)
        if not quantity:
            unmatched.append(f"{file}: '{measure if kind == 'transition_count' and '_to_' in measure else label}'")
        elif not (groups and known):
            unmatched.append(f"{file}: sex '{sex}'" if groups else f"{file}: age '{age}'")
        else:
            cell = (year.removesuffix(".0"), known.replace("both", ""), (groups.start, groups.stop))
            rows.append((scenario, *cell, quantity, value))
            if quantity.endswith(".other") and key_of(label) not in ("other_causes", "other", ""):
                unmatched.append(f"{file}: '{label}' is counted with other causes")
    return pd.DataFrame(rows, columns=[*KEYS, "quantity", "value"]).astype({"quantity": str})
