"""Which indices the status may compute without being asked."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.server.queue import is_long

_MAX_QUICK_RECORDS = 500_000
_MAX_QUICK_LEVELS = 300


def is_quick(analysis: Analysis, name: str) -> bool:
    """Whether a series' index takes about a second at most."""
    series = analysis.study.series[name]
    if series.index is not None:
        return True
    records = analysis.records(name)
    levels = sum(len(column.cat.categories) for _, column in records.factors.items())
    is_small = len(records) <= _MAX_QUICK_RECORDS and levels <= _MAX_QUICK_LEVELS
    return is_small and not is_long(series)
