"""The centred moving mean."""

import numpy as np

from deltaglm_core.arrays import Floats, Integers


def smoothing_matrix(years: Integers, window: int) -> Floats:
    """The mean over `window` calendar years, shape (years, years). A year stands in for its missing neighbours."""
    near = np.abs(years[:, None] - years) <= window // 2
    return (near + np.diag(window - near.sum(axis=1))) / window
