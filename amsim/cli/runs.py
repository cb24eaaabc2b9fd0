"""Commands that make a run, or read one."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from amsim.cli.shared import PATH, WORK, WORLD, computing, load_files, options
from amsim.errors import InputError


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@options("children", "draws", "seed", "engine", *WORLD, *WORK)
@click.option("--resume", is_flag=True, help="Finish the run in --out, or extend it to more draws.")
def run(files: tuple[Path, ...], resume: bool, **settings: Any) -> None:
    """Simulate scenario FILES beside their baseline. The word `run` can be left out."""
    scenarios = load_files(files, **settings)
    from amsim.questions.preparation import prepared
    from amsim.questions.run import carry_out, require_folder_to_resume
    from amsim.study.folder import new_folder_name

    require_folder_to_resume(resume, out := settings["out"])
    with computing(settings) as execution:
        compared, world = prepared(scenarios)
        folder = out or new_folder_name(compared[-1].name)
        try:
            results = carry_out(compared, world, execution, folder, resume)
        finally:
            if not out:
                with suppress(OSError):
                    folder.rmdir()  # only if the run left nothing in it
    click.echo(f"{results}\n\nSaved in {folder}. Open report.html there.")


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@options("children", "draws", "seed", "engine", *WORLD)
def check(files: tuple[Path, ...], **settings: Any) -> None:
    """Read and calibrate scenario FILES, and run nothing."""
    scenarios = load_files(files, **settings)
    from amsim.questions import check as question
    from amsim.report.terminal import as_text

    click.echo(as_text([question.check(scenarios)]))


@click.command()
@click.argument("folder", metavar="RUN", type=PATH)
@click.option("--all", "every_cell", is_flag=True, help="List every cell, not only the misses.")
def validate(folder: Path, every_cell: bool) -> None:
    """Set the baseline of a RUN folder beside its inputs. Exits 1 on a miss."""
    from amsim.questions import validate as question
    from amsim.report.terminal import as_text
    from amsim.study.folder import read_folder

    section, passed = question.validate(read_folder(folder), every_cell)
    click.echo(as_text([section]))
    if not passed:
        raise SystemExit(1)


@click.command(short_help="Write a run's report again, or its workbook.")
@click.argument("folder", metavar="RUN", type=PATH)
@click.option("--excel", is_flag=True, help="Also write every table to results.xlsx.")
def report(folder: Path, excel: bool) -> None:
    """Write the report of a RUN folder again, and print its answer."""
    from amsim.files import write_text
    from amsim.questions.results import REPORT, read

    results, workbook = read(folder), folder / "results.xlsx"
    if excel and workbook.exists():
        raise InputError(f"{workbook} already exists, and may hold your edits. Move or delete it first.")
    write_text(folder / REPORT, results.report())
    if excel:
        results.to_excel(workbook)
    click.echo(f"{results}\n\nWrote {folder / REPORT}{f' and {workbook}' if excel else ''}.")
