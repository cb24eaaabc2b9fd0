"""Calibrating a baseline: each sex and age group in turn, youngest first, so that each starts from the one before."""

from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
from attrs import evolve, frozen

from amsim.calibration import states
from amsim.calibration.cohorts import Cohorts, FollowUp, Stage, quarters_suffice
from amsim.calibration.constants import constants_for
from amsim.calibration.coverage import CoverageToday
from amsim.calibration.enrolment import enrolment
from amsim.calibration.fitting import UNKNOWN_COUNT, Targets, fit, flows_of
from amsim.calibration.methods import ONSET, RECOVERY, WastingTarget
from amsim.calibration.newborns import describe_births
from amsim.calibration.risks import unsolved_rates
from amsim.calibration.timeline import periods, rate_years, season_table, time_of
from amsim.errors import NoSolutionError
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.rescaling import cuts_of
from amsim.inputs.scenarios.scenario import Seasons
from amsim.inputs.scenarios.setting import Setting
from amsim.labels import (
    AGE_GROUPS,
    EXIT_AGE,
    FIRST_POSTNEONATAL,
    FIRST_TREATED,
    LEVELS,
    NEONATAL_END,
    SEXES,
    Array,
    Care,
    Wasting,
)
from amsim.model.hazards import DIRECT_CAUSES
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Births, Rates
from amsim.notes import Note

_MONTHS = (np.arange(12) + 0.5) / 12


@frozen(eq=False)
class Solution:
    """Average rates, before baseline coverage is taken out, and what they predict; by year, sex and age group."""

    rates: Records[Rates]
    births: Records[Births]
    years: Array  # lived at each level of wasting, for each birth of the year with the most
    moves: Array  # from each wasting state to each, likewise
    deaths: Array  # in each wasting state, likewise
    admissions: Array  # by Care, likewise; only if the survey sets a coverage
    enrolled_years: Array  # likewise
    corrections: Array  # see `fit`


def wasting_rates_of(rates: Array) -> Array:
    """The seven rates in the order of `wasting_rates`."""
    return np.concatenate(
        [rates["onset"][..., : Wasting.SAM], rates["recovery"][..., Wasting.MILD :], rates["given_cure"][..., None]],
        axis=-1,
    )


