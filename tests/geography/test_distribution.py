"""The centre of gravity, the area occupied and the zones' indices of a simulated stock that moves north."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import analyse
from deltaglm_core.diagnostics import distribution as spread
from deltaglm_core.exports.report.document import Figure
from deltaglm_core.exports.report.maps import catch_map_blocks, density_blocks
from deltaglm_core.exports.tables import spatial_tables
from deltaglm_core.geography.projection import Projection
from deltaglm_core.geography.raster import Raster
from deltaglm_core.lessons.space import following
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from tests.records.making import series

POSITION = {"longitude": "lon", "latitude": "lat"}


def true_density(lon, lat, year):
    """A patch on the 180th meridian, half a degree further north each year."""
    return np.exp(2 * np.exp(-((lon % 360 - 180) ** 2 + (lat + 25.5 - 0.5 * year) ** 2) / 0.4))


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    random, folder = np.random.default_rng(1), tmp_path_factory.mktemp("moving")
    lon, lat = random.uniform((179, -26), (181, -24), (750, 2)).T
    year = np.arange(750) % 3
    catch = true_density(lon, lat, year) * random.lognormal(0, 0.3, 750)
    hauls = pd.DataFrame({"year": 2000 + year, "catch": catch, "lon": (lon + 180) % 360 - 180, "lat": lat})
    hauls.to_csv(folder / "hauls.csv", index=False)
    zones = {"zones": "zone", "position": POSITION, "lines": [(179, -25, 181, -25)]}
    positive = {"terms": ["year"], "field": "spatiotemporal"}
    chosen = series(position=POSITION, steps=[zones], positive=positive, unit="kg/km²")
    return analyse(Study.checked(series={"s": chosen}), folder)


@pytest.fixture(scope="module")
def density(analysis):
    return spread.density_of(analysis, "s")


def test_the_true_centre_and_area_lie_within_their_errors(density):
    found, area = spread.distribution(density), density.places.area
    truth = np.array([true_density(*density.projection.from_km(density.km), year) for year in range(3)])
    centre = (truth * area) @ density.km / (truth @ area)[:, None]
    assert np.ptp(centre[:, 1]) > 20 * found.centre_se.max()
    assert (np.abs(found.centre - centre) < 3 * found.centre_se).all()
    occupied = (truth @ area) ** 2 / (truth**2 @ area) / area.sum()
    assert (np.abs(np.log(found.occupied.values / occupied)) < 3 * found.occupied.se_log).all()
    assert found.extrapolated.tolist() == pytest.approx([0, 0, 0], abs=1e-9)


def test_the_errors_are_those_of_drawing_the_whole_map(density):
    some = np.arange(0, len(density.km), 20)
    model = density.model
    thinned = density.of(replace(model, specification=replace(model.specification, grid=thin(model, some))))
    found, area = spread.distribution(thinned), thinned.places.area
    means = thinned.model.means([model.year, spread.PLACE])
    noise = np.random.default_rng(1).normal(size=(4_000, means.loadings.shape[1])) @ means.loadings.T
    draws = (means.values * np.exp(noise)).reshape(4_000, 3, -1)
    centres = (draws * area) @ thinned.km / (draws @ area)[..., None]
    assert found.centre_se == pytest.approx(centres.std(axis=0), rel=0.06)
    assert found.occupied.se_log == pytest.approx(np.log((draws @ area) ** 2 / (draws**2 @ area)).std(axis=0), rel=0.1)


def thin(model, some):
    return model.specification.grid.only({spread.PLACE: some})


@pytest.mark.parametrize(
    ("effort", "has_total"),
    [("swept_km2", True), ("Surface (km²)", True), ("AreaSqKm", True), ("swept_nm2", False), ("hours", False)],
)
def test_an_area_measured_in_km2_gives_a_total_only_with_an_effort_in_km2(effort, has_total, tmp_path):
    random = np.random.default_rng(2)
    lon, lat = random.uniform((-30, 10), (-29, 11), (120, 2)).T
    hauls = {"year": 2000 + np.arange(120) % 2, "catch": random.lognormal(size=120), "lon": lon, "lat": lat}
    pd.DataFrame({**hauls, effort: 0.5}).to_csv(tmp_path / "hauls.csv", index=False)
    zones = {"zones": "zone", "position": POSITION, "lines": [(-30, 10.5, -29, 10.5)]}
    chosen = series(position=POSITION, steps=[zones], effort=effort, positive={"terms": ["year"], "field": "spatial"})
    analysis = analyse(Study.checked(series={"s": chosen}), tmp_path)
    by_zone = spatial_tables(analysis, "s")["index_by_zone.csv"]
    assert ("total" in analysis.series("s").table(), by_zone["total"].notna().any()) == (has_total, has_total)
    assert by_zone["area_km2"].notna().all()
    assert "total" in analysis.with_series("s", chosen.changed(unit="kg/km²")).series("s").table()


def test_the_zones_and_the_places_add_up_to_the_index(analysis):
    tables, total = spatial_tables(analysis, "s"), analysis.series("s").table()["total"].tolist()
    zones, places = tables["index_by_zone.csv"], tables["density.csv"]
    assert zones.groupby("year")["total"].sum().tolist() == pytest.approx(total)
    assert (places.area_km2 * places.density).groupby(places.year).sum().tolist() == pytest.approx(total)
    north, south = (zones.query("zone == @side")["index"].to_numpy() for side in "NS")
    assert (north[0] < south[0] / 1.5, south[2] < north[2] / 1.5) == (True, True)
    assert np.abs(tables["distribution.csv"].longitude).between(179.9, 180).all()


def test_the_reports_maps_put_the_fish_where_they_are(analysis):
    blocks = [block for make in (catch_map_blocks, density_blocks) for block in make(analysis, "s", Translator("fr"))]
    figures = [block.panels() for block in blocks if isinstance(block, Figure)]
    assert list(map(len, figures)) == [1, 3, 2, 1, 2, 1]
    for year, figure in enumerate(figures[1]):
        squares = next(trace for trace in figure.data if trace.type == "heatmap")
        row, column = np.unravel_index(np.nanargmax(squares.z), squares.z.shape)
        assert (squares.x[column] % 360, squares.y[row]) == pytest.approx((180, -25.5 + year / 2), abs=0.2)


def test_a_grid_is_drawn_without_gaps_and_keeps_its_hole():
    km = np.array(
        [(x, y) for x in range(0, 41, 2) for y in range(0, 41, 2) if abs(x - 20) > 6 or abs(y - 20) > 6], float
    )
    raster = Raster.of(km, None, Projection(), pixels=200)
    off_centre = np.maximum(np.abs(raster.east - 20)[None, :], np.abs(raster.north - 20)[:, None])
    image = raster.image(km[:, 0])
    assert np.isnan(image[off_centre < 6]).all()
    assert np.isfinite(image[(off_centre > 7) & (off_centre < 21)]).all()


@pytest.mark.parametrize(("percent", "hidden"), [(0, 0), (40, 15), (80, 32)])
def test_the_lessons_zones_hide_a_decline_that_position_finds(percent, hidden):
    outcome = following(percent)
    truth, curves = outcome.change(outcome.truth), outcome.curves
    assert outcome.change(curves["field"].index) == pytest.approx(truth, abs=3)
    assert outcome.change(curves["zone"].index) == pytest.approx(truth + hidden, abs=3)
