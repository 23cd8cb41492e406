"""Pictures of curves, of random effects, and of how much each source of variation weighs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.diagnostics.terms import Curve
from deltaglm_core.figures.levels import short_label
from deltaglm_core.figures.scales import FOOT, log_axis
from deltaglm_core.figures.theme import ACCENT, FAINT, INK, MAIN, MUTED, PALETTE, new_figure, translucent
from deltaglm_core.locale import Translator
from deltaglm_core.study.models import PartName

_UNCHANGED = {"color": INK, "width": 1, "dash": "dot"}
_MAX_NAMED_LEVELS = 40
_MAX_DRAWN_LEVELS = 1_000
_MAX_RATIO = 1e4
_LEAST_REACH = 1.12
_COLOURS_OF_KINDS = {"random": ACCENT, "field": PALETTE[2], "residual": FAINT}


def curve_figure(curve: Curve, t: Translator, *, height: int = 380) -> go.Figure:
    """A covariate's effect as a multiplier, with its band, over the records' means. Beneath, where the records lie."""
    t = t.html
    figure = new_figure(t, x_title=t.escape(curve.column), y_title=_multiplier(curve.part, t), height=height)
    values, lower, upper, data = map(np.exp, (curve.values, curve.lower, curve.upper, curve.data_y))
    band = {"fill": "toself", "fillcolor": translucent(MAIN), "line": {"width": 0}, "hoverinfo": "skip"}
    outline = {"x": np.append(curve.x, curve.x[::-1]), "y": np.append(upper, lower[::-1])}
    figure.add_scatter(**outline, mode="lines", name=t("common.interval"), legendrank=2, **band)
    line = {"color": MAIN, "width": 2.5}
    figure.add_scatter(x=curve.x, y=values, mode="lines", line=line, name=t("model_page.as_curve"), legendrank=1)
    figure.add_scatter(
        x=curve.data_x,
        y=data,
        mode="markers",
        marker={
            "color": translucent(INK, 0.55),
            "size": 3 + 5 * np.sqrt(curve.data_records / curve.data_records.max()),
        },
        name=t("common.records"),
        customdata=[t("diagnostics.hover_records", count=int(count)) for count in curve.data_records],
        hovertemplate="%{x:,.3r}<br>%{y}<br>%{customdata}<extra></extra>",
    )
    ticks = {"symbol": "line-ns", "size": 9, "line": {"color": MUTED, "width": 1}}
    rug = {"x": curve.data_x, "y": np.zeros(len(data)), "yaxis": "y2", "showlegend": False, "hoverinfo": "skip"}
    figure.add_scatter(**rug, mode="markers", marker=ticks)
    figure.add_hline(y=1, line=_UNCHANGED)
    if curve.held_at is not None:
        figure.add_vline(x=curve.held_at, line={"color": ACCENT, "width": 1.5, "dash": "dash"})
    # Where the species is absent the curve plunges and its band explodes, which would flatten all the rest.
    seen = np.concatenate([values, data])
    low = max(np.nanmin(lower), np.nanmin(seen) / 3, np.nanmax(seen) / _MAX_RATIO)
    ends = np.array([min(low, max(np.nanmin(data), low / 3)), max(min(np.nanmax(upper), 3 * seen.max()), data.max())])
    y_axis = {**log_axis(ends, t), "range": np.log10(ends * (0.85, 1.15)), "domain": (0.06, 1)}
    below = {"domain": (0, 0.05), "visible": False, "range": (-1, 1)}
    x_axis = {"anchor": "y2", "zeroline": False, "hoverformat": ",.3r"}
    return figure.update_layout(yaxis=y_axis, yaxis2=below, xaxis=x_axis, margin_b=FOOT)


def random_effects_figure(table: pd.DataFrame, term: str, part: PartName, t: Translator) -> go.Figure:
    """A table from `random_effects`: a row for each level, the strongest on top. Of very many, an even sample."""
    t, count = t.html, len(table)
    table = table.iloc[np.unique(np.linspace(0, count - 1, min(count, _MAX_DRAWN_LEVELS)).round().astype(int))]
    named, rows = count <= _MAX_NAMED_LEVELS, np.arange(len(table))
    y_title = "" if named else t("diagnostics.ranked", name=term, count=count)
    height = 130 + 17 * max(count, 6) if named else 420
    figure = new_figure(t, x_title=_multiplier(part, t), y_title=y_title, height=height)
    effect, lower, upper = (np.exp(table[column].to_numpy()) for column in ("effect", "lower", "upper"))
    bars = {"array": upper - effect, "arrayminus": effect - lower, "width": 0, "thickness": 1.5 if named else 0.6}
    counts = (t("diagnostics.hover_records", count=int(records)) for records in table["records"])
    figure.add_scatter(
        x=effect,
        y=rows,
        error_x={**bars, "color": MAIN if named else translucent(MAIN, 0.4)},
        mode="markers",
        marker={"color": MAIN, "size": 7 if named else 3},
        customdata=[f"{t.escape(level)}<br>{records}" for level, records in zip(table["level"], counts, strict=True)],
        hovertemplate="%{customdata}<br>× %{x:,.3r}<extra></extra>",
    )
    figure.add_vline(x=1, line=_UNCHANGED)
    labels = {"tickvals": rows, "ticktext": [short_label(level, t) for level in table["level"]]} if named else {}
    y_axis = {**labels, "showticklabels": named, "showgrid": named, "zeroline": False, "tickfont": {"size": 12}}
    y_axis["range"] = (-0.7 - len(rows) / 100, 1.01 * len(rows) - 0.3)
    # Negligible effects must look so, and would leave the axis with a single tick.
    ends = np.array([min(lower.min(), 1 / _LEAST_REACH), max(upper.max(), _LEAST_REACH)])
    x_axis = {**log_axis(ends, t), "range": np.log10(ends * (0.97, 1.03)), "showgrid": True}
    return figure.update_layout(xaxis=x_axis, yaxis=y_axis, margin={"t": 10, "b": FOOT})


def variation_figure(table: pd.DataFrame, labels: Sequence[str], t: Translator) -> go.Figure:
    """A table from `sources_of_variation`, as a bar for each source. `labels` are their plain names."""
    t, rows = t.html, np.arange(len(table))
    figure = new_figure(t, x_title=t("model_page.share_of_variance"), y_title="", height=100 + 26 * len(table))
    figure.add_bar(
        x=table["percent"],
        y=rows,
        orientation="h",
        marker={"color": [_COLOURS_OF_KINDS.get(kind, MAIN) for kind in table["kind"]]},
        text=[
            t("diagnostics.percent_tick", percent=round(percent, 0 if percent >= 10 else 1))
            for percent in table["percent"]
        ],
        textposition="outside",
        cliponaxis=False,
        customdata=[t("model_page.standard_deviation", sd=sd) for sd in table["sd"]],
        hovertemplate="%{customdata}<extra></extra>",
    )
    names = {"tickvals": rows, "ticktext": [t.escape(label) for label in labels], "ticklabelstandoff": 4}
    y_axis = {**names, "autorange": "reversed", "showgrid": False, "zeroline": False}
    x_axis = {"range": (0, 1.15 * table["percent"].max())}
    return figure.update_layout(xaxis=x_axis, yaxis=y_axis, margin={"t": 10, "b": FOOT})


def _multiplier(part: PartName, t: Translator) -> str:
    return t(f"model_page.multiplier_{part}")
