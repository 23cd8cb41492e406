"""How much each series counts in the yearly mean."""

from collections.abc import Mapping

import numpy as np

from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import ScenarioError, setting
from deltaglm_core.study.scenario import Scenario


def series_weights(scenario: Scenario, series: Mapping[str, YearlyIndex]) -> dict[str, float]:
    if scenario.weights == "inverse_variance":
        return {name: 1 / _yearly_variance(name, index) for name, index in series.items()}
    table = scenario.weights if isinstance(scenario.weights, dict) else {}
    return {name: table.get(name, 1.0) for name in series}


def group_weight(scenario: Scenario, members: list[float]) -> float:
    """A group counts as one series. Precisions add up; other weights are averaged."""
    return sum(members) if scenario.weights == "inverse_variance" else sum(members) / len(members)


def _yearly_variance(name: str, index: YearlyIndex) -> float:
    """A year's mean variance on the log scale, without the error common to all years, which rescaling removes."""
    known = index.only(np.isfinite(index.se_log))
    count = len(known.years)
    variance = np.sum(known.relative().se_log ** 2) / (count - 1) if count > 1 else np.sum(known.se_log**2)
    if not variance > 0:
        remedy = setting(Message("scenario_page.use_equal_weights"), weights="equal")
        raise ScenarioError("no_errors", Message("scenarios.weights_need_errors", name=name), remedy)
    return float(variance)
