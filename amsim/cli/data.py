"""Commands that write files to start from."""

from pathlib import Path

import click

from amsim.cli.shared import PATH, options, read_option


def _country(text: str | None) -> str | None:
    from amsim.inputs.countries.names import country_named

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
@options("country")
@click.option("--out", type=PATH, metavar="DIR", help="A new folder to write to. Default: one named for the place.")
def import_files(
    files: tuple[Path, ...],
    location: str | None,
    year: int | None,
    definition: str | None,
    by: str | None,
    country: str | None,
    out: Path | None,
) -> None:
    """Make a scenario from a survey of children, the Joint Malnutrition Estimates or a GBD download.

    FILES is a SMART or ENA export with a row for each child; or, with --location, the UNICEF/WHO/World Bank survey
    table or workbook, or the parts of a GBD Results Tool download.
    """
    from amsim.inputs.scenarios import fields, scenario
    from amsim.questions import import_files as question

    definition = definition and read_option("--definition", definition, fields.choice(*scenario.DEFINITIONS))
    said = question.import_files(files, location, year, out, definition=definition, by=by, country=_country(country))
    click.echo("\n".join(said))
