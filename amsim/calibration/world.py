"""A draw's calibrated world, which all the scenarios of a run share, and the model of each scenario in it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from attrs import evolve, frozen

from amsim.calibration.access import solved_coverage
from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.constants import constants_for
from amsim.calibration.ladder.place import calibrate_ladder
from amsim.calibration.ladder.solving import Fit
from amsim.calibration.life_expectancy import life_lines
from amsim.calibration.methods import KEEPING_RECOVERY, SPLIT
from amsim.calibration.recovery import (
    keeps_recovery,
    kept_recovery,
    split_for_the_place,
    splits,
    with_the_packs_wasting,
)
from amsim.calibration.timeline import DAY, periods, rate_index, rate_years, time_of
from amsim.errors import InputError, NoSolutionError
from amsim.inputs.packs.causes_of_death import following_wasting
from amsim.inputs.packs.draws import Values, central, columns_for, sample
from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.packs.pack import SURVEY, Pack
from amsim.inputs.packs.parameters import unset
from amsim.inputs.packs.rescaling import fitted_to
from amsim.inputs.scenarios.scenario import Calibration, Scenario
from amsim.inputs.scenarios.setting import Setting, remembered, setting_of
from amsim.labels import EXIT_AGE
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model, Rates
from amsim.notes import Note

MOST_ATTEMPTS = 50


@frozen(eq=False)
class World:
    draw: int
    attempt: int  # how many invalid samples this one replaced
    values: Values  # after any survey
    method: str
    solution: Solution
    of_recovery: Solution | None  # that of the place where the rates were measured, if it is another
    of_split: Solution | None  # this place's under that one's treatment, if its wasting differs
    rates: Records[Rates]  # with today's coverage taken out
    solved: dict[str, float]  # today's coverages that the survey sets, at the central values
    fit: Fit | None = None  # the growth model's
    # The rest are of a run.
    lives: int = 0  # how many children to number
    national_scale: float = 0
    cautions: tuple[Note, ...] = ()

    def sized(self, scenario: Scenario) -> "World":
        """For the scenario's number of children, on which calibration does not depend."""
        run, years = scenario.run, rate_years(scenario)
        span = EXIT_AGE + time_of(run, run.end + DAY)
        alive_per_birth = self.solution.years[rate_index(years, run.start.year)].sum()
        lives = max(round(run.children * span / alive_per_birth), run.children)
        births = max(self.values.at("births", year).sum() for year in years)
        return evolve(self, lives=lives, national_scale=float(births * span / lives))

    def with_at_most(self, lives: int) -> "World":
        lives = min(lives, self.lives)
        return evolve(self, lives=lives, national_scale=self.national_scale * self.lives / lives)

    def pack_of(self, scenario: Scenario) -> Pack:
        """With the solved coverages in place of its own."""
        solved = {}
        for name, key in scenario.survey.sets_coverage.items():
            fixed = unset(self.solved[f"{name}.coverage"])
            solved[f"{name}.coverage"] = evolve(fixed, basis="derived", source=f"survey.{key}", layer=SURVEY)
        return scenario.pack.under(SURVEY, {}, parameters=scenario.pack.parameters | solved)

    def model(self, scenario: Scenario) -> Model:
        constants = constants_for(evolve(scenario, pack=self.pack_of(scenario)), self.values, self.draw)
        return Model(
            constants=constants,
            calendar=periods(scenario, scenario.run.end + DAY),
            rates=self.rates,
            births=self.solution.births,
            life_lines=life_lines(self.values, constants[0].age_limits, rate_years(scenario)),
        )


def world_of_draw(scenarios: Sequence[Scenario], draw: int, centre: World | None = None) -> World:
    """Draw 0 is the central values. Any other that has no valid solution is replaced by a fresh one.

    Draws are solved from the central solution, which is worked out here unless it is given as `centre`.
    """
    if centre and not draw:
        return centre
    first, setting = scenarios[0], setting_of(scenarios)
    centre = (centre or world_of_draw(scenarios, 0)) if draw else None
    for attempt in range(MOST_ATTEMPTS):
        columns = columns_for(first.pack, draw, attempt, first.run.draw_numbers[-1])
        try:
            values = sample(first.pack, first.quantiles(draw, attempt), columns)
            return evolve(calibrate(setting, values, draw, centre), attempt=attempt).sized(first)
        except NoSolutionError as error:
            (problem,) = error.problems
        if draw == 0:
            if _solves_keeping_recovery(setting):
                problem = Note("another_method", problem.key, problem=problem)
            raise NoSolutionError(problem.at(source=first.file))
    raise InputError(Note("no_valid_draw", problem.key, first.file, draw=draw, attempts=MOST_ATTEMPTS, problem=problem))


def _solves_keeping_recovery(setting: Setting) -> bool:
    if setting.model != GROWTH and setting.calibration.method in ("incidence", "duration"):
        with suppress(NoSolutionError):
            return bool(calibrate(evolve(setting, calibration=Calibration(KEEPING_RECOVERY)), central(setting.pack)))
    return False


def _surveyed(setting: Setting, values: Values) -> Values:
    in_the_pack, values = (
        with_the_packs_wasting(values),
        fitted_to(setting.survey, values, setting.dates[0].year, setting.model),
    )
    if in_the_pack.tables["wasting_prevalence"] is values.tables["wasting_prevalence"]:
        return values
    return following_wasting(values, in_the_pack, rate_years(setting.baseline))


def _with_growth(setting: Setting, values: Values, draw: int, centre: World | None) -> World:
    values = _surveyed(setting, values)
    values, solution, fit = calibrate_ladder(setting, values, draw, centre.fit if centre else None)
    solved = {f"{name}.coverage": values.parameters[f"{name}.coverage"] for name in setting.survey.sets_coverage}
    return World(
        draw, 0, values, GROWTH, solution, None, None, solution.rates, centre.solved if centre else solved, fit
    )


def calibrate(setting: Setting, values: Values, draw: int = 0, centre: World | None = None) -> World:
    if setting.model == GROWTH:
        solve = partial(_with_growth, setting, values, draw, centre)
        return solve() if centre else remembered(solve, setting, drawn=(values.tables, values.parameters))
    method, kept, of_recovery, of_split = setting.calibration.method, None, None, None
    if keeps_recovery(setting):
        of_recovery, kept = kept_recovery(setting, values, centre.of_recovery if centre else None)
        method = KEEPING_RECOVERY
    values = _surveyed(setting, values)
    if kept is not None and splits(setting):
        of_split = split_for_the_place(setting, values, kept, centre.of_split if centre else None)
        kept = wasting_rates_of(of_split.rates)
    nearby = centre.solution if centre else of_split

    def trial(values: Values, last: Solution | None) -> Solution:
        return Calibrator(setting, values, method, kept).solve(last or nearby)

    solved = solved_coverage(setting, values, trial, centre.solved if centre else {})
    values = evolve(values, parameters=values.parameters | solved)
    calibrator = Calibrator(setting, values, method, kept)
    solution = calibrator.solve(nearby)
    rates, method = solution.rates.copy(), SPLIT if of_split else method
    calibrator.coverage.take_out(rates)
    return World(draw, 0, values, method, solution, of_recovery, of_split, rates, centre.solved if centre else solved)
