"""The growth model's parameters and a scenario's rules of treatment, as the records that the model reads."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from amsim.inputs.anthropometry.scores import curves_by_length
from amsim.inputs.criteria import box_of, steps_of
from amsim.inputs.packs.evidence import states_ration
from amsim.inputs.scenarios.scenario import STANDARD, Intervention, Rules, Scenario
from amsim.labels import (
    AGE_EDGES,
    DAYS_PER_YEAR,
    RUNG,
    SACHET_KCAL,
    SEXES,
    SIX_MONTHS,
    STUNTING,
    TREATED,
    WASTED_ARM,
    Measure,
)
from amsim.model.ladder_parameters import HEIGHT_SCORES, LONGEST_CM, SHORTEST_CM, WEEKS, Regimen, Standards
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Constants, Protocol
from amsim.model.size.body import LOG_SIX_MONTHS, arm_for_age
from amsim.model.size.standards import underweight_below

# What calibration adds to the parameters.
ARM_SHIFT, ARM_STRETCH = "muac.place_shift", "muac.place_stretch"
MEAN_VISITS, MEAN_SACHETS = "{}.mean_visits", "{}.mean_sachets"  # of a standard course

_AT_ONCE = 1e6  # the rate for a wait of 0, so that an admission is still an event of its own
_LARGEST_ERROR = 3.0  # standard deviations


@cache
def standards() -> Records[Standards]:
    found = blank(Standards, len(SEXES))
    curves = curves_by_length(7 * np.arange(WEEKS), np.arange(SHORTEST_CM, LONGEST_CM + 1))
    found["length_for_age"], found["weight_for_age"], found["weight_for_length"] = curves
    for own in found:
        for month, row in np.ndindex(own.underweight_below.shape):
            own.underweight_below[month, row] = underweight_below(own, month / 12, row - HEIGHT_SCORES // 2)
    return found


def set_ladder(constants: Constants, parameters: Mapping[str, float]) -> None:
    """All that is known of a child's size, which the virtual studies need under the chain too."""
    ladder, arm = constants.ladder, constants.ladder.arm
    # A child's offset within its rung is a part of the lifelong variance.
    ladder.lifelong_spread = math.sqrt(parameters["whz.lifelong_variance"] - RUNG**2 / 12)
    ladder.pull = RUNG / (2 * parameters["whz.moving_variance"])
    ladder.return_years = parameters["whz.return_months"] / 12
    ladder.lasting_share, ladder.causal_share = parameters["treatment.lasting_share"], parameters["death.causal_share"]
    ladder.faltering, ladder.catch_up = 12 * parameters["haz.faltering"], 12 * parameters["haz.catch_up"]
    for slopes, score in ((ladder.weight_slopes, "whz"), (ladder.height_slopes, "haz")):
        steepness = parameters[f"death.{score}_steepness"]
        slopes[:] = [parameters[f"death.{score}_slope.{piece}"] * steepness for piece in STUNTING[1:]]

    girls = parameters["muac.at_24_months"] + parameters.get(ARM_SHIFT, 0)
    arm.at_two_years[:] = girls, girls + parameters["muac.more_in_boys"]
    arm.per_whz, arm.per_haz = parameters["muac.per_whz"], parameters["muac.per_haz"]
    arm.per_log_age, arm.lifelong_spread = parameters["muac.per_log_age"], parameters["muac.lifelong_sd"]
    arm.stretch = parameters.get(ARM_STRETCH, 1)
    # No more bend than leaves an arm growing at six months.
    arm.per_log_age_squared = min(parameters["muac.per_log_age_squared"], arm.per_log_age / (-2 * LOG_SIX_MONTHS))
    arm.never_wasted_above[:] = [WASTED_ARM - arm_for_age(arm, max(age, SIX_MONTHS)) for age in AGE_EDGES[:-1]]

    ladder.errors[Measure.MUAC] = parameters["muac.measurement_sd"]
    ladder.errors[Measure.WHZ] = math.sqrt(parameters["whz.measurement_variance"])
    ladder.errors[Measure.HAZ] = math.sqrt(parameters["haz.measurement_variance"])
    ladder.review_years = parameters["treatment.review_days"] / DAYS_PER_YEAR
    ladder.dose_elasticity = parameters["treatment.dose_elasticity"]
    ladder.standards[:] = standards()


