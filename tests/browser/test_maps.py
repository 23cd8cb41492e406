"""Zones drawn with the mouse, with no network."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.records.sketch import corners_of
from deltaglm_core.study import Study
from tests.browser.maps import drag, outline, pixel


def test_zones_are_drawn_moved_and_added(app):
    random = np.random.default_rng(1)
    lon, lat = random.uniform((-17, 9), (-15, 10.6), (300, 2)).T
    hauls = pd.DataFrame({"year": 2000 + np.arange(300) % 3, "kg": random.poisson(1, 300), "lon": lon, "lat": lat})
    study = Study.checked(series={"s": {"file": "hauls.csv", "kind": "survey", "year": "year", "catch": "kg"}})
    app.open(study, {"hauls.csv": hauls.to_csv(index=False).encode()}, "strata")

    app.click("draw_zones")
    drag(app, (-16.8, 9.2), (-15.2, 9.6))
    drag(app, (-16.8, 10.2), (-15.2, 10.2))
    drag(app, (-15.2, 9.6), (-15.2, 9.8))
    app.click("confirm_step")
    series = app.study.series["s"]
    assert np.ravel(series.steps[0].lines) == pytest.approx(
        [-16.8, 9.2, -15.2, 9.8, -16.8, 10.2, -15.2, 10.2], abs=0.01
    )
    assert list(series.steps[0].names.values()) == ["south", "centre", "north"]
    assert series.chosen_factors == ("year", "zone")

    app.click("edit_steps")
    app.click("edit_step_1")
    app.choose("step_way", "Polygons")
    before = pixel(app, (-16, 10))[0] - pixel(app, (-17, 10))[0]
    app.page.mouse.move(*pixel(app, (-16, 10)))
    app.page.mouse.wheel(0, -100)
    app.page.wait_for_timeout(300)
    outline(app, (-16.5, 9.5), (-15.5, 9.5), (-16, 10.3))
    assert pixel(app, (-16, 10))[0] - pixel(app, (-17, 10))[0] > 1.15 * before
    app.click("confirm_step")
    (text,) = app.study.series["s"].steps[0].polygons.values()
    assert np.ravel(sorted(corners_of(text))) == pytest.approx([-16.5, 9.5, -16, 10.3, -15.5, 9.5], abs=0.01)
    assert (app.foreign_requests, app.console_errors) == ([], [])
