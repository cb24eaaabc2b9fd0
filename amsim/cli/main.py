"""The command line: which command is meant, and what each kind of failure looks like."""

import gc
import io
import logging
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from amsim.cli import app, data, places, protocols, questions, runs
from amsim.errors import InputError, RunError, suggest
from amsim.version import VERSION

BAD_INPUT, RUN_FAILED, INTERRUPTED = 2, 3, 130
_TASKS = {
    "Start": (app.app, data.init, data.import_files, runs.check),
    "Plan": (runs.run, protocols.protocols, places.places, questions.combinations, questions.capacity, runs.report),
    "Test the answer": (questions.sensitivity, runs.validate, questions.scorecard, questions.compare),
    "Teach and study": (questions.trace, questions.lives),
}


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, own in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(f"{it.name:{width}}", it.get_short_help_str(90)) for it in own])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, "--help", "-h", "--version"):
            if re.fullmatch("[a-z]+", args[0]) and not Path(args[0]).exists():
                ctx.fail(f"'{args[0]}' is neither a command nor a file. {suggest(args[0], self.commands)}")
            args = ["run", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, RunError, KeyboardInterrupt) as stop:
            words = "Stopped." if isinstance(stop, KeyboardInterrupt) else f"Error: {stop}"
            click.echo("\n".join([words, *getattr(stop, "__notes__", [])]), err=True)
            ctx.exit(
                BAD_INPUT if isinstance(stop, InputError) else RUN_FAILED if isinstance(stop, RunError) else INTERRUPTED
            )


@click.group(
    cls=_Commands,
    commands=[command for own in _TASKS.values() for command in own],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(VERSION, message="amsim %(version)s")
def commands() -> None:
    """What do prevention and treatment of acute malnutrition cost and achieve?

    \b
    amsim init mine --country Kenya   write example scenarios to the folder "mine"
    amsim mine/alt1.toml              run one, print the answer and write a report
    amsim COMMAND --help              list a command's options

    Exit status: 0 done, 1 a validation failed, 2 bad input, 3 the run could not finish.
    """


class _Notes(logging.Handler):
    """Each note once, however many files lead to it."""

    def __init__(self) -> None:
        super().__init__()
        self.seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.seen:
            self.seen.add(record.getMessage())
            click.echo(f"Note: {record.getMessage()}", err=True)


def start() -> None:
    """The program's own entry. Its libraries make a million lasting objects, which the collector need not go over."""
    gc.set_threshold(200_000, 50, 100)
    try:
        main()
    finally:
        gc.freeze()  # nor at exit


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                errors="backslashreplace"
            )  # a name in another script must not lose a finished run's table
    logger, notes = logging.getLogger("amsim"), _Notes()
    logger.addHandler(notes)
    try:
        commands.main(arguments, prog_name="amsim")
    finally:
        logger.removeHandler(notes)
