"""Pictures of the records before any model: counts, coverage and CPUE."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats
from deltaglm_core.figures.theme import FAINT, INK, MAIN, PALETTE, new_figure
from deltaglm_core.locale import Language, Translator
from deltaglm_core.records.summaries import THIN, Coverage

MAX_LEVELS = 60
"""A picture of a factor with more levels shows the most sampled ones, and says so."""

MAX_SIDE_BY_SIDE = 12
"""Bars for more levels than this need the whole width."""

_HEIGHT = 250
_ROW_HEIGHT, _LETTER_WIDTH = 16, 7
_LONGEST_LABEL = 18
_EMPTY, _THIN = "#E98F5B", "#FBE3A8"
_BLUES = ((0, "#E4F0F8"), (1, "#7DB7DC"))
_FIXED_LEGEND = {"itemclick": False, "itemdoubleclick": False}


def counts_figure(table: pd.DataFrame, name: str, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The records of each level, from `by_level`, split into presences and absences."""
    t = t.html
    bars = {
        column: {"name": t(f"strata.{column}"), "marker": {"color": fill}, "hovertemplate": "%{customdata}<br>%{y:,d}"}
        for column, fill in (("presences", MAIN), ("absences", FAINT))
    }
    return _bars_by_level(table, name, bars, t, y_title=t("common.records"), height=height)


