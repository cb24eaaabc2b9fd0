"""A draw's parameters and a scenario's targets, as the record that the model reads."""

import math

import numpy as np
from scipy.special import ndtri

from amsim.calibration.life_expectancy import with_bends
from amsim.calibration.timeline import DAY, time_of
from amsim.inputs.packs.draws import Values
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.labels import AGE_EDGES, DAYS_PER_YEAR, INFECTIONS, PROGRAMMES, TREATED, WASTING, Array
from amsim.model.disability import disability_table
from amsim.model.records import RULES, Record, blank
from amsim.model.registry import EIGHTEEN_MONTHS

CLINIC_WARM_UP_YEARS = 1.0  # so that queues and shelves have settled by the first day


def rules_of(scenario: Scenario, values: Values, draw: int) -> Array:
    holder = blank(1, RULES)
    rules, parameters, run = holder[0], values.parameters, scenario.run
    rules.seed, rules.draw, rules.end = run.seed, draw, time_of(run, run.end + DAY)

    rules.wasting_start = parameters["wasting.start_age_days"] / DAYS_PER_YEAR
    rules.worse_share = parameters["wasting.worse_mam_share"]
    rules.low_weight_onset_rr = parameters["wasting.low_birth_weight_onset_rr"]
    rules.feedback[:, :3] = [[parameters[f"{cause}.{state}_onset_rr"] for state in WASTING[1:]] for cause in INFECTIONS]
    rules.disability = disability_table(parameters)
    rules.stunting_fall_per_gram = parameters["stunting.fall_per_gram"]
    rules.stunting_copula = 2 * math.sin(math.pi * parameters["stunting.birth_weight_correlation"] / 6)
    rules.underweight_quantile = ndtri(parameters["mother.underweight_share"])
    rules.vulnerability_spread = scenario.vulnerability.spread
    rules.vulnerability_copula = scenario.vulnerability.stunting_correlation
    _set_programmes(rules, scenario, parameters)

    ages = with_bends(values, {*AGE_EDGES, EIGHTEEN_MONTHS, rules.wasting_start, *rules.sqlns_ages})
    rules.ages = np.inf
    rules.ages[: len(ages)] = ages
    return holder


def _set_programmes(rules: Record, scenario: Scenario, parameters: dict[str, float]) -> None:
    run, clinics = scenario.run, scenario.clinics
    rules.scale_up_start, rules.scale_up_end = (
        time_of(run, scenario.scale_up.start),
        time_of(run, scenario.scale_up.end),
    )
    targets = {name: scenario.interventions.get(name, Intervention()) for name in PROGRAMMES}

    def ends(name: str, figure: str) -> tuple[float, float]:
        today, central = parameters[f"{name}.{figure}"], scenario.pack.parameters[f"{name}.{figure}"].value
        return today, _target_in_draw(getattr(targets[name], figure), today, central)

    rules.coverage = [ends(name, "coverage") for name in PROGRAMMES]
    rules.price = [parameters[f"{name}.unit_cost"] for name in PROGRAMMES]
    rules.grams = [parameters.get(f"{name}.grams", 0.0) for name in PROGRAMMES]

    rules.efficacy = [ends(name, "efficacy") for name in TREATED]
    rules.enrol_rate = [_rate(parameters[f"{name}.wait_days"]) for name in TREATED]
    rules.response_rate = [_rate(parameters[f"{name}.recovery_days"]) for name in TREATED]
    rules.targeted = targets["mam_treatment"].targeted
    rules.clinics_start = math.inf
    if clinics:
        rules.clinics_start = time_of(run, clinics.start) if clinics.start else -CLINIC_WARM_UP_YEARS

    rules.sqlns_ages = parameters["sqlns.from_months"] / 12, parameters["sqlns.until_months"] / 12
    rules.sqlns_onset_rr = parameters["sqlns.mam_onset_rr"]
    rules.sqlns_stunting_rr = parameters["sqlns.severe_stunting_rr"], parameters["sqlns.moderate_stunting_rr"]
    rules.sqlns_share_of_year = len(set(targets["sqlns"].months or range(12))) / 12
    rules.zinc_rr = parameters["preventive_zinc.diarrhea_rr"]
    rules.malarious_share = parameters["bed_nets.malarious_share"]


def _target_in_draw(target: float | None, today: float, central: float) -> float:
    """A target is a rise, a cut or neither as judged against today's central value, and is the same in every draw."""
    if target is None or target == central:
        return today
    return max(target, today) if target > central else min(target, today)


def _rate(days: float) -> float:
    return DAYS_PER_YEAR / days if days else math.inf
