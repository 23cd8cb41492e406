"""The lesson on a fleet that follows the fish."""

from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.example import true_abundance
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.lessons.hauls import series_result
from deltaglm_core.lessons.outcome import Curve, Outcome
from deltaglm_core.locale import Message
from deltaglm_core.study import Series

_SIDE_KM, _ZONE_KM, _SQUARE_KM = 120, 40, 4
_HAULS_A_YEAR = 200
_BANKS = np.array([(30, 25), (85, 60), (40, 100)])
_BANK_RADIUS_KM = 14


def following(percent: int) -> Outcome:
    """A stock that is densest on three banks, and a fleet that learns to aim `percent` of its hauls at them."""
    truth, dice = true_abundance(), Dice(8)
    along = np.arange(_SQUARE_KM / 2, _SIDE_KM, _SQUARE_KM)
    squares = np.column_stack([np.tile(along, len(along)), np.repeat(along, len(along))])
    distances = np.linalg.norm(squares[:, None, :] - _BANKS, axis=2)
    pattern = np.exp(1.5 * np.exp(-0.5 * (distances / _BANK_RADIUS_KM) ** 2).sum(axis=1))
    year = np.repeat(np.arange(len(truth.years)), _HAULS_A_YEAR)
    aimed = dice.uniform(len(year)) < percent / 100 * year / year.max()
    anywhere, on_banks = (dice.choice(len(year), chances) for chances in (np.ones(len(squares)), pattern**3))
    square = np.where(aimed, on_banks, anywhere)
    cpue = truth.values[year] * pattern[square] / pattern.mean() * dice.lognormal(len(year), 0.4)
    x, y = squares[square].T
    hauls = pd.DataFrame({"year": truth.years[year], "x": x, "y": y, "zone": y // _ZONE_KM, "cpue": cpue}, dtype=float)
    spatial = _index(hauls, {"terms": ["year"], "field": "spatial"}, position={"x": "x", "y": "y"})
    curves = {
        "zone": Curve(Message("following.curve_zone"), _index(hauls, {"terms": ["year", "zone"]})),
        "field": Curve(Message("following.curve_field"), spatial, best=True),
    }
    remark = Message("following.remark" if percent else "following.remark_even")
    return Outcome(truth, curves, remark).from_start()


def _index(hauls: pd.DataFrame, model: dict[str, Any], **keys: Any) -> YearlyIndex:
    roles = {"file": "hauls", "kind": "commercial", "year": "year", "catch": "cpue"}
    return series_result(hauls, Series.checked(**roles, presence={"terms": ["year"]}, positive=model, **keys)).index
