"""A table in memory."""

from typing import Any

import numpy as np
from attrs import field, frozen

from amsim.labels import Array

BORROWED = ("borrowed", "the pack")  # the basis and source of a label that a table leaves out


@frozen(eq=False)
class Table:
    """Figures by year, sex, age group and label.

    `births` and `life_expectancy` use only the first age group. `birth_size` uses the first three for its share and its
    two risks, and has cells for labels. A table with no trend has one year, 0.
    """

    labels: tuple[Any, ...]
    years: tuple[int, ...]
    value: Array
    lower: Array
    upper: Array
    columns: Array | None = None  # a file's own draws, on one more axis; NaN for labels that it does not give
    origins: dict[Any, tuple[str, str]] = field(factory=dict)  # each label's basis and source
    aliases: dict[str, Any] = field(factory=dict)  # a birth-size cell by its category
    location: str = ""  # as its rows name it, if they do

    @classmethod
    def of(cls, figures: Array, labels: tuple, years: list[int], origins: dict, location: str) -> "Table":
        """The last axis of `figures` has the value, its bounds, and then any draws."""
        (value, lower, upper), trend = np.moveaxis(figures[..., :3], -1, 0), tuple(years) if years[1:] else (0,)
        draws = figures[..., 3:] if figures.shape[-1] > 3 else None
        return cls(labels, trend, value, lower, upper, draws, origins, location=location)

    def same_figures(self, other: "Table") -> bool:
        return self.value.shape == other.value.shape and np.allclose(self.value, other.value, rtol=1e-9, atol=0)

    def at(self, figures: Array, year: int) -> Array:
        """Figures shaped like this table's, in one year: on a line between the years given, and level beyond them."""
        position = float(np.interp(year, self.years, range(len(self.years))))
        before = int(position)
        if position == before:
            return figures[before]
        return figures[before] + (position - before) * (figures[before + 1] - figures[before])
