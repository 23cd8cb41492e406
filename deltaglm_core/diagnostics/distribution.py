"""What a spatial index says beyond its total: where the stock lies, how widely, and each zone's own index."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, around
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.places import carried
from deltaglm_core.geography.projection import Projection
from deltaglm_core.indices.density import Density
from deltaglm_core.indices.grid import PLACE
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.records.zones import zone_of
from deltaglm_core.study import Series
from deltaglm_core.study.map_steps import Zones

MAX_ZONES = 50


def density_of(analysis: Analysis, name: str) -> Density | None:
    """None unless the series' index is a model's mean over places with positions. It fits the model if need be."""
    series = analysis.study.series[name]
    if not series.uses_position or series.method != "delta":
        return None
    model = analysis.series(name).model
    return analysis.cached("series", name, lambda: Density.of(model) if model else None)


@dataclass(frozen=True, eq=False)
class Distribution:
    """`centre` and `centre_se` have a row (x, y) in km for each year. `occupied` is a share of the year's `area`.

    `area` is NaN if the places have no real areas. `extrapolated` is the share beyond one range of the year's records.
    """

    years: Integers
    centre: Floats
    centre_se: Floats
    occupied: YearlyIndex
    area: Floats
    extrapolated: Floats
    projection: Projection

    def table(self) -> pd.DataFrame:
        """The columns of `distribution.csv`."""
        columns = {"year": self.years, **_position_columns(self.centre, self.projection)}
        columns |= {"se_east_km": self.centre_se[:, 0], "se_north_km": self.centre_se[:, 1]}
        columns |= {"occupied_km2": self.occupied.values * self.area, "occupied_percent": 100 * self.occupied.values}
        columns |= {"se_log_occupied": self.occupied.se_log, "extrapolated_percent": 100 * self.extrapolated}
        return pd.DataFrame(columns)


def distribution(density: Density) -> Distribution:
    """The centre of gravity, and the effective area occupied (Σ a·d)² ÷ Σ a·d², with delta-method errors.

    That area would hold the whole stock at the density that its average fish lives at.
    """
    shares, area = _shares(density)
    origin = density.km.min(axis=0) - 1  # the sums take no negative weight
    x, y = (density.km - origin).T
    sums, loadings = density.sums(np.array([shares, shares * x, shares * y, shares * np.nan_to_num(density.values)]))
    total = np.where(sums[0] > 0, sums[0], np.nan)
    centre = (sums[1:3] / total).T
    centre_se = centre * np.linalg.norm(loadings[1:3] - loadings[0], axis=2).T
    # The last sum holds one of the two factors d fixed, so Σ a·d² moves twice as much as it does.
    of_occupied = 2 * (loadings[0] - loadings[3])
    occupied = YearlyIndex.of(density.years, total**2 / sums[3], of_occupied @ of_occupied.T)
    extrapolated = np.maximum(1 - density.sampled_share, 0)
    return Distribution(density.years, centre + origin, centre_se, occupied, area, extrapolated, density.projection)


def zonings(density: Density, series: Series) -> list[str]:
    """The columns that part the places: zones made on the map, in a model or not, and habitat factors."""
    drawn = [step.zones for step in series.steps if isinstance(step, Zones)]
    return list(dict.fromkeys([*drawn, *(name for name in density.places.codes if name != density.model.year)]))


@dataclass(frozen=True, eq=False)
class ZoneIndices:
    """Each zone's mean density, and its share of the places' weight in each year."""

    indices: dict[str, YearlyIndex]
    shares: dict[str, Floats]
    area: Floats
    gives_total: bool

    def table(self) -> pd.DataFrame:
        """The columns of `index_by_zone.csv` after the first."""

        def rows(zone: str, index: YearlyIndex) -> pd.DataFrame:
            bounds = {"se_log": index.se_log, "lower": index.lower, "upper": index.upper}
            area = self.shares[zone] * self.area
            sizes = {"area_km2": area, "total": area * index.values if self.gives_total else np.nan}
            return pd.DataFrame({"zone": zone, "year": index.years, "index": index.values, **bounds, **sizes})

        return pd.concat([rows(zone, index) for zone, index in self.indices.items()], ignore_index=True)


def zone_indices(density: Density, series: Series, column: str) -> ZoneIndices:
    """The index of each level of one of the `zonings`, with no new fit. Places in no zone are left out."""
    zones, (shares, area) = _zones_of_places(density, series, column), _shares(density)
    codes = np.unique(zones.codes[zones.codes >= 0])
    if not 0 < len(codes) <= MAX_ZONES:
        raise DeltaGLMError("maps.zone_count", column=column, count=len(codes), limit=MAX_ZONES)
    indices, sizes = {}, {}
    weights = np.array([shares * (zones.codes == code) for code in codes])
    for code, weight, sums, loadings in zip(codes, weights, *density.sums(weights), strict=True):
        size = sizes[zones.categories[code]] = weight.sum(axis=1)
        means = sums / np.where(size > 0, size, np.nan)
        indices[zones.categories[code]] = YearlyIndex.of(density.years, means, loadings @ loadings.T)
    return ZoneIndices(indices, sizes, area, density.model.specification.gives_total)


def density_table(density: Density, *, errors: bool) -> pd.DataFrame:
    """The columns of `density.csv`: a row for each year and place. The errors take longer than all the rest."""
    shares, area = _shares(density)
    year, place = np.nonzero(shares > 0)
    columns = {"year": density.years[year], **_position_columns(density.km, density.projection, place)}
    columns |= {"area_km2": shares[year, place] * area[year], "density": density.values[year, place]}
    if errors:
        columns["se_log"] = np.array([density.se_log(position) for position in range(len(shares))])[year, place]
    return pd.DataFrame(columns)


def _shares(density: Density) -> tuple[Floats, Floats]:
    """Each place's weight in the index, shape (years, places), adding up to 1 in a year; and each year's whole area."""
    model, places = density.model, density.places
    weights = model.specification.grid.totals([model.year, PLACE])
    area = (places.area * (weights > 0)).sum(axis=1) if places.has_areas else np.full(len(weights), np.nan)
    area = np.full(len(weights), model.specification.area) if model.specification.area else area
    sums = weights.sum(axis=1, keepdims=True)
    return weights / np.where(sums > 0, sums, 1), area


def _zones_of_places(density: Density, series: Series, column: str) -> pd.Categorical:
    model = density.model
    step = next((step for step in series.steps[::-1] if isinstance(step, Zones) and step.zones == column), None)
    if step is None:
        return pd.Categorical.from_codes(density.places.codes[column], list(model.tally.levels[column]))
    if step.position.in_degrees == density.projection.degrees:
        return zone_of(step, *density.projection.from_km(density.km))
    # Zones in degrees, and places in the km of an unknown projection: only the records know both.
    assert model.records.km is not None
    levels = model.records.levels_of(column)
    nearest = carried(pd.Series(levels.codes, dtype="category"), model.records.km, density.km)
    return pd.Categorical.from_codes(nearest.to_numpy(int), levels.categories)


def _position_columns(km: Floats, projection: Projection, rows: Integers | slice = slice(None)) -> dict[str, Floats]:
    east, north = (np.where(np.isfinite(values), values, np.nan)[rows] for values in projection.from_km(km))
    return {"longitude": around(east, 0), "latitude": north} if projection.degrees else {"x": east, "y": north}
