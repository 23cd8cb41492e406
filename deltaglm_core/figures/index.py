"""The index and its comparisons."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.arrays import Integers
from deltaglm_core.figures import theme
from deltaglm_core.figures.scales import few_year_ticks, on_log_scale, within_reach
from deltaglm_core.indices.stability import Run
from deltaglm_core.indices.views import Scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from deltaglm_core.tables.vocabulary import mentions

_DASHES = ("solid", "dash", "dot", "dashdot")
_HIGHLIGHTED = 5
_MAX_UNIT_ON_ONE_LINE = 30
_EFFORT_UNITS = (
    "heure|minute|jour|journ[ée]e|sortie|mar[ée]e|trait|cal[ée]e|op[ée]ration|hame[çc]on|filet|casier|pirogue|"
    "hour|day|trip|haul|tow|set|hook|net|trap|pot|hora|d[ií]a|lance"
)
_PLURAL_UNIT = re.compile(rf"(?<![^\W_])({_EFFORT_UNITS})s(?![^\W_])", re.IGNORECASE)


def index_figure(
    shown: Scaled,
    t: Translator,
    *,
    colour: str = theme.MAIN,
    periods: Mapping[str, Integers] | None = None,
    unit: str = "",
    logarithmic: bool = False,
    doubtful: Collection[int] = (),
    height: int = 400,
) -> go.Figure:
    """The index and its band against the nominal CPUE, with a strip for each vessel's `periods` underneath.

    The `doubtful` years are ringed.
    """
    t, index = t.html, shown.index
    y_title = cpue_title(unit, t) if shown.scale == "cpue" else t(f"index_page.axis_{shown.scale}", year=shown.year)
    figure = theme.yearly_figure(t, index.years, y_title=y_title, height=height)
    figure.add_traces(_index_traces(index, t, name=t("common.index"), colour=colour))
    if shown.nominal is not None:
        name = t("common.nominal")
        line = theme.plain_line(index.years, shown.nominal.values, name=name, colour=theme.MUTED, dash="dot", width=1.5)
        figure.add_trace(line)
    for years, symbol, key in (
        (index.years[index.values == 0], "circle-open", "index_page.no_catch"),
        (index.years[np.isnan(index.values)], "x-thin-open", "index_page.no_index"),
    ):
        if len(years) and not logarithmic:
            marker = {"symbol": symbol, "size": 11, "color": theme.INK, "line": {"width": 2}}
            mark = {
                "mode": "markers",
                "marker": marker,
                "cliponaxis": False,
                "hovertemplate": f"{t(key)}<extra></extra>",
            }
            figure.add_scatter(x=years, y=np.zeros(len(years)), name=t(key), **mark)
    if (ringed := np.isin(index.years, list(doubtful)) & index.usable).any():
        ring = {"symbol": "circle-open", "size": 15, "color": theme.ACCENT, "line": {"width": 2}}
        points = {"x": index.years[ringed], "y": index.values[ringed], "name": t("index_page.doubtful")}
        figure.add_scatter(**points, mode="markers", marker=ring, hoverinfo="skip", cliponaxis=False)
    if periods:
        _add_periods(figure, periods, t)
    return on_log_scale(figure) if logarithmic else within_reach(figure)


def unit_of(series: Series) -> str:
    """The unit that the user gave, or else the columns that the index is measured in."""
    return series.unit or " / ".join(filter(None, (series.index, series.catch, _one(series.effort or ""))))


def _one(effort: str) -> str:
    """A catch is per hour, not per hours. A number of hours stays as it is."""
    return effort if mentions(effort, "count", "total") else _PLURAL_UNIT.sub(r"\1", effort, count=1)


def cpue_title(unit: str, t: Translator) -> str:
    if not unit:
        return t.html("index_page.axis_no_unit")
    title = t.html("index_page.axis_cpue", unit=unit)
    return title.replace(" ", "<br>", 1) if len(unit) > _MAX_UNIT_ON_ONE_LINE else title


def preview_figure(
    index: YearlyIndex,
    t: Translator,
    *,
    before: YearlyIndex | None = None,
    nominal: YearlyIndex | None = None,
    colour: str = theme.MAIN,
    height: int = 240,
) -> go.Figure:
    """A relative index in small, over what it was `before` a change and the nominal CPUE."""
    t = t.html
    layout = theme.yearly_layout(t, index.years, y_title=t("index_page.axis_preview"), height=height)
    traces = _index_traces(index, t, name=t("index_page.preview_now"), colour=colour)
    for band in traces[:-1]:
        band["showlegend"] = False
    for other, key, ink, dash in (
        (before, "index_page.preview_before", theme.INK, "dash"),
        (nominal, "common.nominal", theme.MUTED, "dot"),
    ):
        if other is not None:
            traces.append(theme.plain_line(other.years, other.values, name=t(key), colour=ink, dash=dash, width=1))
    del layout["xaxis"]["title"]
    layout["xaxis"] |= few_year_ticks(index.years)
    layout["margin"]["b"] = 44
    return within_reach(go.Figure(traces, {**layout, "showlegend": True}), times=1.6)


def _index_traces(
    index: YearlyIndex, t: Translator, *, name: str, colour: str, top: float = np.inf
) -> list[dict[str, Any]]:
    """The band, if the errors are known, then the line."""
    line = theme.plain_line(index.years, index.values, name=name, colour=colour)
    if not np.isfinite(index.se_log).any():
        return [line]
    upper = np.minimum(index.upper, top)
    bounds = (theme.on_calendar(index.years, bound)[1] for bound in (index.lower, upper))
    text = [f"({t.number(low)} – {t.number(high)})" if low > 0 else "" for low, high in zip(*bounds, strict=True)]
    band = theme.plain_band(index.years, index.lower, upper, name=t("common.interval"), colour=colour)
    return [band, {**line, "text": text, "hovertemplate": "%{y} %{text}", "legendrank": 1}]


def _add_periods(figure: go.Figure, periods: Mapping[str, Integers], t: Translator) -> None:
    share = min(0.05 * len(periods) + 0.02, 0.35)
    names = [t.escape(name) for name in periods]
    rows = {"tickvals": list(range(len(names))), "ticktext": names, "range": [len(names) - 0.4, -0.6]}
    figure.update_layout(
        yaxis={"domain": [share + 0.03, 1]},
        yaxis2={"domain": [0, share], "showgrid": False, "zeroline": False, "automargin": True, **rows},
        xaxis={"anchor": "y2"},
    )
    for row, (name, years) in enumerate(zip(names, periods.values(), strict=True)):
        strip = theme.plain_line(years, np.full(len(years), float(row)), name=name, colour=theme.MUTED, width=7)
        marker = {"symbol": "square", "size": 7, "opacity": 1, "line": {"width": 0}}
        figure.add_trace({**strip, "yaxis": "y2", "showlegend": False, "hoverinfo": "skip", "marker": marker})


def trend_figure(trend: YearlyIndex, half: PartName, t: Translator, *, colour: str = theme.MAIN) -> go.Figure:
    """One model's mean prediction by year."""
    t = t.html
    figure = theme.yearly_figure(t, trend.years, y_title=t(f"index_page.axis_{half}"), height=300)
    top = 1 if half == "presence" else np.inf
    figure.add_traces(_index_traces(trend, t, name=t(f"common.{half}"), colour=colour, top=top))
    return within_reach(figure)


