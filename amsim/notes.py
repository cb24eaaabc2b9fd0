"""Problems and cautions as records. Their words are in messages.toml, and whoever shows one chooses the voice."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from string import Formatter
from typing import Any

MESSAGES: dict[str, dict[str, str]] = tomllib.loads(Path(__file__).with_name("messages.toml").read_text("utf-8"))


class Note:
    """Its place is a `key`, or a `source` file and a `row`. `remedy` names another kind, to take that one's."""

    def __init__(self, kind: str, key: str = "", source: str = "", row: int = 0, remedy: str = "", **values: Any):
        self.kind, self.key, self.source, self.row, self.remedy, self.values = kind, key, source, row, remedy, values

    @property
    def record(self) -> dict[str, Any]:
        """The arguments that make it again."""
        return {name: it for name, it in vars(self).items() if it and name != "values"} | self.values

    def at(self, **place: Any) -> "Note":
        return Note(**self.record | place)

    def __str__(self) -> str:
        return Voice().worded(self)


def as_note(problem: Note | str, **place: Any) -> Note:
    """A reader's own sentence is of the kind `plain`."""
    return problem.at(**place) if isinstance(problem, Note) else Note("plain", text=problem, **place)


class Voice(Formatter):
    """The terminal's and the report's, for someone with a scenario file to edit."""

    def key(self, key: str) -> str:
        return key

    def protocol(self, name: str) -> str:
        return name

    def worded(self, note: Note) -> str:
        remedy = self.filled(MESSAGES[note.remedy or note.kind].get("remedy", ""), note)
        place = filter(None, (note.source, note.row and f"row {note.row}"))
        return ": ".join([*map(str, place), f"{self.finding(note)} {remedy}".strip()])

    def finding(self, note: Note) -> str:
        """Without its place or its remedy."""
        return self.filled(MESSAGES[note.kind]["says"], note)

    def filled(self, template: str, note: Note) -> str:
        values: Mapping[str, Any] = note.values | {"key": self.key(note.key) if note.key else ""}
        parts = (self.vformat(part, (), values) for part in re.split("<(.*?)>", template))
        return "".join(self.key(part) if at % 2 else part for at, part in enumerate(parts)).strip()

    def format_field(self, value: Any, spec: str) -> str:
        if spec == "keys":
            return " and ".join(map(self.key, value))
        if spec == "percent":
            return f"{value * 100:g}%"
        return self.worded(value) if isinstance(value, Note) else format(value, spec)
