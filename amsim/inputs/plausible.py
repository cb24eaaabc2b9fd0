"""The range in which each figure lies in real places, and the wrong units that would put it outside.

The ranges are this project's own, and wide. A figure outside its range is still used, with a warning. Zero is taken to
be meant.
"""

import math
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from attrs import frozen

from amsim.labels import CARTON, DAYS_PER_YEAR, EXIT_AGE
from amsim.notes import Note


@frozen
class Slip:
    unit: str
    converted: Callable[[float], float]


def _times(unit: str, factor: float) -> Slip:
    return Slip(unit, lambda value: value * factor)


PERCENT, PERCENT_TWICE = _times("a percentage", 0.01), _times("a share with a % sign added", 100)
HOURS, WEEKS, MONTHS = _times("in hours", 1 / 24), _times("in weeks", 7), _times("in months", DAYS_PER_YEAR / 12)
YEARS, THOUSANDS = _times("in years", 12), _times("in thousands", 1000)
KILOGRAMS, CARTONS = _times("in kilograms", 1000), _times(f"in cartons of {CARTON}", CARTON)
RATE_UNITS = (
    _times("per day", DAYS_PER_YEAR),
    _times("per month", 12),
    _times("per 100 person-years", 0.01),
    _times("per 1,000 person-years", 0.001),
)
REDUCTIONS = (Slip("a reduction", lambda value: 1 - value), Slip("a reduction in percent", lambda it: 1 - it / 100))
DAILY_DEATH_RATE = Slip(
    "deaths per 10,000 children a day, as in a SMART survey",
    lambda rate: -1000 * math.expm1(-rate / 10_000 * EXIT_AGE * DAYS_PER_YEAR),
)


@frozen
class Range:
    low: float
    high: float
    unit: str = ""
    slips: tuple[Slip, ...] = ()
    advice: str = "Check it, and its unit."

    def _distance(self, value: float) -> float:
        """How many times too large or too small."""
        if self.low <= value <= self.high:
            return 1.0
        nearest = self.low if value < self.low else self.high
        return max(value / nearest, nearest / value) if value * nearest > 0 else math.inf

    def doubt(self, value: float, key: str = "", source: str = "") -> Note | None:
        if value == 0 or self.low <= value <= self.high:
            return None
        advice, slip = self.advice, min(self.slips, key=lambda it: self._distance(it.converted(value)), default=None)
        if slip and self._distance(slip.converted(value)) < min(self._distance(value), 2):
            advice = f"If it is {slip.unit}, write {float(f'{slip.converted(value):.3g}'):.10g}."
        span = f"{self.low:,.10g} to {self.high:,.10g} {self.unit}".strip()
        figures: dict[str, Any] = {"value": float(f"{value:.4g}"), "low": self.low, "high": self.high}
        return Note("implausible", key, source, span=span, advice=advice, **figures)


ANY = Range(-math.inf, math.inf)  # every value that is accepted at all is plausible
_RATE = "a person-year"
ONSET = Range(0.001, 12, _RATE, RATE_UNITS)
RECOVERY = Range(0.1, 26, _RATE, RATE_UNITS)

