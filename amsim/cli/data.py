"""Commands that write files to start from."""

from pathlib import Path

import click

from amsim.cli.shared import PATH


@click.command(short_help="Write example scenarios and editable data.")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--excel", is_flag=True, help="Write the data as one workbook instead of CSV files.")
def init(folder: Path, excel: bool) -> None:
    """Write example scenarios and an editable copy of the data to a new DIR."""
    from amsim.questions import init as question

    click.echo("\n".join(question.init(folder, excel)))


@click.command("import", short_help="Make a scenario from published surveys or GBD.")
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option("--location", required=True, metavar="NAME", help="The country or area: its name, ISO code or GBD id.")
@click.option("--year", type=int, metavar="YEAR", help="Default: the latest survey, or every year of a download.")
@click.option("--out", type=PATH, metavar="DIR", help="A new folder to write to. Default: one named for the location.")
def import_files(files: tuple[Path, ...], location: str, year: int | None, out: Path | None) -> None:
    """Make a scenario from Joint Malnutrition Estimates or a GBD download.

    FILES is the UNICEF/WHO/World Bank survey table or workbook, or the parts of a GBD Results Tool download.
    """
    from amsim.questions import import_files as question

    click.echo("\n".join(question.import_files(files, location, year, out)))
