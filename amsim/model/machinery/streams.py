"""Counter-based randomness: a number is a hash of seed, draw, child, purpose and how many that purpose has used.

Nothing depends on the order of calls, so a child is the same child in every scenario, engine and worker.
"""

import hashlib
import math
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.special import ndtri

from amsim.labels import FIRST_INFECTION, HAZARD_COUNT, WASTING, Array
from amsim.model.machinery.jit import rule
from amsim.model.machinery.records import Category, Counts, Floats, Key, Record, per

CLOCK_COUNT = HAZARD_COUNT + len(WASTING) * FIRST_INFECTION  # the wasting hazards have a clock for each state
STREAM_COUNT = CLOCK_COUNT + 8
CHOOSABLE = 4  # the traits from STUNTING on


class Luck(Record):
    """All that is random about one child."""

    key: Key
    clock: Floats = per(CLOCK_COUNT)  # the cumulative hazard left before each event; see `clocks`
    next_diarrhea_clock: float
    next_chance_clock: float  # on the ladder; otherwise 0
    used: Counts = per(STREAM_COUNT)  # how many numbers each stream has given
    state: Category  # the wasting state whose clocks are running
    chosen: Floats = per(CHOOSABLE)  # percentiles that are set to oversample thin children; otherwise 0


class Stream(IntEnum):
    """Purposes that draw again and again. Each clock is one too, and they come first."""

    SUBSTATE = CLOCK_COUNT
    ACCESS = CLOCK_COUNT + 1  # MAM, then SAM
    RESPONSE = CLOCK_COUNT + 3  # likewise
    PROTOCOL = CLOCK_COUNT + 5
    STEP = CLOCK_COUNT + 6
    VISIT = CLOCK_COUNT + 7
    # No life is in both models, so the ladder's other purposes have streams that only the chain uses otherwise.
    EXTRA_STEP = SUBSTATE
    REVIEW = PROTOCOL


class Trait(IntEnum):
    """Purposes that draw once in a life."""

    BIRTH_DATE = STREAM_COUNT
    SEX = STREAM_COUNT + 1
    BIRTH_CELL = STREAM_COUNT + 2
    WEEKS = STREAM_COUNT + 3
    GRAMS = STREAM_COUNT + 4
    MOTHER = STREAM_COUNT + 5
    MALARIA = STREAM_COUNT + 6
    STUNTING = STREAM_COUNT + 7
    FEEDING = STREAM_COUNT + 8
    WASTING = STREAM_COUNT + 9
    VULNERABILITY = STREAM_COUNT + 10
    CAUSE_OF_DEATH = STREAM_COUNT + 11
    PROGRAMME = STREAM_COUNT + 12  # followed by those of `numbered_stream`
    ARM = 200
    WITHIN_RUNG = 201
    ACCESS = 202
    PROTOCOL = 203
    SCREENING = 204  # this and the next two are series of errors in measuring
    VISITS = 205
    STUDIES = 206
    OVERSAMPLED = 207


@rule
def mix(key: Any, number: Any) -> Any:
    """The `number`-th output of SplitMix64 (Steele, Lea and Flood 2014) started from `key`."""
    bits = np.uint64(key) + (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@rule
def child_key(seed: int, draw: int, number: int) -> Any:
    return mix(mix(mix(seed, 0), draw), number)


def numbered_stream(number: int) -> int:
    return Trait.PROGRAMME + number


def named_stream(name: str) -> int:
    """A trait that depends on its name alone, and so not on which other programmes there are."""
    return (1 + int.from_bytes(hashlib.blake2b(name.encode(), digest_size=6).digest()) << 8) + Trait.PROGRAMME


@rule
def uniform(key: Any, purpose: int, count: int) -> float:
    """Strictly between 0 and 1."""
    bits = mix(key, (np.int64(count) << 8) + (purpose + 0))
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@rule
def trait(luck: Luck, purpose: int) -> float:
    """A uniform random number that is this child's for life."""
    place = purpose - Trait.STUNTING
    if 0 <= place < CHOOSABLE and luck.chosen[place] > 0:
        return float(luck.chosen[place])
    return uniform(luck.key, purpose, 0)


@rule
def next_uniform(luck: Luck, stream: int) -> float:
    """A fresh uniform random number."""
    luck.used[stream + 0] += 1
    return uniform(luck.key, stream, luck.used[stream + 0])


@rule
def coming_uniform(luck: Luck, stream: int) -> float:
    """What `next_uniform` will give, without using it up."""
    return uniform(luck.key, stream, luck.used[stream + 0] + 1)


@rule
def correlated_quantile(luck: Luck, purpose: int, other: float, correlation: float) -> float:
    """A standard normal trait with this correlation to another."""
    return correlation * other + math.sqrt(1 - correlation**2) * ndtri(trait(luck, purpose))


@rule
def category(percentile: float, cutoffs: Array | tuple[float, float, float]) -> int:
    """Which of four ordered categories a percentile falls in, given three cut-offs; the lowest is the worst, 3."""
    return int(percentile < cutoffs[0]) + int(percentile < cutoffs[1]) + int(percentile < cutoffs[2])
