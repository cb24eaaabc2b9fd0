"""Ratios and simulation error, for every table alike."""

import numpy as np

from amsim.labels import Array

_ROUNDING = 1e-11


def ratio(top: Array | float, bottom: Array | float) -> Array:
    """NaN where there is nothing to divide by."""
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0)


def difference(first: Array, second: Array) -> Array:
    """Exactly 0 where two sums of the same lives differ only in how they were rounded."""
    gap = first - second
    return np.where(np.abs(gap) <= _ROUNDING * np.abs(first), 0.0, gap)


def leaving_each_out(batches: Array, shares: Array) -> Array:
    """For each batch on the first axis, the total of the others, scaled back up to the whole."""
    rest = (1 - shares / shares.sum()).reshape(-1, *[1] * (batches.ndim - 1))
    return ratio(batches.sum(axis=0) - batches, rest)


def whole_and_left_out(batches: Array, shares: Array) -> Array:
    """The total of all the batches, followed by `leaving_each_out`."""
    return np.concatenate([batches.sum(axis=0, keepdims=True), leaving_each_out(batches, shares)])


def jackknife_error(estimates: Array) -> Array:
    """The standard error of any measure, from its values on `leaving_each_out`."""
    count = len(estimates)
    return np.sqrt(count - 1) * np.std(estimates, axis=0) if count > 1 else np.full(estimates.shape[1:], np.nan)


def correlation(weight: Array, first: Array, second: Array, squares: tuple[Array, Array], products: Array) -> Array:
    """From sums of two variables, of their squares and of their products."""
    spreads = (weight * squares[0] - first**2) * (weight * squares[1] - second**2)
    return ratio(weight * products - first * second, np.sqrt(np.maximum(spreads, 0)))
