"""The briefing's charts, drawn to be read from the back of a room."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.briefing import headline
from deltaglm_core.briefing.numbers import Brief, in_percent
from deltaglm_core.edits.scenarios import event_words
from deltaglm_core.figures.scales import few_year_ticks, log_axis
from deltaglm_core.figures.theme import (
    ACCENT,
    INK,
    MAIN,
    MUTED,
    PALETTE,
    colour,
    plain_band,
    plain_line,
    translucent,
    yearly_layout,
)
from deltaglm_core.indices.periods import Period, period_text
from deltaglm_core.indices.trends import in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios import ScenarioResult

Part = dict[str, Any]

WIDE_RANGE = 20  # between the highest and the lowest year, beyond which an index is drawn on a log scale
_HEADROOM = 1.15  # for the periods' labels
_SERIES_ROOM = 2  # how far above the index a single series or a band may stretch the axis, or how far below
_LABEL_WIDTH = 0.2  # of the axis


def briefing_figure(
    brief: Brief, t: Translator, *, order: Sequence[str] = (), height: int = 420, text_size: int = 16
) -> go.Figure:
    """The shown scenario with its band and each of its series, in % of the reference period.

    The periods' bars are means of the unsmoothed index, from which the headlines are computed. The axis follows the
    lines, so a very wide band is cut off and flattens nothing. `order` is the study's series, which fixes the colours.
    """
    t, curve, shown = t.html, brief.curve, brief.shown
    told = in_percent(brief.told, brief.periods.baseline) if brief.told is not shown else curve
    traces = []
    if curve.covariance is not None:
        traces.append(plain_band(curve.years, curve.lower, curve.upper, name=t("briefing.band"), colour=MUTED))
    series = {name: index.divided_by(brief.unit) for name, index in shown.rescaled.items()}
    for name, index in series.items() if len(series) > 1 or shown.window > 1 else ():
        own = colour(list(dict.fromkeys([*order, *series])).index(name))
        traces.append(plain_line(index.years, index.values, name=t.escape(name), colour=own, width=1.5))
    if told is not curve:
        label = t("briefing.other_line", name=brief.anchor)
        traces.append(plain_line(told.years, told.values, name=label, colour=MUTED, dash="dot"))
    line = Message("briefing.line", count=shown.window)
    if brief.what_if is not None:
        line = Message("briefing.what_if_line", name=line, rate=brief.what_if)
    traces.append(plain_line(curve.years, curve.values, name=t(line), colour=INK, width=3.5) | {"legendrank": 1})

    years = np.union1d(curve.years, told.years)
    layout = _layout(t, years, "", height, text_size)
    layout["yaxis"] |= _abundance_axis(brief, told, list(series.values()), t, layout["yaxis"]["title"])
    index = brief.told.combined
    periods = [brief.periods.baseline, *([brief.recent.periods.baseline] if brief.recent else []), brief.periods.today]
    means = {
        period: index.values[in_period(index, period)].mean() for period in periods if in_period(index, period).any()
    }
    levels = {period: 100 * mean / means[brief.periods.baseline] for period, mean in means.items()}
    layout["shapes"] = [_level_line(100), *(shape for period in levels for shape in _bar(period, levels[period]))]
    layout["annotations"] = list(_period_labels(levels, layout["xaxis"]["range"], t, text_size - 2))
    return go.Figure(traces, layout)


def _abundance_axis(brief: Brief, told: YearlyIndex, series: list[YearlyIndex], t: Translator, title: Part) -> Part:
    """After a deep fall, only a log scale shows the series and the recent change. A trial rate does not switch it."""
    lines = np.concatenate([[100], brief.yearly.values, told.values])
    upper = brief.curve.upper
    every = np.concatenate([lines, *(index.values for index in series), upper[upper < lines.max() * _SERIES_ROOM]])
    low, high = max(every.min(), lines.min() / _SERIES_ROOM), min(every.max(), lines.max() * _SERIES_ROOM)
    baseline, usual = period_text(brief.periods.baseline), brief.results[brief.anchor].smoothed.values
    if usual.max() <= WIDE_RANGE * usual.min():
        return {"title": title | {"text": t("briefing.axis", baseline=baseline)}, "range": (0, _HEADROOM * high)}
    ends = np.log10([low, high])
    ends += np.ptp(ends) * np.array([-0.04, _HEADROOM - 1])
    named = title | {"text": t("briefing.log_axis")}
    return {**log_axis(np.array([low, high]), t), "title": named, "range": ends.tolist()}


def effort_figure(brief: Brief, t: Translator, *, height: int = 420, text_size: int = 16) -> go.Figure:
    """The catch, the index and the effective effort, each over its reference period's mean. It needs `brief.effort`."""
    assert brief.effort is not None
    t, table, periods = t.html, brief.effort.yearly, brief.effort.periods
    years = table.index.to_numpy()
    traces = [
        plain_line(
            years,
            table[column].where(table[column] > 0).to_numpy(),  # a catch of 0 has no place on this scale
            name=t(f"briefing.line_{column}", times=float(f"{brief.effort.growth(column):.2g}")),
            colour=own,
            width=width,
        )
        for column, own, width in (("effective_effort", ACCENT, 3.5), ("catch", MAIN, 2), ("index", INK, 2))
    ]
    layout = _layout(t, years, t("briefing.effort_axis", baseline=period_text(periods.baseline)), height, text_size)
    layout["yaxis"] |= log_axis(table.to_numpy().ravel(), t)
    layout["shapes"] = [_level_line(1), _shade(periods.baseline), _shade(periods.today)]
    return go.Figure(traces, layout)


