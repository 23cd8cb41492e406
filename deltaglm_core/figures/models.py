"""Pictures of what the models say: interactions, effects and coefficients."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.diagnostics.effects import Effect
from deltaglm_core.diagnostics.interactions import Interaction
from deltaglm_core.figures.levels import level_ticks, page_of_levels, short_label
from deltaglm_core.figures.scales import FOOT, few_year_ticks, log_axis, percent_axis
from deltaglm_core.figures.strata import coverage_figure
from deltaglm_core.figures.theme import ACCENT, INK, MAIN, MUTED, PALETTE, colour, new_figure, yearly_figure
from deltaglm_core.locale import Translator
from deltaglm_core.models.families import BINOMIAL
from deltaglm_core.records.summaries import Coverage

MAX_LEVELS_IN_ORDER = 30
"""The effects of a factor with more levels are ranked."""

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "pentagon")
_MAX_JOINED_LEVELS = 24
_MAX_COLUMNS_OF_COUNTS = 12
_FURTHEST_BOUND = 5


def pair_counts_figure(pair: Interaction, t: Translator, *, page: int = 0) -> go.Figure:
    """The records in each combination of levels, with the empty and thin ones marked."""
    t = t.html
    (columns, x_title), (rows, y_title) = _shown(pair, t, page)
    across, down = _names(pair.levels[0], columns), _names(pair.levels[1], rows)
    counts = pair.counts[np.ix_(columns, rows)].T
    if not pair.yearly and len(across) > max(len(down), _MAX_COLUMNS_OF_COUNTS):
        across, down, counts, x_title, y_title = down, across, counts.T, y_title, x_title
    figure = coverage_figure(Coverage(across, down, counts), "", t)
    figure.layout.xaxis.title.text, figure.layout.yaxis.title.text = x_title, y_title
    return figure


def interaction_figure(
    pair: Interaction, t: Translator, *, fitted: bool = True, page: int = 0, height: int = 380
) -> go.Figure:
    """Observed means as points, sized by their counts, with a line for each level of the second factor.

    The lines join the model's means if `fitted`, and the observed ones otherwise. With too many levels for lines, the
    observed means are a heat map.
    """
    t = t.html
    (columns, x_title), (rows, title) = _shown(pair, t, page)
    measure = t(f"diagnostics.mean_{pair.family.name}")
    figure = new_figure(t, x_title=x_title, y_title=measure, height=height)
    levels = _names(pair.levels[0], columns)
    hover = _hover(pair, columns, rows, t)
    if drawn_as_heat_map(pair):
        figure.add_trace(_heat_map(pair, pair.observed[np.ix_(columns, rows)].T, hover.T, measure, t))
        figure.layout.xaxis.update(level_ticks(levels, t), zeroline=False)
        ticks = level_ticks(_names(pair.levels[1], rows), t)
        figure.layout.yaxis.update(ticks, title_text=title, autorange="reversed", showgrid=False, zeroline=False)
        figure.layout.height = max(height, 100 + 13 * len(rows))
        return figure

    x, slots = np.arange(len(columns)), np.arange(len(columns))
    if pair.yearly:
        years = np.array(levels, dtype=int)
        figure = yearly_figure(t, years, y_title=measure, height=height)
        x, slots = np.arange(years[0], years[-1] + 1), years - years[0]
        figure.layout.xaxis.update(few_year_ticks(years))
    else:
        figure.layout.xaxis.update(level_ticks(levels, t), zeroline=False, range=(-0.5, len(levels) - 0.5))
    joined = pair.yearly or len(pair.levels[0]) <= _MAX_JOINED_LEVELS
    modelled = pair.fitted if fitted else None
    for row in rows:
        level, ink = short_label(pair.levels[1][row], t), colour(row)
        line = np.full(len(x), np.nan)
        line[slots] = (pair.observed if modelled is None else modelled)[columns, row]
        shared: dict[str, Any] = {"name": level, "legendgroup": str(row)}
        if joined or modelled is not None:
            tick = {"symbol": "line-ew", "size": 7, "line": {"color": ink, "width": 2}}
            look = {"mode": "lines+markers" if joined else "markers", "line": {"color": ink, "width": 1.6}}
            figure.add_scatter(x=x, y=line, marker=tick, **look, **shared, showlegend=False, hoverinfo="skip")
        size = 4 + 9 * np.sqrt(pair.counts[columns, row] / pair.counts.max(initial=1))
        marker = {"color": ink, "size": size, "symbol": _SYMBOLS[row], "opacity": 0.75, "line": {"width": 0}}
        points = {"x": x[slots], "y": pair.observed[columns, row], "hovertext": hover[:, row], "hoverinfo": "text"}
        figure.add_scatter(**points, mode="markers", marker=marker, **shared, showlegend=True)
    figure.layout.update(hovermode="closest", legend={"title": {"text": title}, "itemsizing": "constant"})
    if pair.family is BINOMIAL:
        figure.layout.yaxis.update(percent_axis(pair.observed[columns], t), rangemode="tozero")
    else:
        figure.layout.yaxis.update(log_axis(pair.observed[columns], t), rangemode="normal")
    return figure


def drawn_as_heat_map(pair: Interaction) -> bool:
    return len(pair.levels[1]) > len(PALETTE)


def _shown(pair: Interaction, t: Translator, page: int) -> tuple[tuple[Integers, str], tuple[Integers, str]]:
    """The levels along each axis, and its title. Years are never paged, and `page` turns one axis only."""
    across = page_of_levels(pair.factors[0], pair.counts.sum(axis=1), t, page=page)
    if pair.yearly:
        across = np.arange(len(pair.levels[0])), t("common.year")
    return across, page_of_levels(pair.factors[1], pair.counts.sum(axis=0), t, page=page if pair.yearly else 0)


def _names(levels: Sequence[str], codes: Integers) -> list[str]:
    return [levels[code] for code in codes]


def _hover(pair: Interaction, columns: Integers, rows: Integers, t: Translator) -> np.ndarray:
    def worded(column: int, row: int) -> str:
        lines = [
            t.escape(f"{pair.levels[0][column]}, {pair.levels[1][row]}"),
            t("diagnostics.hover_records", count=int(pair.counts[column, row])),
            t("diagnostics.hover_observed", value=pair.observed[column, row]),
        ]
        if pair.fitted is not None:
            lines.append(t("diagnostics.hover_fitted", value=pair.fitted[column, row]))
        return "<br>".join(lines)

    return np.array([[worded(column, row) for row in rows] for column in columns], dtype=object)


def _heat_map(pair: Interaction, means: Floats, hover: np.ndarray, measure: str, t: Translator) -> go.Heatmap:
    bar: dict[str, Any] = {"title": {"text": measure, "side": "right"}, "thickness": 10, "outlinewidth": 0}
    if pair.family is BINOMIAL:
        bar |= percent_axis(means, t)
    else:
        ticks = log_axis(means, t)
        bar |= {"tickvals": np.log10(ticks["tickvals"]), "ticktext": ticks["ticktext"]}
        means = np.log10(means)
    look = {"colorscale": "Viridis", "colorbar": bar, "xgap": 1, "ygap": 1}
    return go.Heatmap(z=means, hovertext=hover.tolist(), hoverinfo="text", hoverongaps=False, **look)


def effect_figure(effect: Effect, t: Translator, *, height: int = 380) -> go.Figure:
    """Each level's prediction with its interval, beside the plain mean of its records."""
    t = t.html
    table = effect.table().rename(columns={"predicted": "value"})
    if len(table) > MAX_LEVELS_IN_ORDER and not effect.yearly:
        table = table[table["records"] > 0]
    y_title = t(f"diagnostics.effect_{effect.part or 'both'}")
    figure, table = _intervals(table, effect.factor, t, y_title=y_title, yearly=effect.yearly, height=height)
    marker = {"symbol": "x-thin", "size": 7 if len(table) <= 60 else 4, "line": {"color": MUTED, "width": 1.3}}
    points = {"x": table["x"], "y": table["observed"], "customdata": table["hover"]}
    name, hover = t("diagnostics.observed_mean"), "%{customdata}<br>%{y}"
    figure.add_scatter(**points, mode="markers", marker=marker, name=name, hovertemplate=hover)
    figure.layout.yaxis.rangemode = "tozero"
    figure.layout.margin.b = FOOT
    if effect.part == "presence":
        figure.layout.yaxis.update(percent_axis(table[["value", "upper", "observed"]].to_numpy(), t))
    elif (top := 2.5 * table[["value", "observed"]].max().max()) < table["upper"].max():
        figure.layout.yaxis.range = (0, top)  # one wide interval is not to flatten all the rest
    return figure


