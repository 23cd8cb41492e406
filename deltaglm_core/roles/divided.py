"""Whether a catch has been divided by the effort already."""

import numpy as np

from deltaglm_core.arrays import Floats

_FEWEST = 20
_MOST = 5_000
_WEIGHED_DIGITS = 5


def is_divided_already(catch: Floats, effort: Floats) -> bool:
    """Whether the catches look like weighings divided by the effort: long decimals that it makes round again."""
    both = np.flatnonzero((catch > 0) & (effort > 0))
    both = both[:: len(both) // _MOST + 1]
    if len(both) < _FEWEST:
        return False
    return _share_round(catch[both]) < 0.5 and _share_round(catch[both] * effort[both]) > 0.8


def _share_round(values: Floats) -> float:
    with np.errstate(all="ignore"):
        digits = values / 10 ** (np.floor(np.log10(values)) + 1 - _WEIGHED_DIGITS)
        return float(np.mean(np.abs(digits - np.round(digits)) < 0.01))
