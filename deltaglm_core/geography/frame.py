"""The part of the world that a map shows."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, around
from deltaglm_core.geography.projection import KM_PER_DEGREE, middle_longitude


@dataclass(frozen=True)
class Frame:
    """Edges in the positions' own units. Longitudes run on past ±180°."""

    west: float
    south: float
    east: float
    north: float
    degrees: bool

    @classmethod
    def around(cls, east: Floats, north: Floats, *, degrees: bool) -> "Frame":
        """The frame of some sound positions, with a margin."""
        east = around(east, middle_longitude(east)) if degrees else east
        margin = max(0.05 * float(max(np.ptp(east), np.ptp(north))), 0.05 if degrees else 1.0)
        edges = (east.min() - margin, north.min() - margin, east.max() + margin, north.max() + margin)
        west_edge, south_edge, east_edge, north_edge = map(float, edges)
        return cls(west_edge, south_edge, east_edge, north_edge, degrees)

    @property
    def middle(self) -> tuple[float, float]:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def stretch(self) -> float:
        """The length of a unit northwards over that of one eastwards, in the middle."""
        return 1 / max(float(np.cos(np.radians(self.middle[1]))), 0.05) if self.degrees else 1.0

    @property
    def km_north(self) -> float:
        """The length of a unit northwards."""
        return KM_PER_DEGREE if self.degrees else 1.0

    @property
    def span(self) -> float:
        """The longer side, in units northwards."""
        return max((self.east - self.west) / self.stretch, self.north - self.south)

    def eastings(self, east: Floats) -> Floats:
        """Longitudes as this frame writes them."""
        return around(east, self.middle[0]) if self.degrees else east

    def rounded(self, value: float) -> float:
        """A coordinate to about a thousandth of the frame, which is all that a hand can point at."""
        return round(float(value), max(0, int(np.ceil(2.5 - np.log10(self.span)))))
