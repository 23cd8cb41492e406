"""Boundary files, sound and faulty."""

import json
import zipfile
from io import BytesIO

import numpy as np
import pytest
import shapefile
import shapely
from pyproj import CRS, Transformer

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography import boundaries
from deltaglm_core.geography.boundaries import read_boundaries
from deltaglm_core.geography.places import inside_boundary
from deltaglm_core.geography.projection import Projection
from deltaglm_core.study.shapes import MAX_CORNERS, polygon_from

SOUTH, NORTH = shapely.box(-17, 8, -16, 9), shapely.box(-17, 9, -16, 10)


def geojson(*shapes, names=("Côte sud", "Nord"), **more):
    features = [
        {"type": "Feature", "properties": {"id": n, "NOM": names[n]}, "geometry": shape.__geo_interface__}
        for n, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more}).encode()


def in_utm(shape):
    return shapely.transform(shape, Transformer.from_crs(4326, 32628, always_xy=True).transform, interleaved=False)


def zipped(files):
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def layer(encoding="utf-8"):
    parts = {suffix: BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NOM", "C")
        for name, shape in (("Côte sud", SOUTH), ("Nord", NORTH)):
            writer.shape(in_utm(shape).__geo_interface__)
            writer.record(name)
    files = {f"zones/Z.{suffix.upper()}": part.getvalue() for suffix, part in parts.items()}
    return files | {"zones/Z.prj": CRS.from_epsg(32628).to_wkt("WKT1_ESRI"), "__MACOSX/zones/._Z.shp": b"x"}


UTM = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32628"}}
SOUND = {
    "GeoJSON": geojson(SOUTH, NORTH),
    "projected GeoJSON": geojson(in_utm(SOUTH), in_utm(NORTH), crs=UTM),
    "shapefile": zipped(layer()),
    "shapefile from Windows": zipped(layer("cp1252")),
}


@pytest.mark.parametrize("content", SOUND.values(), ids=SOUND)
def test_zones_come_with_their_names_in_degrees(content):
    read = read_boundaries("zones", content)
    zones, tolerance = read.zones(next(iter(read.attributes)), -16)
    assert (list(zones), tolerance) == (["Côte sud", "Nord"], 0)
    assert [polygon_from(text).bounds for text in zones.values()] == [SOUTH.bounds, NORTH.bounds]


def test_a_zone_cut_at_the_180th_meridian_or_crossing_it_is_whole():
    cut = shapely.MultiPolygon([shapely.box(178, 0, 180, 1), shapely.box(-180, 0, -179, 1)])
    crossing = shapely.Polygon([(178, 0), (-179, 0), (-179, 1), (178, 1)])
    for shape in (cut, crossing):
        assert read_boundaries("zones", geojson(shape)).whole(179).equals(shapely.box(178, 0, 181, 1))


def test_a_detailed_outline_is_simplified_and_says_by_how_much():
    circle = shapely.Point(-17, 9).buffer(1, quad_segs=MAX_CORNERS // 2)
    zones, tolerance = read_boundaries("zones", geojson(circle)).zones(None, -17)
    assert tolerance > 0
    assert polygon_from(zones["1"]).area == pytest.approx(np.pi, rel=1e-3)


FAULTY = {
    "empty": (b"", "unreadable"),
    "a table": (b"zone,lat\nsud,9\n", "unreadable"),
    "other JSON": (b'{"a": 1}', "unreadable"),
    "nested without end": (b"[" * 100_000, "unreadable"),
    "a cut zip": (SOUND["shapefile"][:200], "unreadable"),
    "a damaged layer": (zipped({"z.shp": b"\0" * 20}), "unreadable"),
    "no layer": (zipped({"z.dbf": b""}), "one_layer"),
    "two layers": (zipped({**layer(), "other.shp": b""}), "one_layer"),
    "no projection": (zipped({k: v for k, v in layer().items() if "prj" not in k}), "not_degrees"),
    "a corner that is no number": (geojson(SOUTH).replace(b"8.0", b"NaN"), "not_degrees"),
    "points": (geojson(shapely.Point(1, 2)), "no_polygon"),
    "large once unpacked": (zipped({"z.shp": bytes(31 * 2**20)}), "too_large"),
}


@pytest.mark.parametrize(("content", "fault"), FAULTY.values(), ids=FAULTY)
def test_a_faulty_file_is_named_with_its_fault(content, fault):
    with pytest.raises(DeltaGLMError, match=r"^zones\.zip: ") as refusal:
        read_boundaries("zones.zip", content)
    assert refusal.value.cause.key == f"boundaries.{fault}"


@pytest.mark.parametrize("limit", ["MAX_FEATURES", "MAX_FILE_CORNERS"])
def test_the_limits_hold(monkeypatch, limit):
    monkeypatch.setattr(boundaries, limit, 1)
    with pytest.raises(DeltaGLMError, match="more than 1 "):
        read_boundaries("zones", SOUND["GeoJSON"])


def test_a_boundary_gives_places_only_around_the_records():
    squares = inside_boundary("b", SOUND["GeoJSON"], np.zeros((1, 2)), Projection((-16.5, 9)))
    assert squares.area.sum() == pytest.approx(2 * 110.6 * 109.95, rel=0.005)
    with pytest.raises(DeltaGLMError, match="No record lies at sea within b"):
        inside_boundary("b", SOUND["GeoJSON"], np.zeros((1, 2)), Projection((-20, 9)))


def shapefile_of(rings, name, encoding):
    parts = {suffix: BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NOM", "C")
        writer.poly(rings)
        writer.record(name)
    return {f"z.{suffix}": part.getvalue() for suffix, part in parts.items()}


OUTLINE = [(170, 0), (170, 10), (-170, 10), (-170, 0), (170, 0)]  # clockwise, as a shapefile's outlines are
HOLES = [[(west, 2), (east, 2), (east, 4), (west, 4), (west, 2)] for west, east in ((-175, -173), (179, -179))]


@pytest.mark.parametrize(
    ("name", "encoding", "said"),
    [
        ("نواذيبو", "cp1256", "1256"),
        ("Север", "iso8859-5", "88595"),
        ("Œil", "cp1252", "ANSI 1252"),
        ("Bà", "utf-8", ""),
    ],
)
def test_names_are_read_in_the_encoding_of_the_cpg_file(name, encoding, said):
    files = shapefile_of([OUTLINE], name, encoding) | {"z.cpg": said}
    assert read_boundaries("zones", zipped(files)).attributes == {"NOM": (name,)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_projection_may_begin_with_a_byte_order_mark(encoding):
    files = layer()
    files["zones/Z.prj"] = files["zones/Z.prj"].encode(encoding)
    assert read_boundaries("zones", zipped(files)).polygons[0].bounds == pytest.approx(SOUTH.bounds)


def test_holes_are_kept_across_the_180th_meridian():
    polygon = json.dumps({"type": "Polygon", "coordinates": [OUTLINE, *HOLES]}).encode()
    for content in (polygon, zipped(shapefile_of([OUTLINE, *HOLES], "a", "utf-8"))):
        assert read_boundaries("zones", content).whole(180).area == 200 - 2 * 4


def test_a_wide_box_runs_as_it_is_written():
    assert read_boundaries("zones", geojson(shapely.box(-100, 0, 100, 1))).whole(0).bounds == (-100, 0, 100, 1)
