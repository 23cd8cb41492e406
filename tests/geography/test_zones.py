"""Zones as a step, their areas, and the findings on positions."""

import numpy as np
import pandas as pd
import pytest
import shapely

from deltaglm_core.analysis import analyse, open_study
from deltaglm_core.checks.positions import position_findings
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.frame import Frame
from deltaglm_core.indices.areas import stratum_areas
from deltaglm_core.locale import Translator
from deltaglm_core.records.sketch import Sketch, corners_of, zones_between
from deltaglm_core.records.zones import zone_of
from deltaglm_core.study import Study, parse_study, study_text
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.models import Position
from tests.records.making import cells, note_keys, records_of, rows_of, series

DEGREES, KM = {"longitude": "lon", "latitude": "lat"}, {"x": "lon", "y": "lat"}


def hauls(low=(-20, 9), high=(-18, 11), count=400):
    random = np.random.default_rng(1)
    lon, lat = random.uniform(low, high, (count, 2)).T
    return {"year": 2000 + np.arange(count) % 4, "catch": random.poisson(2, count), "lon": lon, "lat": lat}


def zones(position=DEGREES, **keys):
    return {"zones": "zone", "position": position, **keys}


def at(step, *points):
    return cells(zone_of(Zones.checked(**step), *np.array(points, dtype=float).T))


def test_lines_give_sides_and_a_position_on_one_goes_north_or_east():
    step = zones(lines=[(-20, 10, -19, 10), (-19, 0, -19, 1)], names={"NE": "bank"})
    points = (-19.5, 9), (-18, 9), (-19.5, 10), (-19, 10), (np.nan, 10)
    assert at(step, *points) == ["SW", "SE", "NW", "bank", None]


@pytest.mark.parametrize("seed", range(5))
def test_lines_agree_with_geometry_whichever_point_comes_first(seed):
    line = np.random.default_rng(seed).uniform(0, 100, 4).tolist()
    points = np.random.default_rng(seed).uniform(0, 100, (200, 2))[2:]
    found = at(zones(KM, lines=[line]), *points)
    assert found == at(zones(KM, lines=[line[2:] + line[:2]]), *points)
    turns_left = [shapely.LinearRing([line[:2], line[2:], point]).is_ccw for point in points]
    assert len(set(zip(found, turns_left, strict=True))) == 2


def test_zones_cross_the_180th_meridian():
    points = (179, -20), (-179.8, -20), (181.5, -20), (-170, -20)
    assert at(zones(lines=[(-179, 0, -179, 1)]), *points) == ["W", "W", "E", "E"]
    box = shapely.box(178, -21, 182, -19).wkt
    assert at(zones(polygons={"a": box}), *points) == ["a", "a", "a", None]


def test_a_mistyped_position_gets_no_zone_and_a_note():
    table = hauls()
    table["lon"][0] *= -1
    rows = rows_of(table, zones(lines=[(-20, 10, -19, 10)]))
    assert cells(rows.main.column("zone")) == [None, *np.where(table["lat"][1:] >= 10, "N", "S")]
    assert note_keys(rows) == ["zones.unsound"]


