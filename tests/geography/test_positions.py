"""Projections, unsound positions and the land."""

import subprocess
import sys

import numpy as np
import pytest
from pyproj import Geod

from deltaglm_core.geography.coast import on_land, outlines_in
from deltaglm_core.geography.projection import Projection
from deltaglm_core.geography.soundness import position_faults

GROUNDS = {"Guinea": (-16.5, 9.0), "across the 180th meridian": (180.0, -23.0), "Greenland Sea": (-5.0, 73.0)}


def hauls(centre, count=500, seed=1):
    east, north = (np.random.default_rng(seed).uniform(-1, 1, (count, 2)) + centre).T
    return (east + 180) % 360 - 180, north.copy()


def kinds(east, north, degrees=True):
    faults = position_faults(east, north, degrees=degrees).by_kind
    return {kind: np.flatnonzero(mask).tolist() for kind, mask in faults.items() if mask.any()}


@pytest.mark.parametrize("centre", GROUNDS.values(), ids=GROUNDS)
def test_distances_are_true_and_positions_come_back(centre):
    east, north = hauls(centre)
    projection = Projection.suited_to(east, north, degrees=True)
    km = projection.to_km(east, north)
    true = Geod(ellps="WGS84").inv(east[1:], north[1:], east[:-1], north[:-1])[2] / 1000
    assert np.linalg.norm(np.diff(km, axis=0), axis=1) == pytest.approx(true, rel=1e-3)
    back_east, back_north = projection.from_km(km)
    assert np.ptp(back_east) < 2
    assert back_east % 360 == pytest.approx(east % 360)
    assert back_north == pytest.approx(north)


@pytest.mark.parametrize("centre", GROUNDS.values(), ids=GROUNDS)
@pytest.mark.parametrize("count", [1, 2, 12, 500])
def test_an_ordinary_survey_has_no_fault(centre, count):
    assert kinds(*hauls(centre, count)) == {}


@pytest.mark.parametrize("middle", [-180, 180])
def test_longitudes_may_run_on_past_the_date_line_either_way(middle):
    east, north = np.random.default_rng(0).uniform((middle - 9, 40), (middle + 9, 42), (200, 2)).T
    assert kinds(east, north) == {}


def test_each_fault_is_named():
    east, north = hauls(GROUNDS["Guinea"])
    east[:7] = np.nan, -1521869, 0, 16.5, -16.5, -25, -16.5
    north[:7] = 9, 9, 0, 9, -9, 9, 0
    assert kinds(east, north) == {"empty": [0], "off_globe": [1], "zero": [2, 6], "wrong_sign": [3, 4], "far": [5]}
    assert position_faults(east, north, degrees=True).signs[2:5].tolist() == [[1, 1], [-1, 1], [1, -1]]


def test_a_whole_cruise_with_the_wrong_sign_is_found_but_a_second_ground_is_kept():
    east, north = hauls(GROUNDS["Guinea"])
    east[:150] *= -1
    assert kinds(east, north) == {"wrong_sign": list(range(150))}
    east[:150] = -east[:150] - 10
    assert kinds(east, north) == {}


def test_positions_in_km_have_no_sign_and_no_zero():
    east, north = np.random.default_rng(1).uniform(-100, 100, (2, 300))
    east[:2], north[:2] = (0, 900), (0, 40)
    assert kinds(east, north, degrees=False) == {"far": [1]}


def test_a_haul_inland_is_a_fault_but_a_lake_fishery_is_not():
    east, north = np.random.default_rng(1).uniform((-17.9, 15), (-17.3, 16), (200, 2)).T
    east[0], north[0] = -16.8, 14.8
    east[1:4], north[1:4] = -17.2, 15.0
    assert kinds(east, north) == {"inland": [0]}
    assert kinds(*hauls((33.0, -1.0))) == {}


def test_the_land_is_whole_across_the_180th_meridian_and_at_the_pole():
    land = {"Sahara": (0, 20), "Viti Levu": (178, -17.8), "Chukotka": (-179, 67), "Antarctica": (100, -80)}
    sea = {"Atlantic": (-20, 10), "Caspian": (51, 42), "Pacific": (180, -25), "Chukchi Sea": (-175, 70)}
    east, north = np.array([*land.values(), *sea.values()], dtype=float).T
    assert on_land(east, north).tolist() == [True] * 4 + [False] * 4
    assert on_land(east % 360, north).tolist() == [True] * 4 + [False] * 4
    assert outlines_in((-16, 9, -13, 11)).borders.length > 3
    assert outlines_in((176, -19, 182, -16)).borders.is_empty


def test_the_map_libraries_are_not_imported_until_needed():
    code = "import sys, deltaglm_core.analysis, deltaglm_core.geography.places\n"
    code += "print({'shapely', 'pyproj'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