def set_regimens(constants: Constants, scenario: Scenario, parameters: Mapping[str, float]) -> None:
    """Today's and the scale-up's, for each treatment. Their protocols already have their prices and waits."""
    admitting, judging, criteria = [], [], set()
    for care, name in enumerate(TREATED):
        today, targets = scenario.rules[name], scenario.interventions.get(name, Intervention())
        for which, rules in enumerate((today, today.changed_by(targets))):
            protocol = constants.protocols[care, which]
            if not states_ration(scenario.pack, name) and not (which and targets.sachets):
                protocol.sachets = parameters.get(MEAN_SACHETS.format(name), protocol.sachets)
            _set_rules(regimen := protocol.regimen, rules, STANDARD[name])
            _set_prices(protocol, name, parameters)
            regimen.gain_rate = parameters[f"{name}.gain"] / RUNG * DAYS_PER_YEAR / 7
            regimen.default_rate = parameters[f"{name}.default_rate"]
            protocol.enrol_rate = min(protocol.enrol_rate, _AT_ONCE)
            admitting += (boxes := [box_of(line) for line in rules.admit or ()])
            criteria.add((care, frozenset(box.tobytes() for box in boxes)))
            judging += [box_of(*rules.discharge or ()), *(box for _, box in _doses(rules))]
    limits = np.array(admitting + judging)[..., [Measure.WAZ, Measure.HAZ, Measure.WEIGHT_KG]]
    constants.new_criteria = len(criteria) > len(TREATED)
    constants.ladder.judges_weight = bool(np.isfinite(limits).any())
    _set_clearance(constants, np.array(admitting)[:, 1])


def _doses(rules: Rules) -> list[tuple[tuple[float, float], np.ndarray]]:
    if rules.kcal_per_kg:
        return [((0.0, amount / SACHET_KCAL), box) for amount, box in steps_of(rules.kcal_per_kg)]
    return [((amount, 0.0), box) for amount, box in steps_of(rules.sachets_a_day or 0)]


def _set_rules(regimen: Regimen, rules: Rules, standard: Rules) -> None:
    assert rules.admit and rules.discharge and rules.visit_days and rules.longest_days, "today's rules are whole"
    regimen.admit_count = len(rules.admit)
    for criterion, line in zip(regimen.admit, rules.admit, strict=False):
        criterion.lower, criterion.upper = box_of(line)
    regimen.discharge.lower, regimen.discharge.upper = box_of(*rules.discharge)
    for step, (amounts, box) in enumerate(_doses(rules)):
        regimen.dose[step] = amounts
        regimen.dose_for[step].lower, regimen.dose_for[step].upper = box
    regimen.standard_dose[:] = _doses(standard)[0][0]
    regimen.visit_years, regimen.longest_years = rules.visit_days / DAYS_PER_YEAR, rules.longest_days / DAYS_PER_YEAR


def _set_prices(protocol: Protocol, name: str, parameters: Mapping[str, float]) -> None:
    """So that the standard regimen's mean course costs `unit_cost`, and uses `sachets`."""
    visits = parameters.get(MEAN_VISITS.format(name), 1)
    sachets = parameters.get(MEAN_SACHETS.format(name), protocol.sachets)
    food = protocol.unit_cost * parameters["treatment.food_share_of_price"]
    by_visit = (protocol.unit_cost - food) * parameters["treatment.visit_share_of_delivery"]
    regimen = protocol.regimen
    regimen.admission_cost, regimen.visit_cost = protocol.unit_cost - food - by_visit, by_visit / visits
    regimen.sachet_cost, regimen.issued_per_sachet = food / sachets, protocol.sachets / sachets


def _set_clearance(constants: Constants, uppers: np.ndarray) -> None:
    """`uppers` has each admitting criterion's upper limits. One with none on the arm or on `whz` can admit anyone."""
    arm, reach = constants.ladder.arm, uppers + _LARGEST_ERROR * constants.ladder.errors
    by_arm = np.isfinite(reach[:, Measure.MUAC])
    widest = reach[by_arm, Measure.MUAC].max(initial=-np.inf)
    plain = widest if widest >= WASTED_ARM else WASTED_ARM - (WASTED_ARM - widest) / arm.stretch
    constants.clear_of_criteria[:, 0] = arm.never_wasted_above + plain - WASTED_ARM
    constants.clear_of_criteria[:, 1] = reach[~by_arm, Measure.WHZ].max(initial=-np.inf)
