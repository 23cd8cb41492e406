"""The group's comments and added charts. They cost a page no code: `display.chart` lists its charts here.

`assets/chrome.js` puts a button under each chart, which opens the form. A page shows its comments once it has any.
"""

import html
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from deltaglm_core.cost import is_long
from deltaglm_core.exports.comments import as_of_now, is_outdated, packed_chart
from deltaglm_core.locale import Message
from deltaglm_core.study.comments import SERIES_TOPICS, Comment, Topic
from pages.ui import controls
from pages.ui.display import CHARTS
from pages.ui.sections import Fold, show_fold
from pages.ui.visit import Visit

SECTIONS: tuple[Topic, ...] = ("introduction", "biology", "discussion")
"""The parts of the report that the group writes whole."""

_TOPICS: dict[str, tuple[Topic, ...]] = {
    **dict.fromkeys(("data", "strata"), ("data",)),
    "models": ("models", "presence", "positive"),
    **dict.fromkeys(("draft", "index"), ("index",)),
    "scenarios": ("scenarios",),
    "briefing": ("summary",),
    "learn": ("introduction",),
}
_ADDING, _ADDER = "adding a chart", "chart_adder"
_LONGEST_TEXT, _LONGEST_CAPTION = 20_000, 300
_SCRIPT = 'export default ({ setTriggerValue }) => { window.deltaglmAdd = (key) => setTriggerValue("chart", key); }'


def show_comments(visit: Visit) -> None:
    """At the foot of every page."""
    charts = visit.view.get(CHARTS, {})
    visit.view[CHARTS] = {key: chart for key, chart in charts.items() if key in visit.drawn}

    def clicked() -> None:
        if chart := visit.view.get(CHARTS, {}).get(st.session_state[_ADDER].get("chart")):
            visit.view[_ADDING] = (_about(visit, chart[0]), chart[1])

    st.components.v2.component(_ADDER, js=_SCRIPT)(key=_ADDER, on_chart_change=clicked)
    if _ADDING in visit.view:
        close = partial(visit.view.pop, _ADDING, None)
        st.dialog(visit.t("comments.add"), width="medium", on_dismiss=close)(_ask)(visit, *visit.view[_ADDING])
    own = [
        comment
        for comment in visit.study.comments
        if comment.topic in _TOPICS.get(visit.page, ()) and comment.series in ("", visit.series_name)
    ]
    if own and visit.page != "learn":
        title = Message("comments.on_this_page", count=len(own))
        show_fold(visit, Fold("comments", title, partial(show_cards, visit, own), outdated_count(visit, own)))


def outdated_count(visit: Visit, comments: Sequence[Comment]) -> int:
    return sum(_is_outdated(visit, comment) for comment in comments)


def show_cards(visit: Visit, comments: Sequence[Comment]) -> None:
    for comment in comments:
        t, key = visit.t, visit.unique("comment")
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                place = _place(comment)
                st.markdown(
                    t("comments.with_chart", place=place, caption=comment.caption) if comment.chart else t(place)
                )
                remove = partial(_replace, visit, comment, None, "comments.removed")
                controls.button(visit, t("comments.remove"), on_click=remove, key=f"{key}_remove", type="tertiary")
            show_text(visit, comment, key=key, label_visibility="collapsed")


def show_text(visit: Visit, comment: Comment, *, key: str, **look: Any) -> None:
    """A comment's field, whether or not it is in the study yet, and a warning if its result has changed."""
    t = visit.t

    def write(text: str) -> None:
        written = comment.changed(text=text.strip())
        if not comment.chart:  # words written now are about the result as it is now, but a chart stays as it was
            written = as_of_now(visit.analysis, written)
        _replace(visit, comment, written if written.text or written.chart else None, "comments.written")

    label = t(f"comments.topic_{comment.topic}")
    controls.text_area(visit, label, value=comment.text, on_change=write, key=key, max_chars=_LONGEST_TEXT, **look)
    if _is_outdated(visit, comment):
        st.warning(t("comments.chart_outdated" if comment.chart else "comments.outdated"), icon=":material/warning:")
        if comment.text and comment.series in ("", *visit.study.series):
            label = t("comments.keep_text" if comment.chart else "comments.still_true")
            controls.button(visit, label, on_click=partial(_confirm, visit, comment), key=f"{key}_confirm")


def _is_outdated(visit: Visit, comment: Comment) -> bool:
    """No long fit is started to find out."""
    series = visit.study.series
    names = [name for name in series if name == comment.series] if comment.topic in SERIES_TOPICS else series
    waiting = any(is_long(series[name]) and not visit.analysis.is_computed(name) for name in names)
    return (comment.topic == "data" or not waiting) and is_outdated(visit.analysis, comment)


def _about(visit: Visit, chart_name: str) -> Comment:
    """Where a chart of this page goes. That of one model, as its name tells, goes with that model."""
    first, *others = _TOPICS.get(visit.page, ("discussion",))
    topic = next((topic for topic in others if topic in chart_name.split("_")), first)
    return Comment(topic=topic, series=visit.series_name if topic in SERIES_TOPICS else "")


def _place(comment: Comment) -> Message:
    topic = Message(f"comments.topic_{comment.topic}")
    return Message("comments.of_series", topic=topic, name=comment.series) if comment.series else topic


def _ask(visit: Visit, blank: Comment, figure: go.Figure) -> None:
    t = visit.t
    st.caption(t("comments.goes_to", place=_place(blank)))
    with st.form("comment_form", border=False):
        text = st.text_area(t("comments.text"), key="comment_text", max_chars=_LONGEST_TEXT, height=150)
        with_chart = st.checkbox(t("comments.chart_too"), value=True, key="comment_chart")
        caption = st.text_input(t("comments.caption"), _usual_caption(figure), _LONGEST_CAPTION, "comment_caption")
        if not st.form_submit_button(t("comments.add"), key="comment_add", type="primary"):
            return
    comment = blank.changed(text=text.strip())
    if with_chart:
        comment = comment.changed(caption=caption.strip(), chart=packed_chart(figure))
    if comment != blank:
        visit.attempt(_add, visit, comment)
    visit.view.pop(_ADDING, None)
    st.rerun()


def _usual_caption(figure: go.Figure) -> str:
    titles = (part.title.text for part in (figure.layout, figure.layout.yaxis, figure.layout.xaxis))
    return html.unescape(re.sub(r"<[^>]*>", " ", next(filter(None, titles), ""))).strip()[:_LONGEST_CAPTION]


def _add(visit: Visit, comment: Comment) -> None:
    added = visit.study.changed(comments=(*visit.study.comments, as_of_now(visit.analysis, comment)))
    words = Message("comments.added", place=_place(comment))
    visit.change(added, words)
    visit.tell(words)


def _confirm(visit: Visit, comment: Comment) -> None:
    _replace(visit, comment, as_of_now(visit.analysis, comment.changed(chart="", caption="")), "comments.confirmed")


def _replace(visit: Visit, old: Comment, new: Comment | None, words: str) -> None:
    comments = list(visit.study.comments)
    at = comments.index(old) if old in comments else len(comments)
    comments[at : at + 1] = [new] if new else []
    visit.change(visit.study.changed(comments=comments), Message(words, place=_place(old)))
