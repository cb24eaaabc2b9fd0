"""The one reader of tables by sex, age group and label."""

from collections.abc import Mapping

import numpy as np

from amsim.errors import InputError, refuse
from amsim.inputs import life_table
from amsim.inputs.tables.bands import regrouped
from amsim.inputs.tables.figures import NUMERIC
from amsim.inputs.tables.grid import Grid
from amsim.inputs.tables.locations import location_of
from amsim.inputs.tables.patterns import rake, spread
from amsim.inputs.tables.rows import Entry, entries_of, grid_of
from amsim.inputs.tables.schema import COUNT, NEXT_TO_NONE, PROPORTION, RATIO, Schema
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.tables.table import BORROWED, Table
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, FIRST_TREATED, SEXES, TRANSITIONS, WASTING, Array, Wasting

SUM_TOLERANCE = 0.02  # rounding in a printed table; more than this is a slip
_CELLS = (len(SEXES), len(AGE_GROUPS))


def read_table(
    sheet: Sheet, schema: Schema, known: Mapping[str, Table], location: str | None, notes: list[str]
) -> Table:
    """`known` is the pack that this table is to join, which lends its patterns and weights."""
    grid = grid_of(sheet, schema, location)
    entries = entries_of(grid, schema, notes)
    if not entries and not grid.problems and schema.kind != RATIO:
        raise InputError(f"{grid.source} has no rows for children under five. Add them under the header.")
    refuse(grid.source, grid.problems)
    if not entries:
        notes.append(f"{grid.source} has no rows, so every relative risk is 1.")

    labels = schema.labels or tuple(sorted({entry.label for entry in entries}))
    dated = sorted({entry.year for entry in entries} - {0})
    filler = _Filler(grid, schema, labels, known, notes)
    years = dated or [0]
    entries = regrouped(grid, entries, filler.known_figures("mortality", "all", years[0]).mean(axis=0), notes)
    refuse(grid.source, grid.problems)
    figures = np.stack([filler.fill([entry for entry in entries if entry.year in (0, year)], year) for year in years])
    refuse(grid.source, grid.problems)
    _bridge_years(figures, years)
    origins = {entry.label: entry.origin for entry in sorted(entries, key=lambda entry: entry.figure[0])}
    origins |= {entry.label: entry.origin for entry in entries if entry.origin[0] == "assumed" and entry.figure[0]}
    origins |= filler.borrow(figures, years)
    if origins.get("all") == BORROWED and (figures[..., 1:, 0].sum(axis=-1) > figures[..., 0, 0]).any():
        raise InputError(
            f"{grid.source} has no rows for all causes, and its named causes exceed all deaths in the pack. "
            "Add rows for the cause 'all'."
        )
    _check_whole(grid, schema, labels, figures[..., 0], years)
    refuse(grid.source, grid.problems)
    return Table.of(figures, labels, years, origins, location_of(grid))


