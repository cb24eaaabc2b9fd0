"""A country's figures through time: its crisis years, and its projected births, mortality and stunting."""

from collections.abc import Mapping

import numpy as np

from amsim.inputs.packs.survey import MORTALITY_AGES
from amsim.inputs.published.figures import Series, latest

_CRISIS_RISE, _CRISIS_DEATHS, _CRISIS_FALL = 1.1, 2.0, 1.5


def crisis_years(under_five: Series) -> dict[int, int]:
    """Years whose mortality is a tenth, and 2 per 1,000, above the last ordinary year's. Each maps to that year.

    The first year has none before it, and is a crisis if it is half again the next.
    """
    first, second, *_ = under_five
    starts_in_crisis = under_five[first].value > _CRISIS_FALL * under_five[second].value
    ordinary, found = second if starts_in_crisis else first, {}
    for year, figure in under_five.items():
        usual = under_five[ordinary].value
        if figure.value > max(_CRISIS_RISE * usual, usual + _CRISIS_DEATHS):
            found[year] = ordinary
        else:
            ordinary = year
    return found


def without_crises(series: Mapping[str, Series]) -> dict[str, Series]:
    crises = crisis_years(series["under_five_mortality"])
    return {
        name: {year: it for year, it in own.items() if name not in MORTALITY_AGES or year not in crises}
        for name, own in series.items()
    }


def _yearly_change(years: list[int], values: np.ndarray) -> float:
    """Of the log: the median slope between any two years (Theil and Sen). A long-run rise is not projected."""
    first, second = np.triu_indices(len(years), 1)
    slopes = np.log(values[second] / values[first]) / (np.take(years, second) - np.take(years, first))
    return min(float(np.median(slopes)), 0.0) if len(slopes) else 0.0


def projected(series: Mapping[str, Series], first_year: int, year: int) -> dict[str, float]:
    """The figures that move, in `year`. Falls run through the latest figures up to `first_year`.

    Deaths of newborns, of older infants and of children fall each at their own pace, so the chances never cross.
    """
    years = list(series["under_five_mortality"])
    by_age = np.diff([[series[name][each].value for each in years] for name in MORTALITY_AGES], axis=0, prepend=0)
    start = latest(series["under_five_mortality"], first_year).year
    bands = [own[years.index(start)] * np.exp(_yearly_change(years, own) * (year - start)) for own in by_age]

    stunting = latest(series["stunting"], first_year)
    change = _yearly_change(list(series["stunting"]), np.array([it.value for it in series["stunting"].values()]))
    return dict(zip(MORTALITY_AGES, np.cumsum(bands).tolist(), strict=True)) | {
        "stunting": stunting.value * float(np.exp(change * (year - stunting.year))),
        "births": latest(series["births"], year).value,
    }
