"""What the group adds to the report: its own words, and charts from the pages."""

from typing import Literal

from deltaglm_core.study.base import Number, Part

Topic = Literal[
    "summary", "introduction", "biology", "data", "presence", "positive", "models", "index", "scenarios", "discussion"
]
SERIES_TOPICS: tuple[Topic, ...] = ("data", "presence", "positive", "models", "index")


class Comment(Part):
    """`topic` and `series` say where it goes in the report. `chart` is a chart as it was shown, packed as text.

    `seen` holds a few numbers of the result that it discusses, as they were when it was written.
    """

    topic: Topic
    series: str = ""
    text: str = ""
    caption: str = ""
    chart: str = ""
    seen: tuple[Number, ...] = ()
