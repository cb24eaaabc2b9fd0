"""National measures with their intervals and simulation error, from the totals of each draw and batch."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.statistics import difference, jackknife_error, leaving_each_out, ratio
from amsim.calibration.timeline import slots_of
from amsim.inputs.life_table import WIDTHS
from amsim.inputs.packs.survey import DEFINITIONS
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, Array
from amsim.study.pieces import Tally
from amsim.study.totals import TOTALS

ALL_YEARS = "all"
_CASELOAD = ("sam_cases", "mam_cases", "sam_enrolments", "mam_enrolments")
_SUMMED = ("person_years", "births", *_CASELOAD, "deaths", "ylls", "ylds")
_POINT_COVERAGE = ("sam_point_coverage", "mam_point_coverage")
_RATIOS = {"cost_per_daly_averted": "dalys_averted", "cost_per_death_averted": "deaths_averted"}
_MONTHLY = ("sam_prevalence", "mam_prevalence", "wasting_prevalence", "deaths", "cost", *_CASELOAD, *_POINT_COVERAGE)


def measures(totals: Array) -> dict[str, Array]:
    """`totals` is by sample, scenario, time and total, with the baseline first; each measure drops the last axis."""
    of = dict(zip(TOTALS, np.moveaxis(totals, -1, 0), strict=True))
    older, births = of["older_years"], of["births"]
    hazard = np.cumsum(
        [ratio(of[f"deaths_{age}"], of[f"years_{age}"]) * WIDTHS[at] for at, age in enumerate(AGE_GROUPS)], axis=0
    )
    found = {
        "sam_prevalence": ratio(of["sam_years"], older),
        "mam_prevalence": ratio(of["mam_years"], older),
        "wasting_prevalence": ratio(of["sam_years"] + of["mam_years"], older),
        "stunting_prevalence": ratio(of["stunted_years"], older),
        "wasted_and_stunted_prevalence": ratio(of["wasted_and_stunted_years"], older),
        "kwashiorkor_prevalence": ratio(of["kwashiorkor_years"], older),
        "marasmus_prevalence": ratio(of["sam_years"], older),
        "mean_height_for_age": ratio(of["height_years"], older),
        "low_birth_weight_share": ratio(of["low_weight_births"], births),
        "mean_birth_weight": ratio(of["birth_grams"], births),
        "neonatal_mortality": -1000 * np.expm1(-hazard[FIRST_POSTNEONATAL - 1]),
        "under_five_mortality": -1000 * np.expm1(-hazard[-1]),
        **{name: of[name] for name in _SUMMED},
        "dalys": of["ylls"] + of["ylds"],
        "cost": of["cost"],
        "sam_point_coverage": ratio(of["sam_enrolled_years"], of["sam_years"]),
        "mam_point_coverage": ratio(of["mam_enrolled_years"], of["mam_years"]),
    }
    for name in ("sam_cases", "mam_cases", "deaths", "dalys"):
        found[f"{name}_averted"] = difference(found[name][:, :1], found[name])
    found["under_five_mortality_change"] = difference(
        found["under_five_mortality"], found["under_five_mortality"][:, :1]
    )
    found["extra_cost"] = difference(found["cost"], found["cost"][:, :1])
    found |= {name: _cost_for_each(found, effect) for name, effect in _RATIOS.items()}
    return found | _by_measure(of)


def _by_measure(of: dict[str, Array]) -> dict[str, Array]:
    """Those that the model has: the chain has only the survey's own measure."""
    shares = {
        f"{name}_prevalence_{definition}": (f"{years}_years_{definition}", f"older_years_{definition}")
        for definition in DEFINITIONS
        for name, years in (("sam", "sam"), ("wasting", "wasted"))
    } | {"underweight_prevalence": ("underweight_years", "weighed_years")}
    known = {name: pair for name, pair in shares.items() if np.allclose(of[pair[1]], of["older_years"], equal_nan=True)}
    return {name: ratio(of[part], of[whole]) for name, (part, whole) in known.items()}


def _cost_for_each(found: dict[str, Array], effect: str) -> Array:
    """Left empty for a saving or a harm, where a ratio would mislead."""
    cost, averted = found["extra_cost"], found[effect]
    return np.where((cost >= 0) & (averted > 0), ratio(cost, averted), np.nan)


