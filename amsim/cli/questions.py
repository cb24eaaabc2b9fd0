"""Commands that ask one further question of a scenario."""

import textwrap
from functools import partial
from pathlib import Path
from typing import Any

import click

from amsim.cli.shared import PATH, WORK, WORLD, answer, listed, load_file, options, read_option
from amsim.errors import InputError
from amsim.inputs import fields


@click.command(short_help="Print one child's life, event by event.")
@click.argument("file", type=PATH)
@click.option("--child", default="0", metavar="N", help="The child's number: the same child as in a run.")
@click.option("--story", metavar="NAME", help="Find the first child from there who is: saved, dies, cured or relapses.")
@click.option(
    "--plot", type=PATH, metavar="FILE.png", help="Draw the life, with the same child's at baseline, or untreated."
)
@options("seed", *WORLD)
def trace(file: Path, child: Any, story: str | None, plot: Path | None, **settings: Any) -> None:
    """Print one child's life under a scenario FILE, event by event."""
    scenario = load_file(file, **settings)
    from amsim.files import writing
    from amsim.questions import narration
    from amsim.questions import trace as question
    from amsim.report.style import rendered

    if plot and (plot.exists() or plot.suffix.lower() not in (".png", ".svg", ".pdf")):
        raise InputError(f"--plot {plot}: name a new file that ends in .png, .svg or .pdf.")
    life = question.trace(scenario, child, story=story).run()
    click.echo(f"{textwrap.fill(repr(life), 100)}\n")
    for row in life.history().itertuples():
        click.echo(f"{row.date:%Y-%m-%d}  {narration.age_in_words(row.age_years):>11}  {row.description}")
    if plot:
        others = [life.under(scenario.baseline()).run()] if scenario.interventions else []
        with writing(plot) as path:
            path.write_bytes(rendered(life.plot(*others), plot.suffix[1:].lower()))


@click.command()
@click.argument("source", metavar="FILE_OR_RUN", type=PATH)
@click.option("--steps", metavar="DAYS,...", help="Step sizes to try on a scenario file. Default: 0.5,1,4,28.")
@click.option(
    "--with", "theirs", type=PATH, metavar="DIR", help="Your own time-step results, to set against a run folder."
)
@options("children", "seed", *WORLD, "workers", "out")
def compare(source: Path, steps: str | None, theirs: Path | None, **settings: Any) -> None:
    """Show what a fixed time step does to the results.

    With a scenario file, run it at each step size and against the event model. With a run folder and --with, set
    Vivarium's results beside it, per person-year.
    """
    from amsim.questions import compare as question
    from amsim.study.folder import read_folder

    if theirs and (steps or any(value for name, value in settings.items() if name not in WORK)):
        raise InputError(
            "--with compares finished results, so it takes no --steps, --children, --set or other option of a run."
        )
    if theirs:
        return answer(lambda _: question.compare_with(read_folder(source), theirs), "compare", settings)
    if source.is_dir():
        raise InputError(f"{source} is a folder. Add --with DIR for your own results, or name a scenario file.")
    sizes = listed("--steps", steps or "0.5,1,4,28", 0.01, 366)
    return answer(partial(question.compare_steps, load_file(source, **settings), sizes), "compare", settings)


@click.command(short_help="Find what to buy first, for a budget or a target.")
@click.argument("file", type=PATH)
@click.option(
    "--levels", metavar="A,B,...", help="Coverages to try for each group, as in 0.5,0.9, instead of the file's."
)
@click.option(
    "--budget", metavar="USD", help="Find the best package for this much more than baseline, over the whole run."
)
@click.option(
    "--target", metavar="MEASURE=X", help="Find the cheapest package that gets there, as in sam_prevalence=0.01."
)
@options("children", "draws", "seed", *WORLD, *WORK)
def combinations(file: Path, levels: str | None, budget: str | None, target: str | None, **settings: Any) -> None:
    """Simulate every combination of the interventions in FILE, and say what to buy first."""
    from amsim.questions import combinations as question

    aims = {"levels": listed("--levels", levels, 0, 1), "budget": read_option("--budget", budget, fields.dollars)}
    if target is not None:
        name, _, level = target.partition("=")
        measure = read_option("--target", name, fields.choice(*question.TARGETS))
        most = 1 if measure in question.SHARE_TARGETS else 1000
        aims["target"] = measure, read_option(f"--target {measure}=X: X", level, fields.number(0, most))
    answer(partial(question.combinations, load_file(file, **settings), **aims), "combinations", settings)


@click.command(short_help="Find the inputs that move the answer most.")
@click.argument("file", type=PATH)
@click.option("--vary", metavar="KEY=A,B,...", multiple=True, help="Try only these values of any key. Repeatable.")
@options("children", "seed", *WORLD, *WORK)
def sensitivity(file: Path, vary: tuple[str, ...], **settings: Any) -> None:
    """Change one input of FILE at a time, and draw a tornado chart.

    Uncertain inputs go to their bounds; prices and assumed figures to half and to one and a half times.
    """
    from amsim.questions import sensitivity as question

    varied = {}
    for key, equals, values in (each.partition("=") for each in vary):
        if not equals or not values:
            raise InputError(f"--vary {key}: write KEY=A,B, such as parameters.sam_treatment.unit_cost=30,50,70.")
        own = {name: value for name, value in settings.items() if key not in (name, f"run.{name}")}
        varied[key] = {it: load_file(file, **own | {"set": (*own["set"], f"{key}={it}")}) for it in values.split(",")}
    answer(partial(question.sensitivity, load_file(file, **settings), varied), "sensitivity", settings)


@click.command(short_help="Find the places and stock that clinics need.")
@click.argument("file", type=PATH)
@click.option("--target", required=True, metavar="SHARE", help="The share of MAM and SAM episodes to enrol, as in 0.7.")
@options("children", "seed", *WORLD, *WORK)
def capacity(file: Path, target: str, **settings: Any) -> None:
    """Find the places and stock that the clinics of FILE need for a target coverage."""
    from amsim.questions import capacity as question

    share = read_option("--target", target, fields.number(0.001, 1))
    answer(partial(question.capacity, load_file(file, **settings), share), "capacity", settings)


@click.command(short_help="Write many children's lives, a row for each event.")
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FILE.csv", help="A new .csv or .parquet file.")
@click.option("--first", metavar="N", help="Only the first N of the run's children.")
@options("children", "seed", *WORLD)
def lives(file: Path, out: Path, first: Any, **settings: Any) -> None:
    """Write the whole lives of the children of a scenario FILE, from birth, for your own survival analyses."""
    scenario = load_file(file, **settings)
    from amsim.questions import lives as question

    click.echo(f"Wrote {question.write_lives(scenario, first, out):,} rows to {out}.")


@click.command(short_help="Set amsim beside published trials and cohorts.")
@click.argument("file", type=PATH, required=False)
@options("children", "seed", *WORLD, "out")
def scorecard(file: Path | None, **settings: Any) -> None:
    """Repeat published studies on the simulated children of FILE's baseline, by default Ethiopia's."""
    from amsim.questions import scorecard as question

    answer(partial(question.scorecard, load_file(file, **settings)), "scorecard", settings)
