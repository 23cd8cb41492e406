"""Pictures of why the index differs from the nominal CPUE, and from that of another model."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.diagnostics.influence import Distribution, Influence, Step
from deltaglm_core.figures.levels import LEVELS_A_PAGE, level_ticks, short_label
from deltaglm_core.figures.scales import log_axis
from deltaglm_core.figures.theme import (
    ACCENT,
    FAINT,
    INK,
    MAIN,
    MUTED,
    PALETTE,
    colour,
    new_figure,
    on_calendar,
    plain_line,
    translucent,
    yearly_figure,
    yearly_layout,
    yearly_line,
)
from deltaglm_core.indices.yearly import Z_95, YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.models.terms import Term, term_name

MOST_TERMS = len(PALETTE)

_PANELS_ACROSS, _PANEL_HEIGHT = 3, 210
_PAPER_PANEL_HEIGHT, _PAGE_HEIGHT = 170, 880
_MOST_BUBBLES = 4_000
_DOTTED = {"color": INK, "width": 1, "dash": "dot"}


def worded_term(term: Term, t: Translator) -> str:
    """A term's plain name. The field has no column to be named after."""
    return t.plain("model_page.term_field") if term == ("field",) else term_name(term)


def step_figure(
    steps: Sequence[Step], t: Translator, *, names: Mapping[str, str] | None = None, on_paper: bool = False
) -> go.Figure:
    """A panel for each term: the index once it has entered, against the step before and the nominal CPUE.

    `names` stand in for some columns' own. Paper has room for two panels' titles side by side.
    """
    t = t.html
    years, across = steps[0].index.years, min(len(steps) - 1, 2 if on_paper or len(steps) == 5 else _PANELS_ACROSS)
    down = -(-(len(steps) - 1) // across)
    height = min(90 + _PAPER_PANEL_HEIGHT * down, _PAGE_HEIGHT) if on_paper else 90 + _PANEL_HEIGHT * down
    layout = yearly_layout(t, years, y_title=t("diagnostics.relative_index"), height=height)
    x_axis, y_axis, traces, titles = layout["xaxis"], layout["yaxis"], [], []
    for panel, step in enumerate(steps[1:]):
        (row, column), suffix = divmod(panel, across), str(panel + 1) if panel else ""
        left, top = column / across, 1 - row / down
        x = {
            **x_axis,
            "domain": (left, left + 1 / across - 0.035),
            "anchor": f"y{suffix}",
            "dtick": 2 * x_axis["dtick"],
        }
        y = {
            **y_axis,
            "domain": (top - 0.86 / down if row < down - 1 else 0, top - 0.13 / down),
            "anchor": f"x{suffix}",
        }
        if panel:
            x["matches"], y["matches"] = "x", "y"
        if row < down - 1:
            x["title"] = None
        if column:
            y.update(title=None, showticklabels=False)
        layout |= {f"xaxis{suffix}": x, f"yaxis{suffix}": y}
        lines = [
            (steps[0], t("common.nominal"), MUTED, "dot", 1.2),
            *([(steps[panel], t("diagnostics.step_before"), ACCENT, "dash", 1.5)] if panel else []),
            (step, t("diagnostics.step_after"), MAIN, "solid", 2),
        ]
        for shown, name, ink, dash, width in lines:
            line = plain_line(years, shown.index.values, name=name, colour=ink, dash=dash, width=width)
            legend = {"legendgroup": dash, "showlegend": panel == min(len(steps) - 2, 1)}
            traces.append({**line, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}", **legend})
        key = "diagnostics.step_title" if np.isfinite(step.change) else "diagnostics.step_title_empty"
        term = tuple((names or {}).get(column, column) for column in step.term or ())
        title = t(key, term=worded_term(term, t), percent=100 * step.change)
        place = {"x": left, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top"}
        titles.append({"text": title, "showarrow": False, **place})
    layout["legend"]["y"] = 1.005
    return go.Figure(traces, {**layout, "annotations": titles})


def influence_figure(found: Iterable[Influence], t: Translator, *, height: int = 380) -> go.Figure:
    """Each term's influence by year. Of many terms, those with the greatest overall influence."""
    t = t.html
    known = sorted((one for one in found if np.isfinite(one.overall)), key=lambda one: -one.overall)[:MOST_TERMS]
    figure = yearly_figure(t, known[0].years if known else (), y_title=t("diagnostics.influence"), height=height)
    for position, one in enumerate(known):
        name = t("diagnostics.influence_named", term=worded_term(one.term, t), percent=100 * one.overall)
        dash = "dash" if len(one.term) > 1 else "solid"
        figure.add_trace(yearly_line(one.years, one.yearly, name=name, colour=colour(position), dash=dash, width=2))
    figure.add_hline(y=1, line=_DOTTED)
    figure.layout.yaxis.update(log_axis(np.array([one.yearly for one in known]), t), rangemode="normal")
    figure.layout.showlegend = True
    return figure


def distribution_figure(found: Distribution, t: Translator, *, height: int = 520) -> go.Figure:
    """Above, each level's coefficient; below, its share of each year's records; beside, the influence that results."""
    t = t.html
    name, years, many = term_name(found.influence.term), found.influence.years, len(found.levels) > LEVELS_A_PAGE
    order = np.argsort(found.contribution, kind="stable") if many else np.arange(len(found.levels))
    levels = [found.levels[code] for code in order]
    x_title = t("diagnostics.ranked", name=name, count=len(levels)) if many else t.escape(name)
    figure = new_figure(t, x_title=x_title, y_title=t("common.year"), height=height)
    x_axis, y_axis = figure.layout.xaxis.to_plotly_json(), figure.layout.yaxis.to_plotly_json()

    ratio, reach = np.exp(found.contribution[order]), np.exp(Z_95 * found.se[order])
    bars = {"array": ratio * (reach - 1), "arrayminus": ratio * (1 - 1 / reach), "width": 0, "color": MAIN}
    figure.add_scatter(
        y=ratio,
        error_y={**bars, "thickness": 0.6 if many else 1.5},
        yaxis="y2",
        mode="markers",
        marker={"color": MAIN, "size": 4 if many else 8},
        customdata=[t.escape(level) for level in levels],
        hovertemplate="%{customdata}<br>%{y}<extra></extra>",
    )
    shares = found.shares[:, order]
    largest = np.argsort(-shares, axis=None, kind="stable")[: min(np.count_nonzero(shares), _MOST_BUBBLES)]
    rows, columns = np.unravel_index(largest, shares.shape)
    widest = float(np.clip(1.5 * 0.6 * height / (np.ptp(years) + 1), 8, 30))
    figure.add_scatter(
        x=columns,
        y=years[rows],
        mode="markers",
        marker={"color": translucent(MAIN, 0.55), "size": widest * np.sqrt(shares[rows, columns] / shares.max())},
        customdata=[
            (short_label(levels[column], t), shares[row, column]) for row, column in zip(rows, columns, strict=True)
        ],
        hovertemplate="%{customdata[0]}, %{y:d}<br>%{customdata[1]:.1%}<extra></extra>",
    )
    calendar, influence = on_calendar(years, found.influence.yearly)
    hover = "%{y:d}<br>%{x:.3r}<extra></extra>"
    figure.add_scatter(
        x=influence, y=calendar, xaxis="x2", line={"color": ACCENT}, mode="lines+markers", hovertemplate=hover
    )

    step = yearly_figure(t, years, y_title="").layout.xaxis.dtick
    figure.layout.xaxis.update(level_ticks(levels, t), domain=(0, 0.74), showticklabels=not many, zeroline=False)
    figure.layout.xaxis.range = (-0.5 - len(levels) / 100, 1.01 * len(levels) - 0.5)
    figure.layout.yaxis.update(domain=(0, 0.66), tickformat="d", tick0=0, dtick=step)
    above = {"domain": (0.7, 1), "title": {"text": t("diagnostics.level_effect"), "standoff": 8}, **log_axis(ratio, t)}
    beside = {"domain": (0.77, 1), "title": {"text": t("diagnostics.influence"), "standoff": 8}, "anchor": "y"}
    figure.layout.update(yaxis2={**y_axis, **above}, xaxis2={**x_axis, **beside, "linecolor": FAINT}, showlegend=False)
    figure.add_shape(type="line", xref="x domain", x0=0, x1=1, yref="y2", y0=1, y1=1, line=_DOTTED)
    figure.add_shape(type="line", xref="x2", x0=1, x1=1, yref="y domain", y0=0, y1=1, line=_DOTTED)
    return figure


def alternatives_figure(indices: Mapping[str, YearlyIndex], t: Translator, *, height: int = 320) -> go.Figure:
    """Indices of the same years, by their plain names, each over its geometric mean across the years that all have."""
    t = t.html
    years = next(iter(indices.values())).years
    common = np.all([index.usable for index in indices.values()], axis=0)
    figure = yearly_figure(t, years, y_title=t("diagnostics.relative_index"), height=height)
    for position, (name, index) in enumerate(indices.items()):
        values, dash = index.relative(common if common.any() else None).values, "dash" if position else "solid"
        figure.add_trace(yearly_line(years, values, name=t.escape(name), colour=colour(position), dash=dash))
    return figure
