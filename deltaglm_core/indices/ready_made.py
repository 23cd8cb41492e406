"""An index computed elsewhere, read from two or three columns."""

from typing import Any

import numpy as np

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.quarterly import yearly_means
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.records import Rows
from deltaglm_core.records.ledger import Line
from deltaglm_core.study import Series
from deltaglm_core.study.shared import SharedIndex
from deltaglm_core.tables.columns import as_numbers, as_years

_EARLIEST, _LATEST = 0, 9999


def ready_made_series(rows: Rows, series: Series, shared: SharedIndex | None = None) -> SeriesResult:
    """Its errors are the `se` column, and `cv` wherever that gives none. Only a shared index has a covariance."""
    if series.year is None or series.index is None:
        raise DeltaGLMError("index.ready_needs_year")
    frame = rows.frame
    years, values = as_years(frame, series.year), as_numbers(frame, series.index)
    errors = as_numbers(frame, series.se) if series.se else np.full(len(frame), np.nan)
    given = ~np.isnan(values)
    dated = given & ~np.isnan(years)
    order = np.flatnonzero(dated)[np.argsort(years[dated])]
    means = yearly_means(frame.iloc[order], series.year, years[order], values[order], errors[order])
    years, values, errors = means.years, means.values, means.se_log

    if len(odd := years[(years != np.floor(years)) | (years < _EARLIEST) | (years > _LATEST)]):
        raise DeltaGLMError("index.ready_bad_year", name=series.year, values=[f"{year:g}" for year in odd])
    whole_years = years.astype(int)
    for faulty, key, name in (
        (np.diff(years, prepend=-1) == 0, "index.ready_repeated", series.index),
        ((values < 0) | np.isinf(values), "index.ready_negative", series.index),
        ((errors < 0) | np.isinf(errors), "index.ready_negative", series.se),
    ):
        if faulty.any():
            raise DeltaGLMError(key, name=name, years=np.unique(whole_years[faulty]).tolist())
    if not (values > 0).any():
        raise DeltaGLMError("index.ready_empty", name=series.index)

    variances = errors**2
    if series.cv is not None:
        variances = np.where(np.isnan(variances), np.log1p(series.cv**2), variances)
    known = ~np.isnan(variances)
    covariance = np.where(np.outer(known, known), np.diag(variances), np.nan) if known.any() else None
    counts: dict[str, Any] = {}
    if shared and np.isin(whole_years, shared.years).all():
        sent = np.searchsorted(shared.years, whole_years)
        counts = {key: np.array(getattr(shared, key))[sent] for key in ("records", "positives") if getattr(shared, key)}
        if shared.covariance and covariance is not None:
            whole = np.array(shared.covariance, dtype=float)[np.ix_(sent, sent)]
            is_as_sent = np.isclose(np.diag(whole), variances)  # not where the user has given other errors
            covariance = np.where(np.outer(is_as_sent, is_as_sent), whole, covariance)
    lines = (
        Line("set_aside", Message("index.ledger_no_index"), int((~given).sum())),
        Line("set_aside", Message("index.ledger_no_year"), int((given & ~dated).sum())),
        Line("kept", Message("index.ledger_kept"), len(order)),
    )
    return SeriesResult(
        YearlyIndex.of(whole_years, values, covariance),
        ledger=rows.ledger.continued(*(line for line in lines if line.rows)),
        findings=(*rows.findings, *means.findings),
        year_notes={year: (Message("index.year_no_catch"),) for year in whole_years[values == 0].tolist()},
        **counts,
    )
