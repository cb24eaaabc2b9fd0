"""Problems and cautions in the page's own terms: fields for keys, percents for shares, and years for days."""

from collections.abc import Iterable

from amsim.app.form import ELSEWHERE, FIELDS, FIRST_YEAR, SOURCE, Typed
from amsim.inputs.scenarios import protocols
from amsim.inputs.scenarios.layers import OVERRIDES
from amsim.labels import capitalised
from amsim.notes import MESSAGES, Note, Voice

_FIELD_OF = {field.key: field for field in FIELDS} | {"scale_up.start": FIRST_YEAR}


class PageVoice(Voice):
    def __init__(self, typed: Typed | None = None) -> None:
        self.typed = typed or {}

    def key(self, key: str) -> str:
        field = _FIELD_OF.get(key)
        return f'"{field.called or field.label}"' if field else key.replace(".", " ").replace("_", " ")

    def protocol(self, name: str) -> str:
        return protocols.TITLES[name]

    def _own_words(self, note: Note) -> str:
        words, field = MESSAGES[note.kind], _FIELD_OF.get(note.key)
        template = words["percent"] if field and field.in_percent and "percent" in words else words.get("page", "")
        return self.filled(template, note.at(typed=self.typed.get(field.id) if field else None))

    def worded(self, note: Note) -> str:
        """The page is no file, but an uploaded table is."""
        words = self._own_words(note) or super().worded(note.at(source="", row=0))
        source = (
            note.source.removeprefix(SOURCE).strip(" ()") if note.source.partition(" (")[0] == SOURCE else note.source
        )
        place = (source if source != OVERRIDES else "", f"row {note.row}" if note.row else "")
        return ": ".join([*filter(None, place), words])

    def finding(self, note: Note) -> str:
        return self._own_words(note) or super().finding(note)


def beside_their_fields(notes: Iterable[Note], typed: Typed) -> dict[str, str]:
    """By the id of the field that each is about."""
    placed: dict[str, list[str]] = {}
    for note in notes:
        words, field = PageVoice(typed).worded(note), _FIELD_OF.get(note.key)
        placed.setdefault(field.id if field else ELSEWHERE, []).append(capitalised(words))
    return {id: "\n".join(dict.fromkeys(lines)) for id, lines in placed.items()}