# By key of a scenario file, or by table, label and age group. The first pattern that matches holds.
RANGES = {
    "survey.wasting_prevalence*": Range(0.0003, 0.45, slips=(PERCENT, PERCENT_TWICE)),
    "survey.sam_prevalence*": Range(0.0001, 0.15, slips=(PERCENT, PERCENT_TWICE)),
    "survey.stunting_prevalence": Range(0.0003, 0.75, slips=(PERCENT_TWICE,)),
    "survey.under_five_mortality": Range(5, 350, "per 1,000 births", (DAILY_DEATH_RATE,)),
    "survey.neonatal_mortality": Range(1, 80, "per 1,000 births"),
    "survey.infant_mortality": Range(2, 200, "per 1,000 births"),
    "survey.children_under_five": Range(800, 140e6, "children", (THOUSANDS,)),
    "survey.births": Range(200, 30e6, "a year", (THOUSANDS,)),
    "survey.*_admissions": Range(5, 1e8, "a year", (THOUSANDS,)),
    "survey.*_point_coverage": Range(0.01, 0.9, slips=(PERCENT_TWICE,)),
    "*.gain": Range(0.02, 0.8, "z a week", advice="Check that it is not in grams for each kilogram."),
    "*.kcal_per_kg": Range(30, 220, "kcal for each kg a day"),
    "*.sachets_a_day": Range(0.3, 6, "a day", (_times("for a week", 1 / 7),)),
    "*.visit_days": Range(3, 62, "days", (WEEKS,)),
    "*.longest_days": Range(28, 365, "days", (WEEKS, MONTHS)),
    **{f"parameters.{name}.*": ANY for name in ("whz", "haz", "muac", "death", "treatment")},
    "*.default_rate": ANY,
    "*.sachets": Range(14, 400, "sachets", (CARTONS,)),
    "*.coverage": Range(0.01, 1, slips=(PERCENT_TWICE,)),
    "*.efficacy": Range(0.2, 1, slips=(PERCENT_TWICE, REDUCTIONS[0])),
    "*.effects.grams": Range(5, 300, "grams", (KILOGRAMS,)),
    "*.effects.*": Range(0.1, 3, "as a ratio", REDUCTIONS),
    "*.days": Range(14, 1000, "days", (WEEKS, MONTHS)),
    "*.wait_days": Range(0.5, 90, "days", (HOURS,)),
    "*.recovery_days": Range(14, 180, "days", (WEEKS, MONTHS)),
    "*am_episode_days": Range(20, 400, "days", (WEEKS, MONTHS)),
    "*.episode_days": Range(2, 30, "days", (WEEKS, HOURS)),
    "*.start_age_days": Range(7, 366, "days", (MONTHS,)),
    "*.from_months": Range(0.9, 48, "months", (YEARS,)),
    "*.until_months": Range(0.2, 60, "months", (YEARS,)),
    "*.hours_shorter": Range(2, 72, "hours", (_times("in days", 24),)),
    "*_treatment.unit_cost": Range(3, 700, "USD", advice="Check that it is for one child, and in US dollars."),
    "*.unit_cost": Range(0.05, 500, "USD", advice="Check that it is for one child, and in US dollars."),
    "parameters.vulnerability.*": ANY,
    "parameters.place.onset_share.*": ANY,
    "parameters.place.mortality_per_10_points": Range(1, 2, "as a ratio"),
    "parameters.mortality.*_rr": Range(1, 4),
    "parameters.wasting.*_rr": Range(0.5, 6),
    "parameters.diarrhea.*_rr": Range(0.5, 15),
    "parameters.lri.*_rr": Range(0.5, 15),
    "parameters.measles.*_rr": Range(0.5, 15),
    "parameters.*_rr": Range(0.25, 1.5, "as a ratio", REDUCTIONS),
    "*.underweight_grams": Range(-400, -5, "grams", (KILOGRAMS, _times("a shortfall", -1))),
    "*.grams": Range(5, 300, "grams", (KILOGRAMS,)),
    "*.fall_per_gram": Range(1e-5, 5e-4, slips=(_times("per 100 grams", 0.01),)),
    "*.birth_weight_correlation": Range(0, 0.7),
    "*.underweight_share": Range(0.005, 0.6, slips=(PERCENT, PERCENT_TWICE)),
    "*.malarious_share": ANY,
    "parameters.*_share": Range(0.001, 0.7, slips=(PERCENT,)),
    "parameters.*weight": Range(0.001, 0.6, slips=(PERCENT,)),
    "seasons.*": Range(0, 5, "times the year's mean"),
    "shocks.*": Range(0.2, 10, "as a ratio", (Slip("a rise in percent", lambda value: 1 + value / 100),)),
    "vulnerability.*": ANY,
    "clinics.catchment": Range(50, 100_000, "children", (THOUSANDS,)),
    "clinics.places": Range(1, 10_000),
    "clinics.discharge_days": Range(21, 365, "days", (WEEKS, MONTHS)),
    "clinics.delivery_days": Range(5, 200, "days", (MONTHS,)),
    "clinics.late_days": Range(0.5, 180, "days"),
    "clinics.?am_sachets": Range(14, 400, "sachets", (CARTONS,)),
    "clinics.*_sachets": Range(150, 1e7, "sachets", (CARTONS,)),
    "clinics.late_share": ANY,
    "clinics.missed_share": Range(0, 0.7, slips=(PERCENT,)),
    "economics.discount_rate": Range(0.001, 0.15, "a year", (_times("ten times too large", 0.1), PERCENT_TWICE)),
    "economics.thresholds": Range(10, 1e8, "USD", advice="If it is a multiple of GDP per head, give it in dollars."),
    "run.*": ANY,
    "births.*": Range(100, 15e6, "of one sex a year", (THOUSANDS,)),
    "mortality.all.early_neonatal": Range(0.01, 4, _RATE, RATE_UNITS),
    "mortality.all.late_neonatal": Range(0.001, 0.8, _RATE, RATE_UNITS),
    "mortality.all.*1*_months": Range(3e-5, 0.15, _RATE, RATE_UNITS),
    "mortality.all.*": Range(2e-5, 0.06, _RATE, RATE_UNITS),
    "mortality.*": ANY,  # a cause can be absent, and cannot exceed `all`
    "incidence.diarrhea.*": Range(0.1, 12, _RATE, RATE_UNITS),
    "incidence.lri.*": Range(0.002, 2, _RATE, RATE_UNITS),
    "incidence.measles.*": Range(0, 0.5, _RATE, RATE_UNITS),
    "wasting_prevalence.sam.*": Range(0, 0.25, slips=(PERCENT,)),
    "wasting_prevalence.none.*": Range(0.1, 1),
    "wasting_prevalence.*": Range(0, 0.5, advice="Check that it leaves out the more severe categories."),
    "stunting_prevalence.none.*": ANY,
    "stunting_prevalence.*": Range(0, 0.6, advice="Check that it leaves out the more severe categories."),
    "breastfeeding_prevalence.*": ANY,
    "wasting_rates.inc_*": Range(0.02, ONSET.high, _RATE, RATE_UNITS),
    "wasting_rates.*": RECOVERY,
    "relative_risks.*": Range(0.5, 200, "as a ratio", (Slip("a log ratio", lambda it: math.exp(min(it, 10))),)),
    "life_expectancy.*": Range(30, 100, "years"),
    "birth_size.*": Range(2300, 3900, "grams", advice="Check the cells' bounds, and the shares in them."),
}


@cache
def plausible_range(name: str) -> Range:
    return next(own for pattern, own in RANGES.items() if fnmatchcase(name, pattern))
