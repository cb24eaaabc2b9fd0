"""Disability weights of every combination of wasting and infections."""

from collections.abc import Mapping

import numpy as np

from amsim.labels import INFECTION_COUNT, INFECTIONS, Array, Cause, Wasting


def _combined(weights: Array | list[float]) -> float:
    return float(1 - np.prod(1 - np.asarray(weights)))


def disability_table(parameters: Mapping[str, float]) -> Array:
    """The weight charged to each infection and to PEM, by wasting state and by a bit for each infection present."""
    pem = np.zeros(len(Wasting))
    for state, severity in ((Wasting.MAM, "moderate"), (Wasting.SAM, "severe")):
        plain = parameters[f"wasting.{severity}_weight"]
        swollen = parameters[f"wasting.{state.name.lower()}_oedema_share"]
        pem[state] = (1 - swollen) * plain + swollen * _combined([plain, parameters["wasting.oedema_weight"]])

    table = np.zeros((len(Wasting), 2**INFECTION_COUNT, Cause.PEM + 1))
    for wasting, illness in np.ndindex(table.shape[:2]):
        present = [parameters[f"{name}.weight"] * (illness >> bit & 1) for bit, name in enumerate(INFECTIONS)]
        weights = np.array([*present, pem[wasting]])
        if weights.any():
            table[wasting, illness] = _combined(weights) * weights / weights.sum()
    return table
