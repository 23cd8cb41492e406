"""The kinds of a series' columns, those that its steps make included."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.proposals.columns import Columns, column_kinds


def prepared_columns(analysis: Analysis, name: str) -> tuple[Columns, Columns]:
    """Of the hauls and of the catches, in the rows that the steps leave. With one table, both are the same."""

    def compute() -> tuple[Columns, Columns]:
        rows = analysis.rows(name)
        hauls = column_kinds(rows.main)
        return hauls, hauls if rows.catches is None else column_kinds(rows.catches)

    return cached(("column kinds", analysis.records_key(name)), compute)
