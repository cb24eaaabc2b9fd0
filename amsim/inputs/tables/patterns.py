"""Filling cells from entries. One that covers several cells rescales the pack's pattern within them."""

import numpy as np

from amsim.inputs.tables.grid import Grid
from amsim.inputs.tables.rows import Entry
from amsim.labels import Array

_RAKING_ROUNDS = 500


def spread(grid: Grid, entries: list[Entry], pattern: Array, weights: Array | None, notes: list[str]) -> Array:
    """One label's figures by sex and age group, NaN where no entry reaches. Without weights, cells are summed.

    Finer entries go first, and a coarser one fills the cells left so that its own total comes out.
    """
    figures = np.full((*pattern.shape, len(entries[0].figure)), np.nan)
    shares = np.ones_like(pattern) if weights is None else weights + 1e-300
    seen: dict[bytes, Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.cover.sum()):
        twin = seen.setdefault(entry.cover.tobytes(), entry)
        if twin is not entry:
            if not np.array_equal(twin.figure, entry.figure):
                grid.fault(entry.line, f"row {twin.line} gives another figure for it. Keep one.")
            continue
        free = entry.cover & np.isnan(figures[..., 0])
        if not free.any():
            notes.append(f"{grid.source}: a total whose parts are all given was left out.")
            continue
        value, shape = entry.figure[0], pattern[free] if pattern[free].any() else np.ones(free.sum())
        if weights is not None and np.array_equal(free, entry.cover) and np.ptp(shape) == 0:
            figures[free] = entry.figure
            continue
        total = value if weights is None else value * shares[entry.cover].sum()
        left = total - np.nansum((figures[..., 0] * shares)[entry.cover])
        if left < 0:
            grid.fault(entry.line, "the finer rows within it already exceed it. Correct or drop one.")
        cells = max(left, 0) / (shape @ shares[free]) * shape if free.sum() > 1 else max(left, 0) / shares[free]
        figures[free] = np.outer(cells, entry.figure / value) if value else entry.figure
    return figures


def rake(grid: Grid, entries: dict[int, list[Entry]], pattern: Array, weights: Array, notes: list[str]) -> Array:
    """Prevalences by sex, age group and category, scaled in turn to the entries and to a sum of 1 in each cell."""
    width = len(next(iter(entries.values()))[0].figure)
    figures = np.full((*pattern.shape, width), np.nan)
    for _ in range(_RAKING_ROUNDS):
        for index, own in entries.items():
            figures[:, :, index] = spread(grid, own, pattern[:, :, index], weights, notes)
        filled = np.nan_to_num(figures[..., 0])
        previous, pattern = pattern, filled / np.maximum(filled.sum(axis=-1, keepdims=True), 1e-300)
        if grid.problems or np.allclose(pattern, previous, rtol=0, atol=1e-12):
            break
    return figures
