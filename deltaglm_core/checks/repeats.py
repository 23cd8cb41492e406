"""Years whose records nearly repeat an earlier year's, as when a missing year was filled in from another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from deltaglm_core.arrays import Integers
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import codes_of, combined, first_of_each
from deltaglm_core.records.records import Records
from deltaglm_core.records.remedies import leaving_out
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import SAMPLE_ROWS, sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series

CORRELATION = 0.98
_FEWEST_PAIRS = 20
_MOST_YEARS = 500
_MOST_CODES = 31  # a number column with more values than a month has days is a measurement


def repeated_years(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    """Pair off the positive records of two years by their labels. Real catches never agree as closely as copies do."""
    years = records.factors[records.year].array
    if records.origin is None or len(years.categories) > _MOST_YEARS:
        return
    of_row = records.origin.record_of_row
    row = first_of_each(of_row + 1, len(records) + 1)[1:][records.in_positive]
    year, log_cpue = years.codes[records.in_positive].astype(np.intp), np.log(records.cpue[records.in_positive])
    label = _labels(rows.main, row, year, {series.year, series.catch, series.effort})
    rank = pd.Series(label).groupby([label, year]).cumcount().to_numpy()
    slot = combined([label, rank])

    correlation, pairs = _correlations(year, slot, log_cpue, len(years.categories))
    sizes = np.diag(pairs)
    enough = pairs >= np.maximum(_FEWEST_PAIRS, np.minimum.outer(sizes, sizes) / 2)
    correlation = np.tril(np.where(enough & (correlation > CORRELATION), correlation, 0), -1)
    copies = {int(later): int(correlation[later].argmax()) for later in np.flatnonzero(correlation.any(axis=1))}
    if not copies:
        return
    shown: list[int] = []
    for later, earlier in copies.items():
        _, left, right = np.intersect1d(slot[year == earlier], slot[year == later], return_indices=True)
        matched = np.column_stack([row[year == earlier][left], row[year == later][right]])
        shown += matched[: max(SAMPLE_ROWS // (2 * len(copies)), 1)].ravel().tolist()
    names = years.categories
    said = [Message("checks.one_repeat", year=names[later], model=names[earlier]) for later, earlier in copies.items()]
    copied = [names[later] for later in copies]
    choices = [copied, *([name] for name in copied)] if 1 < len(copied) <= 4 else [copied]
    yield Finding(
        "repeated_years",
        Message("checks.repeated_years", repeats=said, count=len(copies)),
        len(copies),
        sample(rows.main, np.array(list(dict.fromkeys(shown))), records.year, series.catch, series.effort),
        tuple(leaving_out(series, choice) for choice in choices),
        severity="serious",
        title=Message("status.years_copied", count=len(copies)),
        years=tuple(map(int, copied)),
    )


def _labels(sheet: Sheet, row: Integers, year: Integers, roles: set[str | None]) -> Integers:
    """A number for each combination of the file's descriptive columns: those whose values recur from year to year."""
    skipped = {sheet.find(name) for name in roles if name and sheet.has(name)}
    parts: list[Integers] = [np.zeros(len(row), dtype=np.intp)]
    for name, column in sheet.read.items():
        codes = codes_of(column.iloc[row]) + 1
        if name in skipped or column.dtype.kind == "M" or (column.dtype.kind == "f" and codes.max() > _MOST_CODES):
            continue
        years_of_value = np.bincount(codes[first_of_each(cell := combined([codes, year]), cell.max() + 1)])
        if (years_of_value[codes] > 1).mean() > 0.9:
            parts.append(codes)
    return combined(parts)


def _correlations(year: Integers, slot: Integers, values: np.ndarray, years: int) -> tuple[np.ndarray, np.ndarray]:
    """For each two years: the correlation of the values in the slots that both fill, and the number of those."""
    shape = (years, int(slot.max()) + 1)
    centred = values - values.mean()
    ones, x, squares = (sparse.csr_array((centred**power, (year, slot)), shape) for power in (0, 1, 2))
    pairs, sums = (ones @ ones.T).toarray(), (x @ ones.T).toarray()
    with np.errstate(all="ignore"):
        spread = (squares @ ones.T).toarray() - sums**2 / pairs
        spread = np.where(spread > 1e-6 * pairs, spread, np.nan)
        return ((x @ x.T).toarray() - sums * sums.T / pairs) / np.sqrt(spread * spread.T), pairs