class Calibrator:
    def __init__(
        self, setting: Setting, values: Values, method: str, kept: Array | None = None, groups: int = len(AGE_GROUPS)
    ) -> None:
        """`kept` stands in for the table `wasting_rates`, by year, sex and age group. The first `groups` are solved."""
        self.groups = groups
        self.seasonal = bool(np.ptp(season_table(setting.baseline)))
        self.scenario = setting.baseline.running(monthly=self.seasonal)
        self.setting, self.values, self.method, self.years = setting, values, method, rate_years(self.scenario)
        self.kept = np.array([values.at("wasting_rates", year) for year in self.years]) if kept is None else kept
        self.constants = constants_for(self.scenario, values, draw=0)
        self.nearby: Solution | None = None
        self.coverage = CoverageToday(self.constants[0])
        rates: Any = np.array([unsolved_rates(values, year) for year in self.years])
        shape = rates.shape
        births = blank(Births, shape[:2])
        counts = np.array([values.at("births", year)[:, 0, 0] for year in self.years])
        births["share"] = counts / counts.sum(axis=1).max()
        self.solution = Solution(
            rates,
            births,
            np.zeros((*shape, len(LEVELS))),
            np.zeros((*shape, 4, 4)),
            np.zeros((*shape, 4)),
            np.zeros((*shape, len(Care))),
            np.zeros((*shape, len(Care))),
            np.ones((*shape, UNKNOWN_COUNT)),
        )

    def solve(self, nearby: Solution | None = None) -> Solution:
        """`nearby` is a solution to start from, such as that of the central values."""
        self.nearby = nearby
        if self.seasonal and not nearby:
            with suppress(NoSolutionError):
                steady = evolve(self.setting, seasons=Seasons())
                self.nearby = Calibrator(steady, self.values, self.method, self.kept, self.groups).solve()
        for sex in range(len(SEXES)):
            self._solve_sex(sex)
        return self.solution

    def _solve_sex(self, sex: int) -> None:
        rates, births, run = self.solution.rates, self.solution.births, self.scenario.run
        newborns = [
            describe_births(births[index, sex : sex + 1], self.constants[0], self.coverage, self.values, year, sex)
            for index, year in enumerate(self.years)
        ]
        by_quarter = quarters_suffice(season_table(self.scenario))
        # Newborns who can move take the 1-5 month rates, which in turn depend on them, so a few rounds are needed.
        for _ in range(4 if self.constants[0].wasting_start_age < NEONATAL_END else 1):
            calendar = periods(self.scenario, date(run.start.year + int(EXIT_AGE) + 3, 1, 1))
            calendar["year"] = 0
            born = _MONTHS if self.seasonal else np.zeros(1)
            calendar = calendar if self.seasonal else calendar[-1:]
            sizes = births["share"][:, sex]
            self._follow(
                Cohorts(self.constants, calendar, born, sizes / len(born), newborns, by_quarter), sex, solving=range(1)
            )
            if len(self.years) > 1:
                years = range(self.years[1] - int(EXIT_AGE), self.years[-1] + 1)
                born = np.array([time_of(run, date(year, 1, 1)) + _MONTHS for year in years]).ravel()
                calendar = periods(self.scenario, date(self.years[-1] + 1, 1, 1))
                cohorts = Cohorts(self.constants, calendar, born, sizes / len(_MONTHS), newborns, by_quarter)
                self._follow(cohorts, sex, solving=range(1, len(self.years)))
        for index, each in enumerate(newborns):
            rates["mortality"][index, sex][:FIRST_POSTNEONATAL, DIRECT_CAUSES] *= each.risk_scale[:, None]

    def _follow(self, cohorts: Cohorts, sex: int, solving: range) -> None:
        for year, group in np.ndindex(solving.stop, self.groups):
            rates = self.solution.rates[year, sex, group : group + 1]
            stage = Stage(cohorts, year, group, rates[0].feeding_cutoffs)
            if year not in solving:
                stage.settle(stage.follow(rates))
                continue
            # Where children differ in recovery, some beat any treatment, and the model lets them.
            alike = group >= FIRST_TREATED and not self.setting.vulnerability.slows_recovery
            treated = self.setting.treated if alike else (False, False)
            try:
                targets, nearby = self._targets(year, sex, group), self._start(year, sex, group)
                follow_up, self.solution.corrections[year, sex, group] = fit(stage, rates, targets, treated, nearby)
            except NoSolutionError as error:
                when = f", {self.years[year]}" if len(self.years) > 1 else ""
                cell = f"{SEXES[sex]}, {AGE_GROUPS[group]}{when}"
                raise NoSolutionError(Note("no_rates", cell=cell, why=str(error))) from None
            stage.settle(follow_up)
            self._predict((year, sex, group), follow_up)

    def _start(self, year: int, sex: int, group: int) -> Array | None:
        if self.nearby:
            return self.nearby.corrections[year, sex, group]
        return self.solution.corrections[year - 1, sex, group] if year else None

    def _targets(self, index: int, sex: int, group: int) -> Targets:
        values, year, older = self.values, self.years[index], max(group, FIRST_POSTNEONATAL)
        target = WastingTarget(
            self.method,
            values.at("wasting_prevalence", year)[sex, older],
            self.kept[index, sex, older],
            values.parameters,
        )
        if group < FIRST_POSTNEONATAL:
            target = evolve(
                target, method="given", rates=wasting_rates_of(self.solution.rates[index, sex, older : older + 1])[0]
            )
        return Targets(
            wasting=target,
            incidence=values.at("incidence", year)[sex, group],
            mortality=values.at("mortality", year)[sex, group],
            stunting_cutoffs=cuts_of(values.at("stunting_prevalence", year)[sex, group]),
        )

    def _predict(self, cell: tuple[int, int, int], follow_up: FollowUp) -> None:
        flows = flows_of(follow_up, np.ones(6))
        moves = np.diag(flows.exposure[ONSET], 1) + np.diag(flows.exposure[RECOVERY], -1)
        moves[:, Wasting.MILD] += flows.cures
        self.solution.years[cell] = follow_up.person_years @ states.IN_LEVEL
        self.solution.moves[cell], self.solution.deaths[cell] = moves, flows.deaths
        if self.setting.survey.sets_coverage:
            self.solution.admissions[cell], self.solution.enrolled_years[cell] = enrolment(follow_up, self.constants[0])
