"""Whatever can be drawn on the map can be typed or uploaded."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from deltaglm_core.study import Study


@pytest.fixture
def hauls():
    random = np.random.default_rng(1)
    lon, lat = random.uniform((-17, 9), (-15, 10.6), (300, 2)).T
    return pd.DataFrame({"year": 2000 + np.arange(300) % 3, "kg": random.poisson(1, 300), "lon": lon, "lat": lat})


def opened(app, hauls, page="strata", **keys):
    study = Study.checked(series={"s": {"file": "hauls.csv", "kind": "survey", "year": "year", "catch": "kg", **keys}})
    app.open(study, {"hauls.csv": hauls.to_csv(index=False).encode()}, page)
    return app


def test_typed_lines_give_live_counts_and_outlast_a_reload(new_app, hauls):
    app = opened(new_app(language="fr"), hauls)
    app.click("draw_zones")
    app.fill("step_line_1", "lat 10,2")
    assert f"{(hauls.lat >= 10.2).sum()} lignes" in app.text
    app.fill("step_line_2", "n'importe quoi")
    assert "n’est pas une droite" in app.errors[0]
    app.fill("step_line_2", "-17 9,2; -15 9,7")
    app.fill("step_zone_3", "<b>large</b>")
    app.reload()
    app.click("confirm_step")
    (step,) = app.study.series["s"].steps
    assert (step.lines[0][1::2], step.lines[1]) == ((10.2, 10.2), (-17, 9.2, -15, 9.7))
    assert step.names == {"SS": "sud", "SN": "centre", "NN": "<b>large</b>"}


def test_polygons_are_typed_or_uploaded(app, hauls):
    opened(app, hauls).click("draw_zones")
    app.choose("step_way", "Polygons")
    app.fill("step_corners_1", "-17 9; -16 9; -16 11; -17 11")
    assert f"{(hauls.lon > -16).sum()} rows are in no polygon" in app.text
    app.choose("step_way", "From a file")
    app.upload("zones_file", ("zones.json", b"{}"))
    assert "zones.json: This is neither GeoJSON" in app.errors[0]
    boxes = {"W": shapely.box(-17, 9, -16, 11), "E": shapely.box(-16, 9, -15, 11)}
    features = [
        {"type": "Feature", "properties": {"code": n + 7, "name": name}, "geometry": box.__geo_interface__}
        for n, (name, box) in enumerate(boxes.items())
    ]
    app.upload("zones_file", ("zones.json", json.dumps({"type": "FeatureCollection", "features": features}).encode()))
    app.choose("step_attribute", "code")
    app.click("confirm_step")
    assert list(app.study.series["s"].steps[0].polygons) == ["7", "8"]


def test_the_map_shows_one_years_catches_and_absences(app, hauls):
    opened(app, hauls).choose("map_year", "2001")
    (chart,) = [chart for chart in app.charts if "Natural Earth" in str(chart)]
    absences = next(trace for trace in chart["data"] if trace.get("name") == "No catch")
    assert sorted(absences["x"]) == pytest.approx(sorted(hauls.query("year == 2001 and kg == 0").lon))


POSITION = {"longitude": "lon", "latitude": "lat"}
ZONES = {"zones": "zone", "position": POSITION, "lines": [(-16.5, 0, -16.5, 1)]}


def test_the_strata_take_their_areas_from_the_map_until_one_is_edited(app, hauls):
    opened(app, hauls, "index", steps=[ZONES], factors=["zone"]).choose("weights_by", "zone")
    app.click("areas_footprint")
    weights = app.study.series["s"].weights
    areas = dict(weights.rows)
    assert (weights.areas, areas["E"] / areas["W"]) == (True, pytest.approx(3, rel=0.2))
    assert "Ground that was never sampled is not counted" in app.text
    app.fill("weight_0_0", "100")
    assert "Ground that was never sampled is not counted" not in app.text


def test_a_boundary_replaces_the_footprint_unless_it_lies_elsewhere(app, hauls):
    opened(app, hauls, "index", position=POSITION, steps=[ZONES], positive={"terms": ["year"], "field": "spatial"})
    assert "The index covers the sampled area" in app.text
    app.upload("boundary", ("far.json", shapely.to_geojson(shapely.box(-30, 9, -29, 10)).encode()))
    assert ("No record lies at sea within far.json" in app.errors[0], app.study.series["s"].boundary) == (True, None)
    app.upload("boundary", ("bank.json", shapely.to_geojson(shapely.box(-17, 9, -16, 10)).encode()))
    assert "polygons: 12,100 km²" in app.text
    app.unfold("fold_zones")
    assert {"W", "E"} <= {trace.get("name") for chart in app.charts for trace in chart["data"]}
