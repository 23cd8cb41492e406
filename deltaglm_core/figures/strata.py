"""Pictures of the records before any model: counts, coverage, CPUE and positions."""

from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats
from deltaglm_core.figures.theme import FAINT, INK, MAIN, PALETTE, colour, new_figure
from deltaglm_core.locale import Translator
from deltaglm_core.records.positions import position_grid
from deltaglm_core.records.summaries import THIN, Coverage

MOST_LEVELS = 60
"""A picture of a factor with more levels shows the most sampled ones, and says so."""

MOST_SIDE_BY_SIDE = 12
"""Bars for more levels than this need the whole width."""

_HEIGHT = 250
_MAP_SQUARES = 72
_LONGEST_LABEL = 18
_EMPTY, _THIN = "#E98F5B", "#FBE3A8"
_BLUES = ((0, "#E4F0F8"), (1, "#7DB7DC"))


def counts_figure(table: pd.DataFrame, name: str, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The records of each level, from `by_level`, split into presences and absences."""
    t = t.html
    figure, shown = _figure_by_level(table, name, t, y_title=t("common.records"), height=height)
    labels = _names(shown.index, t)
    for column, fill in (("presences", MAIN), ("absences", FAINT)):
        hover = "%{customdata}<br>%{y:,d}"
        bars = {"x": np.arange(len(shown)), "y": shown[column].to_numpy(), "customdata": labels}
        figure.add_trace(go.Bar(**bars, name=t(f"strata.{column}"), marker={"color": fill}, hovertemplate=hover))
    figure.layout.barmode = "stack"
    return figure


def mean_cpue_figure(table: pd.DataFrame, name: str, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The mean CPUE of each level, from `by_level`, with one standard error on each side."""
    t = t.html
    figure, shown = _figure_by_level(table, name, t, y_title=t("strata.mean_cpue"), height=height)
    errors = {"array": shown["se"].to_numpy(), "color": INK, "thickness": 1, "width": 0}
    bars = go.Bar(
        x=np.arange(len(shown)),
        y=shown["mean"].to_numpy(),
        error_y=errors,
        customdata=_names(shown.index, t),
        name=t("strata.mean_and_error"),
        marker={"color": PALETTE[2]},
        showlegend=True,
        hovertemplate="%{customdata}<br>%{y:,.3r}<extra></extra>",
    )
    return figure.add_trace(bars)


def _figure_by_level(
    table: pd.DataFrame, name: str, t: Translator, *, y_title: str, height: int
) -> tuple[go.Figure, pd.DataFrame]:
    shown = table.iloc[_most_sampled((table["presences"] + table["absences"]).to_numpy())]
    figure = new_figure(t, x_title=_axis_title(name, len(table), t), y_title=y_title, height=height)
    figure.layout.xaxis.update(_ticks(list(shown.index), t, at_most=36), zeroline=False)
    figure.layout.xaxis.tickangle = -90 if len(shown) > MOST_SIDE_BY_SIDE else None
    figure.layout.yaxis.update(rangemode="tozero", tickformat=",~r")
    return figure, shown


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
    height = height or int(np.clip(105 + 26 * len(levels), 170, 520))
    figure = new_figure(t, x_title=t("common.year"), y_title=_axis_title(name, len(coverage.levels), t), height=height)
    hover = [
        [f"{level}, {year}<br>{count}" for year, count in zip(years, row, strict=True)]
        for level, row in zip(map(t.escape, levels), counts, strict=True)
    ]
    roomy = len(years) <= 32 and len(levels) <= 32
    text = [[_cell_text(count, t, roomy=roomy) for count in row] for row in counts]
    layers = (
        (counts >= THIN, _BLUES, t("strata.cell_enough", count=THIN)),
        (thin, ((0, _THIN), (1, _THIN)), t("strata.cell_thin", count=THIN - 1)),
        (empty, ((0, _EMPTY), (1, _EMPTY)), t("strata.cell_empty")),
    )
    for cells, scale, label in layers:
        key = {"symbol": "square", "size": 12, "color": scale[1][1]}
        figure.add_trace(go.Scatter(x=[None], y=[None], mode="markers", marker=key, name=label))
        if cells.any():
            layer = go.Heatmap(
                z=np.where(cells, np.log1p(counts.clip(0)), np.nan),
                colorscale=scale,
                showscale=False,
                xgap=1,
                ygap=1,
                text=np.where(cells, text, "").tolist(),
                texttemplate="%{text}" if len(levels) <= 32 else "",
                textfont={"size": 10 if len(years) > 18 else 11, "color": INK},
                hovertext=hover,
                hovertemplate="%{hovertext}<extra></extra>",
                hoverongaps=False,
            )
            figure.add_trace(layer)
    bare = {"showgrid": False, "zeroline": False, "showline": False}
    figure.layout.xaxis.update(_ticks(years, t, at_most=48), range=(-0.5, len(years) - 0.5), **bare)
    figure.layout.xaxis.update(tickangle=-90 if len(years) > 14 else None, tickfont={"size": 11})
    figure.layout.yaxis.update(_ticks(levels, t, at_most=30), range=(len(levels) - 0.5, -0.5), **bare)
    figure.layout.legend.update(itemclick=False, itemdoubleclick=False)
    return figure


def _cell_text(count: int, t: Translator, *, roomy: bool) -> str:
    if count < THIN:
        return str(count or "×")
    if not roomy:
        return ""
    return str(count) if count < 1000 else t.number(count / 1000, digits=2) + "k"


def histogram_figure(cpue: Floats, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The positive CPUE on a logarithmic scale, where lognormal values form a bell."""
    t = t.html
    logs = np.log10(cpue[cpue > 0])
    counts, edges = np.histogram(logs, bins=int(np.clip(np.sqrt(len(logs)), 8, 40)))
    figure = new_figure(t, x_title=t("strata.positive_cpue"), y_title=t("common.records"), height=height)
    bars = go.Bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts,
        width=np.diff(edges),
        marker={"color": MAIN, "line": {"color": "white", "width": 0.5}},
        name=t("strata.zeros_not_shown", count=int((cpue == 0).sum())),
        showlegend=bool((cpue == 0).any()),
        customdata=[f"{t.number(10**low)} – {t.number(10**high)}" for low, high in pairwise(edges)],
        hovertemplate="%{customdata}<br>%{y:,d}<extra></extra>",
    )
    span = edges[-1] - edges[0]
    powers = range(int(np.floor(edges[0])), int(np.ceil(edges[-1])) + 1, int(span // 7) + 1)
    ticks = [
        multiple * 10.0**power
        for power in powers
        for multiple in ((1, 2, 5) if span < 1.5 else (1, 3) if span < 2.5 else (1,))
    ]
    figure.layout.xaxis.update(tickvals=np.log10(ticks), ticktext=[t.number(tick) for tick in ticks], zeroline=False)
    figure.layout.yaxis.tickformat = ",~r"
    return figure.add_trace(bars)


def positions_figure(
    x: pd.Series, y: pd.Series, levels: pd.Categorical | None, t: Translator, *, height: int = _HEIGHT
) -> go.Figure:
    """Longitudes `x` and latitudes `y`, to scale and with no map, on a grid that is quick for any number of records.

    A square has the colour of its commonest level, if there are few enough levels to tell apart.
    """
    t = t.html
    figure = new_figure(t, x_title=t.escape(str(x.name)), y_title=t.escape(str(y.name)), height=height)
    known = (x.notna() & y.notna()).to_numpy()
    if not known.any():
        return figure
    if levels is None or len(levels.categories) > len(PALETTE):
        names, fills, codes = [t("common.records")], [MAIN], np.zeros(known.sum(), dtype=int)
    else:
        names = [*(_short(level, t) for level in levels.categories), t("strata.no_level")]
        fills, codes = [*map(colour, range(len(names) - 1)), FAINT], levels.codes[known] % len(names)
    grid = position_grid(x.to_numpy(float)[known], y.to_numpy(float)[known], codes, squares=_MAP_SQUARES)
    for code in np.flatnonzero(np.bincount(codes)):
        key = {"symbol": "square", "size": 10, "color": fills[code]}
        figure.add_trace(go.Scatter(x=[None], y=[None], mode="markers", marker=key, name=names[code], showlegend=True))
    if grid.outside:
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "showarrow": False, "bgcolor": "white"}
        figure.add_annotation(text=t("strata.outside_frame", count=grid.outside), font={"size": 11}, **corner)
    squares = go.Heatmap(
        x=grid.east,
        y=grid.north,
        z=grid.commonest,
        zmin=-0.5,
        zmax=len(fills) - 0.5,
        colorscale=[((code + side) / len(fills), fill) for code, fill in enumerate(fills) for side in (0, 1)],
        showscale=False,
        hoverongaps=False,
        hovertemplate="%{x:.2f} ; %{y:.2f}<extra></extra>",
    )
    figure.layout.yaxis.update(scaleanchor="x", scaleratio=grid.stretch, zeroline=False)
    figure.layout.xaxis.update(showgrid=True, zeroline=False)
    figure.layout.legend.update(itemclick=False, itemdoubleclick=False)
    return figure.add_trace(squares)


def _most_sampled(sizes: np.ndarray) -> np.ndarray:
    return np.sort(np.argsort(-sizes, kind="stable")[:MOST_LEVELS])


def _axis_title(name: str, levels: int, t: Translator) -> str:
    return (
        t("strata.most_sampled", name=name, shown=MOST_LEVELS, count=levels) if levels > MOST_LEVELS else t.escape(name)
    )


def _ticks(levels: list[str], t: Translator, *, at_most: int) -> dict[str, object]:
    """Levels lie at 0, 1, 2…, so that Plotly never takes their names for numbers or dates."""
    positions = list(range(0, len(levels), -(-len(levels) // at_most) or 1))
    return {"tickvals": positions, "ticktext": [_short(levels[position], t) for position in positions]}


def _short(level: str, t: Translator) -> str:
    return t.escape(level if len(level) <= _LONGEST_LABEL else level[: _LONGEST_LABEL - 1] + "…")


def _names(levels: pd.Index, t: Translator) -> list[str]:
    return [t.escape(level) for level in levels]
