"""Rows whose ages cut across the model's age groups, as surveys report them, turned into rows for those groups."""

import numpy as np
from attrs import evolve
from scipy.special import exprel

from amsim.inputs.tables.grid import Grid
from amsim.inputs.tables.rows import Entry
from amsim.labels import AGE_EDGES, AGE_GROUPS, Array


def regrouped(grid: Grid, entries: list[Entry], mortality: Array, notes: list[str]) -> list[Entry]:
    """Each age group takes the mean of the bands that touch it, weighed by the person-time that they share with it.

    `mortality` is from all causes, by age group.
    """
    parts: dict[tuple[int, str, bytes], list[Entry]] = {}
    for entry in (entry for entry in entries if entry.band):
        for group in np.flatnonzero(entry.cover.any(axis=0)):
            cover = entry.cover & (np.arange(len(AGE_GROUPS)) == group)
            parts.setdefault((entry.year, entry.label, cover.tobytes()), []).append(evolve(entry, cover=cover))
    whole = [entry for entry in entries if not entry.band]
    kept = [entry for entry in whole if (entry.year, entry.label, entry.cover.tobytes()) not in parts]
    if len(kept) < len(whole):
        notes.append(f"{grid.source}: a total whose parts are all given was left out.")
    if any(entry.band and len(entry.band.groups) > 1 for entry in entries):
        notes.append(
            f"{grid.source}: its age bands cut across amsim's ({', '.join(AGE_GROUPS[2:])}), so each was shared out "
            "by overlap."
        )
    return kept + [_pooled(grid, own, mortality) for own in parts.values()]


def _pooled(grid: Grid, entries: list[Entry], mortality: Array) -> Entry:
    group = int(entries[0].cover.any(axis=0).argmax())
    first, last = AGE_EDGES[group : group + 2]
    entries = sorted(entries, key=lambda entry: entry.band or ())
    starts, ends = np.clip([entry.band or () for entry in entries], first, last).T
    if not np.allclose([*starts, last], [first, *ends]):
        lines = ", ".join(str(entry.line) for entry in entries)
        grid.problems.append(
            f"row {lines}: the age band does not fit the age groups. With its neighbours it must cover "
            f"{AGE_GROUPS[group]} once, with no gap. Add the missing ages, or drop those given twice."
        )
    rate = mortality[group]
    years = np.exp(-rate * starts) * (ends - starts) * exprel(-rate * (ends - starts))
    return evolve(entries[0], band=None, figure=np.average([entry.figure for entry in entries], axis=0, weights=years))
