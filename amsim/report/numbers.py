"""Numbers for reading, with no more digits than their error supports."""

import math

_SCALES = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))
MISSING = "-"


def places_for(value: float, error: float, most: int = 4) -> int:
    """Decimal places, negative for tens and hundreds: to the error's first digit, or its second if the first is 1."""
    limit = most - 1 - math.floor(math.log10(abs(value))) if value else 0
    if not error > 0:
        return limit
    supported = -math.floor(math.log10(error / 2))
    return min(supported, limit) if abs(value) > error else supported


def fixed(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}" if math.isfinite(value) else MISSING


def plain(value: float, error: float = math.nan, most: int = 3) -> str:
    return fixed(value, places_for(value, error, most)) if math.isfinite(value) else MISSING


def with_error(value: float, error: float) -> str:
    if not math.isfinite(value) or not error > 0:
        return plain(value)
    places = places_for(value, error)
    return f"{fixed(value, places)} ±{fixed(max(error, 10.0**-places), places)}"


def interval(lower: float, upper: float, error: float = math.nan) -> str:
    if not (math.isfinite(lower) or math.isfinite(upper)):
        return ""
    low, high = (plain(bound, error) if math.isfinite(bound) else "none" for bound in (lower, upper))
    return f"{low} to {high}"


def in_units(words: str, largest: float) -> tuple[float, str]:
    """A unit for a row or an axis, such as 1e6 with 'USD (millions)', that leaves two digits before the point."""
    return next(((size, f"{words} ({unit}s)") for size, unit in _SCALES if largest >= 10 * size), (1.0, words))


def in_words(value: float, error: float = math.nan) -> str:
    """Such as '1.2 million'."""
    size, word = next(((size, word) for size, word in _SCALES[:2] if abs(value) >= size), (1.0, ""))
    return f"{plain(value / size, error / size)} {word}".strip()


def gain_in_words(value: float, error: float = math.nan, opposite: str = "added") -> str:
    """For a column of what is averted, or of extra cost, in which a minus sign is easily missed."""
    return f"{in_words(-value, error)} {opposite}" if value < 0 else in_words(value, error)
