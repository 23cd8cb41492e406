"""Scenarios overlaid, a scenario's stages, and the two views of how much the drift matters."""

from collections.abc import Mapping, Sequence
from typing import Literal, get_args

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.figures.scales import on_log_scale, within_reach
from deltaglm_core.figures.theme import (
    ACCENT,
    INK,
    MAIN,
    MUTED,
    colour,
    new_figure,
    translucent,
    yearly_band,
    yearly_figure,
    yearly_line,
)
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import shared_years
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.scenarios.break_even import BreakEven
from deltaglm_core.scenarios.estimation import DriftEstimate

Stage = Literal["raw", "corrected", "rescaled", "averaged", "smoothed"]
STAGES: tuple[Stage, ...] = get_args(Stage)
_DASHES = ("dash", "dot", "dashdot")


def overlay_figure(
    results: Mapping[str, ScenarioResult], chosen: str, t: Translator, *, order: Sequence[str] = (), height: int = 400
) -> go.Figure:
    """The smoothed index of every scenario, the chosen one with its band. `order` fixes the colours.

    A scenario with another reference is in other units, so it gets the chosen one's mean over their shared years.
    """
    t, main = t.html, results[chosen]
    years = np.concatenate([result.smoothed.years for result in results.values()])
    figure = yearly_figure(t, years, y_title=t("scenarios.axis_scale", name=main.scenario.reference), height=height)
    positions = list(order or results)
    for name, result in results.items():
        index, label, position = result.smoothed, t.escape(name), positions.index(name)
        if name == chosen:
            line = yearly_line(index.years, index.values, name=label, colour=colour(position), width=3)
            figure.add_trace(line.update(zorder=1))
            continue
        if result.scenario.reference != main.scenario.reference:
            own, target = shared_years(index, main.smoothed)
            if not len(own.years):
                continue
            index, label = index.divided_by(own.values.mean() / target.values.mean()), t("scenarios.matched", name=name)
        dash = _DASHES[position % len(_DASHES)]
        figure.add_trace(
            yearly_line(index.years, index.values, name=label, colour=colour(position), width=1.5, dash=dash)
        )
    _add_band(figure, main.smoothed, t, colour(positions.index(chosen)))
    return within_reach(figure).update_layout(showlegend=True)


def stage_figure(
    result: ScenarioResult, stage: Stage, t: Translator, *, order: Sequence[str] = (), height: int = 400
) -> go.Figure:
    """One stage of a scenario. `order` is the study's series, which fixes the colours.

    Before rescaling the series have different units, so each is shown over the mean of its raw values.
    """
    t = t.html
    own_units = stage in ("raw", "corrected")
    y_title = t("scenarios.axis_own_mean") if own_units else t("scenarios.axis_scale", name=result.scenario.reference)
    figure = yearly_figure(t, result.combined.years, y_title=y_title, height=height)
    positions = list(order or result.raw)

    def draw(index: YearlyIndex, name: str, colour: str, width: float = 2.5, dash: str = "solid") -> None:
        figure.add_trace(yearly_line(index.years, index.values, name=name, colour=colour, width=width, dash=dash))

    for name, raw in result.raw.items() if stage != "smoothed" else ():
        own = colour(positions.index(name))
        if stage == "corrected" and name in result.drifts:
            before = raw.divided_by(float(raw.values.mean()))
            draw(before, t("scenarios.before_correction", name=name), translucent(own, 0.5), 1.2, "dot")
        shown = {"raw": raw, "corrected": result.corrected[name]}.get(stage, result.rescaled[name])
        unit = float(raw.values.mean()) if own_units else 1.0
        draw(shown.divided_by(unit), t.escape(name), own, 1.2 if stage == "averaged" else 2.5)
    if stage == "averaged":
        draw(result.combined, t("scenarios.line_mean"), INK, 3)
        _add_band(figure, result.combined, t, MUTED)
    if stage == "smoothed":
        draw(result.combined, t("scenarios.line_mean"), MUTED, 1.2, "dot")
        draw(result.smoothed, t("scenarios.line_smoothed", count=result.window), INK, 3)
        _add_band(figure, result.smoothed, t, MUTED)
    return within_reach(figure).update_layout(showlegend=True)