def _yearly_measures(totals: Array, years: Array) -> dict[str, Array]:
    """By year, then for all years."""
    distinct, firsts = np.unique(years, return_index=True)
    yearly = np.add.reduceat(totals, firsts, axis=2)
    found = measures(np.concatenate([yearly, yearly.sum(axis=2, keepdims=True)], axis=2))
    # UNICEF's rate: the slope of log prevalence on the year, as a yearly fall.
    wasting, centred = found["wasting_prevalence"], distinct - distinct.mean()
    slope = ratio(np.log(np.where(wasting > 0, wasting, np.nan))[..., :-1] @ centred, centred @ centred)
    found["wasting_annual_reduction"] = np.where(
        np.arange(len(distinct) + 1) == len(distinct), -np.expm1(slope)[..., None], np.nan
    )
    # Later releases' measures go after, so that the columns of version 1.0.0 keep their places.
    for name in (*_POINT_COVERAGE, *list(found)[list(found).index("cost_per_death_averted") : -1]):
        found[name] = found.pop(name)
    return found


def _estimates(by_draw: dict[str, Array], left_out: dict[str, Array], with_draws: bool) -> dict[str, Array]:
    """The columns of a summary, each by scenario, time and measure."""
    values = {name: draws.mean(axis=0) for name, draws in by_draw.items()}
    values |= {name: _cost_for_each(values, effect) for name, effect in _RATIOS.items()}
    bounds = np.full((2, *values["cost"].shape, len(values)), np.nan)
    if with_draws:
        # A draw that averts nothing is dearer than any price, and one that saves money is cheaper than any.
        ranked = {
            name: np.where(by_draw[effect] <= 0, 1e300, np.where(by_draw["extra_cost"] < 0, -1e300, by_draw[name]))
            for name, effect in _RATIOS.items()
        }
        bounds = np.quantile(np.stack(list((by_draw | ranked).values()), axis=-1), [0.025, 0.975], axis=0)
        bounds[np.abs(bounds) > 1e200] = np.nan
    errors = np.stack([jackknife_error(left_out.get(name, own[:1])) for name, own in by_draw.items()], axis=-1)
    means = np.stack(list(values.values()), axis=-1)
    return {"value": means, "lower": bounds[0], "upper": bounds[1], "mc_error": errors}


def samples_of(tally: Tally) -> tuple[Array, Array]:
    """Totals by draw, and their mean over draws with each batch left out."""
    return np.array(tally.by_draw), leaving_each_out(tally.totals.swapaxes(0, 1) / len(tally.by_draw), tally.shares)


def long_table(axes: dict[str, Sequence[object]], columns: dict[str, Array]) -> pd.DataFrame:
    """A row for each combination of the axes' labels."""
    labels = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return labels.assign(**{name: np.ravel(column) for name, column in columns.items()})


def summarise(scenarios: Sequence[Scenario], tally: Tally) -> dict[str, pd.DataFrame]:
    """The tables `summary` and `draws`, and `monthly` if results were kept by month."""
    run, names = scenarios[0].run, [scenario.name for scenario in scenarios]
    slots = np.array(slots_of(run))
    by_draw, left_out = (_yearly_measures(totals, slots[:, 0]) for totals in samples_of(tally))
    years = [*(str(year) for year in np.unique(slots[:, 0])), ALL_YEARS]
    summary = long_table(
        {"scenario": names, "year": years, "measure": list(by_draw)}, _estimates(by_draw, left_out, run.draws > 0)
    )
    whole_run_only = (summary.measure == "wasting_annual_reduction") & (summary.year != ALL_YEARS)
    tables = {
        "summary": summary[~whole_run_only].reset_index(drop=True),
        "draws": long_table({"draw": list(run.draw_numbers), "scenario": names, "year": years}, by_draw),
    }
    if run.monthly:
        by_draw, left_out = (measures(totals) for totals in samples_of(tally))
        axes = {"scenario": names, "month": range(len(slots)), "measure": list(by_draw)}
        monthly = long_table(axes, _estimates(by_draw, left_out, run.draws > 0))
        monthly.insert(1, "year", slots[monthly.month, 0])
        monthly["month"] = slots[monthly.month, 1]
        tables["monthly"] = monthly[monthly.measure.isin(_MONTHLY)].reset_index(drop=True)
    return tables


def overall(names: Sequence[str], by_draw: Array, by_batch: Array, shares: Array, with_draws: bool) -> pd.DataFrame:
    """A summary of all years together. The totals are by draw or by batch, then by scenario and total."""
    drawn, left_out = (measures(totals[:, :, None]) for totals in (by_draw, leaving_each_out(by_batch, shares)))
    return long_table({"scenario": names, "measure": list(drawn)}, _estimates(drawn, left_out, with_draws))


def pick(summary: pd.DataFrame, measure: str, year: str = ALL_YEARS) -> pd.DataFrame:
    """One measure in one year, by scenario."""
    return summary[(summary.measure == measure) & (summary.year == year)].set_index("scenario")


def last_year(summary: pd.DataFrame) -> str:
    return str(max(year for year in summary.year.unique() if year != ALL_YEARS))
