"""A draw's parameters and a scenario's targets, as the record that the model reads."""

import math

import numpy as np
from scipy.special import ndtri

from amsim.calibration.ladder_constants import set_ladder, set_regimens
from amsim.calibration.life_expectancy import with_bends
from amsim.calibration.programmes import set_programmes
from amsim.calibration.timeline import DAY, time_of
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.packs.released import MALARIOUS_SHARE
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import AGE_EDGES, DAYS_PER_YEAR, FIRST_PREVENTIVE, INFECTIONS, WASTING, Wasting
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Constants
from amsim.model.registry.counting import EIGHTEEN_MONTHS
from amsim.model.registry.disability import disability_table

CLINIC_WARM_UP_YEARS = 1.0  # so that queues and shelves have settled by the first day


def constants_for(scenario: Scenario, values: Values, draw: int) -> Records[Constants]:
    holder = blank(Constants, 1)
    constants, parameters, run, clinics = holder[0], values.parameters, scenario.run, scenario.clinics
    constants.seed, constants.draw, constants.end = run.seed, draw, time_of(run, run.end + DAY)

    constants.wasting_start_age = parameters["wasting.start_age_days"] / DAYS_PER_YEAR
    constants.worse_mam_share = parameters["wasting.worse_mam_share"]
    constants.feedback[:, : Wasting.SAM] = [
        [parameters[f"{cause}.{state}_onset_rr"] for state in WASTING[1:]] for cause in INFECTIONS
    ]
    constants.feedback[:, Wasting.SAM] = constants.feedback[:, Wasting.MAM]  # only the ladder goes lower
    constants.disability = disability_table(parameters)

    constants.low_weight_onset_rr = parameters["wasting.low_birth_weight_onset_rr"]
    own = scenario.vulnerability  # where the evidence has these as parameters, draws sample them
    constants.vulnerability_spread = parameters.get("vulnerability.spread", own.spread)
    constants.vulnerability_correlation = parameters.get("vulnerability.stunting_correlation", own.stunting_correlation)
    constants.vulnerability_slows_recovery = own.slows_recovery
    # From Spearman's correlation to that of a Gaussian copula.
    constants.stunting_correlation = 2 * math.sin(math.pi * parameters["stunting.birth_weight_correlation"] / 6)
    constants.stunting_fall_per_gram = parameters["stunting.fall_per_gram"]
    constants.underweight_quantile = ndtri(parameters["mother.underweight_share"])
    constants.malarious_share = parameters[MALARIOUS_SHARE]

    constants.scale_up_start = time_of(run, scenario.scale_up.start)
    constants.scale_up_end = time_of(run, scenario.scale_up.end)
    constants.clinics_start = math.inf
    if clinics:
        constants.clinics_start = time_of(run, clinics.start) if clinics.start else -CLINIC_WARM_UP_YEARS
    set_programmes(constants, scenario, parameters)
    if scenario.model == GROWTH:
        # Vulnerability is a low set point, and no multiplier.
        constants.vulnerability_spread, constants.vulnerability_correlation = 0, parameters["whz.stunting_correlation"]
        constants.ladder.in_use = True
        set_ladder(constants, parameters)
        set_regimens(constants, scenario, parameters)

    preventive = constants.programmes[FIRST_PREVENTIVE : len(scenario.pack.programme_names)]
    limits = {
        *AGE_EDGES,
        EIGHTEEN_MONTHS,
        constants.wasting_start_age,
        *preventive["from_age"],
        *preventive["until_age"],
    }
    ages = with_bends(values, limits)
    constants.age_limits[:] = np.inf
    constants.age_limits[: len(ages)] = ages
    return holder
