"""What the commands share: options, loading, progress and output."""

from __future__ import annotations

import glob
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from amsim.errors import InputError, reading
from amsim.inputs import fields

if TYPE_CHECKING:
    from amsim.inputs.scenarios.scenario import Scenario
    from amsim.report.content import Answer
    from amsim.study.schedule import ExecutionOptions

PATH = click.Path(path_type=Path)
# Each with what it takes, and its help.
_OPTIONS = {
    "children": ("N", "Children to simulate; four times as many halves the error."),
    "draws": ("N", "Draws of the uncertain inputs, for 95% intervals."),
    "seed": ("N", "Another seed gives other children."),
    "engine": ("NAME", "simpy; compiled, for the same results much faster; or timestep."),
    "evidence": ("NAME", "study_2022, the inputs of IHME's study; or current, from trials and cohorts."),
    "model": ("NAME", "growth, of weight, height and the arm; or chain, of four states. Default: by the evidence."),
    "country": ("NAME", "One of 124, by its name or ISO code, with its own figures."),
    "region": ("NAME", "A region of Ethiopia, Nigeria or Pakistan."),
    "set": ("KEY=VALUE", "Change any key of the file, as in interventions.sam_treatment.coverage=0.7. Repeatable."),
    "workers": ("N", "Processes to use. Results do not depend on it."),
    "scheduler": ("ADDRESS", "Run on a Dask cluster, as in tcp://HOST:8786."),
    "out": ("DIR", "A new folder for the results. Default: one under runs/."),
}
WORLD = ("country", "region", "evidence", "model", "set")  # those that say which world to simulate
WORK = ("workers", "scheduler", "out")  # and those that change no result


def options(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for name in reversed(names):
            (takes, words), kind = _OPTIONS[name], {"workers": click.INT, "out": PATH}.get(name)
            command = click.option(f"--{name}", type=kind, metavar=takes, multiple=name == "set", help=words)(command)
        return command

    return decorate


def overrides_of(settings: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A command's options as keys of a scenario, and apart from them as keys of its [run]."""
    from amsim.inputs.scenarios.layers import parse_override

    run = {name: value for name, value in settings.items() if name not in WORK}
    overrides = dict(map(parse_override, run.pop("set", ())))
    named = {key: run.pop(key, None) for key in ("country", "region", "evidence", "model")}
    return overrides | {key: value for key, value in named.items() if value is not None}, run


def paths_of(files: Sequence[Path]) -> list[str]:
    """Windows leaves patterns such as alt*.toml to the program."""
    patterns = [glob.escape(str(file)) if file.exists() else str(file) for file in files]
    return list(dict.fromkeys(it for each in patterns for it in sorted(glob.glob(each)) or [each]))  # noqa: PTH207


def load_files(files: Sequence[Path], **settings: Any) -> list[Scenario]:
    from amsim.inputs.scenarios.loading import load

    overrides, run = overrides_of(settings)
    return [load(path, overrides, **run) for path in paths_of(files) or (None,)]


def load_file(file: Path | None, **settings: Any) -> Scenario:
    first, *others = load_files([file] if file else [], **settings)
    if others:
        raise InputError(f"{file} names several files, and this command takes one.")
    return first


def read_option(name: str, text: str | None, reader: Callable[[Any], Any]) -> Any:
    with reading(name):
        return None if text is None else reader(text)


def listed(name: str, text: str | None, low: float, high: float) -> list[float]:
    return [read_option(name, part, fields.number(low, high)) for part in text.split(",")] if text else []


@contextmanager
def computing(settings: Mapping[str, Any]) -> Iterator[ExecutionOptions]:
    """With a progress bar on standard error: a live one on a terminal, and a line for each fifth elsewhere."""
    from rich.console import Console
    from rich.progress import Progress

    from amsim.study.schedule import ExecutionOptions

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, shown = bar.add_task("Simulating"), [-1]

    def progress(done: int, total: int) -> None:
        if sys.stderr.isatty():
            bar.update(task, completed=done, total=total)
            bar.start()
            if done == total:
                bar.stop()
        elif shown != (fifths := [5 * done // total]):
            shown[:] = fifths
            click.echo(f"Simulating [{'#' * 4 * fifths[0]:.<20}] {done / total:.0%}", err=True)

    try:
        yield ExecutionOptions(settings.get("workers"), settings.get("scheduler"), progress)
    finally:
        if bar.live.is_started:
            bar.stop()


def answer(ask: Callable[[ExecutionOptions], Answer], name: str, settings: Mapping[str, Any]) -> None:
    """Ask a question, print its answer, and keep its tables, pictures and page in a new folder."""
    from amsim.files import claimed
    from amsim.study.folder import new_folder_name

    with claimed(out) if (out := settings["out"]) else nullcontext():
        with computing(settings) as execution:
            found = ask(execution)
        show_and_save(found, out or new_folder_name(name))


def show_and_save(found: Answer, folder: Path) -> None:
    from amsim.files import write_text, writing
    from amsim.report.page import page
    from amsim.report.style import rendered
    from amsim.report.terminal import as_text
    from amsim.study.folder import write_table

    click.echo(as_text(found.sections))
    for title, table in found.tables.items():
        write_table(folder / f"{title}.csv", table)
    for name, write in found.files.items():
        write(folder / name)
    for title, draw in (pair for section in found.sections for pair in section.figures.items()):
        with writing(folder / f"{title}.png") as path:
            path.write_bytes(rendered(draw(), "png"))
    write_text(folder / "report.html", page(found.title, found.sections))
    click.echo(f"\nSaved in {folder}. Open report.html there.")
