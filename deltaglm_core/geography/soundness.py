"""Positions that cannot be right: empty, off the globe, zero, of the wrong sign, far from the rest, or inland."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.geography.coast import INLAND_KM, on_land
from deltaglm_core.geography.projection import on_sphere

_LEAST_GAP_KM = 50.0
_LEAST_SHARE = 0.02
_LEAST_COUNT = 3
_MAX_INLAND_SHARE = 0.1
_MIRRORS = ((-1, 1), (1, -1), (-1, -1))


@dataclass(frozen=True, eq=False)
class PositionFaults:
    """A position has one fault at most. `signs` has a row (east, north) for each: −1 where a sign is wrong, else 1."""

    empty: Mask
    off_globe: Mask
    zero: Mask
    wrong_sign: Mask
    far: Mask
    inland: Mask
    signs: Integers

    @property
    def by_kind(self) -> dict[str, Mask]:
        return {kind: getattr(self, kind) for kind in ("empty", "off_globe", "zero", "wrong_sign", "far", "inland")}

    @property
    def sound(self) -> Mask:
        return ~(self.empty | self.off_globe | self.zero | self.wrong_sign | self.far | self.inland)


def position_faults(east: Floats, north: Floats, *, degrees: bool, land: bool = True) -> PositionFaults:
    """Judge each position against the others.

    Positions form groups, parted by wide gaps. A group whose mirror image falls on the largest one has a wrong sign,
    whatever its size. Any other is far if it holds under 2 % of the positions, so a second fishing ground is kept.
    A position 20 km inland is a fault unless a tenth of them are, as in a fishery of lakes or rivers.
    Without `land`, that is not looked for.
    """
    empty = ~(np.isfinite(east) & np.isfinite(north))
    off_globe, zero = np.zeros_like(empty), np.zeros_like(empty)
    if degrees:
        off_globe = ~empty & ((np.abs(north) > 90) | (np.abs(east) > 360))
        zero[(east == 0) & (north == 0)] = not _among_whole_degrees(east, north)
    left = ~(empty | off_globe | zero)
    signs = np.ones((len(east), 2), dtype=np.int8)
    if degrees and left.any():
        signs[left] = _signs(east[left], north[left])
    wrong_sign = signs.min(axis=1) < 0
    left &= ~wrong_sign
    far = np.zeros_like(empty)
    if left.any():
        far[left] = _far(on_sphere(east[left], north[left]) if degrees else np.column_stack([east, north])[left])
    zero[far & ((east == 0) | (north == 0))] = True
    left &= ~far
    inland = np.zeros_like(empty)
    if degrees and land:
        inland[left] = on_land(east[left], north[left], margin_km=INLAND_KM)
        inland &= inland.sum() < _MAX_INLAND_SHARE * left.sum()
    return PositionFaults(empty, off_globe, zero, wrong_sign, far & ~zero, inland, signs)


def signs_towards_sea(east: Floats, north: Floats) -> tuple[int, int] | None:
    """The signs that longitudes and latitudes should have, if they lie inland and one mirror image follows a coast.

    A lake's mirror image is on land, or in the open ocean.
    """
    east, north = (values[:: len(values) // 2_000 + 1] for values in (east, north))
    if any(len(np.unique(np.sign(values))) != 1 for values in (east, north)):
        return None
    if on_land(east, north, margin_km=INLAND_KM).mean() < 0.8:
        return None
    for x, y in ((east * a, north * b) for a, b in _MIRRORS):
        near_coast = np.any([on_land(x + a, y + b) for a, b in ((1, 0), (-1, 0), (0, 1), (0, -1))], axis=0)
        if on_land(x, y).mean() < 0.05 and near_coast.mean() > 0.1:
            return int(np.sign(x[0])), int(np.sign(y[0]))
    return None


def squares_of(points: Floats, side: float) -> tuple[Floats, Integers]:
    """The mean point of each square (or cube) that holds one, and each point's square."""
    corners = np.floor(points / side)
    square = np.zeros(len(points), dtype=np.int64)
    for along in corners.T:
        codes, distinct = pd.factorize(along)
        square = pd.factorize(square * len(distinct) + codes)[0]
    sums = np.column_stack([np.bincount(square, along) for along in points.T])
    return sums / np.bincount(square)[:, None], square


def _among_whole_degrees(east: Floats, north: Floats) -> np.bool_:
    """Whether 0°, 0° is one square of a fishery that reports by whole degrees in the Gulf of Guinea."""
    near = (np.abs(east) <= 5) & (np.abs(north) <= 5) & ((east != 0) | (north != 0))
    return near.any() & (east[near] % 1 == 0).all() & (north[near] % 1 == 0).all()


def _signs(east: Floats, north: Floats) -> Integers:
    points = on_sphere(east, north)
    group, gap = _groups(points, quantile=0.5)
    main = group == np.bincount(group).argmax()
    signs = np.ones((len(points), 2), dtype=np.int8)
    if main.all():
        return signs
    tree = KDTree(squares_of(points[main], gap / 8)[0])
    others = np.flatnonzero(~main)
    for mirror in _MIRRORS:
        image = on_sphere(east[others] * mirror[0], north[others] * mirror[1])
        falls_on_main = tree.query(image, distance_upper_bound=gap)[0] <= gap / 3
        share = np.bincount(group[others], falls_on_main) / np.maximum(np.bincount(group[others]), 1)
        mirrored = share[group[others]] >= 0.8
        signs[others[mirrored]] = mirror
        others = others[~mirrored]
    return signs


def _far(points: Floats) -> Mask:
    group, _ = _groups(points, quantile=0.9)
    sizes = np.bincount(group)
    return sizes[group] < min(max(_LEAST_SHARE * len(points), _LEAST_COUNT), sizes.max())


def _groups(points: Floats, *, quantile: float) -> tuple[Integers, float]:
    """Each point's group, and the gap that parts groups. It grows with the points' spread and with their spacing."""
    from_middle = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    gap = max(_LEAST_GAP_KM, 0.6 * float(np.quantile(from_middle, quantile, method="lower")))
    centres, square = squares_of(points, gap / 8)
    tree = KDTree(centres)
    if len(centres) > 2:
        spacing = tree.query(centres, k=2)[0][square, 1]
        gap = max(gap, 4 * float(np.quantile(spacing, 0.5, method="lower")))
    pairs = tree.query_pairs(gap, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(len(centres),) * 2)
    return connected_components(links, directed=False)[1][square], gap