def ratios_figure(ratios: pd.DataFrame, factor: str, t: Translator, *, y_title: str, height: int = 380) -> go.Figure:
    """One factor's rows of `coefficients`, as ratios to its reference level: for vessels, relative fishing powers."""
    t = t.html
    table = ratios.rename(columns={"ratio": "value"})
    figure, table = _intervals(table, factor, t, y_title=y_title, yearly=False, height=height)
    reference = table[table["note"] == "reference"]
    marker = {"color": ACCENT, "size": 11, "symbol": "diamond"}
    name = t("diagnostics.reference_named", level=reference["level"])
    figure.add_scatter(x=reference["x"], y=reference["value"], mode="markers", marker=marker, name=name)
    figure.add_hline(y=1, line={"color": INK, "width": 1, "dash": "dot"})
    values, bounds = table["value"].where(table["value"] > 0), table[["lower", "value", "upper"]]
    reach = bounds.clip(values.min() / _FURTHEST_BOUND, values.max() * _FURTHEST_BOUND)
    figure.layout.yaxis.update(log_axis(reach.to_numpy(), t))
    if not reach.equals(bounds):  # one wide interval is not to flatten all the rest
        figure.layout.yaxis.range = np.log10([reach.min().min() / 1.1, reach.max().max() * 1.1])
    return figure


