"""Finished pieces on disk, so that a run can be resumed or extended."""

import zipfile
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from amsim.errors import InputError
from amsim.files import writing
from amsim.study.pieces import DrawFacts, Outcome, Tally

_FOLD_EVERY = 20  # pieces; folding them into their sum keeps the folder small


def read_arrays(path: Path) -> dict[str, Any] | None:
    try:
        with np.load(path) as stored:
            return dict(stored)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged. Delete it and resume, and its work will be done again.") from error


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "progress"

    def _piece(self, index: int) -> Path:
        return self.folder / f"piece-{index:06}.npz"

    def _lot(self, first: int) -> Path:
        return self.folder / f"draws-{first:06}.npz"

    def tally(self) -> Tally:
        stored = read_arrays(self.folder / "sum.npz")
        if stored is None:
            return Tally()
        tally = Tally(int(stored["pieces"]), stored["totals"], stored["shares"], stored["counts"])
        for first in range(0, tally.pieces, _FOLD_EVERY):
            if (lot := read_arrays(self._lot(first))) is None:
                return Tally()
            # A crash between the two writes of `fold` leaves a lot that is ahead of the sum.
            tally.by_draw.extend(lot["by_draw"][: tally.pieces - first])
            tally.facts.extend(map(DrawFacts.from_numbers, lot["facts"][: tally.pieces - first]))
        return tally

    def outcome(self, index: int) -> Outcome | None:
        stored = read_arrays(self._piece(index))
        return Outcome(facts=DrawFacts.from_numbers(stored.pop("facts")), **stored) if stored else None

    def keep(self, index: int, outcome: Outcome) -> None:
        with writing(self._piece(index)) as path:
            np.savez(path, **attrs.asdict(outcome, recurse=False))

    def fold(self, tally: Tally, last: bool) -> None:
        """Replace the pieces of a run with draws by their sum. What is kept of each draw is written once, in lots."""
        if tally.facts[0].draw and (last or tally.pieces % _FOLD_EVERY == 0):
            first = (tally.pieces - 1) // _FOLD_EVERY * _FOLD_EVERY
            with writing(self._lot(first)) as path:
                np.savez(path, by_draw=tally.by_draw[first:], facts=tally.facts[first:])
            with writing(self.folder / "sum.npz") as path:
                np.savez(path, pieces=tally.pieces, totals=tally.totals, shares=tally.shares, counts=tally.counts)
            for index in range(first, tally.pieces):
                self._piece(index).unlink(missing_ok=True)

    def stored_facts(self) -> list[DrawFacts]:
        """Of everything kept."""
        loose = [read_arrays(path) for path in sorted(self.folder.glob("piece-*.npz"))]
        return [*self.tally().facts, *(DrawFacts.from_numbers(piece["facts"]) for piece in loose if piece)]

    def tidy(self) -> None:
        """Once a run is finished only the sum and the lots are needed, and those only to add draws."""
        for path in (*self.folder.glob("piece-*.npz"), *self.folder.glob(".partial-*")):
            path.unlink()
        if self.folder.exists() and not any(self.folder.iterdir()):
            self.folder.rmdir()
