"""The states of the cohort equations, wasting by treatment by infections, and where each hazard leads."""

import math
from collections import defaultdict

import numpy as np

from amsim.labels import FIRST_INFECTION, INFECTION_COUNT, STATE_OF_LEVEL, Array, Care, Event, Level, Treatment, Wasting
from amsim.model.parameters import Constants
from amsim.model.wasting import destination

# A child who does not respond goes on exactly as an untreated one, so here it is one.
_CARE = (Treatment.UNTREATED, Treatment.WAITING, Treatment.RESPONDING)
_CONDITIONS = [(level, care) for level in Level for care in (_CARE if level >= Level.MAM_BETTER else _CARE[:1])]
ILLNESSES = 2**INFECTION_COUNT

STATES = np.array([(level, care, illness) for level, care in _CONDITIONS for illness in range(ILLNESSES)])
LEVEL, CARE, ILLNESS = STATES.T
STATE = np.array(STATE_OF_LEVEL)[LEVEL]
ILL = (ILLNESS[:, None] >> np.arange(INFECTION_COUNT)) & 1
IN_LEVEL, IN_STATE = np.eye(len(Level))[LEVEL], np.eye(len(Wasting))[STATE]
MOVE = np.dtype([("origin", "u4"), ("event", "u4"), ("target", "u4"), ("chance", "f8")], align=True)

Outcomes = dict[int, float]  # chances by index into _CONDITIONS


def _care(level: Level) -> int:
    return Care.SAM_TREATMENT if level == Level.SAM else Care.MAM_TREATMENT


def _enrolled(constants: Constants, level: Level) -> Outcomes:
    efficacy = constants.efficacy[_care(level)].baseline
    responding, untreated = (_CONDITIONS.index((level, care)) for care in (Treatment.RESPONDING, Treatment.UNTREATED))
    return {responding: efficacy, untreated: 1 - efficacy}


def _offered(constants: Constants, level: Level, treating: bool) -> Outcomes:
    outcomes: Outcomes = defaultdict(float, {_CONDITIONS.index((level, Treatment.UNTREATED)): 1.0})
    if treating and level >= Level.MAM_BETTER:
        care = _care(level)
        coverage, at_once = (
            constants.programmes[care].coverage.baseline,
            math.isinf(constants.protocols[care, 0].enrol_rate),
        )
        outcomes[_CONDITIONS.index((level, Treatment.UNTREATED))] -= coverage
        with_access = _enrolled(constants, level) if at_once else {_CONDITIONS.index((level, Treatment.WAITING)): 1.0}
        for condition, chance in with_access.items():
            outcomes[condition] += coverage * chance
    return outcomes


def _entered(constants: Constants, state: int, treating: bool) -> Outcomes:
    levels = {Level(STATE_OF_LEVEL.index(state)): 1.0}
    if state == Wasting.MAM:
        levels = {Level.MAM_BETTER: 1 - constants.worse_mam_share, Level.MAM_WORSE: constants.worse_mam_share}
    return {
        at: share * chance
        for level, share in levels.items()
        for at, chance in _offered(constants, level, treating).items()
    }


def _matrix(rows: list[Outcomes]) -> Array:
    matrix = np.zeros((len(rows), len(_CONDITIONS)))
    for index, outcomes in enumerate(rows):
        matrix[index, list(outcomes)] = list(outcomes.values())
    return np.kron(matrix, np.eye(ILLNESSES))


def at_birth(constants: Constants) -> Array:
    """From a newborn's wasting state to the states here."""
    return _matrix([_entered(constants, state, treating=False) for state in Wasting])[::ILLNESSES]


def at_six_months(constants: Constants) -> Array:
    """From each state to the states after episodes in progress are offered treatment."""
    return _matrix([_offered(constants, level, treating=True) for level, _ in _CONDITIONS])


def moves(constants: Constants, treating: bool) -> Array:
    """Each hazard of each state, with a state that it can lead to and the chance that it does."""
    listed = []
    for condition, (level, care) in enumerate(_CONDITIONS):
        if care != Treatment.UNTREATED and not treating:
            continue
        state = STATE_OF_LEVEL[level]
        events = [Event.WORSEN if state < Wasting.SAM else Event.GIVEN_CURE, *([Event.RECOVER] if state else [])]
        outcomes = {event: _entered(constants, destination(state, care, event), treating) for event in events}
        if care == Treatment.WAITING and math.isfinite(constants.protocols[_care(level), 0].enrol_rate):
            outcomes[Event.ENROL] = _enrolled(constants, level)
        for illness in range(ILLNESSES):
            origin = condition * ILLNESSES + illness
            listed += [(origin, FIRST_INFECTION + bit, origin ^ (1 << bit), 1.0) for bit in range(INFECTION_COUNT)]
            for event, targets in outcomes.items():
                listed += [
                    (origin, event, at * ILLNESSES + illness, chance) for at, chance in targets.items() if chance
                ]
    return np.array(listed, MOVE)
