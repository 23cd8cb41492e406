"""The alternatives behind the chosen index, and the choices that move its change."""

from textwrap import shorten

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.checks.robustness.result import Outcome, Robustness
from deltaglm_core.figures import theme
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.views import level_with
from deltaglm_core.locale import Translator

MAX_BARS = 14
_LONGEST_LABEL = 50
_HEADROOM = 1.8
_COLOURS = {"selected": theme.INK, "reversing": theme.ACCENT, "others": theme.FAINT}


def alternatives_figure(
    found: Robustness, t: Translator, *, colour: str = theme.MAIN, selected: Outcome | None = None, height: int = 380
) -> go.Figure:
    """Each alternative as a thin line, level with the chosen index. The `selected` and the reversing ones stand out."""
    t, chosen = t.html, found.chosen.relative().with_zeros_of(found.chosen)
    figure = theme.yearly_figure(t, chosen.years, y_title=t("index_page.axis_mean"), height=height)
    named: set[str] = set()
    reversing, in_view = found.reversing, [_HEADROOM * chosen.values]
    for outcome in sorted(found.changes, key=lambda each: (each is selected, each in reversing)):
        assert outcome.index is not None
        kind = "selected" if outcome is selected else "reversing" if outcome in reversing else "others"
        values = level_with(outcome.index, chosen).values
        look = {
            "name": t(f"robustness.legend_{kind}"),
            "colour": _COLOURS[kind],
            "width": 2 if outcome is selected else 1,
        }
        line = theme.yearly_line(outcome.index.years, values, **look)
        hover = f"{t(outcome.alternative.label)}<br>%{{x}}: %{{y:.2f}}<extra></extra>"
        # Markers, without which a year that has no neighbour would show nothing.
        figure.add_trace(
            line.update(marker_size=5, hovertemplate=hover, legendgroup=kind, showlegend=kind not in named)
        )
        named.add(kind)
        in_view += [values] if outcome is selected else []
    figure.add_trace(
        theme.yearly_line(chosen.years, chosen.values, name=t("robustness.chosen"), colour=colour, width=3)
    )
    figure.data[-1].legendrank = 1
    highest = max(float(np.nanmax(trace.y)) for trace in figure.data)
    figure.layout.yaxis.range = (0, 1.05 * min(highest, float(np.nanmax(np.concatenate(in_view)))))
    years = chosen.years[chosen.values >= 0]
    figure.layout.xaxis.range = (years[0] - 0.5, years[-1] + 0.5)
    return figure.update_layout(hovermode="closest", showlegend=True)


def changes_figure(
    found: Robustness, t: Translator, *, colour: str = theme.MAIN, selected: Outcome | None = None
) -> go.Figure:
    """A bar from the chosen change to each alternative's; at the top, those that move it most."""
    largest = list(found.changes)[:MAX_BARS]
    if selected in found.changes and selected not in largest:
        largest[-1] = selected
    shown, reversing, t = [(each, found.changes[each]) for each in reversed(largest)], found.reversing, t.html
    kinds = ["selected" if each is selected else "reversing" if each in reversing else "others" for each, _ in shown]
    periods = {"baseline": period_text(found.periods.baseline), "today": period_text(found.periods.today)}
    figure = theme.new_figure(
        t, x_title=t("robustness.axis", **periods), y_title="", height=max(130 + 22 * len(shown), 220)
    )
    labels = ["* " * outcome.fits_worse + t.plain(outcome.alternative.label) for outcome, _ in shown]
    changes = [change for _, change in shown]
    figure.add_bar(
        y=list(range(len(shown))),
        x=[change - found.change for change in changes],
        base=found.change,
        orientation="h",
        marker_color=[_COLOURS[kind] for kind in kinds],
        text=[t("robustness.percent", change=change) for change in changes],
        textposition="outside",
        cliponaxis=False,
        hovertext=[t.escape(label) for label in labels],
        hoverinfo="text",
    )
    figure.add_vline(found.change, line={"color": colour, "width": 2})
    chosen = f"{t('robustness.chosen')} ({t('robustness.percent', change=found.change)})"
    lowest, highest = min(found.extent[0], 0), max(found.extent[1], 0)
    side = "right" if found.change > (lowest + highest) / 2 else "center"  # the left has the labels' room
    look = {"yref": "paper", "yanchor": "bottom", "xanchor": side, "showarrow": False, "font_color": colour}
    figure.add_annotation(x=found.change, y=1, text=chosen, **look)
    margin = 0.22 * (highest - lowest) + 1
    ticks = [t.escape(shorten(label, _LONGEST_LABEL, placeholder="…")) for label in labels]
    ticks = [f"<b>{tick}</b>" if kind == "selected" else tick for tick, kind in zip(ticks, kinds, strict=True)]
    return figure.update_layout(
        showlegend=False,
        margin={"b": 70},
        xaxis={"range": (lowest - margin, highest + margin), "zerolinecolor": theme.INK, "showgrid": True},
        yaxis={"tickvals": list(range(len(shown))), "ticktext": ticks, "showgrid": False, "zeroline": False},
    )
