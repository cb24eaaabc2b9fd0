"""The competing hazards of a child in a given state. Calibration reads these same functions."""

from amsim.labels import (
    CAUSE_COUNT,
    INFECTION_COUNT,
    NEONATAL_END,
    Cause,
    Effect,
    Level,
    Programme,
    Treatment,
    Wasting,
)
from amsim.model.machinery.jit import rule
from amsim.model.records import FIRST_INFECTION, ONSET, Event, Record
from amsim.model.treatment import programme_of

# Before 28 days these kill whether or not the child is ill, in proportion to its birth-size risk.
DIRECT_CAUSES = (Cause.DIARRHEA.value, Cause.LRI.value, Cause.BIRTH_RELATED.value)


@rule
def _relative_risk(rates: Record, child: Record, level: int, effect: int, cause: int) -> float:
    return (
        rates.wasting_rr[level, effect, cause]
        * rates.stunting_rr[child.stunting, effect, cause]
        * rates.feeding_rr[child.feeding, effect, cause]
    )


@rule
def _update_infection_risks(rules: Record, rates: Record, period: Record, child: Record) -> None:
    level = child.level if child.age_mark >= rules.wasting_start else Level.NONE.value
    for cause in range(INFECTION_COUNT):
        exposure = period.multiplier[cause] * _relative_risk(rates, child, level, Effect.INCIDENCE.value, cause)
        if cause == Cause.DIARRHEA and child.covered[Programme.PREVENTIVE_ZINC]:
            exposure *= rules.zinc_rr
        child.flip[cause, 0], child.flip[cause, 1] = rates.incidence[cause] * exposure, rates.cure[cause]
        child.feedback[cause, 0], child.feedback[cause, 1] = 1.0, rules.feedback[cause, child.wasting]
        fatality = rates.mortality[cause] * _relative_risk(rates, child, level, Effect.MORTALITY.value, cause)
        direct = child.age_mark < NEONATAL_END and cause in DIRECT_CAUSES
        child.fatality[cause, 0] = fatality * exposure * child.birth_risk[child.group] if direct else 0.0
        child.fatality[cause, 1] = child.fatality[cause, 0] if direct else fatality


@rule
def _update_wasting_hazards(rules: Record, rates: Record, period: Record, child: Record) -> None:
    moving = 1.0 if child.age_mark >= rules.wasting_start else 0.0
    child.onset = moving * rates.onset[child.wasting] * child.onset_risk * period.multiplier[ONSET]
    if child.wasting == Wasting.MILD and child.covered[Programme.SQLNS]:
        child.onset *= rules.sqlns_onset_rr
    programme = programme_of(child)
    responding = child.treatment == Treatment.RESPONDING
    recovery = rules.response_rate[programme] if responding else rates.recovery[child.wasting]
    child.hazard[Event.RECOVER] = moving * recovery
    child.hazard[Event.GIVEN_CURE] = moving * rates.given_cure if child.wasting == Wasting.SAM else 0.0
    child.hazard[Event.ENROL] = rules.enrol_rate[programme] if child.treatment == Treatment.WAITING else 0.0


@rule
def update_risks(rules: Record, rates: Record, period: Record, child: Record) -> None:
    """Work out everything that does not depend on which infections the child has."""
    _update_wasting_hazards(rules, rates, period, child)
    _update_infection_risks(rules, rates, period, child)
    birth_risk = child.birth_risk[child.group] if child.age_mark < NEONATAL_END else 1.0
    child.death_rate[Cause.PEM] = rates.mortality[Cause.PEM] if child.wasting >= Wasting.MAM else 0.0
    child.death_rate[Cause.BIRTH_RELATED] = rates.mortality[Cause.BIRTH_RELATED] * birth_risk
    child.death_rate[Cause.OTHER] = rates.mortality[Cause.OTHER]


@rule
def update_illness(rates: Record, child: Record) -> None:
    """Complete the hazards for the infections that the child has now. Most events need no more than this."""
    child.flip[Cause.DIARRHEA, 1] = (rates.cure[Cause.DIARRHEA], rates.cure_with_zinc)[child.zinc_course]
    worsening, dying = child.onset, 0.0
    for cause in range(CAUSE_COUNT - 1, INFECTION_COUNT - 1, -1):
        dying += child.death_rate[cause]
    for cause in range(INFECTION_COUNT - 1, -1, -1):
        ill = child.ill[cause]
        child.hazard[FIRST_INFECTION + cause] = child.flip[cause, ill]
        child.death_rate[cause] = child.fatality[cause, ill]
        worsening *= child.feedback[cause, ill]
        dying += child.fatality[cause, ill]
    child.hazard[Event.WORSEN], child.hazard[Event.DEATH] = worsening, dying
