"""The areas of a GeoJSON file or a shapefile, zipped or not."""

import codecs
import io
import json
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

import numpy as np
import shapefile
import shapely
from attrs import evolve, frozen
from shapely.geometry import shape

from amsim.errors import InputError
from amsim.inputs.text import decode, opened_zip, read_bytes, tidy

_SHAPEFILE = (".shp", ".dbf", ".cpg")
_PIXELS = 2_000
_GEOJSON = (".geojson", ".json")


@frozen(eq=False)
class Layer:
    source: str
    properties: dict[str, list[str]]  # each one's value for every area
    shapes: list[shapely.MultiPolygon]


@frozen(eq=False)
class Area:
    name: str
    place: str | None
    shape: shapely.MultiPolygon


def layers_in(data: bytes, path: PurePath, notes: list[str]) -> list[Layer]:
    """Those that have polygons. Only a real `Path` has other files beside it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of flaws that do not matter to a picture
            layers = [_layer(source, features) for source, features in _collections(path, data, notes)]
    except InputError:
        raise
    except Exception as error:  # the zip, shapefile and geometry libraries raise many kinds on a damaged file
        raise InputError(
            f"{path} is not a GeoJSON collection of features or a shapefile, or is damaged ({type(error).__name__}: "
            f"{error}). Download it again, or export it as GeoJSON."
        ) from error
    if not (layers := [layer for layer in layers if layer.shapes]):
        raise InputError(
            f"{path} has no polygons. Give a GeoJSON file or a shapefile of areas, not of points or lines."
        )
    return layers


def simplified(layer: Layer) -> Layer:
    """With no more detail than a picture shows."""
    west, south, east, north = shapely.total_bounds(layer.shapes)
    shapes = shapely.simplify(layer.shapes, max(east - west, north - south) / _PIXELS)
    return evolve(layer, shapes=[shapely.MultiPolygon(list(_polygons(it))) for it in shapes])


def _collections(path: PurePath, data: bytes, notes: list[str]) -> Iterator[tuple[str, list[Any]]]:
    if path.suffix.lower() == ".shp":
        if not isinstance(path, Path):
            raise InputError(f"{path} lacks its .dbf file, which holds the names. Put the two in a zip file.")
        beside = (it for it in path.parent.iterdir() if it.stem == path.stem and it.suffix.lower() in _SHAPEFILE)
        yield str(path), _of_shapefile(str(path), {it.suffix.lower(): read_bytes(it) for it in beside}, notes)
    elif data.startswith(b"PK\x03\x04"):
        for stem, parts in _unpacked(path, data).items():
            source = f"{path} ({stem.name})"
            if ".shp" in parts:
                yield source, _of_shapefile(source, parts, notes)
            elif text := parts.get(".geojson") or (b'"features"' in parts.get(".json", b"") and parts[".json"]):
                yield source, _of_geojson(source, text, notes)
    else:
        yield str(path), _of_geojson(str(path), data, notes)


def _unpacked(path: PurePath, data: bytes) -> dict[PurePosixPath, dict[str, bytes]]:
    """By name, then by ending."""
    archive, found = opened_zip(data, path, "the layer that is"), dict[PurePosixPath, dict[str, bytes]]()
    for member in sorted(archive.namelist()):
        name = PurePosixPath(member)
        if name.suffix.lower() in (*_SHAPEFILE, *_GEOJSON) and "__MACOSX" not in name.parts:
            found.setdefault(name.with_suffix(""), {})[name.suffix.lower()] = archive.read(member)
    return found


def _of_geojson(source: str, data: bytes, notes: list[str]) -> list[Any]:
    document = json.loads(decode(data, source, notes))
    return [document] if document["type"] == "Feature" else list(document["features"])


def _of_shapefile(source: str, parts: Mapping[str, bytes], notes: list[str]) -> list[Any]:
    if ".dbf" not in parts:
        raise InputError(f"{source} lacks its .dbf file, which holds the names. Keep the two together.")

    def read(encoding: str, errors: str) -> list[Any]:
        files = {"shp": io.BytesIO(parts[".shp"]), "dbf": io.BytesIO(parts[".dbf"])}
        reader = shapefile.Reader(**files, encoding=encoding, encodingErrors=errors)
        if "POLYGON" not in reader.shapeTypeName:
            return []
        # By number, since a deleted record keeps its shape.
        shapes = reader.shapes()
        return [
            {"properties": it.as_dict(), "geometry": shapes[it.oid].__geo_interface__}
            for it in reader.records()
            if shapes[it.oid].points
        ]

    declared = parts.get(".cpg", b"").decode("ascii", "ignore").strip()
    page = re.sub(r"^(ANSI |OEM )?(?=\d{3,5}$)", "cp", re.sub(r"^8859-?", "iso8859-", declared))
    try:
        return read(codecs.lookup(page or "utf-8").name, "strict")
    except (LookupError, UnicodeError, shapefile.ShapefileException):
        features = read("cp1252", "replace")
    notes.append(
        f"{source} was read as Windows-1252. If a name looks wrong, put its code page in a .cpg file beside it."
    )
    return features


def _layer(source: str, features: Sequence[Any]) -> Layer:
    shapes = [
        shapely.MultiPolygon(list(_polygons(shape(it["geometry"])))) if it["geometry"] else None for it in features
    ]
    labels = [
        {"id": it.get("id"), **(it.get("properties") or {})} for it, own in zip(features, shapes, strict=True) if own
    ]
    properties = {
        name: ["" if own.get(name) is None else tidy(str(own[name])) for own in labels]
        for name in dict.fromkeys(name for own in labels for name in own)
    }
    return Layer(source, properties, _together([own for own in shapes if own]))


def _polygons(geometry: Any) -> Iterator[shapely.Polygon]:
    if geometry.geom_type == "Polygon" and not geometry.is_empty:
        yield shapely.force_2d(geometry)
    for part in getattr(geometry, "geoms", ()):
        yield from _polygons(part)


def _together(shapes: list[shapely.MultiPolygon]) -> list[shapely.MultiPolygon]:
    """A country that the 180th meridian cuts, as it does Fiji, has its western longitudes counted on past 180."""
    points = shapely.get_coordinates(shapes)
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    if not shapes or np.abs(points).max() > 181 or not np.ptp(points[:, 0] % 360) < 180 < np.ptp(points[:, 0]):
        return shapes
    return list(shapely.transform(shapes, lambda own: np.column_stack([own[:, 0] % 360, own[:, 1]])))
