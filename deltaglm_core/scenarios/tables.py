"""A scenario's workings as tables with worded headings, for pages and reports."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from deltaglm_core.locale import Translator
from deltaglm_core.locale.translator import as_ranges
from deltaglm_core.scenarios.agreement import Agreement, agreements
from deltaglm_core.scenarios.result import ScenarioResult


def rates_table(result: ScenarioResult, t: Translator) -> pd.DataFrame:
    """By series: its years, its drift and the power that it reaches, its scale factor and its weight."""
    rows = []
    for name, index in result.raw.items():
        drift = result.drifts.get(name)
        rows.append(
            {
                t("common.series"): name,
                t("scenarios.column_years"): _runs(range(index.years[0], index.years[-1] + 1)),
                t("scenarios.column_rate"): drift.percent if drift else 0.0,
                t("scenarios.column_power"): drift.power(index.years)[-1] if drift else 1.0,
                t("scenarios.column_factor"): result.rescaled[name].values[0] / result.corrected[name].values[0],
                t("scenarios.column_weight"): result.weights[name],
            }
        )
    return pd.DataFrame(rows)


def rescaling_table(result: ScenarioResult, t: Translator) -> pd.DataFrame:
    """Each rescaling in the order in which it was made, with the shared years behind it."""
    headings = [
        t("common.series"),
        t("scenarios.column_against"),
        t("scenarios.column_factor"),
        t("scenarios.column_shared"),
    ]
    rows = [
        (" + ".join(step.series), " + ".join(step.against), step.factor.value, _runs(step.years))
        for step in result.rescalings
    ]
    return pd.DataFrame(rows, columns=headings)


def agreement_table(result: ScenarioResult, t: Translator) -> pd.DataFrame:
    """Each pair of series after the drift correction."""
    headings = [
        t("scenarios.column_pair"),
        t("scenarios.column_shared"),
        t("scenarios.column_correlation"),
        t("scenarios.column_divergence"),
        t("scenarios.column_verdict"),
    ]
    rows = [
        (
            f"{pair.first} ÷ {pair.second}",
            len(pair.years),
            pair.correlation,
            pair.divergence.percent if pair.divergence else np.nan,
            _verdict(pair, t),
        )
        for pair in agreements(result.corrected)
    ]
    return pd.DataFrame(rows, columns=headings)


def _verdict(pair: Agreement, t: Translator) -> str:
    if pair.divergence is None:
        return t("scenarios.verdict_too_few")
    if pair.drift_apart:
        return t("scenarios.verdict_apart")
    return t("scenarios.verdict_opposed" if pair.opposed else "scenarios.verdict_no_conflict")


def _runs(years: Iterable[int]) -> str:
    return ", ".join(map(str, as_ranges(years, shortest=2)))
