"""The areas of a GeoJSON file, matched to places by name."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

from amsim.errors import InputError
from amsim.inputs.text import decode, read_bytes
from amsim.labels import Array


@frozen(eq=False)
class Area:
    name: str
    place: str | None
    polygons: list[list[Array]]  # each is its outline, then its holes


def read_map(path: Path, places: Sequence[str], key: Callable[[str], str], notes: list[str]) -> list[Area]:
    """Names are taken from whichever property matches the most places. Two names match if their `key` is the same."""
    try:
        document = json.loads(decode(read_bytes(path), path, notes))
        features = [document] if document["type"] == "Feature" else document["features"]
        shapes = [list(_polygons(feature["geometry"])) for feature in features]
        labels = [{"id": feature.get("id"), **(feature.get("properties") or {})} for feature in features]
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a GeoJSON collection of features ({type(error).__name__}: {error}). "
            "Export a shapefile or TopoJSON as GeoJSON first."
        ) from error
    if not any(shapes):
        raise InputError(f"{path} has no polygons. Give a map of areas, not of points or lines.")

    by_key = {key(place): place for place in places}
    columns = {
        column: ["" if own.get(column) is None else str(own[column]) for own in labels]
        for column in dict.fromkeys(name for own in labels for name in own)
    }
    names = max(columns.values(), key=lambda own: len({key(name) for name in own if name} & set(by_key)))
    areas = [Area(name, by_key.get(key(name)), own) for name, own in zip(names, shapes, strict=True) if own]
    if not any(area.place for area in areas):
        seen = "; ".join(f"{column} = {own[0]}" for column, own in list(columns.items())[:8] if own[0])
        raise InputError(
            f"{path} names none of the places, such as {places[0]}. Its first area has {seen or 'no names'}. "
            "Spell the places as the map does, or use a map of the same level."
        )
    return areas


def _polygons(geometry: dict[str, Any] | None) -> Iterator[list[Array]]:
    if not geometry:
        return
    for part in geometry.get("geometries", ()):
        yield from _polygons(part)
    coordinates = geometry.get("coordinates", [])
    for rings in {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(geometry["type"], ()):
        points = [np.array([[point[0], point[1]] for point in ring], float) for ring in rings if len(ring) > 2]
        if not all(np.isfinite(ring).all() for ring in points):
            raise ValueError("a coordinate is not a number")
        if points:
            yield points
