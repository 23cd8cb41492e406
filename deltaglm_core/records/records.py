"""The records that the models see."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, messages
from deltaglm_core.geography.projection import Projection
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import agreed, codes_of
from deltaglm_core.records.ledger import Ledger
from deltaglm_core.records.rows import Rows
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Average
from deltaglm_core.tables.columns import as_dates
from deltaglm_core.tables.levels import levels_of


@dataclass(frozen=True, eq=False)
class Origin:
    """The rows behind some records: `record_of_row` has an entry for each row of the file, −1 if it is in no record."""

    rows: Rows
    record_of_row: Integers


@dataclass(frozen=True, eq=False)
class Records:
    """One entry for each haul, trip or landing stratum that enters at least one model.

    `factors` has a column for each chosen factor, the year first, under the table's own spelling of its name. Each is
    categorical, with text levels in their natural order, no empty cell and no unused level. The year's levels are
    whole numbers, as text, in increasing order. `cpue` is NaN where catch or effort is unknown, and otherwise 0 for an
    absence. `effort` is 1 where the catch is already a CPUE. `covariates` holds the columns that a model takes as
    numbers. If a model uses the position, `km` has a row (x, y) for each record, under `projection`. `weights`
    are the series' `record_weight`, if it has one. The covariates named in `middle_years` follow the year by design.
    Records made by hand need only the first five fields.
    """

    factors: pd.DataFrame
    cpue: Floats
    present: Mask
    in_presence: Mask
    in_positive: Mask
    efforts: Floats | None = None
    catches: Floats | None = None
    ledger: Ledger = field(default_factory=lambda: Ledger("", 0))
    findings: tuple[Finding, ...] = ()
    origin: Origin | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)
    km: Floats | None = None
    projection: Projection | None = None
    weights: Floats | None = None
    middle_years: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.cpue)

    @property
    def notes(self) -> tuple[Message, ...]:
        return messages(self.findings)

    @property
    def year(self) -> str:
        return self.factors.columns[0]

    @property
    def effort(self) -> Floats:
        return np.ones(len(self)) if self.efforts is None else self.efforts

    @property
    def catch(self) -> Floats:
        return self.cpue if self.catches is None else self.catches

    @cached_property
    def in_means(self) -> Mask:
        """The records of a plain mean. Those of the positive model alone come without their absences.

        A year is left out if most of its presences have no weight, since little but its zeros would remain.
        """
        known, year = self.in_presence & np.isfinite(self.cpue), self.factors[self.year].array.codes
        if not (unweighed := self.present & np.isnan(self.catch)).any():
            return known
        return known & (2 * np.bincount(year, unweighed) <= np.bincount(year, self.present))[year]

    @property
    def unmeasured_years(self) -> list[str]:
        """Those in which the species was caught, but never with a known CPUE. They can have no index."""
        years = self.factors[self.year].array
        seen, measured = (np.bincount(years.codes, mask) > 0 for mask in (self.present, self.cpue > 0))
        return list(years.categories[seen & ~measured])

    @property
    def is_counted(self) -> bool:
        """Whether the catches could be numbers of fish: whole, and not so large that they must be rounded weights."""
        catch = self.catch[self.in_means]
        return bool((catch == np.round(catch)).all() and catch.any() and np.median(catch[catch > 0]) < 1_000)

    def values_of(self, column: str) -> pd.Series:
        """Any column, record by record: empty where a record's rows leave it blank or disagree."""
        if self.origin is None:
            if column not in self.factors:
                raise DeltaGLMError("records.no_such_factor", name=column, known=list(self.factors))
            return self.factors[column]
        cells = haul_column(self.origin.rows, column)
        rows = np.flatnonzero(self.origin.record_of_row >= 0)
        ids = self.origin.record_of_row[rows]
        if len(rows) == len(self):
            chosen = np.empty(len(self), dtype=np.intp)
            chosen[ids] = rows
        else:
            first, differs = agreed(codes_of(cells)[rows], ids, len(self))
            chosen = np.where(differs | (first < 0), -1, rows[first])
        return pd.Series(cells.array.take(chosen, allow_fill=True), name=cells.name)

    def dates_of(self, column: str) -> pd.Series | None:
        """A column as dates, even from Excel's day numbers or from 20050312. None if it holds something else."""
        values = self.values_of(column)
        try:
            return as_dates(values.to_frame(), str(values.name))
        except DeltaGLMError:
            return None

    def levels_of(self, column: str) -> pd.Categorical:
        """Any column as a factor, record by record. Unlike a chosen factor, it may have empty cells (code −1)."""
        name = self.origin.rows.main.find(column) if self.origin and self.origin.rows.main.has(column) else column
        return self.factors[name].array if name in self.factors else levels_of(self.values_of(column))

    def subset(self, mask: Mask) -> "Records":
        """Some of the records, without the levels that only the others had. The ledger stays that of them all."""
        mask = np.asarray(mask, dtype=bool)
        factors = pd.DataFrame({name: without_unused(levels.array[mask]) for name, levels in self.factors.items()})
        origin = self.origin
        if origin:
            renumbered = np.append(np.where(mask, np.cumsum(mask) - 1, -1), -1).astype(np.int32)
            origin = Origin(origin.rows, renumbered[origin.record_of_row])
        names = ("cpue", "present", "in_presence", "in_positive", "efforts", "catches", "km", "weights")
        arrays = {name: getattr(self, name)[mask] for name in names if getattr(self, name) is not None}
        covariates = {name: values[mask] for name, values in self.covariates.items()}
        return replace(self, factors=factors, origin=origin, covariates=covariates, **arrays)


def without_unused(levels: pd.Categorical) -> pd.Categorical:
    """A factor with no empty cell, less the levels that do not occur."""
    used = np.bincount(levels.codes, minlength=len(levels.categories)) > 0
    codes = (np.cumsum(used) - 1).astype(levels.codes.dtype)[levels.codes]
    return pd.Categorical.from_codes(codes, levels.categories[used], ordered=levels.ordered, validate=False)


def haul_column(rows: Rows, name: str) -> pd.Series:
    """A column that describes a record. One of the catches cannot: an absence has no row there."""
    if rows.catches is not None and not rows.main.has(name) and rows.catches.has(name):
        raise DeltaGLMError("records.column_in_catches", name=name, file=rows.catches.name)
    return rows.main.column(name)


def middle_years(series: Series) -> dict[str, str]:
    """The columns that steps make as each vessel's average year, with the vessel's column."""
    averages = (step for step in series.steps if isinstance(step, Average))
    return {step.into: step.per[0] for step in averages if step.per and step.average == series.year}