def power_figure(
    result: ScenarioResult, t: Translator, *, order: Sequence[str] = (), height: int = 420, text_size: int = 13
) -> go.Figure:
    """Each fleet's fishing power over its first year's, with its events named. It needs a fleet."""
    t = t.html
    traces: list[Part] = []
    for name, drift in result.drifts.items():
        years = np.arange(drift.first_year, result.raw[name].years[-1] + 1)
        own = colour(list(dict.fromkeys([*order, *result.raw])).index(name))
        line = plain_line(years, drift.power(years), name=t.escape(name), colour=own)
        traces.append(line | {"mode": "lines"} if len(years) > 1 else line)
    years = np.concatenate([trace["x"] for trace in traces])
    layout = _layout(t, years, t("briefing.power_axis"), height, text_size)
    layout["xaxis"] |= few_year_ticks(years)
    events = {(step.year, step.name, step.percent): step for step in result.scenario.drift_steps if step.year in years}
    top = max(trace["y"].max() for trace in traces)
    layout["yaxis"]["range"] = (0, top * (1.05 + 0.09 * min(len(events), 6)))
    layout["shapes"], layout["annotations"] = [], []
    for row, step in enumerate(map(events.__getitem__, sorted(events))):
        year, level = step.year, 1 - 0.07 * (row % 6)
        rule = {"x0": year, "x1": year, "yref": "paper", "y0": 0, "y1": level}
        layout["shapes"].append({"type": "line", **rule, "line": {"color": MUTED, "width": 1, "dash": "dot"}})
        side = "left" if year < np.mean(layout["xaxis"]["range"]) else "right"
        layout["annotations"].append(_label(t(event_words(step)), year, side, level, text_size - 1))
    return go.Figure(traces, layout)


def catch_figure(parts: pd.DataFrame, t: Translator) -> go.Figure:
    """The yearly catch, stacked by fleet."""
    t, years = t.html, parts.index.to_numpy()
    bars = [
        {
            "type": "bar",
            "x": years,
            "y": parts[name].to_numpy(),
            "name": t.escape(name),
            "marker": {"color": colour(at)},
        }
        for at, name in enumerate(parts)
    ]
    layout = _layout(t, years, t("production.catch_axis"), 280, 13)
    return go.Figure(bars, layout | {"barmode": "stack", "showlegend": len(bars) <= len(PALETTE)})


def _layout(t: Translator, years: Any, y_title: str, height: int, text_size: int) -> Part:
    layout = yearly_layout(t, years, y_title=y_title, height=height)
    layout["font"]["size"] = text_size
    layout["legend"]["font"] = {"size": min(text_size, 14)}
    layout["xaxis"]["range"] = (min(years) - 0.6, max(years) + 0.6)
    return layout | {"showlegend": True}


def _level_line(level: float) -> Part:
    ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
    return {"type": "line", **ends, "line": {"color": MUTED, "width": 1, "dash": "dash"}}


def _shade(period: Period) -> Part:
    edges = {"x0": period[0] - 0.5, "x1": period[1] + 0.5, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", **edges, "fillcolor": translucent(INK, 0.06), "line": {"width": 0}, "layer": "below"}


def _bar(period: Period, level: float) -> tuple[Part, Part]:
    ends = {"x0": period[0] - 0.5, "x1": period[1] + 0.5, "y0": level, "y1": level}
    return _shade(period), {"type": "line", **ends, "line": {"color": INK, "width": 2}}


def _period_labels(levels: dict[Period, float], ends: tuple[float, float], t: Translator, size: int) -> Iterator[Part]:
    """Each period's years and mean, on the first row in which no other label is in the way."""
    width = _LABEL_WIDTH * (ends[1] - ends[0])
    taken: list[tuple[int, float]] = []
    for (first, last), level in levels.items():
        x, side, middle = (first + last) / 2, "center", (first + last) / 2
        if x - width / 2 < ends[0]:
            x, side, middle = ends[0], "left", ends[0] + width / 2
        elif x + width / 2 > ends[1]:
            x, side, middle = ends[1], "right", ends[1] - width / 2
        row = min({0, 1, 2} - {row for row, other in taken if abs(other - middle) < width})
        taken.append((row, middle))
        text = t("briefing.period_level", period=period_text((first, last)), level=headline.level(level))
        yield _label(text, x, side, 1 - 0.08 * row, size)


def _label(text: str, x: float, side: str, y: float, size: int) -> Part:
    place = {"x": x, "xanchor": side, "y": y, "yref": "paper", "yanchor": "top"}
    return {**place, "text": text, "showarrow": False, "font": {"color": INK, "size": size}}
