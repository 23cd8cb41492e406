"""The group's own words and charts, in their places in the report."""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.comments import is_outdated, unpacked_chart
from deltaglm_core.exports.report.blots import without_blot
from deltaglm_core.exports.report.document import Block, Figure, Paragraph
from deltaglm_core.exports.report.pictures import png_bytes
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.comments import SERIES_TOPICS, Comment, Topic


def comment_blocks(analysis: Analysis, t: Translator, *topics: Topic, series: str = "") -> Iterator[Block]:
    for comment in analysis.study.comments:
        if comment.topic in topics and (comment.series == series or comment.topic not in SERIES_TOPICS):
            yield from _blocks(analysis, comment, t)


def own_words(analysis: Analysis, topic: Topic, t: Translator) -> list[Block]:
    """A section that only the group can write. Until it has, the section says so."""
    return list(comment_blocks(analysis, t, topic)) or [Paragraph(t("comments.to_write"), "faint")]


def stray_comments(analysis: Analysis, t: Translator) -> Iterator[Block]:
    """Those whose series is gone."""
    for comment in analysis.study.comments:
        if comment.topic in SERIES_TOPICS and comment.series not in analysis.study.series:
            yield from _blocks(analysis, comment, t, Message("comments.series_gone", name=comment.series))


def _blocks(analysis: Analysis, comment: Comment, t: Translator, warning: Message | None = None) -> Iterator[Block]:
    if is_outdated(analysis, comment):
        yield Paragraph(t(warning or ("comments.chart_outdated" if comment.chart else "comments.outdated")), "alert")
    if comment.chart:
        yield _chart(comment, t)
    is_section = comment.topic in ("introduction", "biology", "discussion")
    for line in filter(str.strip, comment.text.splitlines()):
        yield Paragraph(line, "" if is_section else "comment")


def _chart(comment: Comment, t: Translator) -> Block:
    try:
        figure = without_blot(unpacked_chart(comment.chart))
        png_bytes(figure, t, width=200)  # one that was edited by hand must not cost the whole report
    except (DeltaGLMError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
        return Paragraph(t("comments.damaged_chart"), "alert")
    return Figure(comment.caption or t("comments.untitled_chart"), partial(list, [figure]))
