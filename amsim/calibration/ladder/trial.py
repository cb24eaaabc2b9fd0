"""One year's inputs, and the model that a trial set of corrections to them makes."""

from datetime import date

import numpy as np
from attrs import evolve
from scipy.special import ndtr

from amsim.calibration.constants import constants_for
from amsim.calibration.ladder.gaps import Figures, named, probit
from amsim.calibration.ladder.sketch import MOVING, Sketch
from amsim.calibration.ladder.surveyed import Place
from amsim.calibration.ladder_constants import ARM_SHIFT, ARM_STRETCH
from amsim.calibration.newborns import set_birth_states
from amsim.calibration.timeline import periods, season_table
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.rescaling import cuts_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import EXIT_AGE, INFECTION_COUNT, SEXES, Array
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import MOST_AGE_LIMITS, Births, LifeLine, Model, Period, Rates

_MOST_SEVERE = 0.9  # of wasting


def thinned(prevalence: Array, thinner: Array) -> Array:
    """A table of wasting, with its SAM and its wasting moved on the probit scale. Mild wasting goes with the second."""
    if not thinner.any():
        return prevalence
    cuts = ndtr(probit(cuts_of(prevalence)) + thinner[[0, 1, 1]])
    cuts[..., 0] = np.minimum(cuts[..., 0], _MOST_SEVERE * cuts[..., 1])
    return np.diff(cuts, prepend=0, append=1)[..., ::-1] * prevalence.any(axis=-1, keepdims=True)


def with_place(values: Values, place: Place) -> Values:
    wasting = thinned(values.tables["wasting_prevalence"], place.thinner)
    arm = {ARM_SHIFT: place.arm_shift, ARM_STRETCH: place.arm_stretch}
    return evolve(values, tables=values.tables | {"wasting_prevalence": wasting}, parameters=values.parameters | arm)


def steady_calendar(baseline: Scenario) -> Records[Period]:
    """One year's rates for ever, with its seasons, and nothing counted."""
    seasonal = bool(np.ptp(season_table(baseline)))
    calendar = periods(baseline.running(monthly=seasonal), date(baseline.run.start.year + int(EXIT_AGE) + 3, 1, 1))
    calendar["year"], calendar["slot"] = 0, -1
    return calendar[calendar["end"] > 0] if seasonal else calendar[-1:]


class Year:
    """`rates` and `births` are this year's alone, and are written to. They come with the newborns solved."""

    def __init__(
        self, baseline: Scenario, values: Values, year: int, rates: Records[Rates], births: Records[Births], draw: int
    ) -> None:
        self.baseline, self.values, self.year, self.draw = baseline, values, year, draw
        self.rates, self.births, self.calendar = rates, births, steady_calendar(baseline)
        self.moving = moving = rates[:, :, MOVING][0]
        self.settings = np.zeros((*moving.shape, 2))
        self.sketch = Sketch(constants_for(baseline, values, draw)[0].ladder, values.parameters)
        moving["chance_rate"], moving["own_level_share"] = self.sketch.chance_rates, self.sketch.own_level_shares
        # A child's size sets its risk of death from every cause, and its risk of falling ill is a part of that.
        for risk in ("wasting", "stunting"):
            moving["mortality_rr"][risk] = 1
            moving["mortality_rr"][risk][..., :INFECTION_COUNT] /= moving["incidence_rr"][risk][..., :INFECTION_COUNT]

    def wanted(self, place: Place) -> Figures:
        wasting, stunting, incidence, mortality = (
            self.values.at(name, self.year)[:, MOVING]
            for name in ("wasting_prevalence", "stunting_prevalence", "incidence", "mortality")
        )
        return Figures(cuts_of(thinned(wasting, place.thinner))[..., :2], cuts_of(stunting), incidence, mortality)

    def set_steps(self, settings: Array) -> None:
        self.settings = settings
        self.moving["steps_down"], self.moving["steps_up"] = self.sketch.steps(
            settings, self.sketch.step_rates[:, None]
        )

    def model(self, corrections: Array, place: Place) -> Model:
        """Set the rates, and return a world in which they hold for ever."""
        values, wanted, by, moving = with_place(self.values, place), self.wanted(place), named(corrections), self.moving
        constants = constants_for(self.baseline, values, self.draw)
        constants["end"] = self.calendar["end"][-1]
        for sex in range(len(SEXES)):
            set_birth_states(self.births[0, sex], values, self.year, sex)

        at_birth = probit(cuts_of(values.at("wasting_prevalence", self.year)[:, MOVING][:, 0]))
        self.set_steps(self.sketch.settings_for(probit(wanted.wasting) + by.wasting, at_birth, self.settings))

        quantiles = probit(wanted.stunting) + by.stunting
        quantiles[..., 1:] = quantiles[..., :1] + np.diff(quantiles).clip(0.05).cumsum(axis=-1)
        moving["stunting_cutoffs"], moving["stunting_quantiles"] = ndtr(quantiles), quantiles
        moving["incidence"] = wanted.incidence * np.exp(by.incidence)
        moving["mortality"] = wanted.mortality * np.exp(by.mortality)
        time_ill = np.maximum(wanted.incidence / moving["infection_recovery"], 1e-12)
        moving["mortality"][..., :INFECTION_COUNT] /= time_ill
        return Model(
            constants, self.calendar, self.rates, self.births, blank(LifeLine, (1, len(SEXES), MOST_AGE_LIMITS))
        )
