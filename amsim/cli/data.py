"""Commands that write files to start from."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from amsim.cli.shared import PATH, options, read_option
from amsim.errors import InputError
from amsim.inputs import fields

if TYPE_CHECKING:
    from amsim.inputs.anthropometry.reading import Choices, UnsettledError


def _choices(columns: tuple[str, ...], codes: tuple[str, ...], flags: str) -> "Choices":
    from amsim.inputs.anthropometry.choosing import code_in, column_in
    from amsim.inputs.anthropometry.reading import FLAGS, Choices

    meanings: dict[str, dict[str, str]] = {}
    for role, value, meaning in (read_option("--code", text, code_in) for text in codes):
        if meanings.setdefault(role, {}).setdefault(value, meaning) != meaning:
            raise InputError(f"--code gives {role}:{value} two meanings. Keep one.")
    headers: dict[str, str] = {}
    for role, header in (read_option("--column", text, column_in) for text in columns):
        if headers.setdefault(role, header) != header:
            raise InputError(f"--column gives {role} two columns. Keep one.")
    return Choices(headers, meanings, read_option("--flags", flags, fields.choice(*FLAGS)))


def _with_remedies(error: "UnsettledError") -> str:
    from amsim.inputs.anthropometry.reading import meanings_for

    lines = [f"{error.source} cannot be read without guessing."]
    for doubt in error.doubts:
        remedy = f"--column {doubt.role}=HEADER, or --column {doubt.role}=none"
        if doubt.value is not None:
            meanings = " or ".join(meanings_for(doubt.role, doubt.value))
            remedy = f"--code {shlex.quote(f'{doubt.role}:{doubt.value}=MEANING')}, where MEANING is {meanings}"
        lines += [f"  {doubt.text}", f"    Settle it with {remedy}."]
    if found := [f"{role}={header}" for role, header in error.reading.columns.items()]:
        lines.append(f"The columns so far, which --column ROLE=HEADER changes: {', '.join(found)}.")
    others = [header for header in error.reading.headers if header not in error.reading.columns.values()]
    if others and any(doubt.value is None for doubt in error.doubts):
        lines.append(f"Headers with no role: {', '.join(others[:40])}{', ...' if others[40:] else '.'}")
    return "\n".join([*lines, *getattr(error, "__notes__", [])])


def _country(text: str | None) -> str | None:
    from amsim.inputs.published.names import country_named

    return None if text is None else read_option("--country", text, country_named).name


@click.command(short_help="Write example scenarios, for any country.")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--excel", is_flag=True, help="Write the data as one workbook instead of CSV files.")
@options("country")
def init(folder: Path, excel: bool, country: str | None) -> None:
    """Write example scenarios to a new DIR.

    With --country they are for that country, and start next year. Without it they are the 2022 study's, with an
    editable copy of its data.
    """
    from amsim.questions import init as question

    click.echo("\n".join(question.init(folder, excel, _country(country))))


@click.command("import", short_help="Make a scenario from a survey or published figures.")
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option("--location", metavar="NAME", help="The place: its name, ISO code or GBD id.")
@click.option("--year", type=int, metavar="YEAR", help="Default: the latest survey, or every year of a download.")
@click.option(
    "--definition", metavar="NAME", help="What counts as wasted in a survey of children: whz, muac or combined."
)
@click.option("--by", metavar="COLUMN", help="Also write places.csv, with a row for each place in this column.")
@click.option(
    "--column", "columns", multiple=True, metavar="ROLE=HEADER", help="The column of a role: sex=Q4, or oedema=none."
)
@click.option("--code", "codes", multiple=True, metavar="ROLE:VALUE=MEANING", help="What a code means: sex:0=female.")
@click.option(
    "--flags", default="who", metavar="who|smart", help="Whose rule leaves out unlikely z-scores. Default: who."
)
@options("country")
@click.option("--out", type=PATH, metavar="DIR", help="A new folder to write to. Default: one named for the place.")
def import_files(
    files: tuple[Path, ...],
    location: str | None,
    year: int | None,
    definition: str | None,
    by: str | None,
    columns: tuple[str, ...],
    codes: tuple[str, ...],
    flags: str,
    country: str | None,
    out: Path | None,
) -> None:
    """Make a scenario from a survey of children, the Joint Malnutrition Estimates or a GBD download.

    FILES is a survey with a row for each child (SMART, ENA, KoBo, DHS or MICS, as CSV, Excel, Stata or SPSS); or, with
    --location, the UNICEF/WHO/World Bank survey table or workbook, or the parts of a GBD Results Tool download.
    Repeat --column and --code as needed.
    """
    from amsim.inputs.anthropometry.reading import UnsettledError
    from amsim.inputs.packs.survey import DEFINITIONS
    from amsim.questions.imports import command as question

    definition = read_option("--definition", definition, fields.choice(*DEFINITIONS))
    choices, country = _choices(columns, codes, flags), _country(country)
    try:
        said = question.import_files(files, location, year, out, choices, definition=definition, by=by, country=country)
    except UnsettledError as error:
        raise InputError(_with_remedies(error)) from None
    click.echo("\n".join(said))
