"""A draw's calibrated world, which all the scenarios of a run share, and the model of each scenario in it."""

from collections.abc import Sequence

from attrs import evolve, frozen

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.coverage import take_out_coverage
from amsim.calibration.life_table import life_lines
from amsim.calibration.methods import KEEPING_RECOVERY
from amsim.calibration.rules import rules_of
from amsim.calibration.timeline import DAY, periods, rate_index, rate_years, time_of
from amsim.errors import InputError, NoSolutionError
from amsim.inputs.consistency import offers
from amsim.inputs.draws import Values, columns_for, random_quantiles, sample
from amsim.inputs.scenario import Scenario
from amsim.inputs.survey import fitted_to
from amsim.labels import EXIT_AGE, TREATED, Array
from amsim.model.records import Model

MOST_ATTEMPTS = 50


@frozen(eq=False)
class World:
    draw: int
    attempt: int  # how many invalid samples this one replaced
    values: Values  # after any survey
    method: str
    solution: Solution
    rates: Array
    lives: int  # how many children to number
    national_scale: float

    def model(self, scenario: Scenario) -> Model:
        rules = rules_of(scenario, self.values, self.draw)
        return Model(
            rules=rules,
            calendar=periods(scenario, scenario.run.end + DAY),
            rates=self.rates,
            births=self.solution.births,
            life_lines=life_lines(self.values, rules[0].ages, rate_years(scenario)),
        )


def world_of_draw(scenarios: Sequence[Scenario], draw: int) -> World:
    """Draw 0 is the central values. Any other that has no valid solution is replaced by a fresh one."""
    first = scenarios[0]
    for attempt in range(MOST_ATTEMPTS):
        columns = columns_for(first.pack, draw, attempt, first.run.draw_numbers[-1])
        try:
            values = sample(first.pack, random_quantiles(first.run.seed, draw, attempt), columns)
            return evolve(calibrate(scenarios, values, draw), attempt=attempt)
        except NoSolutionError as error:
            if draw == 0:
                raise NoSolutionError(f"{first.file}: {error}") from None
            reason = error
    raise InputError(f"{first.file}: draw {draw} failed {MOST_ATTEMPTS} times, so narrow the intervals. Last, {reason}")


def calibrate(scenarios: Sequence[Scenario], values: Values, draw: int = 0) -> World:
    scenario = scenarios[0]
    run, survey, method, kept = scenario.run, scenario.survey, scenario.calibration.method, None
    treated = tuple(any(offers(each, name) for each in scenarios) for name in TREATED)
    if survey.wasting_prevalence or survey.sam_prevalence:
        kept = wasting_rates_of(Calibrator(scenario, _as_in_the_pack(values), treated, method).solve().rates)
        method = KEEPING_RECOVERY
    values = fitted_to(survey, values, run.start.year)
    calibrator = Calibrator(scenario, values, treated, method, kept)
    solution = calibrator.solve()
    rates = solution.rates.copy()
    take_out_coverage(rates, calibrator.rules[0], values.parameters)

    years, span = rate_years(scenario), EXIT_AGE + time_of(run, run.end + DAY)
    alive_per_birth = solution.years[rate_index(years, run.start.year)].sum()
    lives = max(round(run.children * span / alive_per_birth), run.children)
    births = max(values.at("births", year).sum() for year in years)
    return World(draw, 0, values, method, solution, rates, lives, float(births * span / lives))


def _as_in_the_pack(values: Values) -> Values:
    """The pack's prevalences arose under the pack's treatment, so a place's own must not enter its recovery rates."""
    names = {
        f"{name}.{figure}" for name in TREATED for figure in ("coverage", "efficacy")
    } & values.pack.replaced.keys()
    return evolve(values, parameters=values.parameters | {name: values.pack.replaced[name].value for name in names})
