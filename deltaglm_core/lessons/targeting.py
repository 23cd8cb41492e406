"""The lesson on a fleet that changes its target."""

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

FIRST_PERCENT = 20
_TRIPS_A_YEAR = 300
# Each species' catch rate in the trips that aim at shrimp, and in those that aim at the fish.
_RATES = {"fish": (0.25, 1.0), "shrimp": (2.0, 0.1), "octopus": (1.0, 0.2), "sole": (0.3, 1.0)}


def change_of_target(percent: int) -> Outcome:
    """The trips that aim at the fish go from `FIRST_PERCENT` to `percent` of all. No column says which they are."""
    truth, dice = true_abundance(), Dice(3)
    year = np.repeat(np.arange(len(truth.years)), _TRIPS_A_YEAR)
    aimed = dice.uniform(len(year)) < (FIRST_PERCENT + (percent - FIRST_PERCENT) * year / year.max()) / 100
    catches = {name: np.take(rates, aimed) * dice.lognormal(len(year), 0.6) for name, rates in _RATES.items()}
    catches["fish"] *= truth.values[year]
    trips = pd.DataFrame({"year": truth.years[year], **catches}, dtype=float)

    def index(**keys: Any) -> YearlyIndex:
        return series_result(
            trips, Series.checked(file="trips", kind="commercial", year="year", catch="fish", **keys)
        ).index

    step = {"tactics": "targeting", "columns": list(_RATES)[1:], "count": 2}
    adjusted = index(steps=[step], positive={"terms": ["year"], "slopes": ["targeting"]})
    curves = {
        "year": Curve(Message("tactics.curve_year"), index()),
        "tactics": Curve(Message("tactics.curve_tactics"), adjusted, best=True),
    }
    key = "even" if percent == FIRST_PERCENT else "towards" if percent > FIRST_PERCENT else "away"
    return Outcome(truth, curves, Message(f"tactics.remark_{key}")).from_start()
