"""Wasting as a plain Markov chain, without age or treatment. For teaching: a run does not use it."""

from collections.abc import Mapping
from itertools import product
from math import prod

import numpy as np

from amsim.errors import NoSolutionError
from amsim.labels import DAYS_PER_YEAR, RATE_NAMES, TRANSITIONS, WASTING, Array


def generator(arrows: Array) -> Array:
    """From rates between states, a row for each state left, to the matrix whose rows sum to 0."""
    between = arrows - np.diag(np.diag(arrows))
    return between - np.diag(between.sum(axis=1))


def wasting_chain(rates: Mapping[str, float]) -> Array:
    """The generator for rates named as in `wasting_rates`; one left out is 0."""
    arrows = np.zeros((len(WASTING), len(WASTING)))
    for name, rate in rates.items():
        arrows[tuple(WASTING.index(state) for state in TRANSITIONS[name])] = rate
    return generator(arrows)


def with_infection(well: Array, ill: Array, incidence: Array, cure: float) -> Array:
    """A chain crossed with one infection: its states while well, then the same states while ill."""
    return generator(np.block([[well, np.diag(incidence)], [cure * np.eye(len(well)), ill]]))


def with_deaths(chain: Array, mortality: Array, born_into: Array) -> Array:
    """Each death is replaced by a birth, which keeps the population the same size."""
    return generator(chain + np.outer(mortality, born_into))


def by_eigenvector(chain: Array) -> Array:
    """The stationary shares: the left eigenvector whose eigenvalue is 0."""
    values, vectors = np.linalg.eig(chain.T)
    shares = vectors[:, np.abs(values).argmin()].real
    return shares / shares.sum()


def spanning_trees(chain: Array, root: int) -> list[dict[int, int]]:
    """Every way to give each other state one arrow out so that all paths end at `root`."""
    others = [state for state in range(len(chain)) if state != root]

    def leads_to_root(tree: dict[int, int], state: int) -> bool:
        for _ in others:
            state = tree.get(state, root)
        return state == root

    choices = product(*(np.flatnonzero(chain[state] > 0).tolist() for state in others))
    trees = (dict(zip(others, targets, strict=True)) for targets in choices)
    return [tree for tree in trees if all(leads_to_root(tree, state) for state in others)]


def by_spanning_trees(chain: Array) -> Array:
    """The stationary shares: each goes with the sum, over the trees into it, of the product of their rates."""
    weights = [
        sum(prod(chain[arrow] for arrow in tree.items()) for tree in spanning_trees(chain, root))
        for root in range(len(chain))
    ]
    return np.array(weights) / sum(weights)


def recovery_from_onset(prevalence: Array, onset: Array) -> dict[str, float]:
    """The six rates, given the three of onset. In a steady state the flow up across each gap equals the flow down."""
    return _named([*onset, *(onset * prevalence[:-1] / prevalence[1:])])


def rates_from_episodes(prevalence: Array, mam_days: float, sam_days: float, mild_recovery: float) -> dict[str, float]:
    """The six rates. Three balances and two episode lengths leave one free, so mild recovery must be given."""
    sam_recovery = DAYS_PER_YEAR / sam_days
    mam_recovery = DAYS_PER_YEAR / mam_days - sam_recovery * prevalence[3] / prevalence[2]
    recovery = np.array([mild_recovery, mam_recovery, sam_recovery])
    return _named([*(recovery * prevalence[1:] / prevalence[:-1]), *recovery])


def _named(rates: list[float]) -> dict[str, float]:
    named = dict(zip(RATE_NAMES, map(float, rates), strict=False))
    for name, rate in named.items():
        if not rate > 0:
            raise NoSolutionError(f"{name} would be {rate:.3g} a year, so no chain has these prevalences and inputs.")
    return named
