"""A series' steps, run in order on the rows of its table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, messages
from deltaglm_core.locale import Message
from deltaglm_core.records.joining import join_report
from deltaglm_core.records.keys import Link
from deltaglm_core.records.ledger import Ledger, Line
from deltaglm_core.records.preparation import Preparation
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.wording import describe_step
from deltaglm_core.study import Series
from deltaglm_core.study.steps import column_made, columns_read
from deltaglm_core.tables import DataTable


@dataclass(frozen=True, eq=False)
class Rows:
    """A table after its steps, with its table of catches if it has one.

    `by_catch` numbers the filters that looked at the catch or the species, or at a column made from them.
    """

    main: Sheet
    catches: Sheet | None
    link: Link | None
    ledger: Ledger
    findings: tuple[Finding, ...]
    by_catch: tuple[int, ...]

    def __len__(self) -> int:
        return int(self.main.kept.sum())

    @property
    def notes(self) -> tuple[Message, ...]:
        return messages(self.findings)

    @property
    def columns(self) -> list[str]:
        """The main table's columns, then those that the steps made."""
        return self.main.columns

    @property
    def frame(self) -> pd.DataFrame:
        """The remaining rows, copied afresh at each call. For a few columns of a large table, `select` is quicker."""
        return self.main.frame(self.main.kept).reset_index(drop=True)

    def select(self, *columns: str) -> pd.DataFrame:
        """Some columns of the remaining rows."""
        return self.main.frame(self.main.kept, columns).reset_index(drop=True)


def prepare_rows(table: DataTable, series: Series, *, catches: DataTable | None = None) -> Rows:
    """Run a series' steps. Its year and catch need not be chosen yet."""
    if len(series.steps) > np.iinfo(np.int16).max:
        raise DeltaGLMError("steps.too_many", limit=np.iinfo(np.int16).max)
    of_catches = None if catches is None else Sheet.of(catches, series.catches.sources if series.catches else ())
    work = Preparation(series, Sheet.of(table, series.sources), of_catches)
    for number, step in enumerate(series.steps, 1):
        try:
            work.run(step, number)
        except DeltaGLMError as error:
            error.step = number
            error.message = Message("steps.in_step", number=number, step=describe_step(step), message=error.message)
            raise
    for name in _essential_columns(series):
        for source in filter(None, (table, catches)):
            source.require_everywhere(name)
    ledger = _closed(work.main, work.lines["main"])
    link = None
    if catches is not None and work.catches is not None:
        link = work.link()
        lines, findings = join_report(work.main, work.catches, link, series, catches.starts)
        work.findings += findings
        second = Ledger(work.catches.name, len(work.catches), (*work.lines["catches"], *lines))
        ledger = Ledger(ledger.file, ledger.total, ledger.lines, second)
    return Rows(work.main, work.catches, link, ledger, tuple(work.findings), tuple(work.by_catch))


def _essential_columns(series: Series) -> set[str]:
    """The columns whose blanks have a meaning, and those from which steps make them."""
    roles = (series.year, series.catch, series.effort, series.index, series.species and series.species.column)
    names = {name for name in (*roles, *(series.catches.on if series.catches else ())) if name}
    for step in reversed(series.steps):
        if (made := column_made(step)) in names:
            names = names - {made} | set(columns_read(step))
    return names


def _closed(sheet: Sheet, lines: list[Line]) -> Ledger:
    return Ledger(sheet.name, len(sheet), (*lines, Line("kept", Message("ledger.rows_left"), int(sheet.kept.sum()))))
