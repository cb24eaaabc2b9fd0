"""A user's choices about a survey, from the words that were typed."""

from collections.abc import Iterable

from amsim.errors import suggest
from amsim.inputs.anthropometry.headers import role_of
from amsim.inputs.anthropometry.reading import BLANK, MEANINGS, ROLES, meanings_for
from amsim.inputs.anthropometry.words import WORDS, code_of
from amsim.inputs.text import key_of

_ALSO = {"born": "birth_date", "seen": "survey_date", "arm": "muac", "days": "age_days", "wt_factor": "sampling_weight"}
_LETTERS = {"m": "male", "b": "male", "na": "missing", "none": "missing", "blank": "missing"}


def _role(name: str, among: Iterable[str]) -> str:
    key = key_of(name)
    role = key if key in ROLES else _ALSO.get(key) or (role_of(name) or [""])[0]
    if role not in among:
        raise ValueError(f"does not take the role '{name}'. {suggest(key, among)}")
    return role


def column_in(text: str) -> tuple[str, str]:
    """From ROLE=HEADER. The header is empty for none."""
    role, equals, header = map(str.strip, text.partition("="))
    if not equals:
        raise ValueError(f"'{text}' is not ROLE=HEADER. Write one such as sex=Q4, or oedema=none")
    return _role(role, ROLES), "" if header.lower() in ("none", "-") else header


def code_in(text: str) -> tuple[str, str, str]:
    """From ROLE:VALUE=MEANING."""
    name, colon, rest = text.partition(":")
    value, equals, word = rest.rpartition("=")
    if not colon or not equals:
        raise ValueError(f"'{text}' is not ROLE:VALUE=MEANING. Write one such as sex:0=female")
    role, value, key = _role(name, MEANINGS), code_of(value), key_of(word)
    allowed = meanings_for(role, value)
    for meaning in sorted(allowed, key=lambda meaning: meaning != _LETTERS.get(key)):
        if key in WORDS[meaning] or meaning == _LETTERS.get(key):
            return role, BLANK if value in ("", "blank") else value, meaning
    raise ValueError(f"'{text}' gives a meaning that {role} does not have. {suggest(key, allowed)}")
