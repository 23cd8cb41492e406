"""Pictures of the residuals. None draws more than 2,000 points, and each keeps the extremes."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import ndtr, ndtri

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.diagnostics.residuals import Residuals
from deltaglm_core.figures.levels import level_ticks, page_of_levels
from deltaglm_core.figures.scales import FOOT, log_axis, percent_axis
from deltaglm_core.figures.theme import ACCENT, INK, MAIN, new_figure, translucent, yearly_figure
from deltaglm_core.locale import Translator

MOST_POINTS = 2_000

_HEIGHT = 280
_SAMPLED, _EXTREMES = 1_500, 100
_GUIDE = {"color": INK, "width": 1, "dash": "dash"}


def residual_histogram(found: Residuals, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """All the residuals, against the normal law that they should follow."""
    t = t.html
    values = found.values[np.isfinite(found.values)]
    reach = max(np.abs(values).max(initial=0), 3.5)
    bins = int(np.clip(np.sqrt(len(values)), 12, 40) * reach / 3.5)
    counts, edges = np.histogram(values, bins=min(bins, 120), range=(-reach, reach))
    figure = new_figure(t, x_title=t("diagnostics.residual"), y_title=t("common.records"), height=height)
    marker = {"color": MAIN, "line": {"color": "white", "width": 0.5}}
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    figure.add_bar(x=middles, y=counts, width=width, marker=marker, name=t("common.records"))
    along = np.linspace(-4, 4, 81)
    expected = len(values) * (ndtr(along + width / 2) - ndtr(along - width / 2))
    figure.add_scatter(x=along, y=expected, mode="lines", line=_GUIDE, name=t("diagnostics.expected"))
    figure.layout.xaxis.update(zeroline=False, hoverformat=".1f")
    figure.layout.yaxis.tickformat = ",~r"
    return figure.update_layout(margin_b=FOOT)


def qq_figure(found: Residuals, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The sorted residuals against the normal law's quantiles, at R's plotting positions."""
    t = t.html
    values = np.sort(found.values[np.isfinite(found.values)])
    count, offset = len(values), 0.375 if len(values) <= 10 else 0.5
    ranks = np.arange(count)
    if count > _SAMPLED:
        spread = (count * ndtr(np.linspace(-5, 5, 800))).astype(int).clip(max=count - 1)
        ranks = np.unique(np.concatenate([ranks[:_EXTREMES], spread, ranks[-_EXTREMES:]]))
    quantiles = ndtri((ranks + 1 - offset) / (count + 1 - 2 * offset))
    figure = new_figure(t, x_title=t("diagnostics.normal_quantile"), y_title=t("diagnostics.residual"), height=height)
    marker = {"color": MAIN, "size": 4}
    figure.add_scatter(x=quantiles, y=values[ranks], mode="markers", marker=marker, name=t("common.records"))
    ends = np.array([-1, 1]) * quantiles.max(initial=1)
    figure.add_scatter(x=ends, y=ends, mode="lines", line=_GUIDE, name=t("diagnostics.expected"), hoverinfo="skip")
    figure.layout.xaxis.update(zeroline=False, hoverformat=".2f")
    return figure.update_layout(margin_b=FOOT)


