"""Telling which kind of file it is, and writing what its importer makes."""

from collections.abc import Sequence
from pathlib import Path

from amsim.errors import InputError
from amsim.files import claimed, write_text
from amsim.inputs.anthropometry.reading import NO_CHOICES, Choices, UnsettledError
from amsim.inputs.anthropometry.table import sheet_of_children
from amsim.inputs.formats import gbd, jme
from amsim.inputs.published.names import either_of
from amsim.inputs.tables.sheets import read_sheets
from amsim.inputs.text import key_of
from amsim.questions.imports.children import from_children
from amsim.questions.imports.files import SCENARIO, read_back
from amsim.questions.imports.gbd import from_download
from amsim.questions.imports.jme import from_survey
from amsim.study.folder import write_table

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
    published, parts = jme.survey_sheet(sheets), [sheet for sheet in sheets if gbd.is_download(sheet)]
    options = {"column": choices.columns, "code": choices.codes, "flags": choices.flags != NO_CHOICES.flags}
    if not published and not parts and (sheet := sheet_of_children(sheets, choices)):
        try:
            made = from_children(sheet, location, choices, **of_children)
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
        made = from_survey(jme.read_survey(published, location, year))
    else:
        made = from_download(gbd.read_download(parts, location), parts[0].source, year)
    if not made.tables and (remedy := either_of(location or "")):
        doubt = f"'{location}' is the file's own name for one of two countries"
        made.said.append(f"Take care: {doubt}. To be sure: {remedy}")
    read_back(made.files, paths[0])
    with claimed(out, "Name another folder with --out."):
        for name, text in made.files.items():
            write_text(out / name, text)
        for name, table in made.tables.items():
            write_table(out / f"{name}.csv", table)
    command = f'places "{out / SCENARIO}" "{out / "places.csv"}"' if "places" in made.tables else f'"{out / SCENARIO}"'
    return [*notes, *made.said, f"Next: amsim {command}"]
