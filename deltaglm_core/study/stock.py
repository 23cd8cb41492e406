"""A stock: one species in one area."""

from typing import Annotated

from pydantic import Field

from deltaglm_core.study.base import Name, Part
from deltaglm_core.study.comments import Comment
from deltaglm_core.study.export import Export
from deltaglm_core.study.production import Production
from deltaglm_core.study.scenario import Briefing


class Stock(Part):
    """A `[stocks.NAME]` table. Beside `series` it has the keys that a study of one stock has at its top.

    Its scenarios are those of its series.
    """

    series: Annotated[tuple[Name, ...], Field(min_length=1)]
    area: str = ""
    briefing: Briefing = Briefing()
    export: Export = Export()
    production: Production = Production()
    comments: tuple[Comment, ...] = ()

    def renamed(self, old: str, new: str | None) -> "Stock | None":
        """The stock once a series has a new name, or has gone; None if it has no other."""
        series = [name for each in self.series if (name := new if each == old else each)]
        own = {"production": self.production.renamed(old, new), "comments": following(self.comments, old, new or old)}
        return self.changed(series=series, **own) if series else None


OWN_KEYS = tuple(key for key in Stock.model_fields if key != "series")


def following(comments: tuple[Comment, ...], old: str, new: str) -> list[Comment]:
    """The comments once a series has a new name."""
    return [comment.changed(series=new) if comment.series == old else comment for comment in comments]
