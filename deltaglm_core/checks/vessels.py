"""Errors that take the records of one vessel as independent."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study.series import split_term
from deltaglm_core.study.treatments import with_random

_FEWEST_VESSELS = 3  # in a usual year
_FEWEST_RECORDS = 5  # of a vessel in a year, on average


def narrow_errors(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    vessel = series.roles.vessel if series.roles else None
    if vessel is None or series.year is None or series.index is not None or series.method != "delta":
        return
    terms = (split_term(term, set(series.chosen_factors)) for part in series.parts.values() for term in part.random)
    if (series.bootstrap and series.bootstrap.cluster) or any({vessel, series.year} <= set(term) for term in terms):
        return
    records = analysis.records(name)
    codes, years = records.levels_of(vessel).codes, records.factors[records.year].array.codes
    vessels = pd.Series(codes[codes >= 0]).groupby(years[codes >= 0]).nunique()
    if len(vessels) and vessels.median() >= _FEWEST_VESSELS and len(records) >= _FEWEST_RECORDS * vessels.sum():
        remedy = Remedy(Message("status.vessel_years"), partial(with_random, term=(vessel, series.year)))
        message = Message("status.narrow_errors", column=vessel, count=int(np.median(vessels)))
        yield Finding("narrow_errors", message, remedies=(remedy,), page="models", about=vessel)
