"""A survey's table of children, as measurements in known units."""

import numpy as np
from attrs import evolve, frozen

from amsim.errors import first_few
from amsim.inputs.anthropometry import codes, design
from amsim.inputs.anthropometry.account import Account, counted
from amsim.inputs.anthropometry.ages import months_of
from amsim.inputs.anthropometry.measures import numbers
from amsim.inputs.anthropometry.reading import BLANK, NO_CHOICES, ROLES, Choices, Reading
from amsim.inputs.anthropometry.table import Table, header_named, table_in
from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.tables.sheets import Sheet
from amsim.labels import Array

_TALLEST_INFANTS_CM = 80  # as a median
_MOST_AGELESS, _MOST_COLUMNS_NAMED = 0.25, 20
_MOVE_FIGURES = ("weight", "height", "position", "muac", "oedema", "cluster", "sampling_weight")


@frozen(eq=False)
class Children:
    """A column each. A measurement that is missing or unreadable is NaN."""

    source: str
    lines: Array
    months: Array
    male: Array
    kilograms: Array
    centimetres: Array
    lying: Array
    arm_millimetres: Array
    oedema: Array
    visitor: Array
    sampling_weight: Array
    stratum: Array
    cluster: Array  # each child is its own, where the file has none
    group: Array  # by the column asked for
    reading: Reading
    said: list[str]  # how the file was read


def read_children(sheet: Sheet, by: str | None, choices: Choices = NO_CHOICES) -> Children:
    """Raises UnsettledError, with every doubt, rather than guess."""
    table, said = _without_adults(table_in(sheet, [name for name in (*choices.columns.values(), by) if name]))
    account = Account(table, choices)
    measured = np.any([account.values(role) != BLANK for role in ("weight", "height", "muac")], axis=0)
    months = months_of(account, measured)
    _check_roles(account)
    ageless = np.isnan(months) & measured
    named = {"age", "birth_date"} & set(choices.columns)
    if not account.doubts and not named and ageless.sum() > _MOST_AGELESS * measured.sum():
        account.need("birth_date", f"{counted(ageless.sum())} were measured but have no age, nor dates that give one.")
    among = ~((months < 0) | (months >= 60))
    kilograms, centimetres, arms = (numbers(account, role, among) for role in ("weight", "height", "muac"))
    infants = centimetres[(months <= 12) & (centimetres > 0)]
    if infants.size and not (months > 12).any() and np.median(infants) > _TALLEST_INFANTS_CM:
        account.need("age_years", "No age is over 12 months, yet the heights are of older children. Are years missing?")
    if "height" in account.columns and not (months % 1 > 0).any():
        account.said.append("Ages are in whole months. If those are completed months, stunting is understated.")
    male, oedema, lying = codes.male(account), codes.oedema(account), codes.lying(account, months)
    if "height" not in account.columns and any(doubt.role == "sex" for doubt in account.doubts):
        account.drop("sex")  # arm circumference does without it
        male = np.full(len(male), np.nan)
    visitor = codes.visitors(account)
    stratum, cluster = design.strata_and_clusters(account)
    weights = design.sampling_weights(account, cluster, among)
    places = header_named(by, table.headers) if by else None
    names = sheet.labels.get(places or "", {})
    return Children(
        source=sheet.source,
        lines=np.array(table.lines),
        months=months,
        male=male,
        kilograms=kilograms,
        centimetres=centimetres,
        lying=lying,
        arm_millimetres=arms,
        oedema=oedema,
        visitor=visitor,
        sampling_weight=weights,
        stratum=stratum,
        cluster=cluster,
        group=np.array([names.get(cell, cell) for cell in table.cells[places]] if places else []),
        reading=account.settled(),
        said=[*said, *account.said, *_not_used(account, places)],
    )


def _without_adults(table: Table) -> tuple[Table, list[str]]:
    """DHS lists every member of a household, or every birth, and fills in these columns only for those it measures."""
    if not table.recode:
        return table, []
    own = [table.cells[header] for role in ("age", "weight", "height") for header in table.candidates.get(role, ())]
    kept = [place for place, row in enumerate(zip(*own, strict=True)) if not all(map(is_blank, row))]
    said = [f"It is read as {table.recode.name}."]
    if kept and (others := len(table.lines) - len(kept)):
        said.append(f"{others:,} more rows have no child's age, weight or height, and are passed over.")
        cells = {header: [column[place] for place in kept] for header, column in table.cells.items()}
        table = evolve(table, lines=[table.lines[place] for place in kept], cells=cells)
    return table, said


def _check_roles(account: Account) -> None:
    has = set(account.columns)
    settled = has | set(account.empty) | set(account.choices.columns)
    if not has & {"age", "age_days", "age_years", "birth_date"} and (
        "age" not in account.choices.columns or "height" in has
    ):
        account.need("age", "There is no column of ages, nor dates of birth and of the survey.")
    if "muac" not in has and not has & {"weight", "height"}:
        account.need("muac", "There are no measurements: no column of MUAC, nor of weight and height.")
    for role, other in (("weight", "height"), ("height", "weight")):
        if role not in has and ("muac" not in has or (other in has and role not in settled)):
            account.need(role, f"There is no column of {role}.")
    if "height" in has and "sex" not in has and ("muac" not in has or "sex" not in settled):
        account.need("sex", "There is no column of sex, which z-scores need.")


def _not_used(account: Account, places: str | None) -> list[str]:
    said, unused = [], account.unused()
    has = set(account.columns)
    if not has & {"oedema", "oedema_confirm"}:
        empty = account.empty.get("oedema")
        lack = f"The column {empty} is empty" if empty else "There is no column of oedema"
        said.append(f"{lack}, so no child is taken to have it.")
    spare = []
    for header, roles in unused.items():
        if vacant := [role for role in roles if role in _MOVE_FIGURES and role not in {*has, *account.choices.columns}]:
            said.append(f"Take care: the column {header} looks like {ROLES[vacant[0]]}, but is not used.")
        elif header != places:
            spare.append(f"{header} ({ROLES[roles[0]]})")
    if spare:
        said.append(f"Not used, though each looks like a role: {', '.join(spare)}.")
    told = {*account.columns.values(), *account.merged, *account.empty.values(), *unused, places}
    if not account.table.recode and (others := [header for header in account.table.headers if header not in told]):
        said.append(f"Other columns, with no role: {first_few(others, _MOST_COLUMNS_NAMED)}.")
    for role in account.choices.codes:
        met = {code.value for code in account.codes.get(role, [])}
        if idle := [value for value in account.chosen(role) if value not in met]:
            said.append(f"Take care: {', '.join(idle)} was given a meaning for {ROLES[role]}, but no child has it.")
    return said
