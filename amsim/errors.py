"""The failures that amsim explains. Any other exception is a fault in amsim."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from amsim.notes import Note, as_note

_MOST_PROBLEMS_SHOWN = 100


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the file, the place and the remedy."""

    def __init__(self, message: Note | str = "", problems: Sequence[Note] = ()) -> None:
        super().__init__(str(message))
        self.problems = tuple(problems) or (as_note(message),)


class NoSolutionError(InputError):
    """Each input is acceptable alone, but no valid set of rates meets them together."""


class RunError(RuntimeError):
    """A run could not finish for a reason outside its inputs: a dead worker, a full disk, a lost scheduler."""


def refuse(source: object, problems: Iterable[Note | str]) -> None:
    """Raise one error that lists all of a file's problems, if it has any."""
    found = {str(problem): as_note(problem) for problem in problems}
    placed, lines = [it.at(source=it.source or str(source)) for it in found.values()], list(found)
    if len(placed) == 1:
        raise InputError(placed[0])
    if len(placed) > _MOST_PROBLEMS_SHOWN:
        lines[_MOST_PROBLEMS_SHOWN:] = [f"and {len(placed) - _MOST_PROBLEMS_SHOWN} more"]
    if placed:
        raise InputError(f"{source} has {len(placed)} problems:\n  " + "\n  ".join(lines), placed)


def problem_in(error: ValueError, **place: Any) -> Note:
    """A reader of one value says what is wrong with it. Only its caller knows where."""
    if isinstance(error, InputError):
        return error.problems[0].at(**place)
    return as_note(str(error) if str(error).endswith((".", "?")) else f"{error}.", **place)


@contextmanager
def reading(key: str, source: str = "") -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(problem_in(error, key=key, source=source)) from None


def first_few(names: Sequence[object], most: int, joint: str = ", ") -> str:
    return joint.join(map(str, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else the list."""
    known = list(choices)
    near = get_close_matches(word, known, n=1)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Use one of: {', '.join(known[:25])}{', ...' if len(known) > 25 else '.'}"
