"""The failures that amsim explains. Any other exception is a fault in amsim."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_PROBLEMS_SHOWN = 100


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the file, the place and the remedy."""


class NoSolutionError(InputError):
    """Each input is acceptable alone, but no valid set of rates meets them together."""


class RunError(RuntimeError):
    """A run could not finish for a reason outside its inputs: a dead worker, a full disk, a lost scheduler."""


def refuse(source: object, problems: list[str]) -> None:
    """Raise one error that lists all of a file's problems, if it has any."""
    problems = list(dict.fromkeys(problems))
    if len(problems) == 1:
        raise InputError(f"{source}: {problems[0]}")
    if problems:
        lines = problems[:_MOST_PROBLEMS_SHOWN]
        if len(problems) > len(lines):
            lines.append(f"and {len(problems) - len(lines)} more")
        raise InputError(f"{source} has {len(problems)} problems:\n  " + "\n  ".join(lines))


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else the list."""
    known = list(choices)
    near = get_close_matches(word, known, n=1)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Use one of: {', '.join(known[:25])}{', ...' if len(known) > 25 else '.'}"
