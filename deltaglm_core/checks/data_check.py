"""The data check: what looks wrong in a series' table, with the rows concerned and the remedies."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from deltaglm_core.checks import cells, effort, repeats, set_aside, structure
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.records.records import Records
from deltaglm_core.records.rows import Rows
from deltaglm_core.study import Series

_OF_ROWS: tuple[Callable[[Rows, Series], Iterable[Finding]], ...] = (
    effort.doubtful_effort,
    structure.duplicates,
    structure.repeated_hauls,
    structure.disagreements,
    cells.bad_effort,
    cells.negative_catch,
    cells.impossible_years,
    cells.empty_years,
)
_OF_RECORDS: tuple[Callable[[Rows, Records, Series], Iterable[Finding]], ...] = (
    set_aside.empty_factors,
    effort.unknown_effort,
    effort.extreme_effort,
    cells.extreme_cpue,
    cells.spellings,
    repeats.repeated_years,
    structure.unmeasured_years,
    structure.lost_years,
)


def check_data(rows: Rows, records: Records | None, series: Series) -> tuple[Finding, ...]:
    """Everything found. Without records, as when a fault prevents them, the rows are still checked.

    A check that needs a column which cannot be read is passed over: building the records names that fault.
    """
    with_rows = [finding for finding in rows.findings if finding.sample is not None]  # they may show the fault
    found = with_rows if records is None else list(records.findings)
    for check in _OF_ROWS:
        with suppress(DeltaGLMError):
            found += check(rows, series)
    if records is not None:
        for later_check in _OF_RECORDS:
            found += later_check(rows, records, series)
    return tuple(found)
