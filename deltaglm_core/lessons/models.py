"""Lessons 4 to 7: what a model repairs, and what it cannot."""

import numpy as np
from scipy.optimize import brentq

from deltaglm_core.arrays import Floats
from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import TRUE_DRIFT, example_study, sampling, true_abundance, world
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.lessons.hauls import BY_AREA, GAP_YEARS, series_result, survey, zone_densities
from deltaglm_core.lessons.outcome import Curve, Outcome
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios import compute_scenario
from deltaglm_core.study import Scenario

NEW_VESSEL_YEAR = 2011
NEW_VESSEL_POWER = 1.5


def robson(power: float) -> Outcome:
    """Large vessels, `power` times as effective, slowly replace small ones, and the north is missed for a few years."""
    hauls = survey().missing("north")
    large = Dice(6).choice(len(hauls.year), world.shifting(hauls.year, [9, 1], [1, 9])) == 1
    hauls = hauls.caught_by(large, power=power)
    curves = {
        "stratified": Curve(Message("learn.curve_stratified"), hauls.result(method="stratified").index),
        "robson": Curve(
            Message("learn.curve_robson"), hauls.result("zone", "vessel", method="robson").index, best=True
        ),
    }
    remark = Message("learn.remark_robson", first=GAP_YEARS[0], last=GAP_YEARS[-1])
    return Outcome(true_abundance(), curves, remark).from_start()


def zeros(percent: int) -> Outcome:
    """A species that is missing from `percent` of the first year's hauls, and from more as it declines."""
    hauls = survey(even_at=_even_density(percent / 100))
    model = hauls.result("zone").model
    assert model is not None
    curves = {
        "presence": Curve(Message("learn.curve_presence"), model.as_index(model.means([model.year], part="presence"))),
        "positive": Curve(Message("learn.curve_positive"), model.as_index(model.means([model.year], part="positive"))),
        "delta": Curve(Message("learn.curve_delta"), model.index, best=True),
    }
    first, last = (100 * float(np.mean(hauls.cpue[hauls.year == year] == 0)) for year in world.YEARS[[0, -1]])
    remark = Message("learn.remark_zeros", first=first, last=last) if percent else Message("learn.remark_no_zeros")
    return Outcome(true_abundance(), curves, remark).from_start()


def _even_density(share_empty: float) -> float:
    """The density at which half the hauls must be empty, for `share_empty` of the first year's to be."""
    if not share_empty:
        return 0
    first_year = zone_densities()[0]
    return brentq(lambda even: BY_AREA @ world.chance_of_catch(first_year, even_at=even) - (1 - share_empty), 1, 1e4)


def overlap(years: int) -> Outcome:
    """A stock that retreats south, where most hauls are, and a stronger vessel that shares `years` with the old one."""
    hauls = survey(first=[14, 3, 3], last=[14, 3, 3], densities=_retreating_densities())
    every_other = np.arange(len(hauls.year)) % 2 == 0
    new = (hauls.year >= NEW_VESSEL_YEAR + years) | ((hauls.year >= NEW_VESSEL_YEAR) & every_other)
    hauls = hauls.caught_by(new, power=NEW_VESSEL_POWER)
    curves = {"zone": Curve(Message("learn.curve_zone"), hauls.result("zone").index)}
    try:
        curves["vessel"] = Curve(Message("learn.curve_vessel"), hauls.result("zone", "vessel").index)
    except DeltaGLMError:
        remark = Message("learn.remark_no_overlap", year=NEW_VESSEL_YEAR)
    else:
        full = hauls.result("zone", "vessel", "year:zone").index
        curves["interaction"] = Curve(Message("learn.curve_interaction"), full, best=True)
        remark = Message("learn.remark_overlap", count=years)
    return Outcome(true_abundance(), curves, remark).from_start()


def _retreating_densities() -> Floats:
    """The same total abundance, drawn more and more to the south."""
    densities = zone_densities() * world.shifting(world.YEARS, [1, 1, 1], [1, 0.4, 0.25])
    return densities * (true_abundance().values / (densities @ BY_AREA))[:, None]


def drift(percent: float) -> Outcome:
    """The example's artisanal index, corrected for a drift of `percent` a year."""
    index = cached(("lesson", "artisanal"), _artisanal_index)
    scenario = Scenario(series=("fleet",), reference="fleet", drift=percent)
    corrected = compute_scenario(scenario, {"fleet": index}, commercial={"fleet"}).corrected["fleet"]
    curves = {
        "raw": Curve(Message("learn.curve_uncorrected"), index),
        "corrected": Curve(Message("learn.curve_corrected"), corrected, best=True),
    }
    true_percent = TRUE_DRIFT["artisanal"]
    if percent == true_percent:
        remark = Message("learn.remark_drift_right", percent=percent)
    else:
        remark = Message("learn.remark_drift_low" if percent < true_percent else "learn.remark_drift_high")
    truth = true_abundance()
    return Outcome(truth.only(np.isin(truth.years, index.years)), curves, remark).from_start()


def _artisanal_index() -> YearlyIndex:
    t = Translator()
    table = sampling.artisanal(t)
    types = {name: "float64" if values.dtype.kind in "if" else "category" for name, values in table.items()}
    return series_result(table.astype(types), example_study().series[t("example.series_artisanal")]).index
