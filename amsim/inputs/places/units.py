"""The unit of each column of figures, from its header and all its cells together."""

from statistics import median

from attrs import evolve, frozen

from amsim.errors import InputError, problem_in, refuse
from amsim.inputs.places.columns import Columns
from amsim.inputs.places.headers import ENDS, NUMERIC, is_share
from amsim.inputs.places.place import Account, by_column
from amsim.inputs.tables.numbers import NumberStyle
from amsim.inputs.text import key_of

# A column that never reaches these cannot be in percent, whatever its header says.
_LEAST_PERCENT = {"wasting_prevalence": 0.5, "mam_prevalence": 0.5, "sam_prevalence": 0.1, "stunting_prevalence": 0.8}
_MOST_SAM_SHARE = 0.2


@frozen
class Unit:
    words: str
    factor: float = 1
    least: float = 0  # below which a cell is more likely a fraction that has strayed among percents

    def of(self, text: str, style: NumberStyle) -> float:
        figure = style.read(text)
        if text.endswith("%"):
            if self not in (FRACTION, SIGNED) and self.words != PERCENT.words:
                raise ValueError(f"'{text}' is a percent, where the column is {self.words}. Write it so")
            return figure
        if 0 < figure < self.least:
            raise ValueError(
                f"'{text}' is among percents, but looks like a fraction. Write {figure * 100:g}, or {text}%"
            )
        return float(f"{figure * self.factor:.15g}")


PERCENT, FRACTION, SIGNED = Unit("in percent", 0.01), Unit("as fractions of 1"), Unit("in percent")


def units_of(columns: Columns, style: NumberStyle, account: Account) -> dict[str, Unit]:
    """By role. A bound has the unit of its figure, unless its own header says percent."""
    units, problems = dict[str, Unit](), []
    for role in (role for role in NUMERIC if role in columns.grid.columns):
        if role.endswith(ENDS):
            whole = role.rpartition("_")[0]
            marked = (
                "percent" in columns.tags(role) - columns.tags(whole) and max(_plain(columns, style, role) or [0]) > 1
            )
            units[role] = PERCENT if marked else evolve(units.get(whole, FRACTION), least=0)
        elif is_share(role):
            try:
                units[role] = _of_share(columns, role, _plain(columns, style, role), units.get("wasting_prevalence"))
            except ValueError as error:
                problems.append(problem_in(error))
        elif role.endswith("mortality"):
            units[role] = Unit("per 1,000 births")
        else:
            units[role] = Unit("in thousands", 1000) if "thousands" in columns.tags(role) else Unit("a count")
    refuse(columns.grid.source, problems)
    account.caution(
        f"{columns.grid.source}: these say percent, but are too small, and are read as fractions, so 0.14 is 14%",
        [columns.title(role) for role, unit in units.items() if unit == FRACTION and "percent" in columns.tags(role)],
    )
    return units


def _plain(columns: Columns, style: NumberStyle, role: str) -> list[float]:
    """The figures above 0 that have no sign of their own. Cells that are not numbers are reported with their rows."""
    found = []
    for _, row in columns.grid.rows:
        try:
            if not (text := columns.grid.cell(row, role)).endswith("%"):
                found.append(style.read(text))
        except ValueError:
            continue
    return [figure for figure in found if figure > 0]


def _of_share(columns: Columns, role: str, figures: list[float], wasting: Unit | None) -> Unit:
    if not figures:
        return SIGNED
    tags, title, least = columns.tags(role), columns.title(role), _LEAST_PERCENT.get(role, 1)
    # SAM is often under 1%, so it may take its unit from wasting, which seldom is.
    follows = wasting if role == "sam_prevalence" else None
    without = f"Or go without it: --column {role}="
    if median(figures) > 100:
        words = f"'{title}' holds counts, such as {max(figures):,g}, and {role} is a share of the children at one time."
        raise InputError(by_column(f"{words} Divide cases, but not a year's caseload, by the children.", without))
    if "percent" not in tags:
        in_percent = median(figures) > 1 or (follows and follows.factor == PERCENT.factor)
        if key_of(title) == role or not in_percent:
            return FRACTION
        if "rate" not in tags and not any(figure % 1 for figure in figures):
            raise InputError(
                by_column(
                    f"'{title}' could be percents or counts of cases. For percents, add % to its header.", without
                )
            )
    elif follows == FRACTION and max(figures) < _MOST_SAM_SHARE:
        return FRACTION
    if role != "sam_prevalence":
        too_small = max(figures) < least or max(figures) == least == 1
        return FRACTION if too_small else Unit(PERCENT.words, PERCENT.factor, min(least, 0.5))
    if max(figures) < least:
        raise ValueError(
            f"has {figures[0]:g}, which could be {figures[0]:g}% or, as a fraction, {figures[0] * 100:g}%. Write each "
            "cell in percent, with its % sign."
        )
    return PERCENT
