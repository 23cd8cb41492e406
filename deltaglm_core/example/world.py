"""The truth behind the example: a shelf of three zones by three depth classes, and the fish on it.

The shelf lies along the real coast of Guinea and Guinea-Bissau. Its depths, its areas and its fish are invented.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.yearly import YearlyIndex

YEARS = np.arange(2000, 2024)
ZONES = ("south", "centre", "north")
LATITUDE_EDGES = (9.0, 10.0, 11.0, 12.0)
DEPTH_EDGES = (5.0, 15.0, 30.0, 50.0)
DEPTHS = ("5-15 m", "15-30 m", "30-50 m")

AREAS = np.array([[1100, 1700, 2200], [900, 1300, 1800], [800, 1000, 1200]])
"""In km², by zone then depth class."""

TRUE_DRIFT = {"artisanal": 3.5, "industrial": 2.5}
"""Each fleet's gain in fishing power, in % a year."""

# The stock halves, with a strong year class on the way, then levels off.
_STATE = np.array(
    [100, 103, 97, 92, 86, 81, 84, 91, 85, 76, 69, 64, 61, 57, 53, 50, 47, 46, 48, 51, 53, 52, 50, 51], dtype=float
)
# The shelf's inner edge, as latitudes and longitudes: at sea, outside the Loos and Bijagós islands.
_SHORE = (
    (9.0, 9.5, 10.0, 10.4, 10.7, 11.0, 11.3, 11.6, 12.0),
    (-13.45, -13.9, -14.3, -14.9, -15.55, -16.2, -16.45, -16.55, -16.6),
)
_KM_PER_DEGREE = 110.0
_FIRST_DENSITY = 400.0
_HABITAT = np.outer([1.0, 1.7, 3.0], [1.0, 0.65, 0.3])
_HABITAT /= np.average(_HABITAT, weights=AREAS)


def true_abundance() -> YearlyIndex:
    """The mean density over the whole shelf, in kg/km²: what every index of the example tries to follow."""
    return YearlyIndex(YEARS.copy(), _FIRST_DENSITY * _STATE / _STATE[0])


def density(year: Integers, zone: Integers, depth: Integers) -> Floats:
    """The true density in kg/km². Zones and depth classes are given by position."""
    return true_abundance().values[year - YEARS[0]] * _HABITAT[zone, depth]


def chance_of_catch(local_density: Floats, *, even_at: float = 110.0) -> Floats:
    """The probability of meeting any fish: one half at the density `even_at`, and more where fish are denser."""
    return expit(1.2 * np.log(local_density / even_at))


def catches(dice: Dice, expected: Floats, chance: Floats, *, sigma: float = 0.6) -> Floats:
    """Catches whose mean is `expected`: nothing, or with probability `chance` a lognormal amount."""
    met = dice.uniform(len(expected)) < chance
    return met * expected / chance * dice.lognormal(len(expected), sigma)


def fishing_power(year: Integers, *, percent: float) -> Floats:
    """A fleet's power relative to its first year."""
    return (1 + percent / 100) ** (year - year.min())


def shifting(year: Integers, first: ArrayLike, last: ArrayLike) -> Floats:
    """Shares that move steadily from `first`, in the first year, to `last`; shape (records, options)."""
    elapsed = (year - year.min()) / np.ptp(year)
    return np.outer(1 - elapsed, np.asarray(first)) + np.outer(elapsed, np.asarray(last))


def place(dice: Dice, zone: Integers, depth: Integers) -> tuple[Floats, Floats, Floats]:
    """A latitude, a longitude and a depth in metres, well inside each zone and depth class."""
    count = len(zone)
    latitude = dice.uniform(count, np.take(LATITUDE_EDGES, zone) + 0.01, np.take(LATITUDE_EDGES, zone + 1) - 0.01)
    metres = dice.uniform(count, np.take(DEPTH_EDGES, depth) + 0.6, np.take(DEPTH_EDGES, depth + 1) - 0.1)
    longitude = np.interp(latitude, *_SHORE) - _km_offshore(latitude, metres) / _KM_PER_DEGREE
    longitude += dice.uniform(count, -0.04, 0.04)
    return latitude.round(3), longitude.round(3), metres.round()


def _km_offshore(latitude: Floats, metres: Floats) -> Floats:
    """How far west of the shore a depth lies, so that each stratum covers about its area on the map."""
    middles = np.add(LATITUDE_EDGES[:-1], 0.5)
    widths = np.array([np.interp(latitude, middles, areas / _KM_PER_DEGREE) for areas in AREAS.T]).T
    crossed = np.clip((metres[:, None] - DEPTH_EDGES[:-1]) / np.diff(DEPTH_EDGES), 0, 1)
    return (widths * crossed).sum(axis=1)
