"""The areas of strata, estimated from the map."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.coast import is_inland_fishery
from deltaglm_core.geography.places import carried, footprint, within_boundary
from deltaglm_core.geography.projection import Projection
from deltaglm_core.geography.soundness import squares_of
from deltaglm_core.records import Records
from deltaglm_core.records.columns import classed
from deltaglm_core.records.located import Located, position_of
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.zones import zone_of
from deltaglm_core.study import Series
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.models import Position
from deltaglm_core.study.series import Weights
from deltaglm_core.study.shapes import near_meridian, polygon_from
from deltaglm_core.study.steps import AnyStep, Bin, column_made
from deltaglm_core.tables.levels import as_typed, level_text
from deltaglm_core.tables.names import fitting_columns

Basis = Literal["footprint", "polygons"]

_SQUARES = 8_000
_LEAST_AGREEMENT = 0.4
_FEW_UNPLACED = 0.02  # the share of the records that may lie in levels with no position, which get no area


@dataclass(frozen=True, eq=False)
class _Ground:
    """The records with a sound position."""

    records: Records
    which: Integers
    km: Floats
    projection: Projection
    position: Position


def stratum_areas(
    records: Records, series: Series, position: Position, by: tuple[str, ...], basis: Basis
) -> dict[tuple[str, ...], float]:
    """The km² of each combination of the levels of `by`, to three significant digits."""
    located = Located.of_records(records, position)
    east, north = located.east[~located.inland], located.north[~located.inland]
    projection = Projection.suited_to(east, north, degrees=position.in_degrees)
    which = np.flatnonzero(located.shown)[~located.inland]
    ground = _Ground(records, which, projection.to_km(east, north), projection, position)
    levels = [list(records.levels_of(name).categories) for name in by]
    if basis == "polygons" and (step := polygons_of(series, by)):
        sea = position.in_degrees and not is_inland_fishery(east, north)
        areas = _polygon_areas(step, projection, sea=sea)
    else:
        squares = footprint(ground.km, projection, squares=_SQUARES)
        strata = pd.DataFrame({n: _levels_at(squares.km, ground, series, name) for n, name in enumerate(by)})
        areas = {key: squares.area[rows.index].sum() for key, rows in strata.groupby(list(strata), observed=True)}
    return {stratum: float(f"{areas.get(stratum, 0):.3g}") for stratum in product(*levels)}


def measured_weights(records: Records, series: Series, by: tuple[str, ...], basis: Basis) -> Weights:
    """Weights that are the strata's areas."""
    if (position := position_of(series, records.origin.rows.main) if records.origin else series.position) is None:
        raise DeltaGLMError("zones.needs_position")
    basis = basis if polygons_of(series, by) else "footprint"
    rows = [(*map(as_typed, cell), area) for cell, area in stratum_areas(records, series, position, by, basis).items()]
    return Weights.checked(by=by, rows=rows, areas=True, estimated=basis)


def by_stratum(weights: Weights) -> dict[tuple[str, ...], float]:
    return {tuple(map(level_text, stratum)): float(weight) for *stratum, weight in weights.rows}


def shifted_share(before: Weights, after: Weights) -> float:
    """The share of the total weight that goes to other strata."""
    old, new = (pd.Series(by_stratum(weights), dtype=float) for weights in (before, after))
    return float((new / new.sum()).sub(old / old.sum(), fill_value=0).abs().sum() / 2) if len(old) else 1.0


def polygons_of(series: Series, by: tuple[str, ...]) -> Zones | None:
    """The step whose polygons are exactly the strata, if there is one."""
    step = _maker(series, by[0]) if len(by) == 1 else None
    return step if isinstance(step, Zones) and step.polygons else None


def _maker(series: Series, column: str) -> AnyStep | None:
    return next((step for step in series.steps[::-1] if fitting_columns([column_made(step) or ""], column)), None)


def _polygon_areas(step: Zones, projection: Projection, *, sea: bool) -> dict[tuple[str, ...], float]:
    """What polygons share counts for the first, as its records do."""
    import shapely

    areas: dict[tuple[str, ...], float] = {}
    earlier = shapely.Polygon()
    for name, text in step.polygons.items():
        polygon = near_meridian(polygon_from(text), projection.centre[0]) if projection.centre else polygon_from(text)
        own, earlier = polygon - earlier, earlier | polygon
        areas[name,] = float(within_boundary(own, projection, sea=sea).area.sum()) if own.area else 0.0
    return areas


def _levels_at(places: Floats, ground: _Ground, series: Series, factor: str) -> pd.Categorical:
    step, levels = _maker(series, factor), ground.records.levels_of(factor)[ground.which]
    if isinstance(step, Zones) and step.position.in_degrees == ground.position.in_degrees:
        return zone_of(step, *ground.projection.from_km(places))
    shares = pd.Series(ground.records.levels_of(factor)).value_counts(normalize=True)
    if (unplaced := shares.drop(levels.dropna().unique())).sum() > _FEW_UNPLACED:
        raise DeltaGLMError("areas.unplaced", factor=factor, levels=list(unplaced.index))
    if _agreement(levels.codes, ground.km) < _LEAST_AGREEMENT:
        raise DeltaGLMError("areas.not_in_space", factor=factor)
    if isinstance(step, Bin) and step.bin != step.into and ground.records.origin:
        numbers = _from_all_rows(ground.records.origin.rows.main, step.bin, places, ground)
        if numbers is not None:
            return classed(numbers, step)
    return carried(pd.Series(levels), ground.km, places).array


def _from_all_rows(sheet: Sheet, column: str, places: Floats, ground: _Ground) -> Floats | None:
    """A number at the places. The hauls beyond the classes count too: they show where the last class ends."""
    if sheet.column(column).dtype.kind != "f":
        return None
    km = ground.projection.to_km(*(sheet.numbers(name) for name in ground.position.columns))
    return carried(sheet.column(column).where(sheet.kept), km, places).to_numpy()


def _agreement(codes: Integers, km: Floats) -> float:
    """Cohen's kappa between the levels of neighbouring positions: 1 for zones, about 0 for seasons or gears."""
    positions, position = squares_of(km, 0.01)
    if len(positions) < 2:
        return 0.0
    # One record stands for each position. The next one in the table is often the same trip's, and would always agree.
    shuffled = np.random.default_rng(0).permutation(len(codes))
    level = np.empty(len(positions), dtype=np.intp)
    level[position[shuffled]] = codes[shuffled]
    chance = float(((np.bincount(level + 1) / len(level)) ** 2).sum())
    if len(np.unique(position * (int(codes.max()) + 2) + codes)) == len(positions) < len(codes) / 5:
        return 1.0  # a few fixed stations or ports, each always of one level
    same = float((level == level[KDTree(positions).query(positions, k=2)[1][:, 1]]).mean())
    return (same - chance) / (1 - chance) if chance < 1 else 1.0
