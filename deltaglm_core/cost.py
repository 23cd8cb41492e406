"""The one estimate of what a series costs to fit: an instant, or long enough to need the queue."""

from typing import TYPE_CHECKING

from deltaglm_core.study import Series

if TYPE_CHECKING:
    from deltaglm_core.analysis import Analysis

_MAX_QUICK_RECORDS = 500_000
_MAX_QUICK_LEVELS = 300


def is_long(series: Series) -> bool:
    """Whether a series' result may take more than an instant."""
    return bool(series.bootstrap) or is_long_to_fit(series)


def is_long_to_fit(series: Series) -> bool:
    """Whether its models take a search, or more than one fit on cells."""
    searching = any(choice.terms == "auto" for choice in series.parts.values())
    return searching or not series.is_factors_only or bool(series.place_files)


def is_quick(analysis: "Analysis", name: str) -> bool:
    """Whether a series' index takes about a second at most."""
    series = analysis.study.series[name]
    if series.index is not None:
        return True
    records = analysis.records(name)
    levels = sum(len(column.cat.categories) for _, column in records.factors.items())
    is_small = len(records) <= _MAX_QUICK_RECORDS and levels <= _MAX_QUICK_LEVELS
    return is_small and not is_long(series)