class _Filler:
    """Turns one year's entries into figures by sex, age group, label and part. A label with no entry stays NaN."""

    def __init__(
        self, grid: Grid, schema: Schema, labels: tuple[str, ...], known: Mapping[str, Table], notes: list[str]
    ) -> None:
        self.grid, self.schema, self.labels, self.known, self.notes = grid, schema, labels, known, notes

    def known_figures(self, name: str, label: str, year: int, part: str = "value") -> Array:
        table = self.known.get(name)
        if table is None or label not in table.labels:
            return np.ones(_CELLS)
        return table.at(getattr(table, part), year)[..., table.labels.index(label)]

    def _weights(self, label: str, year: int, mortality: Array | None = None) -> Array | None:
        if self.schema.kind == COUNT:
            return None
        mortality = self.known_figures("mortality", "all", year) if mortality is None else mortality
        years = life_table.person_years(self.known_figures("births", "births", year)[:, 0], mortality)
        if self.schema.name == "wasting_rates":
            return years * self.known_figures("wasting_prevalence", TRANSITIONS[label][0], year)
        return years

    def fill(self, entries: list[Entry], year: int) -> Array:
        name = self.schema.name
        own = {index: [entry for entry in entries if entry.label == label] for index, label in enumerate(self.labels)}
        own = {index: its for index, its in own.items() if its}
        patterns = np.zeros((*_CELLS, len(self.labels)))
        for index, label in enumerate(self.labels):
            patterns[..., index] = self.known_figures(name, label, year)
        if self.schema.kind == PROPORTION:
            figures = rake(self.grid, own, patterns, np.asarray(self._weights("", year)), self.notes)
            self._extend_to_infants(figures, patterns)
        else:
            figures = np.full((*patterns.shape, 3 + len(self.grid.draws)), np.nan)
            mortality = self._own_mortality(own, patterns, year)
            for index, its in own.items():
                shares = self._weights(self.labels[index], year, mortality)
                figures[:, :, index] = spread(self.grid, its, patterns[..., index], shares, self.notes)
        for index, label in enumerate(self.labels):
            if index in own or self.schema.kind == PROPORTION:
                self._complete(figures[:, :, index], label, year)
        if name == "wasting_prevalence":
            self._lift_zeros(figures[:, FIRST_POSTNEONATAL:])
        return figures

    def _extend_to_infants(self, figures: Array, patterns: Array) -> None:
        """Surveys often start at 6 months. Younger infants then differ from the next age group as the pack's do."""
        young, older = figures[:, FIRST_POSTNEONATAL], figures[:, FIRST_TREATED]
        if self.schema.name != "breastfeeding_prevalence" and np.isnan(young).all() and not np.isnan(older).any():
            ratio = patterns[:, FIRST_POSTNEONATAL] / np.maximum(patterns[:, FIRST_TREATED], 1e-300)
            scaled = older * ratio[..., None]
            young[:] = (scaled / np.maximum(scaled[..., :1].sum(axis=1, keepdims=True), 1e-300)).clip(max=1)
            self.notes.append(f"{self.grid.source} starts at 6 months, so younger ages follow the pack's pattern.")

    def _lift_zeros(self, figures: Array) -> None:
        """A survey can find no child in MAM or SAM at some age."""
        for state, key in {Wasting.MAM: "wasting_prevalence", Wasting.SAM: "sam_prevalence"}.items():
            own, least = figures[:, :, state], NEXT_TO_NONE[key]
            if (none := own[..., 0] == 0).any():
                own[none] = own[none].clip(min=least)
                self.notes.append(
                    f"{self.grid.source}: no rate can hold a prevalence of 0, so {WASTING[state]} of 0 is read as "
                    f"{least:g}."
                )

    def _own_mortality(self, own: dict[int, list[Entry]], patterns: Array, year: int) -> Array | None:
        """A coarse all-cause rate changes the very life table that weighs it, so the two are settled together."""
        mortality = None
        for _ in range(8 if self.schema.name == "mortality" and 0 in own else 0):
            shares = self._weights("all", year, mortality)
            mortality = np.nan_to_num(spread(self.grid, own[0], patterns[..., 0], shares, self.notes)[..., 0])
        return mortality

    def _complete(self, figures: Array, label: str, year: int) -> None:
        empty = np.isnan(figures[..., 0])
        figures[empty] = 1.0 if self.schema.kind == RATIO else 0.0
        if self.schema.kind != RATIO:
            for sex, group in np.argwhere(empty & self.schema.ages_of(label)):
                cell = SEXES[sex] if self.schema.kind == COUNT else _cell_name(sex, group, year)
                self.grid.problems.append(f"there is no row for {label}, {cell}. Add one.")

    def borrow(self, figures: Array, years: list[int]) -> dict[str, tuple[str, str]]:
        """Take labels that the file never names from the pack. Named causes move with the file's all-cause rate."""
        name = self.schema.name
        absent = [label for index, label in enumerate(self.labels) if np.isnan(figures[0, 0, 0, index, 0])]
        follows = name == "mortality" and "all" not in absent
        for label in absent:
            for when, year in enumerate(years):
                scale = figures[when, :, :, 0, 0] / np.maximum(self.known_figures(name, "all", year), 1e-300)
                for part, field in enumerate(NUMERIC):
                    known = self.known_figures(name, label, year, field)
                    figures[when, :, :, self.labels.index(label), part] = known * scale if follows else known
        if absent:
            how = ", scaled with the all-cause rate" if follows else ""
            self.notes.append(f"{self.grid.source} has no rows for {', '.join(absent)}, so the pack's are used{how}.")
        return dict.fromkeys(absent, BORROWED)


def _cell_name(sex: int, group: int, year: int) -> str:
    return f"{SEXES[sex]}, {AGE_GROUPS[group]}{f', {year}' if year else ''}"


def _bridge_years(figures: Array, years: list[int]) -> None:
    """Give a label that has only some of the table's years the rest, on a line between its own."""
    for index in range(figures.shape[3]):
        own = figures[:, :, :, index]
        has = ~np.isnan(own[:, 0, 0, 0])
        if has.any() and not has.all():
            given = own[has]
            series = Table((), tuple(np.array(years)[has]), given, given, given)
            own[:] = [series.at(given, year) for year in years]


def _check_whole(grid: Grid, schema: Schema, labels: tuple[str, ...], values: Array, years: list[int]) -> None:
    """Check what only the cells together can show."""
    for when, sex, group in np.ndindex(values.shape[:3]):
        cell, place = values[when, sex, group], _cell_name(sex, group, years[when])
        used = any(schema.ages_of(label)[group] for label in labels)
        if schema.kind == PROPORTION and used and abs(cell.sum() - 1) > SUM_TOLERANCE:
            grid.problems.append(f"{place}: the categories sum to {cell.sum():.4g}. Make them sum to 1.")
        elif schema.name == "wasting_prevalence" and used and not cell.all():
            grid.problems.append(f"{place}: {WASTING[cell.argmin()]} is 0, which no rate can hold. Give a small share.")
        elif schema.name == "mortality" and cell[1:].sum() > cell[0] * (1 + 1e-9):
            grid.problems.append(
                f"{place}: the named causes, {cell[1:].sum():.4g}, exceed all, {cell[0]:.4g}. Correct them."
            )
        elif schema.kind == COUNT and used and not cell.all():
            grid.problems.append(f"{SEXES[sex]} births are 0. Give the live births in a year.")
    for label in labels:
        for half, other in ((".mam_better.", ".mam_worse."), (".mam_worse.", ".mam_better.")):
            if half in label and label.replace(half, other) not in labels:
                grid.problems.append(f"{label} has no {other.strip('.')} beside it. Give both, or mam alone.")
