"""Counter-based randomness: a number is a hash of seed, draw, child, purpose and how many that purpose has used.

Nothing depends on the order of calls, so a child is the same child in every scenario, engine and worker.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.special import ndtri

from amsim.model.machinery.jit import rule
from amsim.model.records import CLOCK_COUNT, STREAM_COUNT, Record


class Stream(IntEnum):
    """Purposes that draw again and again. Each clock is one too, and they come first."""

    SUBSTATE = CLOCK_COUNT
    ACCESS = CLOCK_COUNT + 1  # MAM, then SAM
    RESPONSE = CLOCK_COUNT + 3  # likewise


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
    PROGRAMME = STREAM_COUNT + 12  # one for each programme, so this stays last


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


@rule
def uniform(key: Any, purpose: int, count: int) -> float:
    """Strictly between 0 and 1."""
    bits = mix(key, (np.int64(count) << 8) + (purpose + 0))
    return (np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@rule
def trait(child: Record, purpose: int) -> float:
    return uniform(child.key, purpose, 0)


@rule
def next_uniform(child: Record, stream: int) -> float:
    child.used[stream + 0] += 1
    return uniform(child.key, stream, child.used[stream + 0])


@rule
def correlated_quantile(child: Record, purpose: int, other: float, correlation: float) -> float:
    """A standard normal trait with this correlation to another."""
    return correlation * other + math.sqrt(1 - correlation**2) * ndtri(trait(child, purpose))


@rule
def category(percentile: float, cuts: Any) -> int:
    """Which of four ordered categories a percentile falls in, given three cut-offs; the lowest is the worst, 3."""
    return int(percentile < cuts[0]) + int(percentile < cuts[1]) + int(percentile < cuts[2])
