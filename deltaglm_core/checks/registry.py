"""Where findings come from. A new source is one line here.

A source takes the analysis and a series' name. One that raises `DeltaGLMError` is passed over, since computing the
series names that fault. Among findings of one severity, those of an earlier source are shown first.
"""

from collections.abc import Callable, Iterable

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import (
    confounders,
    data,
    fit,
    misread,
    proportion,
    protocols,
    recording,
    sanity,
    shared,
    slips,
    stocks,
    strata,
    trends,
    unfished,
    units,
    values,
    vessels,
)
from deltaglm_core.checks.comparable import changes_of_gear
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.checks.positions import position_findings
from deltaglm_core.checks.silences import silent_years
from deltaglm_core.checks.stale import stale_findings
from deltaglm_core.checks.targeting import change_of_target
from deltaglm_core.findings import Finding
from deltaglm_core.study import Series

Source = Callable[[Analysis, str], Iterable[Finding]]

_WITHOUT_MODELS = tuple(Series.model_fields.keys() - {"presence", "positive", "single", "weights", "variants"})


def _cached_by_records(source: Source) -> Source:
    """For a costly source that reads no model's family or terms, nor the weights: a change of those spares it."""

    def remembered(analysis: Analysis, name: str) -> Iterable[Finding]:
        choices = analysis.study.series[name].fingerprint(*_WITHOUT_MODELS)
        return analysis.cached("records", name, lambda: tuple(source(analysis, name)), source, choices)

    return remembered


# These read the rest of the study, so they are asked at every look, and must be instant.
OF_STUDY: tuple[Source, ...] = (stocks.mixed_species, shared.sent_findings)

# These read the table, the rows or the records, and never fit a model. A ready-made index has no records.
OF_DATA: tuple[Source, ...] = (
    stale_findings,
    _cached_by_records(misread.misread_roles),
    protocols.broken_rules,
    protocols.unrecorded_species,
    _cached_by_records(units.mixed_units),
    values.coded_values,
    values.unvarying_catch,
    open_doubts,
    slips.slipped_levels,
    data.not_standardised,
    data.data_check,
    data.odd_weights,
    changes_of_gear,
    data.reading_notes,
    _cached_by_records(position_findings),
)

# What a model of records assumes. Each tests the fit that is at hand. Only targeting makes another, to confirm.
OF_ASSUMPTIONS: tuple[Source, ...] = (
    recording.zeros_not_recorded,
    silent_years,
    recording.capped_catch,
    unfished.unfished_area,
    change_of_target,
    confounders.confounders,
    proportion.blank_efforts,
    recording.changing_spread,
)

# These run once `analysis.series(name)` is computed, and should take less time than it did.
OF_INDEX: tuple[Source, ...] = (
    trends.opposed_trend,
    trends.inflated_level,
    strata.conflicting_trends,
    sanity.model_checks,
    fit.shape_on_bound,
    trends.odd_years,
    vessels.narrow_errors,
)
