"""The command for many places at once."""

from pathlib import Path
from typing import Any

import click

from amsim.cli.shared import PATH, WORK, WORLD, computing, listed, options, overrides_of, read_option, show_and_save
from amsim.errors import InputError, RunError
from amsim.inputs import fields
from amsim.labels import BUFFER_MONTHS, WASTE


@click.command(short_help="Rank regions or districts, and share out a budget.")
@click.argument("file", type=PATH)
@click.argument("table", type=PATH, required=False)
@click.option("--budget", metavar="USD", help="Share this much more than baseline, over the whole run.")
@click.option("--levels", metavar="A,B,...", help="Coverages to try for a budget, as in 0.5,0.9.")
@click.option("--floor", metavar="SHARE", help="The SAM coverage that a budget gives every place first, as in 0.3.")
@click.option(
    "--column",
    "columns",
    metavar="ROLE=HEADER",
    multiple=True,
    help="Say which column of TABLE plays a role, as in place=Woreda. With no header, none does. Repeatable.",
)
@click.option(
    "--map", "map_file", type=PATH, metavar="FILE", help="Outlines, as GeoJSON or a shapefile. Ethiopia's are bundled."
)
@click.option(
    "--waste",
    default=str(WASTE),
    metavar="SHARE",
    show_default=True,
    help="Food to order for waste, over what is used.",
)
@click.option(
    "--buffer", default=str(BUFFER_MONTHS), metavar="MONTHS", show_default=True, help="Buffer stock, in months of use."
)
@options("children", "draws", "seed", "engine", *WORLD, *WORK)
@click.option("--resume", is_flag=True, help="Go on with the job in --out. Finished places are not run again.")
def places(
    file: Path,
    table: Path | None,
    budget: str | None,
    levels: str | None,
    floor: str | None,
    columns: tuple[str, ...],
    map_file: Path | None,
    waste: str,
    buffer: str,
    resume: bool,
    **settings: Any,
) -> None:
    """Run a scenario FILE for each region of its country, or for each row of TABLE.

    TABLE is a CSV or xlsx file with a column of places, their sizes, and any of the keys of [survey].
    """
    from amsim.files import claimed
    from amsim.inputs.scenarios.loading import draft_of
    from amsim.questions.places import answer, plan, work
    from amsim.questions.run import HOW_TO_RESUME, NEW_OR_RESUME, require_folder_to_resume
    from amsim.report.orders import Allowances
    from amsim.study.folder import new_folder_name

    require_folder_to_resume(resume, out := settings["out"])
    if (levels or floor) and budget is None:
        raise InputError(f"{'--levels are' if levels else '--floor is'} for sharing out a budget. Add --budget USD.")
    named = {role.strip(): header.strip() for role, _, header in (it.partition("=") for it in columns)}
    if columns and (not table or len(named) < len(columns) or not all("=" in it for it in columns)):
        raise InputError('--column needs a table, and each role once with its header, as in --column "place=Woreda".')
    least, usd = read_option("--floor", floor, fields.proportion) or 0, read_option("--budget", budget, fields.dollars)
    allowances = Allowances(
        read_option("--waste", waste, fields.proportion), read_option("--buffer", buffer, fields.number(0, 24))
    )
    draft, coverages = draft_of(file, *overrides_of(settings)), listed("--levels", levels, 0, 1)
    with computing(settings) as execution:
        job = plan.planned(draft, table, map_file, usd, coverages, bool(settings["engine"]), named, least)
        folder = out or new_folder_name("places")
        with claimed(folder, NEW_OR_RESUME, may_hold=work.RECORD if resume else None):
            try:
                found = answer.places(job, execution, folder, allowances)
            except (KeyboardInterrupt, RunError) as stop:
                stop.add_note(HOW_TO_RESUME.format(folder))
                raise
            show_and_save(found, folder)