def fitted_figure(found: Residuals, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """Residuals against fitted values, with their mean in up to 20 groups of equal size."""
    t = t.html
    known = np.isfinite(found.values)
    fitted, values = found.fitted[known], found.values[known]
    x_title = t(f"diagnostics.fitted_{found.part}")
    figure = new_figure(t, x_title=x_title, y_title=t("diagnostics.residual"), height=height)
    shown = _thinned(values, fitted)
    marker = {"color": translucent(MAIN, 0.45), "size": 4}
    name = _records_shown(len(shown), len(values), t)
    figure.add_scatter(x=fitted[shown], y=values[shown], mode="markers", marker=marker, name=name)
    if len(values):
        edges = np.quantile(fitted, np.linspace(0, 1, int(np.clip(len(values) // 30, 2, 20)) + 1)[1:-1])
        means = pd.DataFrame({"x": fitted, "y": values}).groupby(np.searchsorted(edges, fitted)).mean()
        line = {"color": ACCENT, "width": 2.5}
        figure.add_scatter(x=means["x"], y=means["y"], mode="lines", line=line, name=t("diagnostics.mean_of_all"))
    figure.layout.xaxis.update(percent_axis(fitted, t) if found.part == "presence" else log_axis(fitted, t))
    figure.layout.xaxis.update(zeroline=False, hoverformat=",.3r")
    figure.layout.yaxis.zerolinecolor = INK
    return figure.update_layout(margin_b=FOOT)


def by_factor_figure(
    found: Residuals, column: pd.Series, t: Translator, *, yearly: bool = False, page: int = 0, height: int = _HEIGHT
) -> go.Figure:
    """A box for each level of `column`, a factor of all the records. Whiskers hold 95 %; crosses are the extremes."""
    t = t.html
    codes = column.array.codes[found.positions]
    known = np.isfinite(found.values) & (codes >= 0)
    levels = np.array(column.array.categories, dtype=object)
    shown, x_title = page_of_levels(str(column.name), np.bincount(codes[known], minlength=len(levels)), t, page=page)
    if yearly:
        shown, x = np.arange(len(levels)), levels.astype(int)
        figure = yearly_figure(t, x, y_title=t("diagnostics.residual"), height=height)
        figure.layout.hovermode = "closest"
    else:
        x = np.arange(len(shown))
        figure = new_figure(t, x_title=x_title, y_title=t("diagnostics.residual"), height=height)
        figure.layout.xaxis.update(level_ticks(list(levels[shown]), t), zeroline=False)
    groups = dict(iter(pd.Series(found.values[known]).groupby(codes[known])))
    shares = (0, 0.025, 0.25, 0.5, 0.75, 0.975, 1)
    spread = [np.quantile(groups[code], shares) if code in groups else np.full(len(shares), np.nan) for code in shown]
    least, low, first, median, third, high, most = np.transpose(spread)
    boxes = {"x": x, "lowerfence": low, "q1": first, "median": median, "q3": third, "upperfence": high}
    boxes = {key: values[np.isfinite(median)] for key, values in boxes.items()}
    figure.add_box(**boxes, line={"color": MAIN, "width": 1.3}, name=t("diagnostics.box"), hoverinfo="skip")
    marker = {"symbol": "x-thin", "size": 5, "line": {"color": ACCENT, "width": 1}}
    figure.add_scatter(
        x=np.tile(x, 2),
        y=np.concatenate([least, most]),
        mode="markers",
        marker=marker,
        name=t("diagnostics.least_and_most"),
        customdata=2 * [t.escape(level) for level in levels[shown]],
        hovertemplate="%{customdata}<br>%{y}<extra></extra>",
    )
    figure.layout.yaxis.zerolinecolor = INK
    return figure.update_layout(margin_b=FOOT)


def cooks_figure(found: Residuals, years: pd.Series, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """Cook's distance by year; `years` is the year of all the records."""
    t = t.html
    known = np.flatnonzero(np.isfinite(found.cooks_distance))
    shown = known[_thinned(found.cooks_distance[known])]
    calendar = np.array(years.array.categories, dtype=int)
    figure = yearly_figure(t, calendar, y_title=t("diagnostics.cooks_distance"), height=height)
    x = calendar[years.array.codes[found.positions[shown]]] + np.random.default_rng(1).uniform(-0.3, 0.3, len(shown))
    figure.add_scatter(
        x=x,
        y=found.cooks_distance[shown],
        mode="markers",
        marker={"color": translucent(MAIN, 0.6), "size": 5},
        name=_records_shown(len(shown), len(known), t),
        showlegend=True,
        hovertemplate="%{x}<br>%{y}<extra></extra>",
    )
    figure.layout.hovermode = "closest"
    return figure.update_layout(margin_b=FOOT)


def calibration_figure(table: pd.DataFrame, t: Translator, *, height: int = _HEIGHT) -> go.Figure:
    """The table of `calibration`: the share of records with a catch against the probability predicted for them."""
    t = t.html
    x_title, y_title = t("diagnostics.fitted_presence"), t("diagnostics.mean_binomial")
    figure = new_figure(t, x_title=x_title, y_title=y_title, height=height)
    bars = {"array": table["upper"] - table["observed"], "arrayminus": table["observed"] - table["lower"], "width": 0}
    figure.add_scatter(
        x=table["predicted"],
        y=table["observed"],
        error_y={**bars, "color": MAIN},
        mode="markers",
        marker={"color": MAIN, "size": 8},
        name=t("diagnostics.groups_and_interval"),
        customdata=[t("diagnostics.hover_records", count=int(count)) for count in table["records"]],
        hovertemplate="%{x} → %{y}<br>%{customdata}<extra></extra>",
    )
    ends = (0, max(table["upper"].max(), table["predicted"].max()))
    figure.add_scatter(x=ends, y=ends, mode="lines", line=_GUIDE, name=t("diagnostics.expected"), hoverinfo="skip")
    for axis in (figure.layout.xaxis, figure.layout.yaxis):
        axis.update(percent_axis(np.array(ends), t), hoverformat=".3r", zeroline=False)
    return figure.update_layout(margin_b=FOOT)


def _thinned(*axes: Floats) -> Integers:
    """A seeded sample of the points, with those at both ends of each axis."""
    count = len(axes[0])
    if count <= MOST_POINTS:
        return np.arange(count)
    kept = [np.random.default_rng(1).choice(count, _SAMPLED, replace=False)]
    for values, many in zip(axes, (_EXTREMES, _EXTREMES // 10), strict=False):
        order = np.argpartition(values, (many, count - many))
        kept += [order[:many], order[-many:]]
    return np.unique(np.concatenate(kept))


def _records_shown(shown: int, count: int, t: Translator) -> str:
    return t("common.records") if shown == count else t("diagnostics.thinned", shown=shown, count=count)
