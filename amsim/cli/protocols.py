"""The command for a short supply."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from amsim.cli.shared import PATH, WORK, WORLD, answer, options, overrides_of, paths_of, read_option
from amsim.errors import InputError


@click.command(short_help="Find whom to treat, and on what dose, with a short supply.")
@click.argument("files", metavar="FILE [OTHERS]...", type=PATH, nargs=-1, required=True)
@click.option("--cartons", metavar="N", help="A year's whole supply of food, or a share of today's, as in 60%.")
@click.option("--budget", metavar="USD", help="A year's whole spending on treatment, or a share of today's.")
@options("children", "draws", "seed", *WORLD, *WORK)
def protocols(files: tuple[Path, ...], cartons: str | None, budget: str | None, **settings: Any) -> None:
    """Run protocols at the coverage that a year's cartons or budget allow, and rank them by deaths averted.

    FILE gives the place. Each file that has keys of a treatment is a protocol. With no OTHERS, the bundled protocols
    are compared. With no limit, it is the cartons that today's programmes use.
    """
    from amsim.analysis.rationing import CARTONS, COST, Limit, limit_of
    from amsim.inputs.scenarios.loading import draft_of
    from amsim.inputs.scenarios.protocols import bundled_drafts, to_compare
    from amsim.questions import protocols as question

    if cartons is not None and budget is not None:
        raise InputError("Give --cartons or --budget, not both. The answer shows what each protocol uses of the other.")
    limit = read_option("--cartons", cartons, partial(limit_of, CARTONS))
    limit = limit or read_option("--budget", budget, partial(limit_of, COST)) or Limit()
    first, *others = (draft_of(path, *overrides_of(settings)) for path in paths_of(files))
    answer(partial(question.protocols, *to_compare(first, others, bundled_drafts()), limit), "protocols", settings)
