"""A survey's columns of numbers: their units, their codes for 'missing', and what cannot be a measurement."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from amsim.inputs.anthropometry.account import Account, counted
from amsim.inputs.anthropometry.headers import unit_in
from amsim.inputs.anthropometry.reading import BLANK, MISSING, UNIT, UNITS, Code
from amsim.inputs.anthropometry.recodes import FIXED_UNITS
from amsim.inputs.anthropometry.words import meaning_of
from amsim.inputs.tables.numbers import NumberStyle
from amsim.inputs.text import key_of
from amsim.labels import Array

# No child under five is outside these. Older ones are left out for their age, which is no fault in the column.
_POSSIBLE = {
    "weight": (1, 60),
    "height": (35, 150),
    "muac": (50, 300),
    "age": (0, 97),
    "age_days": (0, 9000),
    "age_years": (0, 97),
    "sampling_weight": (0, np.inf),
}
# The median of real children lies well within these, so one outside means another unit.
_MEDIANS = {"weight": (5, 20), "height": (55, 115)}
_FOR_MISSING = re.compile(r"0|-\d{1,4}|(9[7-9]|99+[0-9])([.,]\d+)?|8{2,}([.,]8+)?")
# Codes for 'missing' that a child could also measure. An arm of 99 mm would count as SAM.
_EITHER = {"muac": ("9", "77", "88", "98", "99"), "height": ("99", "99.9", "99,9")}
_LARGEST_ARM_CM = 30
_TYPED_UNITS = {"weight": "kgs?", "height": "cms?", "muac": "[cm]m", "age": "months?|mois|meses"}  # as in '9.4 kg'


def _parsed(account: Account, role: str) -> Array:
    cells = (cell for other in _POSSIBLE for cell in set(account.cells(other)))
    style, found = NumberStyle.of(cells, account.table.sheet.delimiter), {}
    unit = re.compile(f" ?({_TYPED_UNITS.get(role, '')})$", re.IGNORECASE)
    for cell in set(account.cells(role)):
        with suppress(ValueError):
            found[cell] = style.read(unit.sub("", cell) if cell[-1:].isalpha() else cell)
    return np.array([found.get(cell, np.nan) for cell in account.cells(role)])


def numbers(account: Account, role: str, among: Array | bool = True) -> Array:
    """In amsim's unit, and NaN if missing. Only the children `among` can bring the column into doubt."""
    if role not in account.columns:
        return np.full(len(account.table.lines), np.nan)
    values, chosen, labels = account.values(role), account.chosen(role), account.labels(role)
    counts, found = Counter(values.tolist()), _parsed(account, role)

    def rows_of(codes: set[str]) -> Array:
        return np.array([value in codes for value in values])

    meanings: dict[str, str | None] = {BLANK: MISSING}
    meanings |= {value: MISSING for value in counts if meaning_of(role, labels.get(value, value)) == MISSING}
    meanings |= {value: meaning for value, meaning in chosen.items() if value in counts}
    found[rows_of({value for value, meaning in meanings.items() if meaning == MISSING})] = np.nan
    coded = rows_of({value for value in counts if _FOR_MISSING.fullmatch(value) and value not in meanings})
    typical = found[among & ~coded & (found > 0)]
    median = float(np.median(typical)) if typical.size else np.nan
    if role == "muac":
        found = _millimetres(account, found, coded, median)
    elif role in UNITS:
        found = np.round(found * _scale(account, role, median), 6)
        if np.isnan(found).all() and typical.size:  # the unit is in doubt, and the rest depends on it
            return found

    low, high = _POSSIBLE[role]
    impossible = (found < low) | (found > high)
    meanings |= dict.fromkeys(values[coded & impossible], MISSING)
    found[coded & impossible] = np.nan
    strange = np.isnan(found) if role.startswith("age") else np.isnan(found) | impossible
    strange &= among & ~rows_of(set(meanings))
    meanings |= dict.fromkeys(values[strange])
    slips = account.is_slip(strange.sum(), (among & (values != BLANK)).sum())
    for value in set(_EITHER.get(role, ())) & set(counts) - set(meanings):
        own = values == value
        beside = Counter(found[~own & (np.abs(found - found[own][0]) <= 5)].tolist())
        if counts[value] > 1 + 2 * max(beside.values(), default=0):  # a spike, among real measurements
            meanings[value], slips = None, False
    account.record(role, Counter({value: counts[value] for value in meanings if counts[value]}), meanings, slips)
    return found


def _scale(account: Account, role: str, median: float) -> float:
    header, units, (low, high) = account.columns[role], UNITS[role], _MEDIANS[role]
    chosen, usual = account.chosen(role).get(UNIT), next(iter(units))
    unit = chosen or FIXED_UNITS.get((role, key_of(header))) or unit_in(header, units) or usual
    wrong = median * units[unit] < low or median * units[unit] > high
    if wrong or chosen or unit != usual:
        account.codes[role] = [Code(UNIT, None if wrong else unit, len(account.table.lines))]
    if wrong:
        text = f"The column '{header}' has a median of {median:g}, which is no child's {role} in {unit}."
        account.doubt(role, f"{text} Give it in {usual}, or say what its unit is.", UNIT)
    return np.nan if wrong else units[unit]


def _millimetres(account: Account, arms: Array, coded: Array, median: float) -> Array:
    """Teams mix the two units, which cannot be mistaken for each other. 99.9 is no arm, nor is 99 among centimetres."""
    small = (arms > 0) & (arms < _LARGEST_ARM_CM)
    if small.any():
        account.said.append(f"MUAC under {_LARGEST_ARM_CM} is read as centimetres: {counted(small.sum())}.")
    return np.where(small | (arms == 99.9) | (coded & (median < _LARGEST_ARM_CM)), np.round(arms * 10, 6), arms)
