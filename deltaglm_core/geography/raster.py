"""Places as the pixels of a map, whatever lattice or projection they came from."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.geography.frame import Frame
from deltaglm_core.geography.projection import Projection
from deltaglm_core.geography.soundness import squares_of


@dataclass(frozen=True, eq=False)
class Raster:
    """Places at one position share a spot. `spot_of_pixel` has the shape (north, east); −1 is no spot."""

    frame: Frame
    east: Floats
    north: Floats
    spot_of_place: Integers
    spot_of_pixel: Integers

    @classmethod
    def of(cls, km: Floats, side: float | None, projection: Projection, *, pixels: int) -> "Raster":
        """`side` is that of the places if they are squares. The frame's longer side gets `pixels`."""
        frame = Frame.around(*projection.from_km(km), degrees=projection.degrees)
        spots, spot_of_place = squares_of(km, 0.001)
        tree, height = KDTree(spots), frame.span / pixels
        east = np.arange(frame.west, frame.east, height * frame.stretch)
        north = np.arange(frame.south, frame.north, height)
        centres = projection.to_km(np.tile(east, len(north)), np.repeat(north, len(east)))
        if side is None:  # a grid's cells may be oblong, or askew in this projection
            side = 1.45 * float(np.median(tree.query(spots, k=2)[0][:, 1])) if len(spots) > 1 else 0.0
        reach = 0.501 * max(side, height * frame.km_north)
        distance, nearest = tree.query(np.nan_to_num(centres, nan=1e9), p=np.inf, distance_upper_bound=reach)
        spot_of_pixel = np.where(np.isfinite(distance), nearest, -1).reshape(len(north), len(east))
        return cls(frame, east, north, spot_of_place, spot_of_pixel)

    def image(self, values: Floats) -> Floats:
        """One value for each place, as pixels."""
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            means = sum_by(self.spot_of_place, np.where(known, values, 0)) / sum_by(self.spot_of_place, known)
        return np.append(means, np.nan)[self.spot_of_pixel].astype(np.float32)
