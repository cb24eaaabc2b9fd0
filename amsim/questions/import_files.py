"""`amsim import`: a scenario made from published data or a survey of children."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from amsim.errors import InputError
from amsim.files import claimed, write_text
from amsim.inputs import life_table
from amsim.inputs.anthropometry.reading import NO_CHOICES, Choices, UnsettledError
from amsim.inputs.anthropometry.table import sheet_of_children
from amsim.inputs.formats import gbd, jme
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.files import default_pack, with_tables
from amsim.inputs.packs.pack import Pack
from amsim.inputs.published.names import either_of, known_country
from amsim.inputs.scenarios.loading import load
from amsim.inputs.scenarios.writing import as_toml
from amsim.inputs.tables.schema import TABLE_NAMES
from amsim.inputs.tables.sheets import Sheet, read_sheets
from amsim.inputs.text import key_of
from amsim.questions.import_survey import survey_of
from amsim.report.terminal import as_text
from amsim.study.folder import write_table

_WHAT_TO_TRY = """
# To ask what more treatment would do, remove the # from these lines.
# [interventions.sam_treatment]
# coverage = 0.9
"""
_TODAY = """
# Today's coverage and prices are still Ethiopia's. Set your own like this.
# [parameters.sam_treatment]
# coverage = 0.3
"""
_NEITHER = (
    "is neither the Joint Malnutrition Estimates' surveys, nor a GBD Results Tool download, nor a survey with a row "
    "for each child and columns for age, sex, weight, height or muac. "
    "Other tables, IHME's draw files among them, need no import: name them under [tables] in a scenario."
)


def import_files(
    paths: Sequence[Path],
    location: str | None,
    year: int | None,
    out: Path | None,
    choices: Choices = NO_CHOICES,
    **of_children: str | None,
) -> list[str]:
    """`of_children` holds the options of a child-level survey: `definition`, `by` and `country`."""
    notes: list[str] = []
    sheets = [sheet for path in paths for sheet in read_sheets(path, notes)]
    out = out or Path(key_of(location or paths[0].stem) or "imported")
    tables: dict[str, pd.DataFrame] = {}
    published, parts = jme.survey_sheet(sheets), [sheet for sheet in sheets if gbd.is_download(sheet)]
    options = {"column": choices.columns, "code": choices.codes, "flags": choices.flags != NO_CHOICES.flags}
    if not published and not parts and (sheet := sheet_of_children(sheets, choices)):
        try:
            files, tables, said = _from_children(sheet, location, choices, **of_children)
        except UnsettledError as error:
            if not {"weight", "height", "muac"} & set(error.reading.columns):
                error.add_note(f"As it stands, it {_NEITHER}")
            raise
    elif not published and not parts:
        raise InputError(f"{paths[0]} {_NEITHER}")
    elif given := [name for name, value in (of_children | options).items() if value]:
        raise InputError(f"--{given[0]} is for a survey with a row for each child. For {paths[0]}, give --location.")
    elif not location:
        raise InputError(f"{paths[0]} holds published figures by place. Choose one with --location NAME.")
    elif published:
        files, said = _from_survey(jme.read_survey(published, location, year))
    else:
        files, said = _from_download(gbd.read_download(parts, location), parts[0].source, year)
    if not tables and (remedy := either_of(location or "")):
        said.append(f"Take care: '{location}' is the file's own name for one of two countries. To be sure: {remedy}")
    _try_out(files, paths[0])
    with claimed(out, "Name another folder with --out."):
        for name, text in files.items():
            write_text(out / name, text)
        for name, table in tables.items():
            write_table(out / f"{name}.csv", table)
    command = (
        f'places "{out / "scenario.toml"}" "{out / "places.csv"}"'
        if "places" in tables
        else f'"{out / "scenario.toml"}"'
    )
    return [*notes, *said, f"Next: amsim {command}"]


def _from_children(
    sheet: Sheet,
    place: str | None,
    choices: Choices,
    definition: str | None = None,
    by: str | None = None,
    country: str | None = None,
) -> tuple[dict[str, str], dict[str, pd.DataFrame], list[str]]:
    survey, found = survey_of(sheet, definition, by, choices)
    keys = {"format": 1, **({"country": country} if country else {}), "survey": {"place": place or sheet.name} | survey}
    size = "# children_under_five = 50_000  # or births a year. Without either, totals are the whole country's\n"
    if not country:
        size += '\n# For your country\'s mortality and coverage, add country = "NAME" at the top.\n'
    text = f"# From a survey of children.\n{as_toml(keys)}{size}{_WHAT_TO_TRY}"
    return {"scenario.toml": text}, found.tables, [as_text(found.sections), ""]


def _try_out(files: Mapping[str, str], source: Path) -> Pack:
    """Read the files back before any is kept."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            write_text(Path(scratch, name), text)
        try:
            tables = {Path(name).stem: Path(scratch, name) for name in files if name.endswith(".csv")}
            pack = with_tables(default_pack(), tables, None)
            if not tables:
                load(Path(scratch, "scenario.toml"))
        except InputError as error:
            raise InputError(f"{source} gives figures that cannot be used. {str(error).replace(scratch, '')}") from None
    return pack


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # which is also a TOML string


