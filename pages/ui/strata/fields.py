"""The fields that the steps' forms share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records import Rows
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study.base import Level
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.tables.levels import as_typed, level_text, levels_of, match_level
from pages.ui import controls
from pages.ui.strata.draft import DRAFT, FIELD
from pages.ui.typed import written
from pages.ui.visit import Visit

_LASTING = (DRAFT, f"{FIELD}action")


class UnfinishedError(DeltaGLMError):
    """A field is still blank. It is no fault until the user asks to add the step."""


@dataclass(frozen=True)
class Form:
    """Draws a form's fields. `rows` are those that reach the step."""

    visit: Visit
    rows: Rows

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.rows.columns, *(self.rows.catches.columns if self.rows.catches else ())]))

    @property
    def number_columns(self) -> list[str]:
        """Columns of numbers first; text ones may hold numbers too."""
        kinds = {name: self.cells(name).dtype.kind for name in self.columns}
        return sorted((name for name in kinds if kinds[name] != "M"), key=lambda name: kinds[name] != "f")

    def sheet(self, name: str) -> Sheet:
        catches = self.rows.catches
        return catches if catches is not None and catches.has(name) and not self.rows.main.has(name) else self.rows.main

    def cells(self, name: str) -> pd.Series:
        return self.sheet(name).column(name)

    def numbers(self, name: str) -> Floats:
        sheet = self.sheet(name)
        is_year = name == self.visit.series.year
        return (sheet.years(name) if is_year else sheet.numbers(name))[sheet.kept]

    def counts(self, name: str) -> dict[str, int]:
        """A column's levels in their order, each with its number of rows."""
        cells = self.cells(name)[self.sheet(name).kept]
        if (count := cells.nunique()) > MAX_LEVELS:
            raise DeltaGLMError("strata.too_many_to_list", column=name, count=count)
        return levels_of(cells).value_counts().to_dict()

    def set(self, key: str, value: Any) -> None:
        self.visit.view[FIELD + key] = value

    def get(self, key: str, default: Any) -> Any:
        return self.visit.view.get(FIELD + key, default)

    def column(self, label: str, value: str | None, options: list[str] | None = None, *, key: str = "column") -> str:
        """Choose a column. The rest of the form waits for it, and starts afresh when it changes."""
        visit, options = self.visit, self.columns if options is None else options
        value = self.spelt(value)

        def choose(chosen: str) -> None:
            for stale in [name for name in visit.view if name.startswith(FIELD) and name not in _LASTING]:
                del visit.view[stale]
            self.set(key, chosen)

        value = self.get(key, value)
        chosen = controls.selectbox(visit, label, options, value=value, on_change=choose, key=FIELD + key)
        if chosen is None:
            raise UnfinishedError("strata.needs_column")
        return chosen

    def spelt(self, name: str | None) -> str | None:
        """A study's name for a column as the table spells it, or None if there is no such column."""
        return self.sheet(name).find(name) if name and self.sheet(name).has(name) else None

    def carries_over(self, name: str, column: str) -> bool:
        """Whether a step's other fields still apply: its column is the one chosen, or is gone and being replaced."""
        return self.spelt(name) in (column, None)

    def text(self, label: str, key: str, value: str = "", **more: Any) -> str:
        return controls.text(self.visit, label, value=value, key=FIELD + key, autocomplete="off", **more).strip()

    def number_text(self, label: str, key: str, value: float | None, **more: Any) -> str:
        """A field that takes a decimal comma as well as a point. It may have been typed in the other language."""
        return self.text(label, key, written(value, self.visit.language), **more)

    def choice(self, label: str, key: str, options: dict[str, str], value: str, **more: Any) -> Any:
        """One of a few keys, shown by their words."""
        shown = options.__getitem__
        return controls.segmented(self.visit, label, options, value=value, format_func=shown, key=FIELD + key, **more)

    def spelt_levels(self, levels: list[str], values: Iterable[Level]) -> list[str]:
        """A study's values as the table spells them. One that names no level is kept as it is."""
        found = [(value, match_level(levels, value)) for value in values]
        return list(
            dict.fromkeys(level_text(value) if position is None else levels[position] for value, position in found)
        )

    def pick_levels(self, label: str, key: str, column: str, start: Iterable[Level]) -> list[Level]:
        """Choose some of a column's levels, which are shown with their numbers of rows."""
        t, counts = self.visit.t.plain, self.counts(column)

        def counted(level: str) -> str:
            return t("strata.level_rows", level=level, count=counts.get(level, 0))

        picked = self._pick(label, key, list(counts), self.spelt_levels(list(counts), start), format_func=counted)
        return [as_typed(level) for level in picked]

    def pick_columns(self, label: str, key: str, start: Iterable[str], options: list[str] | None = None) -> list[str]:
        return self._pick(label, key, options or self.columns, [self.spelt(name) or name for name in start])

    def _pick(self, label: str, key: str, options: list[str], start: list[str], **more: Any) -> list[str]:
        return controls.multiselect(
            self.visit,
            label,
            options,
            value=self.get(key, start),
            on_change=lambda chosen: self.set(key, chosen),
            key=FIELD + key,
            filter_mode="contains",
            select_all=True,
            wrap=True,
            **more,
        )

    def describe(self, numbers: Floats) -> None:
        """A column's range, to help in choosing limits."""
        t, known = self.visit.t, numbers[~np.isnan(numbers)]
        if len(known):
            low, median, high = (t.number(value, digits=4) for value in np.quantile(known, (0, 0.5, 1), method="lower"))
            st.caption(t("strata.range", low=low, median=median, high=high, count=len(numbers) - len(known)))
        else:
            st.caption(t("strata.all_empty"))

    def warn_if_replacing(self, name: str, *, source: str | None = None) -> None:
        if name != source and name in self.columns:
            st.caption(self.visit.t("strata.replaces", name=name))
