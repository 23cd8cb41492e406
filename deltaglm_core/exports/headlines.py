"""The study's headline figures and their three kinds of doubt, for the report's summary and the workbook's."""

from collections.abc import Iterator

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.comparing import Comparison
from deltaglm_core.briefing.headline import key_figures, span, trend_figure
from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.checks.wording import plain
from deltaglm_core.exports.findings import statuses
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import in_period
from deltaglm_core.locale import Message, Translator


def headline_rows(analysis: Analysis, found: Brief, t: Translator) -> Iterator[tuple[str, str]]:
    """Questions and their answers: the change, how far sampling, the drift and the models move it, and of late."""
    (change, recent, _), trend = key_figures(found), trend_figure(found)
    periods = {"baseline": period_text(found.periods.baseline), "today": period_text(found.periods.today)}
    yield t("report.ask_change", **periods), t(change.value)
    bounds = Message("briefing.no_margin")
    if found.change.has_interval:
        bounds = span(found.change.lower, found.change.upper)
    yield t("report.ask_sampling"), t(bounds)
    yield t("report.ask_drift"), t(_over_drift(found))
    yield t("report.ask_robustness"), " ".join(plain(message, t) for message in _robustness(analysis, found))
    for figure in (recent, trend) if found.recent else (trend,):
        yield t(figure.label), t("report.figure_and_detail", value=figure.value, detail=figure.detail)


def changes_frame(analysis: Analysis, compared: Comparison) -> pd.DataFrame:
    """By scenario: the mean of its unsmoothed index in each period, and the change between them with its interval."""
    rows = []
    for name, change in compared.changes.items():
        index = analysis.scenario(name).combined
        means = [
            index.values[in_period(index, period)].mean()
            for period in (compared.periods.baseline, compared.periods.today)
        ]
        rows.append((name, *means, change.percent, change.lower, change.upper))
    return pd.DataFrame(
        rows, columns=["scenario", "baseline_mean", "today_mean", "change", "change_lower", "change_upper"]
    )


def _over_drift(found: Brief) -> Message:
    percents = [change.percent for change in found.changes.values()]
    said = Message("report.one_drift" if found.shown.drifts else "report.no_drift")
    if len(percents) > 1:
        said = Message("report.over_scenarios", span=span(min(percents), max(percents)), count=len(percents))
    if found.left_out:
        return Message(
            "report.figure_and_detail", value=said, detail=Message("briefing.left_out", names=found.left_out)
        )
    return said


def _robustness(analysis: Analysis, found: Brief) -> Iterator[Message]:
    modelled = [name for name in found.shown.raw if analysis.study.series[name].index is None]
    if not modelled:
        yield Message("report.robustness_ready_made")
        return
    untried = []
    for status in statuses(analysis, modelled):
        if checked := status.robustness:
            verdict, extent = checked.finding.headline, span(*checked.extent)
            yield Message("report.robustness_of", name=status.name, verdict=verdict, span=extent)
        else:
            untried.append(status.name)
    if untried:
        yield Message("report.robustness_untried", names=untried)
