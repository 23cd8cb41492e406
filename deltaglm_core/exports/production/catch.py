"""The stock's total catch by year."""

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.study.export import CatchTable
from deltaglm_core.study.source import Source
from deltaglm_core.tables import tables_in
from deltaglm_core.tables.columns import as_numbers, as_years

_TINY_CATCH = 0.01
_POSSIBLE_YEARS = (1500, 2200)


def yearly_catch(analysis: Analysis) -> pd.Series | None:
    """The catch of every calendar year from the table's first catch to its last, NaN in gaps; None without a table."""
    source = analysis.study.export.catch
    if source is None:
        return None
    frame = analysis.source(source).frame
    with located("production.in_catch_table", name=source.file):
        years, catches = as_years(frame, source.year), as_numbers(frame, source.catch)
        known = ~np.isnan(catches)
        years, catches = years[known], catches[known]
        if not known.any():
            raise DeltaGLMError("production.catch_empty", column=source.catch)
        if not _are_years(years):
            raise DeltaGLMError("production.catch_without_year", column=source.year)
        catch = pd.Series(catches, index=years.astype(int)).sort_index()
        if catch.index.has_duplicates:
            raise DeltaGLMError(
                "production.catch_repeated", years=catch.index[catch.index.duplicated()].unique().tolist()
            )
        if (catch == 0).all():
            raise DeltaGLMError("production.catch_empty", column=source.catch)
        if (impossible := (catch < 0) | np.isinf(catch)).any():
            raise DeltaGLMError("production.catch_negative", years=catch.index[impossible].tolist())
    return catch.reindex(range(catch.index[0], catch.index[-1] + 1))


def stand_in_for_zero(catch: pd.Series) -> float:
    """A catch too small to matter, for the tools that take its logarithm."""
    return float(f"{np.fmin(_TINY_CATCH, catch[catch > 0].min() / 1000):.1g}")


def guess_catch_table(analysis: Analysis, source: Source) -> CatchTable:
    """The first of a file's tables with a column of years. The total is its other column with the largest sum."""
    sheets: list[str | None] = [*tables_in(analysis.files.find(source.file))]
    for sheet in sheets or [None]:
        table = analysis.source(source.changed(sheet=sheet))
        year = next((name for name in table.frame.columns if _holds_years(table.frame, name)), None)
        totals = table.frame.select_dtypes("number").sum().sort_values(ascending=False)
        unsettled = [name for question in table.questions if question.topic != "dates" for name in question.columns]
        catch = next((name for name in (*unsettled, *totals.index) if name != year), None)
        if year and catch:
            return CatchTable.checked(file=source.file, sheet=sheet, year=year, catch=catch)
    raise DeltaGLMError("production.not_a_catch_table", name=source.file)


def _holds_years(frame: pd.DataFrame, name: str) -> bool:
    try:
        years = pd.Series(as_years(frame, name)).dropna()
    except DeltaGLMError:
        return False
    return len(years) > 0 and _are_years(years.to_numpy())


def _are_years(values: Floats) -> bool:
    return bool(((values >= _POSSIBLE_YEARS[0]) & (values <= _POSSIBLE_YEARS[1]) & (values % 1 == 0)).all())
