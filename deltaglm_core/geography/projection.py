"""From the positions of a table to kilometres on a plane, and back."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats, around

EARTH_RADIUS = 6371.0
KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180


@dataclass(frozen=True)
class Projection:
    """Lambert's equal-area projection around `centre` (longitude, latitude). Without one, positions are already km.

    Areas are exact. Distances are right to 0.3 % within 1,000 km of the centre, and to 3 % within 3,000 km.
    """

    centre: tuple[float, float] | None = None

    @classmethod
    def suited_to(cls, east: Floats, north: Floats, *, degrees: bool) -> "Projection":
        """The projection for some sound positions."""
        if not degrees:
            return cls()
        longitudes = around(east, middle_longitude(east))
        longitude, latitude = ((np.nanmin(values) + np.nanmax(values)) / 2 for values in (longitudes, north))
        return cls((round(float(longitude), 1), round(float(latitude), 1)))

    @property
    def degrees(self) -> bool:
        return self.centre is not None

    def to_km(self, east: Floats, north: Floats) -> Floats:
        """One row (x, y) for each position. An empty position, or one off the globe, gives NaN."""
        east, north = np.asarray(east, dtype=float), np.asarray(north, dtype=float)
        if self.centre is None:
            return np.column_stack([east, north])
        km = np.column_stack(_lambert(self.centre)(east, north))
        return np.where(np.isfinite(km), km, np.nan)

    def from_km(self, km: Floats) -> tuple[Floats, Floats]:
        """East and north in the table's units. Longitudes run on past ±180°, so that a map has no seam."""
        if self.centre is None:
            return km[:, 0], km[:, 1]
        east, north = _lambert(self.centre)(km[:, 0], km[:, 1], inverse=True)
        return around(east, self.centre[0]), north


def middle_longitude(longitudes: Floats) -> float:
    """The meridian opposite the widest stretch without a position."""
    held = np.unique(np.round(longitudes[np.isfinite(longitudes)]) % 360)
    if not len(held):
        return 0.0
    gaps = np.diff(held, append=held[0] + 360)
    return float((held[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def on_sphere(longitudes: Floats, latitudes: Floats) -> Floats:
    """Points (x, y, z) in km, between which distances know no 180th meridian."""
    east, north = np.radians(longitudes), np.radians(latitudes)
    return EARTH_RADIUS * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@lru_cache(maxsize=16)
def _lambert(centre: tuple[float, float]) -> Any:
    from pyproj import Proj

    return Proj(proj="laea", lon_0=centre[0], lat_0=centre[1], ellps="WGS84", units="km")