def seasons_figure(table: pd.DataFrame, t: Translator, *, unit: str = "", colour: str = theme.MAIN) -> go.Figure:
    """A table from `seasonal_index` as one line through time, with each year's seasons evenly spaced within it."""
    t, seasons = t.html, table["season"].nunique()
    figure = theme.yearly_figure(t, table["year"].to_numpy(), y_title=cpue_title(unit, t), height=340)
    steps = table["year"].to_numpy() * seasons + np.arange(len(table)) % seasons
    values, lower, upper = (table[column].to_numpy() for column in ("index", "lower", "upper"))
    band = theme.yearly_band(steps, lower, upper, name=t("common.interval"), colour=colour)
    line = theme.yearly_line(steps, values, name=t("common.index"), colour=colour, width=1.5)
    names = dict(zip(steps.tolist(), table["year"].astype(str) + ", " + table["season"].map(t.escape), strict=True))
    line.update(text=[names.get(step, "") for step in line.x], hovertemplate="%{text}<br>%{y}<extra></extra>")
    for trace in (band, line):
        figure.add_trace(trace.update(x=[None if step is None else (step + 0.5) / seasons for step in trace.x]))
    return within_reach(figure.update_layout(hovermode="closest"))


def overlay_figure(
    indices: Mapping[str, YearlyIndex], t: Translator, *, y_title: str, bands: bool = False
) -> go.Figure:
    """Several indices under their plain-text names."""
    t = t.html
    years = np.concatenate([index.years for index in indices.values()])
    figure = theme.yearly_figure(t, years, y_title=y_title)
    for position, (name, index) in enumerate(indices.items()):
        label, colour = t.escape(name), theme.colour(position)
        if bands:
            band = theme.yearly_band(index.years, index.lower, index.upper, name=label, colour=colour)
            figure.add_trace(band.update(showlegend=False, legendgroup=str(position)))
        dash = _DASHES[position // len(theme.PALETTE) % len(_DASHES)]
        line = theme.yearly_line(index.years, index.values, name=label, colour=colour, dash=dash, width=2)
        figure.add_trace(line.update(legendgroup=str(position), showlegend=True))
    return within_reach(figure)


def errors_figure(errors: Mapping[str, YearlyIndex], t: Translator) -> go.Figure:
    """The relative index's log-scale error by year, under each method of estimating it."""
    as_lines = {name: YearlyIndex(index.years, index.relative().se_log) for name, index in errors.items()}
    return overlay_figure(as_lines, t, y_title=t.html("index_page.axis_error")).update_layout(height=320)


def runs_figure(whole: YearlyIndex, runs: Sequence[Run], t: Translator, *, label: str) -> go.Figure:
    """The whole index over its runs, the first few in colour. `label` is the message that names a run."""
    t = t.html
    figure = theme.yearly_figure(t, whole.years, y_title=t("common.index"))
    if rest := runs[_HIGHLIGHTED:]:
        lines = [theme.on_calendar(run.index.years, run.index.values) for run in rest]
        x, y = (np.concatenate([np.append(line[axis], np.nan) for line in lines]) for axis in (0, 1))
        style = {
            "mode": "lines+markers",
            "line": {"color": theme.FAINT, "width": 1},
            "marker_size": 3,
            "hoverinfo": "skip",
        }
        figure.add_scatter(x=x, y=y, name=t("common.others", count=len(rest)), legendrank=2000, **style)
    all_records = theme.yearly_line(
        whole.years, whole.values, name=t("index_page.all_records"), colour=theme.INK, width=3
    )
    figure.add_trace(all_records)
    for position, run in enumerate(runs[:_HIGHLIGHTED]):
        name, colour = t(label, name=run.label), theme.colour(position)
        figure.add_trace(theme.yearly_line(run.index.years, run.index.values, name=name, colour=colour, width=1.5))
    return figure
