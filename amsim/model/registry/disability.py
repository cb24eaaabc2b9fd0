"""Disability weights of every combination of wasting and infections."""

from collections.abc import Mapping

import numpy as np

from amsim.labels import INFECTION_COUNT, INFECTIONS, Array, Cause, Wasting


def disability_table(parameters: Mapping[str, float]) -> Array:
    """The weight charged to each infection and to PEM, by wasting state and by a bit for each infection present."""
    pem = np.zeros(len(Wasting))
    for state, severity in ((Wasting.MAM, "moderate"), (Wasting.SAM, "severe")):
        plain = parameters[f"wasting.{severity}_weight"]
        swollen = parameters[f"wasting.{state.name.lower()}_oedema_share"]
        pem[state] = (1 - swollen) * plain + swollen * (1 - (1 - plain) * (1 - parameters["wasting.oedema_weight"]))

    weights = np.zeros((len(Wasting), 2**INFECTION_COUNT, Cause.PEM + 1))
    present = np.arange(2**INFECTION_COUNT)[:, None] >> np.arange(INFECTION_COUNT) & 1
    weights[..., :INFECTION_COUNT] = present * [parameters[f"{name}.weight"] for name in INFECTIONS]
    weights[..., Cause.PEM] = pem[:, None]
    together = 1 - (1 - weights).prod(axis=-1, keepdims=True)
    return together * weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
