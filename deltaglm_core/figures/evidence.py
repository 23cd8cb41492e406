"""The small picture that goes with a question."""

import textwrap

import plotly.graph_objects as go

from deltaglm_core.figures import theme
from deltaglm_core.findings import Picture
from deltaglm_core.locale import Message, Translator

_LONGEST_LABEL = 16
_TITLE_WIDTH = 20  # characters in a line of the upright title
_LEGEND_LINE = 22  # pixels: in a narrow picture, each entry takes a line


def picture_figure(picture: Picture, t: Translator, *, height: int = 180) -> go.Figure:
    """`t` must word for HTML."""

    def worded(text: object, width: int | None = None) -> str:
        plain = t.plain(text) if isinstance(text, Message) else str(text)
        if width is None:
            return t.escape(plain if len(plain) <= _LONGEST_LABEL else plain[: _LONGEST_LABEL - 1] + "…")
        return "<br>".join(map(t.escape, textwrap.wrap(plain, width, max_lines=2, placeholder="…")))

    table, has_legend = picture.table, len(picture.table.columns) > 1
    titles = {"x_title": worded(picture.x_title, 40), "y_title": worded(picture.y_title, _TITLE_WIDTH)}
    figure = theme.new_figure(t, **titles, height=height + _LEGEND_LINE * len(table.columns) * has_legend)
    is_numeric, is_yearly = table.index.dtype.kind in "if", table.index.dtype.kind == "i"
    x = table.index.to_numpy() if is_numeric else [worded(level) for level in table.index]
    for position, (name, values) in enumerate(table.items()):
        look = {"name": worded(name), "marker": {"color": theme.colour(position), "line": {"width": 0}}}
        if picture.shape != "lines":
            figure.add_bar(x=x, y=values.to_numpy(), **look)
        elif is_yearly:
            years, colour = table.index.to_numpy(), theme.colour(position)
            figure.add_trace(
                theme.yearly_line(years, values.to_numpy(float), name=worded(name), colour=colour, width=1.5)
            )
        else:
            figure.add_scatter(x=x, y=values.to_numpy(), mode="lines+markers", **look)
    small = {"title": {"font": {"size": 12}, "standoff": 4}, "tickfont": {"size": 11}, "fixedrange": True}
    figure.update_xaxes(small, type="linear" if is_numeric else "category", tickformat="d" if is_yearly else None)
    figure.update_xaxes(nticks=5 if is_numeric else None)
    figure.update_yaxes(small, nticks=5)
    figure.update_layout(
        barmode="stack" if picture.shape == "stacked" else "group",
        showlegend=has_legend,
        legend={"font": {"size": 11}, "itemwidth": 30},
        margin={"l": 4, "r": 4, "t": 6, "b": 58},
    )
    return figure