def test_overlaps_go_to_the_first_polygon_with_a_note_and_shared_edges_need_none():
    table, west = hauls(), shapely.box(-20, 9, -19, 11).wkt
    table["lon"][0] = -19
    assert note_keys(rows_of(table, zones(polygons={"w": west, "e": shapely.box(-19, 9, -18, 11).wkt}))) == []
    rows = rows_of(table, zones(polygons={"w": west, "all": shapely.box(-20, 9, -18, 11).wkt}))
    assert cells(rows.main.column("zone")) == list(np.where(table["lon"] <= -19, "w", "all"))
    assert rows.notes[0].values["note"].values == {"count": (table["lon"] < -19).sum()}


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({}, "steps.one_of"),
        ({"lines": [(1, 2, 1, 2)]}, "zones.line_is_point"),
        ({"lines": [(0, 0, 1, 0)], "names": {"E": "east"}}, "zones.bad_sides"),
        ({"polygons": {"a": "POINT (1 2)"}}, "zones.bad_polygon"),
        ({"polygons": {"a": "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))"}}, "zones.bad_polygon"),
        ({"polygons": {"a": "POLYGON ((0 0, 1 1, 1 0))"}}, "zones.bad_polygon"),
        ({"polygons": {"a": "POLYGON ((0 0, 1e999 1, 1 0, 0 0))"}}, "zones.bad_polygon"),
    ],
)
def test_a_wrong_step_is_refused(keys, fault):
    with pytest.raises(DeltaGLMError) as refusal:
        Zones.checked(**zones(**keys))
    assert refusal.value.cause.key == fault


def test_the_steps_survive_the_study_file():
    steps = [
        zones(lines=[(0, 0, 1, 0.5)], names={"N": "nord"}),
        zones(polygons={'a "b"': shapely.box(0, 0, 1, 1).wkt}),
        {"drop_positions": ["far"], "position": DEGREES},
    ]
    study = Study.checked(series={"s": series(steps=steps)})
    assert parse_study(study_text(study)) == study


def test_a_sketch_straightens_names_and_moves():
    t, frame, table = Translator("fr"), Frame(-20, 9, -18, 11, True), hauls()
    sketch = Sketch().drawn([(-19.8, 10.004), (-18.2, 9.996)], frame, t).drawn([(-19, 9.2), (-19.01, 10.8)], frame, t)
    assert sketch.lines == ((-19.8, 10, -18.2, 10), (-19.005, 9.2, -19.005, 10.8))
    found = zones_between(sketch.lines, table["lon"], table["lat"], frame, t)
    assert found["NW"] == ("nord-ouest", ((table["lat"] >= 10) & (table["lon"] < -19.005)).sum())
    assert sketch.moved(1, (-18, 10.5), frame, t).lines[0] == (-19.8, 10, -18, 10.5)
    two = Sketch("polygons").drawn([(0, 0), (1, 0), (1, 1)], frame, t).drawn([(0, 0), (0, 1), (1, 1)], frame, t)
    moved = two.moved(two.handles.index((1, 1)), (2, 2), frame, t)
    assert [(2, 2) in corners_of(text) for _, text in moved.polygons] == [True, True]


def areas_of(table, *steps, by, basis="footprint"):
    keys = {"factors": by}
    records = records_of(table, *steps, **keys)
    return stratum_areas(records, series(steps=steps, **keys), Position(**KM), by, basis)


def test_areas_do_not_follow_the_sampling_effort():
    dense, sparse = hauls((0, 0), (40, 100), 20_000), hauls((0, 0), (200, 100), 10_000)
    table = {name: np.concatenate([dense[name], sparse[name]]) for name in dense}
    table["depth"] = table["lon"] / 4
    steps = zones(KM, lines=[(0, 25, 1, 25)]), {"bin": "depth", "into": "class", "edges": [0, 10, 30], "labels": [1, 2]}
    expected = {("S", "1"): 1_000, ("S", "2"): 2_000, ("N", "1"): 3_000, ("N", "2"): 6_000}
    assert areas_of(table, *steps, by=("zone", "class")) == pytest.approx(expected, rel=0.06)


def test_polygons_count_unsampled_ground_and_shared_ground_once():
    step = zones(KM, polygons={"a": shapely.box(0, 0, 50, 100).wkt, "b": shapely.box(0, 0, 300, 100).wkt})
    areas = areas_of(hauls((0, 0), (100, 100)), step, by=("zone",), basis="polygons")
    assert areas == pytest.approx({("a",): 5_000, ("b",): 25_000}, rel=0.01)


