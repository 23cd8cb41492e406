"""A table on its way through the steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.suffixes import without_unit
from deltaglm_core.study.source import Source
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.columns import as_dates, as_numbers, as_quarters, as_years, find_column
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import fitting_columns

_MOST_NAMED = 3  # appended files


@dataclass(frozen=True, eq=False)
class Sheet:
    """No row is ever copied or moved: every column has one cell for each row of the file.

    `read` is shared with the table, and `made` holds what the steps wrote. `taken` is the number of the step that took
    each row, or 0; `barred` is the same, for each model, for the filters that concern one model only.
    `unknown` marks, for some columns, the empty cells that held a code or an error, and so can never mean 0. `traces`
    marks those that held a catch too small to weigh. `parts` names the appended files, and gives each one's first row.
    """

    name: str
    read: Mapping[str, pd.Series]
    made: dict[str, pd.Series]
    taken: Integers
    barred: dict[str, Integers]
    unknown: dict[str, Mask]
    traces: dict[str, Mask] = field(default_factory=dict)
    parts: tuple[tuple[str, int], ...] = ()

    @classmethod
    def of(cls, table: DataTable, sources: Sequence[Source] = ()) -> "Sheet":
        untouched = np.zeros(len(table.frame), dtype=np.int16)
        barred: dict[str, Integers] = dict.fromkeys(("presence", "positive"), untouched)
        labels = [f"{source.file} ({source.sheet})" if source.sheet else source.file for source in sources]
        parts = tuple(zip(labels or [table.name], (0, *table.starts), strict=False))
        read = MappingProxyType(dict(table.frame.items()))
        name = " + ".join(labels if len(labels) <= _MOST_NAMED else (labels[0], "…", labels[-1]))
        return cls(
            name if labels[1:] else table.name,
            read,
            {},
            untouched,
            barred,
            dict(table.unknown),
            dict(table.traces),
            parts,
        )

    def __len__(self) -> int:
        return len(self.taken)

    @property
    def kept(self) -> Mask:
        return self.taken == 0

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.read, *self.made]))

    def find(self, name: str) -> str:
        """The column's name as the table spells it."""
        if name in self.read or name in self.made:
            return name
        fitting = fitting_columns(self.columns, name)
        return fitting[0] if len(fitting) == 1 else find_column(pd.DataFrame(columns=self.columns), name)

    def has(self, name: str) -> bool:
        return len(fitting_columns(self.columns, name)) == 1

    def column(self, name: str) -> pd.Series:
        name = self.find(name)
        return self.made[name] if name in self.made else self.read[name]

    def frame(self, positions: Integers | Mask, names: Sequence[str] | None = None) -> pd.DataFrame:
        """Some rows, indexed by their position in the file."""
        found = self.columns if names is None else map(self.find, names)
        return pd.DataFrame({name: self.column(name) for name in found}, copy=False).iloc[positions]

    @property
    def remaining(self) -> pd.DataFrame:
        """The rows that no step took. If that is all of them, nothing is copied."""
        whole = pd.DataFrame({name: self.column(name) for name in self.columns}, copy=False)
        return whole if self.kept.all() else whole[self.kept]

    def levels(self, name: str) -> pd.Categorical:
        return levels_of(self.column(name))

    def files(self) -> pd.Categorical:
        """The file that each row came from."""
        labels, starts = zip(*self.parts or [(self.name, 0)], strict=True)
        return pd.Categorical(labels).repeat(np.diff([*starts, len(self)]))

    def numbers(self, name: str, among: Mask | None = None) -> Floats:
        return self._converted(as_numbers, name, among)

    def years(self, name: str) -> Floats:
        return self._converted(as_years, name, None)

    def quarters(self, name: str) -> Floats:
        return self._converted(as_quarters, name, None)

    def dates(self, name: str) -> pd.Series:
        return self._converted(as_dates, name, None)

    def _converted(self, convert: Callable[[pd.DataFrame, str], Any], name: str, among: Mask | None) -> Any:
        """Stray text is a fault only in the rows that matter: those still kept, unless `among` names others."""
        name = self.find(name)
        column = without_unit(self.column(name)) if convert is as_numbers else self.column(name)
        try:
            return convert(column.to_frame(name), name)
        except DeltaGLMError:
            column = column.where(self.kept if among is None else among)
            return convert(column.to_frame(name), name)

    def unknown_in(self, *names: str) -> Mask:
        """The rows in which any of the columns held a code or an error."""
        return self._marked(self.unknown, names)

    def traces_in(self, *names: str) -> Mask:
        """The rows in which any of the columns held a trace."""
        return self._marked(self.traces, names)

    def _marked(self, marks: dict[str, Mask], names: Sequence[str]) -> Mask:
        marked = (marks[name] for name in map(self.find, names) if name in marks)
        return reduce(np.logical_or, marked, np.zeros(len(self), dtype=bool))

    def with_column(
        self, name: str, values: Any, *, unknown: Mask | None = None, traces: Mask | None = None
    ) -> "Sheet":
        """The sheet with a column added or replaced. Marks that are not given stay as they were."""
        return replace(
            self,
            made={**self.made, name: pd.Series(values, name=name, copy=False)},
            unknown=self.unknown if unknown is None else {**self.unknown, name: unknown},
            traces=self.traces if traces is None else {**self.traces, name: traces},
        )

    def without_rows(self, rows: Mask, *, step: int, only: str | None = None) -> "Sheet":
        """Mark rows as taken by a step, from both models or from one."""
        marks = (self.barred[only] if only else self.taken).copy()
        marks[rows & self.kept & (marks == 0)] = step
        return replace(self, barred={**self.barred, only: marks}) if only else replace(self, taken=marks)
