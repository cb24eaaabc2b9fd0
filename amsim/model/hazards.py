"""The competing hazards of a child in a given state. Calibration reads these same functions.

Each is a rate for a child with no risk factor, times the child's relative risks, times its programmes' effects, times
the season.
"""

from amsim.labels import (
    CAUSE_COUNT,
    FIRST_INFECTION,
    INFECTION_COUNT,
    NEONATAL_END,
    RUNGS,
    Cause,
    Event,
    Level,
    Step,
    Treatment,
    Wasting,
)
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Constants, Period, Rates, RelativeRisks

# Before 28 days these kill whether or not the child is ill, in proportion to its birth-size risk.
DIRECT_CAUSES = (Cause.DIARRHEA.value, Cause.LRI.value, Cause.BIRTH_RELATED.value)


@rule
def update_hazards(constants: Constants, rates: Rates, period: Period, child: Child) -> None:
    _update_wasting(constants, rates, period, child)
    # Until wasting can change, it raises no risk either.
    level = child.level if child.age_reached >= constants.wasting_start_age else Level.NONE.value
    _update_infections(constants, rates, period, child, level)
    _update_other_deaths(rates, child, level)
    update_for_illness(rates, child)


@rule
def update_for_size(constants: Constants, rates: Rates, period: Period, child: Child, change_in_rr: float) -> None:
    """A step that crosses no category needs only this."""
    _update_wasting(constants, rates, period, child)
    for cause in range(INFECTION_COUNT):
        child.mortality_while_ill[cause] *= change_in_rr
    for cause in range(INFECTION_COUNT, CAUSE_COUNT):
        child.death_rate[cause] *= change_in_rr
    update_for_illness(rates, child)


@rule
def _update_wasting(constants: Constants, rates: Rates, period: Period, child: Child) -> None:
    state, protocol, body = child.wasting, constants.protocols[child.care, child.protocol], child.body
    moving = 1.0 if child.age_reached >= constants.wasting_start_age else 0.0
    onset = rates.steps_down[body.rung] / body.lift if constants.ladder.in_use else rates.onset[state]
    child.worsening = moving * onset * child.onset_rr * period.onset_rr * child.effects.onset[state]
    child.hazard[Event.ENROL] = protocol.enrol_rate if child.treatment == Treatment.WAITING else 0.0
    if constants.ladder.in_use:
        gaining = child.treatment == Treatment.RESPONDING and body.rung < RUNGS - 1
        body.rising = rates.steps_up[body.rung] * body.lift
        child.hazard[Step.CHANCE] = rates.chance_rate
        child.hazard[Step.GAIN] = child.course.gain_rate if gaining else 0.0
        return
    recovery = rates.recovery[state] * child.recovery_rr
    if child.treatment == Treatment.RESPONDING:
        recovery = max(protocol.recovery_rate, recovery)  # treatment never slows a child down
    child.hazard[Event.RECOVER] = moving * recovery
    child.hazard[Event.GIVEN_CURE] = moving * rates.given_cure if state == Wasting.SAM else 0.0


@rule
def _relative_risk(risks: RelativeRisks, child: Child, level: int, cause: int) -> float:
    return risks.wasting[level, cause] * risks.stunting[child.stunting, cause] * risks.feeding[child.feeding, cause]


@rule
def _mortality(rates: Rates, child: Child, level: int, cause: int) -> float:
    relative_risk = _relative_risk(rates.mortality_rr, child, level, cause)
    return rates.mortality[cause] * relative_risk * child.effects.mortality[cause] * child.size_rr


@rule
def _update_infections(constants: Constants, rates: Rates, period: Period, child: Child, level: int) -> None:
    """Each infection's rates for when the child is well and for when it is ill, whichever it is now."""
    effects = child.effects
    for cause in range(INFECTION_COUNT):
        incidence_rr = _relative_risk(rates.incidence_rr, child, level, cause)
        susceptibility = period.incidence_rr[cause] * incidence_rr * effects.incidence[cause]
        child.incidence[cause] = rates.incidence[cause] * susceptibility
        child.feedback[cause] = constants.feedback[cause, child.wasting]

        mortality = _mortality(rates, child, level, cause)
        if child.age_reached < NEONATAL_END and cause in DIRECT_CAUSES:
            # No episode comes between the risk and the death, so what raises incidence raises this rate too.
            direct = mortality * susceptibility * child.birth_size_rr[child.age_group]
            child.mortality_while_ill[cause] = child.mortality_while_well[cause] = direct
        else:
            child.mortality_while_ill[cause], child.mortality_while_well[cause] = mortality, 0.0


@rule
def _update_other_deaths(rates: Rates, child: Child, level: int) -> None:
    for cause in range(INFECTION_COUNT, CAUSE_COUNT):
        child.death_rate[cause] = _mortality(rates, child, level, cause)
    if child.wasting < Wasting.MAM:
        child.death_rate[Cause.PEM] = 0.0  # protein-energy malnutrition kills only the wasted
    if child.age_reached < NEONATAL_END:
        child.death_rate[Cause.BIRTH_RELATED] *= child.birth_size_rr[child.age_group]


@rule
def update_for_illness(rates: Rates, child: Child) -> None:
    """Complete the hazards for the infections that the child has now. Falling ill or getting well needs only this."""
    worsening, dying = child.worsening, 0.0
    for cause in range(INFECTION_COUNT, CAUSE_COUNT):
        dying += child.death_rate[cause]
    for cause in range(INFECTION_COUNT - 1, -1, -1):  # diarrhea last, which is faster as it changes most often
        if child.ill[cause]:
            child.hazard[FIRST_INFECTION + cause] = rates.infection_recovery[cause] * child.recovery_in_episode[cause]
            child.death_rate[cause] = child.mortality_while_ill[cause]
            worsening *= child.feedback[cause]
        else:
            child.hazard[FIRST_INFECTION + cause] = child.incidence[cause]
            child.death_rate[cause] = child.mortality_while_well[cause]
        dying += child.death_rate[cause]
    child.hazard[Event.DEATH] = dying
    if rates.chance_rate > 0:  # on the ladder
        child.body.falling = worsening
        child.hazard[Step.EXTRA_CHANCE] = max(worsening + child.body.rising - rates.chance_rate, 0.0)
    else:
        child.hazard[Event.WORSEN] = worsening
