"""A prevalence from a weighted, stratified sample of clusters."""

import numpy as np
from attrs import frozen
from scipy.special import expit, logit, stdtrit

from amsim.inputs.anthropometry.children import Children
from amsim.labels import Array


@frozen
class Prevalence:
    value: float
    lower: float
    upper: float
    children: int


def prevalence_of(cases: Array, children: Children, among: Array | bool = True) -> Prevalence | None:
    """The variance is by Taylor linearisation, and the 95% interval on the logit scale. None if no child counts."""
    counted = among & ~np.isnan(cases)
    if not counted.any():
        return None
    weights, cases, count = children.sampling_weight[counted], cases[counted], int(counted.sum())
    share = float(np.average(cases, weights=weights))
    if share in (0, 1):  # no variance can be seen, so this is the exact bound of a simple random sample
        reach = 1 - 0.025 ** (1 / count)
        return Prevalence(share, max(share - reach, 0), min(share + reach, 1), count)

    _, first, cluster = np.unique(children.cluster[counted], return_index=True, return_inverse=True)
    totals = np.bincount(cluster, weights * (cases - share)) / weights.sum()
    _, stratum, sizes = np.unique(children.stratum[counted][first], return_inverse=True, return_counts=True)
    # A stratum with one cluster has no mean of its own, and is set against the whole survey's.
    centred = totals - np.where(sizes > 1, np.bincount(stratum, totals) / sizes, 0)[stratum]
    variance = (centred**2 * (sizes / np.maximum(sizes - 1, 1))[stratum]).sum()
    error = np.sqrt(variance if len(totals) > 1 else share * (1 - share) / count)
    degrees = len(totals) - len(sizes) or count - 1
    reach = stdtrit(degrees, 0.975) * error / (share * (1 - share))
    return Prevalence(share, float(expit(logit(share) - reach)), float(expit(logit(share) + reach)), count)
