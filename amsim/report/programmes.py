"""A programme's targets and its protocol, in words."""

from typing import Any

from amsim.inputs.criteria import criterion_in_words

_PROTOCOL_WORDS = {
    "unit_cost": "{:g} USD a child",
    "sachets": "{:g} sachets",
    "recovery_days": "{:g} days to recover",
    "wait_days": "a wait of {:g} days",
    "admit": "admitting {}",
    "discharge": "discharging at {}",
    "kcal_per_kg": "kcal a kg: {}",
    "sachets_a_day": "sachets a day: {}",
    "visit_days": "a visit every {:g} days",
    "longest_days": "at most {:g} days",
}
_JOINED_BY = {"admit": ", or ", "discharge": " and "}


def _rule_in_words(key: str, given: Any) -> str:
    if isinstance(given, list | tuple):
        return _PROTOCOL_WORDS[key].format(_JOINED_BY.get(key, ", otherwise ").join(map(criterion_in_words, given)))
    return _PROTOCOL_WORDS[key].replace("{}", "{:g}").format(given)


def protocol_words(targets: dict[str, Any]) -> str:
    return "; ".join(_rule_in_words(key, targets[key]) for key in _PROTOCOL_WORDS if targets.get(key) is not None)


def programme_words(title: str, targets: dict[str, Any]) -> str:
    figures = " and ".join(
        f"{targets[key] * 100:.3g}% {key}" for key in ("coverage", "efficacy") if targets.get(key) is not None
    )
    months = f"in months {', '.join(map(str, targets['months']))}" if targets.get("months") else ""
    protocol = protocol_words(targets)
    parts = [title, figures and f"at {figures}", protocol and f"by a new protocol ({protocol})", months]
    return " ".join(filter(None, ["targeted", *parts] if targets.get("targeted") else parts))