def _intervals(
    table: pd.DataFrame, factor: str, t: Translator, *, y_title: str, yearly: bool, height: int
) -> tuple[go.Figure, pd.DataFrame]:
    """Points with bars, from `level`, `records`, `value`, `lower` and `upper`; and the table with `x` and `hover`."""
    if yearly:
        table = table.assign(x=table["level"].astype(int))
        figure = yearly_figure(t, table["x"].to_numpy(), y_title=y_title, height=height)
        figure.layout.hovermode = "closest"
    else:
        x_title = t.escape(factor)
        if ranked := len(table) > MAX_LEVELS_IN_ORDER:
            table, x_title = table.sort_values("value"), t("diagnostics.ranked", name=factor, count=len(table))
        table = table.assign(x=np.arange(len(table)))
        figure = new_figure(t, x_title=x_title, y_title=y_title, height=height)
        figure.layout.xaxis.update(level_ticks(list(table["level"]), t), zeroline=False, showticklabels=not ranked)
        figure.layout.xaxis.range = (-0.5 - len(table) / 100, 1.01 * len(table) - 0.5)
    counts = (t("diagnostics.hover_records", count=int(count)) for count in table["records"])
    table["hover"] = [f"{t.escape(level)}<br>{count}" for level, count in zip(table["level"], counts, strict=True)]
    few = len(table) <= 60
    bars = {"array": table["upper"] - table["value"], "arrayminus": table["value"] - table["lower"]}
    figure.add_scatter(
        x=table["x"],
        y=table["value"],
        error_y={**bars, "color": MAIN, "thickness": 1.6 if few else 0.6, "width": 0},
        mode="markers",
        marker={"color": MAIN, "size": 8 if few else 4},
        name=t("diagnostics.model_and_interval"),
        customdata=table["hover"],
        hovertemplate="%{customdata}<br>%{y}<extra></extra>",
    )
    return figure, table
