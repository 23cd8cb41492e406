"""Findings about a series' files, records and choices, which need no model."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.columns import is_used
from deltaglm_core.checks.data_check import check_data
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.grid import cell_name
from deltaglm_core.locale import Message
from deltaglm_core.roles.ratios import ratio_of
from deltaglm_core.study import Series
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import fitting_columns

_FAR_WEIGHT = 20  # times its nearest neighbour
_FEWEST_WEIGHTS = 3


def data_check(analysis: Analysis, name: str) -> tuple[Finding, ...]:
    series, rows, records = analysis.study.series[name], analysis.rows(name), None
    with suppress(DeltaGLMError):
        records = analysis.records(name)
    return analysis.cached("records", name, lambda: check_data(rows, records, series))


def reading_notes(analysis: Analysis, name: str) -> Iterator[Finding]:
    """What reading the files changed or left out, unless it is only about columns that the series does not use."""
    series = analysis.study.series[name]
    for table in filter(None, (analysis.table(name), analysis.catches(name))):
        for note in table.notes:
            if note.columns and not any(is_used(series, column) for column in note.columns):
                continue
            if note.of_catch and not fitting_columns(note.columns, series.catch or ""):
                yield Finding("reading", note, severity="note")
            else:
                yield Finding(note.kind, note, note.count, severity=note.severity, about=note.about)


def is_unstandardised(series: Series) -> bool:
    """Whether a series' choices leave the year alone in its index."""
    alone = len(series.chosen_factors) == 1 and not (series.covariates or series.uses_position)
    return series.index is None and (alone or series.method == "nominal")


def not_standardised(analysis: Analysis, name: str) -> Iterator[Finding]:
    if is_unstandardised(analysis.study.series[name]):
        yield Finding("not_standardised", Message("index.not_standardised"), severity="serious", page="strata")
    elif ratio := ratio_of(analysis.study.series[name]):
        yield Finding("not_standardised", Message("status.yearly_ratio", **ratio._asdict()), severity="serious")


def odd_weights(analysis: Analysis, name: str) -> Iterator[Finding]:
    """A slip of the keyboard or of the unit. Too large a weight makes the index that of one stratum."""
    weights = analysis.study.series[name].weights
    rows = sorted((row for row in weights.rows if row[-1]), key=lambda row: float(row[-1])) if weights else []
    if weights is None or len(rows) < _FEWEST_WEIGHTS:
        return
    sizes = np.array([float(row[-1]) for row in rows])
    for end, others, is_far in (
        (-1, sizes[:-1], sizes[-1] >= _FAR_WEIGHT * sizes[-2]),
        (0, sizes[1:], sizes[0] * _FAR_WEIGHT <= sizes[1]),
    ):
        if is_far:
            levels = dict(zip(weights.by, map(level_text, rows[end]), strict=False))
            values = {"weight": sizes[end], "lowest": others[0], "highest": others[-1]}
            yield Finding(
                "odd_weight",
                Message("status.odd_weight", cell=cell_name(levels), percent=100 * sizes[end] / sizes.sum(), **values),
                severity="serious" if end else "warning",
                page="index",
                about=", ".join(levels.values()),
                facts=(level_text(rows[end][-1]),),
            )