def _add_band(figure: go.Figure, index: YearlyIndex, t: Translator, colour: str) -> None:
    if index.covariance is not None:
        figure.add_trace(yearly_band(index.years, index.lower, index.upper, name=t("common.interval"), colour=colour))


def shares_figure(result: ScenarioResult, t: Translator, *, order: Sequence[str] = ()) -> go.Figure:
    """Which series feed each year, and with what weight."""
    t, years, positions = t.html, result.combined.years, list(order or result.raw)
    figure = yearly_figure(t, years, y_title=t("scenarios.axis_share"), height=220)
    for name, shares in result.shares.items():
        fed = shares > 0
        marker = {"color": colour(positions.index(name))}
        figure.add_trace(go.Bar(x=years[fed], y=100 * shares[fed], name=t.escape(name), marker=marker, width=0.85))
    return figure.update_layout(barmode="stack", showlegend=True)


def estimate_figure(estimate: DriftEstimate, fleet: str, survey: str, t: Translator) -> go.Figure:
    """Fleet ÷ survey and its trend, on a scale on which a steady drift is a straight line."""
    t, ratio, fitted = t.html, estimate.ratio, estimate.fitted
    unit = np.exp(np.log(ratio.values).mean())
    figure = yearly_figure(t, ratio.years, y_title=t("scenarios.axis_ratio"), height=260)
    name = f"{t.escape(fleet)} ÷ {t.escape(survey)}"
    figure.add_scatter(
        x=ratio.years, y=ratio.values / unit, name=name, mode="markers", marker={"color": MAIN, "size": 9}
    )
    if estimate.rate:
        trend = t("scenarios.line_trend", percent=estimate.rate.percent)
        figure.add_scatter(x=ratio.years, y=fitted.values / unit, name=trend, mode="lines", line={"color": ACCENT})
    return on_log_scale(figure).update_layout(showlegend=True)


def break_even_figure(found: BreakEven, t: Translator, *, current: Sequence[float] = ()) -> go.Figure:
    """The change between two periods against the drift rate, with the scenario's `current` rates marked."""
    t = t.html
    shown = found.rates <= max(10, (found.rate or 0) + 2, *(rate + 1 for rate in current))
    rates = found.rates[shown]
    percent, lower, upper = np.array([(c.percent, c.lower, c.upper) for c in found.changes])[shown].T
    periods = {"baseline": period_text(found.periods.baseline), "today": period_text(found.periods.today)}
    figure = new_figure(t, x_title=t("scenarios.axis_rate"), y_title=t("scenarios.axis_change"), height=340)
    name = t("briefing.change_label", **periods)
    figure.add_scatter(x=rates, y=percent, name=name, mode="lines", line={"color": MAIN, "width": 3, "shape": "spline"})
    if not np.isnan(lower).any():
        # The rates are whole numbers in a row, as years are.
        figure.add_trace(yearly_band(rates.astype(int), lower, upper, name=t("common.interval"), colour=MAIN))
    if current:
        x = sorted(set(current))
        marker = {"color": INK, "size": 10}
        figure.add_scatter(
            x=x, y=np.interp(x, rates, percent), name=t("scenarios.line_current"), mode="markers", marker=marker
        )
    if found.rate is not None:
        marker = {"color": ACCENT, "size": 14, "symbol": "diamond"}
        name = t("scenarios.line_break_even", rate=found.rate)
        figure.add_scatter(x=[found.rate], y=[0], name=name, mode="markers", marker=marker)
    if np.nanmax([0, *upper]) > (top := 2.5 * (100 + max(percent.max(), 0)) - 100):  # a wide band is cut off
        figure.layout.yaxis.range = (-100, top)
    figure.layout.xaxis.update(dtick=1, hoverformat=".1f", zeroline=False)
    figure.layout.yaxis.update(rangemode="tozero", zerolinecolor=INK, zerolinewidth=1.5)
    return figure.update_layout(showlegend=True)
