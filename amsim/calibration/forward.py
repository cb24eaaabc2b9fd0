"""The forward equations: hazards read from the model itself, and cohorts taken forward under them."""

import numpy as np

from amsim.calibration.exponential import advance
from amsim.labels import CAUSE_COUNT, HAZARD_COUNT, INFECTION_COUNT, STATE_OF_LEVEL, Array, Event
from amsim.model.child import Child, care_for
from amsim.model.hazards import update_for_illness, update_hazards
from amsim.model.machinery.jit import allocating_entry, entry, rule
from amsim.model.machinery.lanes import LANES, rows
from amsim.model.machinery.records import Records
from amsim.model.parameters import Constants, Period, Rates

# A stretch of one cohort's life in one setting, which is a period and an age at which no hazard changes.
# Those of one step fall in the same period, and steps are in order of time.
PIECE = np.dtype([("step", "i8"), ("cohort", "i8"), ("setting", "i8"), ("years", "f8")])
COLUMNS = HAZARD_COUNT + CAUSE_COUNT  # each hazard, then death by cause


@entry
def tabulate(
    constants: Records[Constants],
    rates: Records[Rates],
    periods: Records[Period],
    ages: Array,
    profiles: Records[Child],
    states: Array,
    hazards: Array,
) -> None:
    """Fill hazards[setting, profile, state], by putting a child with each profile of risks into each state."""
    for setting in range(len(periods)):
        for profile in range(len(profiles)):
            child = profiles[profile]
            child.age_reached = ages[setting]
            for state in range(len(states)):
                level, treatment, illness = states[state, 0], states[state, 1], states[state, 2]
                for cause in range(INFECTION_COUNT):
                    child.ill[cause] = illness >> cause & 1
                if illness == 0:  # the first state of its level and treatment
                    child.wasting, child.level, child.treatment = STATE_OF_LEVEL[level], level, treatment
                    child.care = care_for(child.wasting)
                    update_hazards(constants[0], rates[0], periods[setting], child)
                else:
                    update_for_illness(rates[0], child)
                for column in range(COLUMNS):
                    hazard = child.hazard[column] if column < HAZARD_COUNT else child.death_rate[column - HAZARD_COUNT]
                    hazards[setting, profile, state, column] = hazard if hazard < np.inf else 0.0


@allocating_entry
def follow(hazards: Array, moves: Array, pieces: Array, occupancy: Array, person_years: Array) -> None:
    """Take occupancy[cohort, profile, state] through the pieces in order, and add to person_years[setting, profile].

    Each pair of a piece and a profile is a lane, and the lanes of one step are taken a block at a time. Cohorts
    share a profile's generator, so a lane keeps it from one block to the next.
    """
    profiles, states = occupancy.shape[1:]
    generator, fastest, years = rows(states + len(moves)), np.ones(LANES), np.zeros(LANES)
    block, lived = rows(states), rows(states)
    held = np.full(LANES, -1)  # which generator each lane holds
    first = 0
    while first < len(pieces):
        count, setting = 1, pieces[first].setting
        while first + count < len(pieces) and pieces[first + count].step == pieces[first].step:
            count += 1
        # A block is a few profiles by a few pieces, or where there is one piece, as many profiles as fit.
        across = LANES if count == 1 else LANES // 2
        for first_profile in range(0, profiles, across):
            for first_piece in range(first, first + count, LANES // across):
                years[:], block[:], lived[:] = 0, 0, 0
                for lane in range(LANES):
                    profile, piece = first_profile + lane % across, first_piece + lane // across
                    if profile < profiles and piece < first + count:
                        if held[lane] != setting * profiles + profile:
                            held[lane] = setting * profiles + profile
                            fastest[lane] = _fill_generator(hazards[setting, profile], moves, generator[:, lane])
                        years[lane] = pieces[piece].years
                        for state in range(states):
                            block[state, lane] = occupancy[pieces[piece].cohort, profile, state]
                advance(moves, generator, fastest, years, block, lived)
                for lane in range(LANES):
                    profile, piece = first_profile + lane % across, first_piece + lane // across
                    if profile < profiles and piece < first + count:
                        for state in range(states):
                            occupancy[pieces[piece].cohort, profile, state] = block[state, lane]
                            person_years[setting, profile, state] += lived[state, lane]
        first += count


@rule
def _fill_generator(hazards: Array, moves: Array, generator: Array) -> float:
    """Write 2 (1 + Q / fastest) as `advance` takes it, and return the fastest rate at which any state is left."""
    states, fastest = len(hazards), 1.0
    for state in range(states):
        generator[state] = 0.0
        for event in range(HAZARD_COUNT):
            generator[state] += hazards[state, event]
        fastest = max(fastest, generator[state])
    scale = 2 / fastest
    for state in range(states):
        generator[state] = 2 - scale * hazards[state, Event.DEATH]
    for index in range(len(moves)):
        move = moves[index]
        generator[states + index] = scale * hazards[move.origin, move.event] * move.chance
        generator[move.origin] -= generator[states + index]
    return fastest
