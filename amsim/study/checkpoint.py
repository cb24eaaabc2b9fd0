"""Finished pieces on disk, so that a run can be resumed or extended."""

import zipfile
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from amsim.errors import InputError
from amsim.files import writing
from amsim.study.pieces import Outcome, Tally

_FOLD_EVERY = 20  # pieces; folding them into their sum keeps the folder small


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "progress"

    def _piece(self, index: int) -> Path:
        return self.folder / f"piece-{index:06}.npz"

    def _read(self, path: Path) -> dict[str, Any] | None:
        try:
            with np.load(path) as stored:
                return dict(stored)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(f"{path} is damaged. Delete it and resume, and its work will be done again.") from error

    def tally(self) -> Tally:
        stored = self._read(self.folder / "sum.npz")
        if stored is None:
            return Tally()
        lists = [list(stored[name]) for name in ("baseline_batches", "by_draw", "facts")]
        return Tally(int(stored["pieces"]), stored["totals"], stored["shares"], stored["counts"], *lists)

    def outcome(self, index: int) -> Outcome | None:
        stored = self._read(self._piece(index))
        return Outcome(**stored) if stored else None

    def keep(self, index: int, outcome: Outcome) -> None:
        with writing(self._piece(index)) as path:
            np.savez(path, **attrs.asdict(outcome, recurse=False))

    def fold(self, tally: Tally, last: bool) -> None:
        """Replace the pieces of a run with draws by their sum."""
        if tally.facts[0][0] and (last or tally.pieces % _FOLD_EVERY == 0):
            with writing(self.folder / "sum.npz") as path:
                np.savez(path, **attrs.asdict(tally, recurse=False))
            for index in range(max(tally.pieces - _FOLD_EVERY, 0), tally.pieces):
                self._piece(index).unlink(missing_ok=True)

    def stored_facts(self) -> list[Any]:
        """The draw and attempt of everything kept."""
        loose = [self._read(path) for path in sorted(self.folder.glob("piece-*.npz"))]
        return [*self.tally().facts, *(piece["facts"] for piece in loose if piece)]

    def tidy(self) -> None:
        """Once a run is finished only the sum is needed, and that only to add draws."""
        for path in (*self.folder.glob("piece-*.npz"), *self.folder.glob(".partial-*")):
            path.unlink()
        if self.folder.exists() and not any(self.folder.iterdir()):
            self.folder.rmdir()