def mean_cpue_figure(table: pd.DataFrame, name: str, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The mean CPUE of each level, from `by_level`, with one standard error on each side."""
    t = t.html
    means = {
        "name": t("strata.mean_and_error"),
        "marker": {"color": PALETTE[2]},
        "error_y": {"array": _shown(table)["se"].to_numpy(), "color": INK, "thickness": 1, "width": 0},
        "hovertemplate": "%{customdata}<br>%{y:,.3r}<extra></extra>",
    }
    return _bars_by_level(table, name, {"mean": means}, t, y_title=t("strata.mean_cpue"), height=height)


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[_most_sampled((table["presences"] + table["absences"]).to_numpy())]


def _bars_by_level(
    table: pd.DataFrame, name: str, bars: dict[str, dict[str, Any]], t: Translator, *, y_title: str, height: int
) -> go.Figure:
    shown = _shown(table)
    levels = list(shown.index)
    turned = len(levels) > MAX_SIDE_BY_SIDE
    common = {"type": "bar", "x": np.arange(len(shown)), "customdata": list(map(t.escape, levels)), "showlegend": True}
    return _figure(
        t,
        [{**common, "y": shown[column].to_numpy(), **look} for column, look in bars.items()],
        (_axis_title(name, len(table), t), y_title),
        xaxis={**_ticks(levels, t, at_most=36, unturned=MAX_SIDE_BY_SIDE), "zeroline": False},
        yaxis={"rangemode": "tozero", "tickformat": ",~r"},
        barmode="stack",
        height=height + (_LETTER_WIDTH * min(max(map(len, levels)), _LONGEST_LABEL) if turned else 0),
    )


def coverage_figure(coverage: Coverage, name: str, t: Translator, *, height: int | None = None) -> go.Figure:
    """Records by year and level, with a blank column for each run of years that has none.

    Empty cells bear a cross and thin ones their count, so that colour is not the only sign.
    """
    t = t.html
    rows = _most_sampled(coverage.counts.sum(axis=1))
    levels = [coverage.levels[row] for row in rows]
    after_gaps = {str(year + 1) for year in coverage.missing_years}
    gaps = [column for column, year in enumerate(coverage.years) if year in after_gaps]
    years = np.insert(np.array(coverage.years, dtype=object), gaps, "…").tolist()
    counts = np.insert(coverage.counts[rows], gaps, -1, axis=1)
    empty, thin = (np.insert(cells[rows], gaps, False, axis=1) for cells in (coverage.empty, coverage.thin))
    text = [[_cell_text(count, t, columns=len(years)) for count in row] for row in counts.tolist()]
    hover = [
        [f"{level}, {year}<br>{count}" for year, count in zip(map(t.escape, years), row, strict=True)]
        for level, row in zip(map(t.escape, levels), counts.tolist(), strict=True)
    ]
    common = {
        "type": "heatmap",
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "texttemplate": "%{text}",
        "textfont": {"size": 10 if len(years) > 18 else 11, "color": INK},
        "hovertext": np.array(hover, dtype=object),
        "hovertemplate": "%{hovertext}<extra></extra>",
        "hoverongaps": False,
    }
    traces = []
    for cells, scale, label in (
        (counts >= THIN, _BLUES, t("strata.cell_enough", count=THIN)),
        (thin, ((0, _THIN), (1, _THIN)), t("strata.cell_thin", count=THIN - 1)),
        (empty, ((0, _EMPTY), (1, _EMPTY)), t("strata.cell_empty")),
    ):
        traces.append(_key(label, scale[1][1]))
        if cells.any():
            shades = np.where(cells, np.log1p(counts.clip(0)), np.nan)
            traces.append({**common, "z": shades, "colorscale": scale, "text": np.where(cells, text, "")})
    bare = {"showgrid": False, "zeroline": False, "showline": False}
    across = {**_ticks(years, t, at_most=48, unturned=14), "tickfont": {"size": 11}}
    return _figure(
        t,
        traces,
        (t("common.year"), _axis_title(name, len(coverage.levels), t)),
        xaxis={**across, "range": (-0.5, len(years) - 0.5), **bare},
        yaxis={**_ticks(levels, t, at_most=MAX_LEVELS), "range": (len(levels) - 0.5, -0.5), **bare},
        legend=_FIXED_LEGEND,
        height=height or 105 + int(np.clip(26 * len(levels), 65, max(415, _ROW_HEIGHT * len(levels)))),
    )


def _cell_text(count: int, t: Translator, *, columns: int) -> str:
    """As much of a count as the cell has room for."""
    if count < THIN:
        return str(count or "×")
    if columns > 32:
        return ""
    fits = len(str(count)) <= max(3, 76 // columns)
    return str(count) if fits else t.number(count / 1000, digits=2) + "k"


def histogram_figure(cpue: Floats, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The positive CPUE on a logarithmic scale, where lognormal values form a bell."""
    t = t.html
    logs, zeros = np.log10(cpue[cpue > 0]), int((cpue == 0).sum())
    counts, edges = np.histogram(logs, bins=int(np.clip(np.sqrt(len(logs)), 8, 40)))
    bars = {
        "type": "bar",
        "x": (edges[:-1] + edges[1:]) / 2,
        "y": counts,
        "width": np.diff(edges),
        "marker": {"color": MAIN, "line": {"color": "white", "width": 0.5}},
        "name": t("strata.zeros_not_shown", count=zeros),
        "showlegend": zeros > 0,
        "customdata": np.array(list(pairwise(10**edges))),
        "hovertemplate": "%{customdata[0]:,.3r} – %{customdata[1]:,.3r}<br>%{y:,d}<extra></extra>",
    }
    span = edges[-1] - edges[0]
    powers = range(int(np.floor(edges[0])), int(np.ceil(edges[-1])) + 1, int(span // 7) + 1)
    multiples = (1, 2, 5) if span < 1.5 else (1, 3) if span < 2.5 else (1,)
    ticks = [multiple * 10.0**power for power in powers for multiple in multiples]
    return _figure(
        t,
        [bars],
        (t("strata.positive_cpue"), t("common.records")),
        xaxis={"tickvals": np.log10(ticks), "ticktext": list(map(t.number, ticks)), "zeroline": False},
        yaxis={"tickformat": ",~r"},
        height=height,
    )


def _figure(t: Translator, traces: list[dict[str, Any]], titles: tuple[str, str], **layout: Any) -> go.Figure:
    """The theme's figure, built in one go: these are redrawn at every click, and Plotly's setters are slow."""
    whole = dict(_theme(t.language))
    for key, value in layout.items():
        whole[key] = {**whole.get(key, {}), **value} if isinstance(value, dict) else value
    for axis, title in zip(("xaxis", "yaxis"), titles, strict=True):
        whole[axis] = {**whole[axis], "title": {**whole[axis]["title"], "text": title}}
    return go.Figure(traces, whole)


@cache
def _theme(language: Language) -> dict[str, Any]:
    return new_figure(Translator(language), x_title="", y_title="").layout.to_plotly_json()


def _key(label: str, fill: str) -> dict[str, Any]:
    """An entry in the legend, which a heat map does not make."""
    marker = {"symbol": "square", "size": 11, "color": fill}
    return {"x": [None], "y": [None], "mode": "markers", "marker": marker, "name": label, "showlegend": True}


def _most_sampled(sizes: np.ndarray) -> np.ndarray:
    return np.sort(np.argsort(-sizes, kind="stable")[:MAX_LEVELS])


def _axis_title(name: str, levels: int, t: Translator) -> str:
    return (
        t("strata.most_sampled", name=name, shown=MAX_LEVELS, count=levels) if levels > MAX_LEVELS else t.escape(name)
    )


def _ticks(levels: list[str], t: Translator, *, at_most: int, unturned: int = MAX_LEVELS) -> dict[str, object]:
    """Levels lie at 0, 1, 2…, so that Plotly never takes their names for numbers or dates."""
    positions = list(range(0, len(levels), -(-len(levels) // at_most) or 1))
    labels = [_short(levels[position], t) for position in positions]
    return {"tickvals": positions, "ticktext": labels, "tickangle": -90 if len(levels) > unturned else None}


def _short(level: str, t: Translator) -> str:
    return t.escape(level if len(level) <= _LONGEST_LABEL else level[: _LONGEST_LABEL - 1] + "…")
