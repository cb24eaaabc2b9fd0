"""A draw's calibrated world, which all the scenarios of a run share, and the model of each scenario in it."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.constants import constants_for
from amsim.calibration.life_expectancy import life_lines
from amsim.calibration.methods import KEEPING_RECOVERY, ONSET
from amsim.calibration.recovery import keeps_recovery, kept_recovery, with_the_packs_wasting
from amsim.calibration.timeline import DAY, periods, rate_index, rate_years, time_of
from amsim.errors import InputError, NoSolutionError
from amsim.inputs import plausible
from amsim.inputs.packs.causes_of_death import following_wasting
from amsim.inputs.packs.draws import Values, central, columns_for, sample
from amsim.inputs.scenarios.consistency import offers
from amsim.inputs.scenarios.scenario import Calibration, Scenario
from amsim.inputs.scenarios.survey import fitted_to, quantiles_of
from amsim.labels import AGE_GROUPS, EXIT_AGE, FIRST_POSTNEONATAL, SEXES, STATE_OF_LEVEL, TRANSITIONS, TREATED, Wasting
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model, Rates

MOST_ATTEMPTS = 50


@frozen(eq=False)
class World:
    draw: int
    attempt: int  # how many invalid samples this one replaced
    values: Values  # after any survey
    method: str
    solution: Solution
    of_recovery: Solution | None  # the one that gave the recovery rates, if those are kept
    rates: Records[Rates]  # with today's coverage taken out
    lives: int  # how many children to number
    national_scale: float

    def model(self, scenario: Scenario) -> Model:
        constants = constants_for(scenario, self.values, self.draw)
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
    first = scenarios[0]
    centre = (centre or world_of_draw(scenarios, 0)) if draw else None
    for attempt in range(MOST_ATTEMPTS):
        columns = columns_for(first.pack, draw, attempt, first.run.draw_numbers[-1])
        try:
            values = sample(first.pack, quantiles_of(first, draw, attempt), columns)
            return evolve(calibrate(scenarios, values, draw, centre), attempt=attempt)
        except NoSolutionError as error:
            if draw == 0:
                raise NoSolutionError(f"{first.file}: {error}{_way_out(scenarios)}") from None
            reason = error
    raise InputError(f"{first.file}: draw {draw} failed {MOST_ATTEMPTS} times, so narrow the intervals. Last, {reason}")


def _way_out(scenarios: Sequence[Scenario]) -> str:
    """A setting that has been tried, and works."""
    first = scenarios[0]
    if first.calibration.method not in ("incidence", "duration"):
        return ""
    try:
        calibrate([evolve(first, calibration=Calibration(KEEPING_RECOVERY)), *scenarios[1:]], central(first.pack))
    except NoSolutionError:
        return ""
    return f' Or set calibration.method = "{KEEPING_RECOVERY}", which keeps the recovery rates and solves for onset.'


def calibrate(scenarios: Sequence[Scenario], values: Values, draw: int = 0, centre: World | None = None) -> World:
    scenario, kept, of_recovery = scenarios[0], None, None
    run, survey, method = scenario.run, scenario.survey, scenario.calibration.method
    # Where children differ in recovery, some beat any treatment, and the model lets them. Otherwise it is a fault.
    alike = not scenario.vulnerability.slows_recovery
    treated = tuple(alike and any(offers(each, name) for each in scenarios) for name in TREATED)
    in_the_pack = with_the_packs_wasting(values)
    if keeps_recovery(scenario):
        of_recovery, kept = kept_recovery(scenario, values, treated, centre.of_recovery if centre else None)
        method = KEEPING_RECOVERY
    values = fitted_to(survey, values, run.start.year)
    if in_the_pack.tables["wasting_prevalence"] is not values.tables["wasting_prevalence"]:
        values = following_wasting(values, in_the_pack, rate_years(scenario))
    calibrator = Calibrator(scenario, values, treated, method, kept)
    solution = calibrator.solve(centre.solution if centre else None)
    rates = solution.rates.copy()
    calibrator.coverage.take_out(rates)

    years, span = rate_years(scenario), EXIT_AGE + time_of(run, run.end + DAY)
    alive_per_birth = solution.years[rate_index(years, run.start.year)].sum()
    lives = max(round(run.children * span / alive_per_birth), run.children)
    births = max(values.at("births", year).sum() for year in years)
    return World(draw, 0, values, method, solution, of_recovery, rates, lives, float(births * span / lives))


def implausible_rates(scenario: Scenario, world: World) -> list[str]:
    """The solved rate of each kind that is furthest outside its plausible range."""
    solution, found = world.solution, []
    rates = wasting_rates_of(solution.rates)
    # Onset is judged as a cohort would show it. Where children differ, those still well are not of average risk.
    years = solution.years @ np.eye(len(Wasting))[list(STATE_OF_LEVEL)]
    rates[..., ONSET] = solution.moves.diagonal(1, -2, -1) / np.maximum(years[..., : Wasting.SAM], 1e-300)
    rates = rates[:, :, FIRST_POSTNEONATAL:]
    for at, (name, (origin, target)) in enumerate(list(TRANSITIONS.items())[:6]):
        usual, own = evolve(plausible.ONSET if at < 3 else plausible.RECOVERY, slips=(), advice=""), rates[..., at]
        cell = np.unravel_index(own.argmax() if own.max() > usual.high else own.argmin(), own.shape)
        if world.method != "given" and (doubt := usual.doubt(own[cell])):
            found.append(
                f"{scenario.file}: to meet the prevalences, {name} ({origin} to {target}; {SEXES[cell[1]]}, "
                f"{AGE_GROUPS[FIRST_POSTNEONATAL + cell[2]]}) {doubt}Cases and costs will be as doubtful. Check the "
                "share of wasting that is severe, which poor measurement inflates, and today's coverage."
            )
    return found