def test_a_season_has_no_area():
    with pytest.raises(DeltaGLMError, match="has no area"):
        areas_of({**hauls((0, 0), (100, 100)), "season": ["wet", "dry"] * 200}, by=("season",))


def test_findings_offer_remedies_that_clear_them(tmp_path):
    table = hauls((-18, 15), (-17.2, 16))
    table["lon"][:5], table["lat"][:5] = (17.5, 17.6, 0, -40, -16.8), (15.5, 15.5, 0, 15, 14.85)
    pd.DataFrame(table).to_csv(tmp_path / "hauls.csv", index=False)
    current = series(steps=[zones(lines=[(-18, 15.5, -17, 15.5)])])

    def analysis():
        return analyse(Study.checked(series={"s": current}), tmp_path)

    found = list(position_findings(analysis(), "s"))
    assert [(each.kind, each.severity, list(each.sample.index)) for each in found] == [
        ("wrong_sign_positions", "warning", [1, 2]),
        ("impossible_positions", "warning", [3, 4]),
        ("inland_positions", "warning", [5]),
    ]
    for finding in found:
        current = finding.remedies[0].apply(current)
    assert list(position_findings(analysis(), "s")) == []
    rows = analysis().rows("s")
    assert (len(rows), rows.ledger.rows("set_aside"), rows.frame["zone"].isna().sum()) == (397, 3, 0)
    current = series()
    assert {finding.severity for finding in position_findings(analysis(), "s")} == {"note"}


@pytest.mark.parametrize(
    ("low", "high", "kinds"),
    [
        ((17.3, 15), (18, 16), ["unsigned_positions"]),
        ((1730, 1500), (1800, 1600), ["not_degrees_positions"]),
        ((32, -2), (34, -0.1), []),
    ],
    ids=["Senegal without its sign", "degrees and minutes", "Lake Victoria"],
)
def test_faults_of_whole_columns(tmp_path, low, high, kinds):
    pd.DataFrame(hauls(low, high)).to_csv(tmp_path / "hauls.csv", index=False)
    analysis = analyse(Study.checked(series={"s": series()}), tmp_path)
    found = list(position_findings(analysis, "s"))
    assert [finding.kind for finding in found] == kinds
    for remedy in (remedy for finding in found for remedy in finding.remedies):
        mended = analysis.with_series("s", remedy.apply(series())).rows("s").frame
        assert (mended.lon.max() < -17, mended.lat.min() >= 15) == (True, True)


def test_one_stray_among_thousands_is_a_note(tmp_path):
    table = hauls(count=2_000)
    table["lon"][0] *= -1
    pd.DataFrame(table).to_csv(tmp_path / "hauls.csv", index=False)
    study = Study.checked(series={"s": series(steps=[zones(lines=[(-20, 10, -19, 10)])])})
    assert [finding.severity for finding in position_findings(analyse(study, tmp_path), "s")] == ["note"]


def test_two_lines_give_the_guinean_zones_and_the_footprint_roughly_their_area(shared):
    expert, position = (
        open_study(shared / "studies" / "bobo.toml"),
        Position(longitude="longitude_deb", latitude="latitude_deb"),
    )
    survey = expert.study.series["survey"]
    lines = [(-16, 9.3, -14, 9.8), (-16, 9.85, -14, 10.35)]
    step = zones(position, lines=lines, names={"SS": "sud", "NS": "centre", "NN": "nord"})
    drawn = survey.changed(steps=(survey.steps[0], step, *survey.steps[3:]))
    analysis = expert.with_series("survey", drawn)
    ours, theirs = (each.rows("survey").frame["zone"].astype(object) for each in (analysis, expert))
    assert ours.isna().sum() < 10
    assert (ours != theirs)[ours.notna()].mean() < 0.002
    areas = stratum_areas(analysis.records("survey"), drawn, position, ("zone", "depth"), "footprint")
    assert sum(areas.values()) == pytest.approx(sum(row[2] for row in survey.weights.rows), rel=0.2)
