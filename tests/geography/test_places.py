"""The footprint, the places within a boundary, and what is carried to them."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from deltaglm_core.geography.coast import on_land, outlines_in
from deltaglm_core.geography.places import carried, footprint, sampled_share, within_boundary
from deltaglm_core.geography.projection import Projection


def true_area(shape):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(shape, 0.05))[0]) / 1e6


@pytest.mark.parametrize("count", [1_500, 60_000])
def test_the_footprint_fills_the_gaps_between_hauls_and_not_the_bay(count):
    km = np.random.default_rng(1).uniform(0, 200, (count, 2))
    km = km[(km < 100).any(axis=1)]
    squares = footprint(km, Projection())
    assert squares.area.sum() == pytest.approx(30_000, rel=0.05)
    assert not (squares.km > 125).all(axis=1).any()


def test_the_footprint_joins_transects():
    km = np.array([(x, y) for x in range(0, 201, 40) for y in range(101)], dtype=float)
    assert footprint(km, Projection()).area.sum() == pytest.approx(20_000, rel=0.06)


@pytest.mark.parametrize("km", [[(5, 5)], [(5, 5), (5, 5)], [(0, 0), (10, 0), (30, 0)]])
def test_a_point_or_a_line_has_the_squares_that_hold_it(km):
    assert len(footprint(np.array(km, dtype=float), Projection())) == len(set(km))


def test_the_footprint_leaves_out_an_island():
    box = shapely.box(-16.2, 27.5, -15.0, 28.4)
    east, north = np.random.default_rng(1).uniform(box.bounds[:2], box.bounds[2:], (3_000, 2)).T
    at_sea = ~on_land(east, north)
    projection = Projection.suited_to(east, north, degrees=True)
    squares = footprint(projection.to_km(east[at_sea], north[at_sea]), projection)
    assert squares.area.sum() == pytest.approx(true_area(box - outlines_in(box.bounds).land), rel=0.04)


@pytest.mark.parametrize("bounds", [(-16, 9, -13, 11), (177, -19, 182, -16)])
def test_a_boundary_counts_its_sea(bounds):
    box = shapely.box(*bounds)
    projection = Projection((bounds[0], bounds[1]))
    sea = shapely.orient_polygons(box - shapely.union_all(shapely.get_parts(outlines_in(bounds).land)))
    assert within_boundary(box, projection).area.sum() == pytest.approx(true_area(sea), rel=0.005)
    assert within_boundary(box, projection, sea=False).area.sum() == pytest.approx(true_area(box), rel=0.005)


def test_habitat_comes_from_the_nearest_records_that_have_it():
    km = np.random.default_rng(1).uniform(0, 100, (3_000, 2))
    depth = pd.Series(km[:, 0]).mask(np.arange(3_000) % 3 == 0)
    places = np.array([(20.0, 50.0), (80.0, 10.0)])
    assert carried(depth, km, places).tolist() == pytest.approx([20, 80], abs=1.5)
    assert carried(pd.Series(pd.Categorical(np.where(km[:, 0] < 50, "mud", "sand"))), km, places).tolist() == [
        "mud",
        "sand",
    ]
    assert carried(depth * np.nan, km, places).isna().all()


def test_each_years_sampled_share():
    places, area = np.array([(0.0, 0.0), (100.0, 0.0)]), np.array([1.0, 3.0])
    km, year = np.array([(10.0, 0.0), (0.0, 5.0), (95.0, 0.0)]), np.array([0, 2, 2])
    assert sampled_share(places, area, km, year, reach=10, years=3).tolist() == [0.25, 0, 1]
