"""Reading one row's figure, with its interval or draws, its sex and its year."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from amsim.errors import problem_in, reading
from amsim.inputs import limits
from amsim.inputs.tables import spellings
from amsim.inputs.tables.grid import Grid
from amsim.inputs.tables.numbers import NumberStyle, is_blank
from amsim.labels import DAYS_PER_YEAR, SEXES, Array

NUMERIC = ("value", "lower", "upper")
_OUT_OF = re.compile(
    r"(\w+ )?(per |/ ?)(?P<count>1([,. ']?0)+)(?P<k>k)?( (persons?|child|children|people|population))?"
    r"(( per | a | ?/ ?|[- _])((?P<daily>days?)|years?))?"
)


@contextmanager
def noting(grid: Grid, line: int) -> Iterator[None]:
    """Turn a ValueError into one of the grid's problems, so that all are reported at once."""
    try:
        yield
    except ValueError as error:
        grid.problems.append(problem_in(error, row=line))


def number_in(grid: Grid, style: NumberStyle, row: list[str], place: int) -> float:
    with reading(grid.headers[place]):
        return style.read(row[place])


def figure_of(grid: Grid, style: NumberStyle, row: list[str], column: str = "value") -> Array:
    """The value, its lower and upper bounds (the value itself where there are none), then any draws."""
    if grid.draws:
        draws = np.array([number_in(grid, style, row, place) for place in grid.draws])
        return np.concatenate([[draws.mean()], np.quantile(draws, [0.025, 0.975]), draws])
    value = number_in(grid, style, row, grid.columns[column])
    given = [name for name in NUMERIC[1:] if not is_blank(grid.cell(row, name))]
    if len(given) == 1:
        raise ValueError(f"only the {given[0]} bound is given. Give both, or neither")
    lower, upper = [number_in(grid, style, row, grid.columns[name]) for name in given] or (value, value)
    if (value >= 0 and not lower <= value <= upper) or (value < 0 and not lower <= upper):
        raise ValueError(f"the value {value:g} is not between its bounds, {lower:g} and {upper:g}. Correct one")
    return np.array([value, lower, upper])


def per(grid: Grid, row: list[str]) -> float:
    """What a `unit` cell says the figure is out of: 100 for 'percent', 100,000 for 'per 100,000', and otherwise 1."""
    unit = grid.cell(row, "unit").lower()
    if unit in ("percent", "per cent", "percentage", "%"):
        return 1.0 if grid.cell(row, "value").endswith("%") else 100.0
    if out_of := _OUT_OF.fullmatch(unit):
        count = float(re.sub(r"\D", "", out_of["count"])) * (1000 if out_of["k"] else 1)
        return count / (DAYS_PER_YEAR if out_of["daily"] else 1)
    if "birth" in unit and "per" in unit:
        raise ValueError(
            f"'{unit}' is a chance of dying, and this table holds rates. Give it as survey.under_five_mortality instead"
        )
    if not re.fullmatch(r"|proportion|fraction|ratio|births|years|(\w+ )?per (year|(person|child)([- _]year)?)", unit):
        raise ValueError(
            f"the unit '{unit}' is not known. Use proportion, percent, per person-year, per 1,000 or per 100,000"
        )
    return 1.0


def label_in(grid: Grid, row: list[str], column: str, known: Mapping[str, str], what: str) -> str:
    return grid.meaning(row, column, lambda text, _: spellings.label_of(text, known, what))


def _sex(text: str, is_id: bool) -> str:
    if text.removesuffix(".0").isdigit() and not is_id:
        raise ValueError(f"sex '{text}' is a code. Write female or male, or for GBD's codes name the column sex_id")
    return spellings.label_of(text, spellings.SEX, "sex")


def sexes_of(grid: Grid, row: list[str]) -> range:
    if "sex" not in grid.columns:
        return range(len(SEXES))
    sex = grid.meaning(row, "sex", _sex)
    return range(SEXES.index(sex), SEXES.index(sex) + 1) if sex in SEXES else range(len(SEXES))


def year_of(grid: Grid, row: list[str]) -> int:
    """0 where the row holds for every year."""
    text = grid.cell(row, "year")
    if is_blank(text):
        return 0
    year = re.fullmatch(r"(\d)[,. ]?(\d{3})([.,]0+)?", text, re.ASCII)
    if not year or not limits.FIRST_YEAR <= int(year[1] + year[2]) <= limits.LAST_YEAR:
        raise ValueError(
            f"year '{text}' is not one year from {limits.FIRST_YEAR} to {limits.LAST_YEAR}. Write, say, 2022"
        )
    return int(year[1] + year[2])


def origin_of(grid: Grid, row: list[str]) -> tuple[str, str]:
    return grid.cell(row, "basis").lower() or "supplied", grid.cell(row, "source")
