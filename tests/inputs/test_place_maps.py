"""Maps: their formats, and which area is which place."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapefile
import shapely
from helpers import SAMPLES, needs_samples

from amsim.errors import InputError
from amsim.inputs.places.matching import read_map
from amsim.inputs.places.place import Account
from amsim.inputs.places.table import read_places
from amsim.inputs.published.names import name_key
from amsim.report.place_plots import map_of

FIELDS = ("ADM2_EN", "ADM1_EN", "ADM2_PCODE")
DISTRICTS = [("Alpha", "East", "XX0101"), ("Béta", "East", "XX0102"), ("Alpha", "West", "XX0201")]


def geojson(records=DISTRICTS, shapes=None):
    shapes = shapes or [shapely.box(at, 0, at + 1, 1) for at in range(len(records))]
    features = [
        {"properties": dict(zip(FIELDS, own, strict=False)), "geometry": shape.__geo_interface__}
        for own, shape in zip(records, shapes, strict=True)
    ]
    Path("map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return Path("map.geojson")


def write_shapefile(stem, records, encoding="utf-8"):
    with shapefile.Writer(stem, encoding=encoding) as writer:
        for name in FIELDS[-len(records[0]) :] if stem == "states" else FIELDS:
            writer.field(name)
        for at, record in enumerate(records):
            writer.poly([shapely.box(at, 0, at + 1, 1, ccw=False).exterior.coords[:]])
            writer.record(*record)


def zipped(*patterns):
    with zipfile.ZipFile("map.zip", "w") as archive:
        for path in (path for pattern in patterns for path in Path().glob(pattern)):
            archive.write(path, f"folder/{path}")
    return Path("map.zip")


def matched(table, path):
    Path("places.csv").write_text(table, encoding="utf-8")
    account = Account()
    areas = read_map(path, read_places(Path("places.csv"), {}, None, account).places, name_key, account)
    return areas, " ".join(account.read + account.cautions)


@pytest.mark.parametrize(
    ("table", "places", "words"),
    [
        ("State,Locality,births\nEast,Alpha,9\nEast,Beta,8", ["Alpha", "Beta", None], "by ADM2_EN, ADM1_EN"),
        ("State,Locality,births\nWest,Alpha,9\nEast,Alpha,8", ["Alpha (East)", None, "Alpha (West)"], "grey: Béta"),
        ("State,Locality,births\nWest,Alpha,9\nWest,Beta,8", [None, None, "Alpha"], "no area named: Beta"),
        ("Locality,births\nAlpha,9\nBeta,8", [None, "Beta", None], "Add their states or P-codes: Alpha."),
        ("Locality,ADM2_PCODE,births\nEl Alfa,XX0201,9\nBeta,,8", [None, "Beta", "El Alfa"], "by ADM2_PCODE"),
        ("Locality,P-code,births\nEl Alfa,XX0101,9", ["El Alfa", None, None], "by ADM2_PCODE."),
        ("State,births\nEast,9\nWest,8", ["East", "East", "West"], "colours several areas: East."),
        ("State,Locality,births\nEast,Alpha,9\nEast,Betta,8", ["Alpha", None, None], "Betta (it has Béta)"),
    ],
)
def test_a_place_colours_only_the_area_that_its_code_or_its_name_and_state_pick_out(table, places, words):
    areas, said = matched(table, geojson())
    assert [area.place for area in areas] == places and words in said


def test_of_an_archives_shapefiles_the_one_at_the_tables_level_is_drawn():
    write_shapefile("districts", DISTRICTS)
    write_shapefile("parts", DISTRICTS * 2)
    write_shapefile("states", [("East", "XX01"), ("West", "XX02")])
    path = zipped("districts.*", "parts.*", "states.*")
    assert "(districts)" in matched("District,births\nBeta,9", path)[1]
    areas, said = matched("State,births\nWest,9\nEast,8", path)
    assert "(states)" in said and areas[1].place == "West" and areas[1].shape.equals(shapely.box(1, 0, 2, 1))


@pytest.mark.parametrize(
    ("name", "encoding", "declared"), [("كسلا", "cp1256", "1256"), ("Ségou", "utf-8", ""), ("Ségou", "cp1252", "")]
)
def test_a_shapefiles_names_are_read_in_its_code_page_and_a_guess_is_told(name, encoding, declared):
    write_shapefile("own", [(name, "East", "X1")], encoding)
    if declared:
        Path("own.cpg").write_text(declared)
    areas, said = matched(f"place,births\n{name},9", Path("own.shp"))
    assert areas[0].name == name and ("Windows-1252" in said) == (encoding == "cp1252")


def test_a_broken_archive_is_refused_with_the_remedy():
    write_shapefile("own", DISTRICTS)
    for patterns, words in {("own.shp",): "lacks its .dbf", ("own.dbf",): "has no polygons"}.items():
        with pytest.raises(InputError, match=words):
            matched("place,births\nBeta,9", zipped(*patterns))
    Path("map.zip").write_bytes(zipped("own.*").read_bytes()[:200])
    with pytest.raises(InputError, match="Download it again"):
        matched("place,births\nBeta,9", Path("map.zip"))


@pytest.mark.parametrize(
    ("boxes", "width", "aspect"),
    [
        ([(179, -61, 180, -59), (-180, -61, -179, -59)], 2, 2),
        ([(-1, -1, 0, 1), (0, -1, 1, 1)], 2, 1),
        ([(-200_000, 9e6, 0, 9.1e6), (0, 9e6, 200_000, 9.1e6)], 400_000, 1),
    ],
)
def test_islands_across_the_180th_meridian_are_drawn_together_and_metres_are_left_alone(boxes, width, aspect):
    areas, _ = matched("place,births\nA,9\nB,8", geojson([("A",), ("B",)], [shapely.box(*it) for it in boxes]))
    axes = map_of(areas, {"A": 1, "B": 2}, "Title", "unit").axes[0]
    assert width <= np.ptp(axes.get_xlim()) < 1.2 * width and axes.get_aspect() == pytest.approx(aspect, rel=0.02)


@needs_samples
def test_somalias_districts_are_found_among_ochas_layers():
    areas, said = matched("District,births\nBaki,9\nBorama,8", SAMPLES / "places" / "somalia_boundaries.zip")
    assert len(areas) == 91 and "adm2" in said and {area.place for area in areas} == {"Baki", "Borama", None}
