"""Which levels of a column the values in a step name."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import first_of_each
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study.base import Level
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.tables.levels import level_text, match_level


class LevelFinder:
    """A column's levels over the whole file. With `as_years`, 2007 also names `2007-2008` and the dates of 2007."""

    def __init__(self, sheet: Sheet, column: str, *, as_years: bool) -> None:
        self.column = column
        self.levels = sheet.levels(column)
        self._texts: list[str] = self.levels.categories.tolist()
        self._position = {text: position for position, text in enumerate(self._texts)}
        self._years = self._years_of_levels(sheet) if as_years else None
        self._absent: list[str] = []

    def positions(self, values: Iterable[Level]) -> list[int]:
        """The positions of the levels that the values name."""
        found: list[int] = []
        for value in values:
            text = level_text(value)
            position = self._position[text] if text in self._position else match_level(self._texts, value)
            named = [] if position is None else [position]
            if self._years is not None and text.isdecimal():
                named += np.flatnonzero(self._years == float(text)).tolist()
            found += named
            self._absent += [] if named else [text]
        return found

    def absent(self) -> Finding | None:
        """A word on the values so far that named nothing, since one may be a slip of the keyboard."""
        if not self._absent:
            return None
        first = self._absent[0]
        folded = {text.casefold(): text for text in self._texts[:MAX_LEVELS]}
        nearest = [] if first.isdecimal() else get_close_matches(first.casefold(), folded, n=1, cutoff=0.8)
        values = {"column": self.column, "levels": self._absent, "count": len(self._absent)}
        kind, message = "level_absent", Message("steps.level_absent", **values)
        if nearest:
            kind, message = (
                "level_absent_near",
                Message("steps.level_absent_near", nearest=folded[nearest[0]], **values),
            )
        return Finding(kind, message, len(self._absent), about=self.column)

    def _years_of_levels(self, sheet: Sheet) -> Floats | None:
        try:
            years = sheet.years(self.column)
        except DeltaGLMError:
            return None  # the step may be the very one that removes the stray text
        return years[first_of_each(self.levels.codes.astype(np.intp) + 1, len(self._texts) + 1)[1:]]
