"""Keys as the text of a scenario file."""

import json
from collections.abc import Mapping
from datetime import date
from typing import Any


def as_toml(keys: Mapping[str, Any], section: str = "") -> str:
    """A figure with an interval goes on one line, and any other table is a section."""
    inner = {name: it for name, it in keys.items() if isinstance(it, Mapping) and "value" not in it}
    lines = [f"{name} = {_value(it)}" for name, it in keys.items() if name not in inner]
    heading = f"[{section}]\n" if section else ""
    parts = [heading + "\n".join(lines) + "\n"] if lines else []
    parts += [as_toml(it, f"{section}.{name}".lstrip(".")) for name, it in inner.items()]
    return "\n".join(filter(None, parts))


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{name} = {_value(it)}' for name, it in value.items())} }}"
    if isinstance(value, date):
        return value.isoformat()
    if type(value) is int:
        return f"{value:_}"
    return json.dumps(value, ensure_ascii=False)  # JSON's text, numbers and flags are TOML's too
