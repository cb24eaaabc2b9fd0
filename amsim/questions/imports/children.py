"""A scenario and a table of places from a survey with a row for each child."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from amsim.errors import InputError, first_few
from amsim.inputs.anthropometry.cases import Cases, cases_among
from amsim.inputs.anthropometry.children import Children, read_children
from amsim.inputs.anthropometry.prevalence import Prevalence, prevalence_of
from amsim.inputs.anthropometry.quality import signs_of
from amsim.inputs.anthropometry.reading import FLAGS, NO_CHOICES, ROLES, UNIT, Choices, Code, Reading
from amsim.inputs.packs.survey import COMBINED, MUAC, SECOND_MEASURE, WHZ
from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of
from amsim.labels import Array
from amsim.questions.imports.files import SCENARIO, Imported, scenario_text
from amsim.report.content import Section
from amsim.report.terminal import as_text

DEFINITION_WORDS = {WHZ: "weight-for-height", MUAC: "arm circumference", COMBINED: "either (combined)"}
_ROWS_NAMED, _FEWEST_CHILDREN, _MOST_LEFT_OUT = 8, 200, 0.1


def _judged(sheet: Sheet, by: str | None, choices: Choices) -> tuple[Children, Cases]:
    children = read_children(sheet, by, choices)
    cases = cases_among(children, choices.flags)
    if not cases.wasting:
        reasons = " ".join(_left_out(cases))
        raise InputError(f"{children.source} has no child of 6-59 months whose wasting can be judged. {reasons}")
    return children, cases


def _keys(cases: Cases, children: Children, definition: str) -> dict[str, object]:
    figures, second = _figures(cases, children, definition), SECOND_MEASURE[definition]
    if second in cases.wasting:
        other = _figures(cases, children, second)
        other = {f"{key}_{second}": other[key] for key in ("wasting_prevalence", "sam_prevalence")}
        figures |= other if _can_both_hold(figures, other, definition) else {}
    return {"ages": "6-59", "definition": definition} | {
        key: {part: _share(getattr(found, part)) for part in ("value", "lower", "upper")}
        for key, found in figures.items()
    }


def _can_both_hold(first: dict[str, Prevalence], second: dict[str, Prevalence], definition: str) -> bool:
    """Not where all the wasted are severe, nor where children who lack one measure put a part above its whole."""
    wasting, sam = (it.value for it in second.values())
    within = wasting <= first["wasting_prevalence"].value and sam <= first["sam_prevalence"].value
    return (sam < wasting or not wasting) and (within or definition != COMBINED)


def surveys_by_definition(
    sheet: Sheet, choices: Choices = NO_CHOICES
) -> tuple[dict[str, dict[str, object]], Section, Reading]:
    """The keys of a [survey] under each definition that the measurements allow, and what was found."""
    children, cases = _judged(sheet, None, choices)
    keys = {name: _keys(cases, children, name) for name in cases.wasting}
    return keys, _section(cases, children, None, choices.flags), children.reading


def from_children(
    sheet: Sheet, place: str | None, choices: Choices, definition: str | None, by: str | None, country: str | None
) -> Imported:
    children, cases = _judged(sheet, by, choices)
    definition = definition or next(iter(cases.wasting))
    if definition not in cases.wasting:
        raise InputError(
            f"{children.source} lacks the measurements for the definition {definition}. "
            f"Use --definition {next(iter(cases.wasting))}."
        )
    rows = [(row, why) for why, rows in cases.left_out.items() for row in rows]
    tables = {"left_out": pd.DataFrame(rows, columns=["row", "left_out"])}
    sections = [_section(cases, children, definition, choices.flags)]
    if by:
        tables["places"], section = _places(cases, children, definition, by)
        sections.append(section)
    keys: dict[str, object] = {"survey": {"place": place or sheet.name} | _keys(cases, children, definition)}
    hints = "# children_under_five = 50_000  # or births a year. Without either, totals are the whole country's\n"
    if country:
        keys["country"] = country
    else:
        hints += '\n# For your country\'s mortality and coverage, add country = "NAME" at the top.\n'
    text = scenario_text("From a survey of children.", keys, hints)
    return Imported({SCENARIO: text}, [as_text(sections), ""], tables)


def _share(value: float) -> float:
    """Within what a [survey] takes."""
    return round(min(value, 0.9), 4)


def _figures(cases: Cases, children: Children, definition: str, among: Array | bool = True) -> dict[str, Prevalence]:
    columns = {"wasting": cases.wasting[definition], "sam": cases.sam[definition], "stunting": cases.stunting}
    found = {f"{name}_prevalence": prevalence_of(column, children, among) for name, column in columns.items()}
    return {key: it for key, it in found.items() if it}


def _percent(found: Prevalence | None, sign: str = "") -> str:
    return f"{found.value * 100:.2f}{sign} ({found.lower * 100:.1f}-{found.upper * 100:.1f})" if found else "-"


def _section(cases: Cases, children: Children, definition: str | None, flags: str) -> Section:
    rows = []
    for name in cases.wasting:
        own = _figures(cases, children, name)
        wasting = own["wasting_prevalence"]
        rows.append(
            (DEFINITION_WORDS[name], f"{wasting.children:,}", _percent(wasting), _percent(own["sam_prevalence"]))
        )
    used = _figures(cases, children, definition or next(iter(cases.wasting)))
    said = (
        f"{children.source}: {len(children.lines):,} rows. Prevalences are at 6-59 months, by the WHO standards and "
        f"{FLAGS[flags]} flags, with 95% intervals. Oedema counts as SAM."
    )
    if stunting := used.get("stunting_prevalence"):
        said += f" Stunting is {_percent(stunting, '%')}, in {stunting.children:,} children."
    notes = [*_by_other_flags(cases, children, definition, flags), *children.said, *_left_out(cases)]
    if definition:
        chosen = f"The scenario's MAM and SAM are by {DEFINITION_WORDS[definition]}."
        if definition != COMBINED:
            chosen += " The growth model still admits by either measure. Under the chain, real caseloads are larger"
            chosen += ": for those, use --definition combined." if COMBINED in cases.wasting else "."
        notes.insert(0, chosen)
        if cases.left_out:
            notes.append("left_out.csv lists every such row.")
    if (lost := 1 - used["wasting_prevalence"].children / len(children.lines)) > _MOST_LEFT_OUT:
        notes.append(f"Take care: {lost:.0%} of the rows are left out of wasting, which can bias it.")
    signs = list(signs_of(children, cases))
    if poor := [sign.name for sign in signs if sign.poor]:
        notes.append(f"Take care: these signs of quality are poor: {'; '.join(poor)}.")
    tables = [
        pd.DataFrame(rows, columns=["By", "Children", "Wasting, %", "SAM, %"]),
        _roles(children.reading),
        pd.DataFrame([(it.name, it.found, it.expected) for it in signs], columns=["Quality", "Found", "Expected"]),
    ]
    return Section("", [said], tables, notes=notes)


def _roles(reading: Reading) -> pd.DataFrame:
    def meant(code: Code) -> str:
        if code.value == UNIT:
            return f"in {code.meaning}"
        return f"{code.value} = {code.meaning or 'not understood, so not used'} ({code.count:,})"

    rows = [
        (ROLES[role], header, ", ".join(map(meant, reading.codes.get(role, []))))
        for role, header in reading.columns.items()
    ]
    return pd.DataFrame(rows, columns=["Role", "Column", "Codes (children)"])


def _by_other_flags(cases: Cases, children: Children, definition: str | None, flags: str) -> Iterator[str]:
    """Arm circumference has no flags to differ."""
    other = next(name for name in FLAGS if name != flags)
    name, theirs = COMBINED if definition == COMBINED else WHZ, cases_among(children, other)
    if name in cases.wasting and name in theirs.wasting:
        own, found = _figures(cases, children, name), _figures(theirs, children, name)
        words = {"wasting_prevalence": "wasting", "sam_prevalence": "SAM", "stunting_prevalence": "stunting"}
        if any(found[key].value != own[key].value for key in found if key in own):
            figures = ", ".join(f"{words[key]} {it.value:.2%}" for key, it in found.items())
            yield f"{FLAGS[other]} flags would give, by {DEFINITION_WORDS[name]}: {figures}."


def _left_out(cases: Cases) -> Iterator[str]:
    for reason, rows in cases.left_out.items():
        yield f"Left out {reason}: {'rows' if len(rows) > 1 else 'row'} {first_few(list(rows), _ROWS_NAMED)}."


def _places(cases: Cases, children: Children, definition: str, by: str) -> tuple[pd.DataFrame, Section]:
    keys = np.array(["" if is_blank(name) else key_of(name) for name in children.group])
    rows, shown, notes = [], [], []
    for key in sorted(set(keys) - {""}):
        name, own = str(children.group[keys == key][0]), _figures(cases, children, definition, keys == key)
        if "wasting_prevalence" not in own:
            notes.append(f"{name} is left out, as no child there can be judged.")
            continue
        row: dict[str, object] = {"place": name, "children_under_five": None, "definition": definition}
        for figure, it in own.items():
            row |= {figure: _share(it.value), f"{figure}_lower": _share(it.lower), f"{figure}_upper": _share(it.upper)}
        count = own["wasting_prevalence"].children
        rows.append(row)
        shown.append(
            (name, f"{count:,}", *(_percent(own.get(f"{it}_prevalence")) for it in ("wasting", "sam", "stunting")))
        )
        if count < _FEWEST_CHILDREN:
            notes.append(f"Take care: {name} has only {count:,} children, too few to measure SAM.")
    if not rows:
        raise InputError(f"{children.source}: the column {by} names no place. Choose another with --by.")
    if unplaced := (keys == "").sum():
        notes.append(f"{unplaced:,} rows have no {by}, and count only in the whole survey.")
    notes.append("Fill in children_under_five in places.csv, which a survey cannot give.")
    table = pd.DataFrame(shown, columns=["Place", "Children", "Wasting, %", "SAM, %", "Stunting, %"])
    return pd.DataFrame(rows), Section(f"By {by}", tables=[table], notes=notes)
