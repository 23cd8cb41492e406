"""Findings about a series' files and records."""

from collections.abc import Iterator
from contextlib import suppress

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.records.checks import check_data


def data_check(analysis: Analysis, name: str) -> tuple[Finding, ...]:
    rows, records = analysis.rows(name), None
    with suppress(DeltaGLMError):
        records = analysis.records(name)
    key = ("checks", analysis.records_key(name))
    return cached(key, lambda: check_data(rows, records, analysis.study.series[name]))


def reading_notes(analysis: Analysis, name: str) -> Iterator[Finding]:
    for table in filter(None, (analysis.table(name), analysis.catches(name))):
        yield from (Finding("reading", note, severity="note") for note in table.notes)
