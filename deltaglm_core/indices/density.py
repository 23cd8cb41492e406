"""The expected CPUE by year and place, for maps and for sums over any part of the area."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.geography.projection import Projection
from deltaglm_core.indices.grid import PLACE
from deltaglm_core.indices.model import IndexModel, years_without_catch
from deltaglm_core.indices.places import Places

_SUM = "\0sum"
_PLACES_AT_ONCE = 1_000


class Patch(NamedTuple):
    """A field's range in km along its `bearing`, in degrees from north, and across it."""

    length: float
    width: float
    bearing: float


@dataclass(frozen=True, eq=False)
class Density:
    """Other factors are averaged as the index averages them. A year is given by its position in `years`."""

    model: IndexModel
    places: Places
    km: Floats
    projection: Projection

    @classmethod
    def of(cls, model: IndexModel) -> "Density | None":
        """None if the index's places have no positions."""
        places, projection = model.specification.grid.places, model.records.projection
        if places is None or places.km is None or projection is None:
            return None
        return cls(model, places, places.km, projection)

    @property
    def years(self) -> Integers:
        return self.model.years

    @cached_property
    def values(self) -> Floats:
        """Shape (years, places); NaN where it is not estimable, or has no weight."""
        values = self.model.means([self.model.year, PLACE], errors=False).values.reshape(len(self.years), -1)
        return np.where(years_without_catch(self.model.cells)[:, None], 0.0, values)

    def se_log(self, year: int) -> Floats:
        """The error of each place's log density in one year."""
        model = self.model
        grid = model.specification.grid.times(model.year, np.arange(len(self.years)) == year)
        chunks = np.array_split(np.arange(len(self.places)), -(-len(self.places) // _PLACES_AT_ONCE))
        return np.concatenate([model.means([PLACE], grid=grid.only({PLACE: chunk})).se_log for chunk in chunks])

    def sums(self, weights: Floats) -> tuple[Floats, Floats]:
        """Weighted sums of the density, shape (k, years), and the loadings of their logs, shape (k, years, any).

        `weights` are not negative, and have the shape (k, places) or (k, years, places). For loadings L, the
        covariance of any two logs is the dot product of their rows.
        """
        model, grid = self.model, self.model.specification.grid
        own = grid.totals([model.year, PLACE])
        wanted = (weights[:, None, :] if weights.ndim == 2 else weights) * (own > 0)
        table = ((_SUM, model.year, PLACE), wanted / np.where(own > 0, own, 1))
        levels = {**grid.levels, _SUM: tuple(map(str, range(len(weights))))}
        means = model.means([_SUM, model.year], grid=replace(grid, levels=levels, tables=(*grid.tables, table)))
        shape = wanted.shape[:2]
        values = np.where(years_without_catch(model.cells), 0.0, means.values.reshape(shape) * wanted.sum(axis=2))
        loadings = np.full((*shape, 1), np.nan) if means.loadings is None else means.loadings.reshape(*shape, -1)
        return values, loadings

    @property
    def field_range(self) -> float:
        return self.model.field_range

    @property
    def patch(self) -> Patch | None:
        """The shape of an anisotropic field: that of the catch's size if it has one, or else that of presence."""
        for _, _, found in reversed(list(self.model.term_summaries("field"))):
            if found.range and found.elongation and found.bearing is not None and not found.at_zero:
                return Patch(found.shortest_range * found.elongation, found.shortest_range, found.bearing)
        return None

    @cached_property
    def sampled_share(self) -> Floats:
        """Each year's share of the area that lies within one range of a record. The rest is extrapolated."""
        from deltaglm_core.geography.places import sampled_share

        records = self.model.records
        if records.km is None or np.isnan(self.field_range):
            return np.full(len(self.years), np.nan)
        year = self.model.tally.codes[self.model.year]
        return sampled_share(self.km, self.places.area, records.km, year, reach=self.field_range, years=len(self.years))
