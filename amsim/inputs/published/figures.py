"""The bundled figures of each country and region, as their publishers give them."""

import csv
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path

from attrs import frozen

FOLDER = Path(__file__).parents[2] / "data" / "world"


@frozen
class Figure:
    value: float
    year: int
    source: str  # a key of sources.csv
    note: str = ""
    bounds: tuple[float, float] | None = None
    layer: str = "country"  # or "region"


Series = dict[int, Figure]  # by year, in order


@cache
def rows_of(name: str) -> list[dict[str, str]]:
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def digests(*names: str) -> dict[str, tuple[str, str]]:
    """As in `Pack.files`."""
    files = (FOLDER / f"{name}.csv" for name in names)
    return {f"world.{it.stem}": (f"amsim/data/world/{it.name}", sha256(it.read_bytes()).hexdigest()) for it in files}


@cache
def series_of(iso3: str, region: str | None = None) -> dict[str, Series]:
    """By indicator. Empty for a country that has too few figures to be modelled."""
    found: dict[str, Series] = {}
    for row in rows_of("regional_indicators" if region else "indicators"):
        if row["iso3"] == iso3 and row.get("region") == region:
            bounds = (float(row["lower"]), float(row["upper"])) if row.get("lower") else None
            year, layer = int(row["year"]), "region" if region else "country"
            figure = Figure(float(row["value"]), year, row["source"], row["note"], bounds, layer)
            found.setdefault(row["indicator"], {})[year] = figure
    return found


def latest(series: Mapping[int, Figure], year: int) -> Figure:
    """The last figure up to that year or, where all are later, the first."""
    return series[max((each for each in series if each <= year), default=min(series))]