def _country_hint(location: str) -> list[str]:
    country = known_country(location)
    return [f"# country = {_quoted(country.name)}  # for its own mortality, coverage and thresholds"] if country else []


def _births(pack: Pack, under_fives: float, year: int) -> int:
    """The yearly births that would keep up a population of this size."""
    values = central(pack)
    births = values.at("births", year)[:, 0, 0]
    return max(
        round(
            under_fives
            * births.sum()
            / life_table.person_years(births, values.at("mortality", year).sum(axis=-1)).sum()
        ),
        1,
    )


def _from_survey(survey: jme.PublishedSurvey) -> tuple[dict[str, str], list[str]]:
    title = f"{survey.location}, {survey.year}{f' ({survey.source})' if survey.source else ''}"
    lines = [
        f"# {title}, from the UNICEF/WHO/World Bank Joint Malnutrition Estimates.",
        "format = 1",
        *_country_hint(survey.location),
        "",
        "[survey]",
        f"place = {_quoted(survey.location)}",
        'ages = "0-59"',
    ]
    lines += [f"{key} = {share:.8f}".rstrip("0") for key, share in survey.shares.items()]
    if survey.under_fives:
        births = _births(default_pack(), survey.under_fives, survey.year)
        lines.append(f"births = {births:_}  # a year, worked back from {survey.under_fives:,.0f} children under five")
    lines.append("# under_five_mortality = 50  # per 1,000 births; until you give it, it follows from Ethiopia's")
    figures = ", ".join(f"{key} {share * 100:.3g}%" for key, share in survey.shares.items())
    said = [
        f"{title}, at 0-59 months: {figures}.",
        "Coverage and prices are Ethiopia's until you set them in the file, and mortality starts from Ethiopia's.",
    ]
    said += [f"Other surveys, by --year: {', '.join(map(str, survey.other_years))}."] * bool(survey.other_years)
    return {"scenario.toml": "\n".join(lines) + "\n" + _TODAY + _WHAT_TO_TRY}, said


def _from_download(download: gbd.Download, source: str, year: int | None) -> tuple[dict[str, str], list[str]]:
    tables = {name: pd.DataFrame(rows) for name, rows in download.tables.items()}
    tables = {
        name: own for name, table in tables.items() if len(own := table[table.year.isin([year, ""]) | (year is None)])
    }
    if not tables:
        raise InputError(
            f"{source} has no rate of deaths or incidence under five{f' in {year}' if year else ''} for all "
            "causes, diarrhea, lower respiratory infections, measles or protein-energy malnutrition. "
            "Download those, with the metric Rate."
        )
    said = [
        f"Wrote {name}.csv for {download.location}: {', '.join(table.cause.unique())}."
        for name, table in tables.items()
    ]
    files = {f"{name}.csv": table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}
    if "mortality" in tables and "all" not in set(tables["mortality"].cause):
        advice = 'Download "All causes" too, and import the files together.'
        try:
            _try_out({"mortality.csv": files["mortality.csv"]}, Path(source))
        except InputError:
            raise InputError(
                f"{source} has no deaths from all causes, and its causes exceed Ethiopia's total. {advice}"
            ) from None
        said.append(f"Deaths from all causes stay Ethiopia's. {advice}")
    if counted := {when: size for when, size in download.under_fives.items() if year in (None, when) or not when}:
        births = _births(_try_out(files, Path(source)), counted[max(counted)], max(counted))
        files["births.csv"] = f"sex,value,basis,source\nboth,{births},derived,GBD Results Tool\n"
        said.append(
            f"Wrote births.csv: {births:,} a year, worked back from {counted[max(counted)]:,.0f} children under five."
        )
    names = [Path(name).stem for name in files]
    said.append(
        f"Could not fill, so these stay Ethiopia's: {', '.join(name for name in TABLE_NAMES if name not in names)}."
    )
    for column, labels in download.left_out.items():
        more = f" and {len(labels) - 4} more" if len(labels) > 4 else ""
        said.append(f"Left out, by {column}: {'; '.join(sorted(labels)[:4])}{more}.")
    lines = [
        "# Tables from IHME's GBD Results Tool. The rest are Ethiopia's.",
        "format = 1",
        f"location = {_quoted(download.location)}",
        "",
        "[tables]",
    ]
    return files | {
        "scenario.toml": "\n".join(lines + [f'{name} = "{name}.csv"' for name in names]) + "\n" + _TODAY + _WHAT_TO_TRY
    }, said
