"""Why a thousand hauls of one vessel are not a thousand facts."""

import numpy as np
import pandas as pd

from deltaglm_core.example import true_abundance, world
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.yearly import Z_95, YearlyIndex
from deltaglm_core.lessons.hauls import series_result
from deltaglm_core.lessons.outcome import Curve, Outcome
from deltaglm_core.locale import Message
from deltaglm_core.study import Series

VESSELS = 4
_SIGMA_OF_VESSEL_YEARS = 0.3
_SIGMA_OF_HAULS = 0.8


def shared_luck(hauls: int) -> Outcome:
    """A few vessels make `hauls` hauls a year each. All the hauls of one vessel share its luck of that year."""
    truth = true_abundance()
    year, vessel, _ = np.indices((len(world.YEARS), VESSELS, hauls)).reshape(3, -1)
    luck = Dice(8).lognormal(len(world.YEARS) * VESSELS, _SIGMA_OF_VESSEL_YEARS).reshape(-1, VESSELS)
    cpue = truth.values[year] * luck[year, vessel] * Dice(9).lognormal(len(year), _SIGMA_OF_HAULS)
    frame = pd.DataFrame({"year": world.YEARS[year], "vessel": vessel, "cpue": cpue}, dtype=float)

    def index(*random: str) -> YearlyIndex:
        model = {"terms": ["year"], "random": random}
        series = Series.checked(file="hauls", kind="commercial", year="year", catch="cpue", positive=model)
        return series_result(frame, series).index

    independent, grouped = index(), index("vessel:year")
    curves = {
        "independent": Curve(Message("learn.curve_independent"), independent, banded=True),
        "grouped": Curve(Message("learn.curve_grouped"), grouped, best=True),
    }
    remark = Message(
        "learn.remark_vessels", independent=_coverage(independent, truth), grouped=_coverage(grouped, truth)
    )
    return Outcome(truth, curves, remark)


def _coverage(index: YearlyIndex, truth: YearlyIndex) -> Message:
    """How wide the intervals are, and how often they hold the truth."""
    held = int(((index.lower <= truth.values) & (truth.values <= index.upper)).sum())
    percent = 100 * Z_95 * float(index.se_log.mean())
    return Message("learn.intervals_hold", percent=percent, count=held, total=len(truth.years))
