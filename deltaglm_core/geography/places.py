"""The places of an index, as squares of a lattice: the records' footprint, or the sea within a boundary."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, KDTree, QhullError

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.boundaries import read_boundaries
from deltaglm_core.geography.coast import is_inland_fishery, on_land
from deltaglm_core.geography.projection import Projection
from deltaglm_core.geography.soundness import squares_of
from deltaglm_core.study.shapes import inside

SQUARES = 2_000
_MAX_LATTICE = 500_000
_ROUND_SIDES = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_NEIGHBOURS = 4


@dataclass(frozen=True, eq=False)
class Squares:
    """`km` has a row (x, y) for each square's centre. `area` is the part of it that counts, in km²."""

    km: Floats
    area: Floats
    side: float

    def __len__(self) -> int:
        return len(self.area)


def footprint(km: Floats, projection: Projection, *, squares: int = SQUARES) -> Squares:
    """About `squares` squares that hold, or lie between, sound positions. Land is left out.

    A square lies between positions if it is in one of their Delaunay triangles with no side far longer than is usual,
    so that bays and unsampled banks stay outside. A fishery of lakes or rivers keeps its land.
    """
    spans = np.ptp(km, axis=0)
    extent = max(float(np.sqrt(spans.prod())), float(spans.max()) / 10, 1.0)
    covered, area = _between(squares_of(km, extent / 150)[0], least_gap=extent / 12)
    side = _round_side(max(np.sqrt(area / squares), extent / 300))
    lattice = _lattice(km.min(axis=0), km.max(axis=0), side)
    holding = (np.floor(km / side) + 0.5) * side
    held = np.zeros(len(lattice), dtype=bool)
    held[KDTree(lattice).query(squares_of(holding, side)[0])[1]] = True
    centres = lattice[held | covered(lattice)]
    if not projection.degrees or is_inland_fishery(*projection.from_km(km)):
        return Squares(centres, np.full(len(centres), side**2), side)
    return _parts(centres, side, projection, lambda east, north: ~on_land(east, north))


def inside_boundary(name: str, content: bytes, km: Floats, projection: Projection) -> Squares:
    """The squares of a boundary file, for the records at `km`."""
    if projection.centre is None:
        raise DeltaGLMError("boundaries.needs_degrees")
    boundary = read_boundaries(name, content).whole(projection.centre[0])
    east, north = projection.from_km(km)
    west_end, south_end, east_end, north_end = boundary.bounds
    if max(abs(west_end - projection.centre[0]), abs(east_end - projection.centre[0])) > 120:
        raise DeltaGLMError("boundaries.too_wide", name=name)
    if inside(boundary, east, north, degrees=True).any():
        squares = within_boundary(boundary, projection, sea=not is_inland_fishery(east, north))
        if len(squares):
            return squares
    raise DeltaGLMError(
        "boundaries.elsewhere", name=name, west=west_end, east=east_end, south=south_end, north=north_end
    )


def within_boundary(boundary: Any, projection: Projection, *, squares: int = SQUARES, sea: bool = True) -> Squares:
    """About `squares` squares that cover a shapely polygon in the positions' own units, less its land if `sea`."""
    import shapely

    smooth = shapely.segmentize(boundary, 0.25) if projection.degrees else boundary
    flat = shapely.transform(smooth, lambda points: projection.to_km(*points.T))
    low, high = np.reshape(flat.bounds, (2, 2))
    side = _round_side(max(np.sqrt(flat.area / squares), np.sqrt((high - low).prod() / _MAX_LATTICE), 1e-3))
    lattice = _lattice(low, high, side)
    shapely.prepare(flat)
    shapely.prepare(boundary)

    def counts(x: Floats, y: Floats) -> Mask:
        within = inside(boundary, x, y, degrees=projection.degrees)
        return within & ~on_land(x, y) if sea and projection.degrees else within

    return _parts(lattice[shapely.dwithin(flat, shapely.points(lattice), side)], side, projection, counts)


def carried(values: pd.Series, km: Floats, to: Floats) -> pd.Series:
    """A habitat column at the places `to`, from the nearest of the records at `km` that have a value.

    A number is the mean at the four nearest positions, weighted by 1/distance². A level is that of the nearest one.
    """
    known = values.notna().to_numpy() & np.isfinite(km).all(axis=1)
    if not known.any():
        return pd.Series(values.array.take(np.full(len(to), -1), allow_fill=True), name=values.name)
    if values.dtype.kind not in "fiu":
        return pd.Series(values.array[known].take(KDTree(km[known]).query(to)[1]), name=values.name)
    positions, position = squares_of(km[known], 0.01)
    means = values[known].groupby(position).median().to_numpy(dtype=float)
    distances, nearest = KDTree(positions).query(to, k=list(range(1, min(_NEIGHBOURS, len(positions)) + 1)))
    return pd.Series(np.average(means[nearest], axis=1, weights=np.maximum(distances, 1e-6) ** -2), name=values.name)


def sampled_share(places: Floats, area: Floats, km: Floats, year: Integers, *, reach: float, years: int) -> Floats:
    """For each year code below `years`, the share of the places' area within `reach` km of one of its records."""
    shares = np.zeros(years)
    for code in np.unique(year):
        distances = KDTree(km[year == code]).query(places, distance_upper_bound=reach * (1 + 1e-9))[0]
        shares[code] = area[np.isfinite(distances)].sum() / area.sum()
    return shares


def _between(points: Floats, *, least_gap: float) -> tuple[Callable[[Floats], Mask], float]:
    """The test of lying between the points, and the area that passes it."""
    with suppress(QhullError):  # points on one line enclose nothing
        mesh = Delaunay(points)
        sides = points[mesh.simplices] - points[np.roll(mesh.simplices, 1, axis=1)]
        longest = np.linalg.norm(sides, axis=2).max(axis=1)
        kept = longest <= max(least_gap, 3 * float(np.median(longest)))
        areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
        return lambda km: np.append(kept, False)[mesh.find_simplex(km)], float(areas[kept].sum())
    return lambda km: np.zeros(len(km), dtype=bool), 0.0


def _round_side(side: float) -> float:
    sides = _ROUND_SIDES * 10 ** np.floor(np.log10(side))
    return float(sides[np.abs(np.log(sides / side)).argmin()])


def _lattice(low: Floats, high: Floats, side: float) -> Floats:
    x, y = (np.arange(np.floor(a / side), np.floor(b / side) + 1) + 0.5 for a, b in zip(low, high, strict=True))
    return np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x))]) * side


def _parts(centres: Floats, side: float, projection: Projection, counts: Callable[[Floats, Floats], Mask]) -> Squares:
    """The squares with the share of 5 × 5 points in each that counts."""
    offsets = (_lattice(np.zeros(2), np.full(2, 4.0), 1.0) / 5 - 0.5) * side
    points = (centres[:, None, :] + offsets).reshape(-1, 2)
    share = counts(*projection.from_km(points)).reshape(len(centres), len(offsets)).mean(axis=1)
    return Squares(centres[share > 0], share[share > 0] * side**2, side)
