"""Taking out of a finding whatever could point to a record, a position or a vessel."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.locale import Message
from deltaglm_core.roles.prepared import prepared_columns

WITHHELD = "…"

# The fields of messages whose numbers sum up many records. Any other number is withheld, unless it is a year.
_SUMMARIES = {
    *("count", "total", "records", "positives", "number", "kept", "aside", "least", "limit", "knots"),
    *("percent", "share", "times", "change", "lower", "upper", "lowest", "highest", "range", "spacing"),
    *("year", "years", "nominal", "index", "rise", "fall", "now", "then", "without", "whole"),
}


@dataclass(frozen=True)
class Discretion:
    """Only what is known to be harmless is let through: the names of `columns`, `years`, and summaries.

    Free text, such as the user's reasons, loses the names of `vessels`.
    """

    columns: frozenset[str]
    years: frozenset[int]
    levels: frozenset[str]
    vessels: frozenset[str]

    @classmethod
    def of(cls, analysis: Analysis, name: str) -> "Discretion":
        series, years = analysis.study.series[name], analysis.series(name).index.years
        hauls, catches = prepared_columns(analysis, name)
        levels = {column: _levels(cells) for column, cells in hauls.frame.items() if cells.dtype.kind == "O"}
        of_vessels = [column for column in (series.roles.vessel, *hauls.of("vessel")) if column in hauls.frame]
        vessels = {level for column in of_vessels for level in _levels(hauls.frame[column])}
        species = [str(series.species.target)] if series.species else []
        return cls(
            frozenset(map(str, (*hauls.frame, *catches.frame, *series.chosen_factors, *series.covariates, *species))),
            frozenset(range(int(years[0]), int(years[-1]) + 1)),
            frozenset(vessels.union(*levels.values())),
            frozenset(vessels),
        )

    def message(self, message: Message) -> Message:
        return Message(message.key, **{field: self._value(field, value) for field, value in message.values.items()})

    def about(self, text: str) -> str:
        """What tells a finding from others of its kind: a column, a step, or else some levels, which are withheld."""
        parts = [text, *re.split(r", |[:#]", text)]
        return WITHHELD if any(part in self.levels and part not in self.columns for part in parts) else text

    def reason(self, text: str) -> str:
        for vessel in sorted((each for each in self.vessels if each.casefold() in text.casefold()), key=len)[::-1]:
            is_a_word = len(vessel) <= 3  # the vessel AN is not the word "an"
            text = re.sub(rf"(?<!\w){re.escape(vessel)}(?!\w)", WITHHELD, text, flags=0 if is_a_word else re.IGNORECASE)
        return text

    def _value(self, field: str, value: Any) -> Any:
        if isinstance(value, Message):
            return self.message(value)
        if isinstance(value, str):
            is_term = all(part in self.columns for part in re.split(r":| × ", value))
            is_years = all(part.isdecimal() and int(part) in self.years for part in value.split("–"))
            return value if value in self.columns or is_term or (is_years and value not in self.vessels) else WITHHELD
        if isinstance(value, Real):
            return value if field in _SUMMARIES or value in self.years else WITHHELD
        if isinstance(value, Iterable):
            items = [self._value(field, item) for item in value]
            return items if any(item is not WITHHELD for item in items) else WITHHELD
        return WITHHELD


def _levels(cells: pd.Series) -> set[str]:
    return {f"{level:.15g}" if isinstance(level, float) else str(level) for level in cells.dropna().unique()} - {""}
