"""Which of a table's columns a series uses."""

from deltaglm_core.study import Series
from deltaglm_core.study.steps import columns_read
from deltaglm_core.tables.names import fitting_columns


def is_used(series: Series, column: str) -> bool:
    """Whether the index depends on a column, which is spelled as the table spells it."""
    names = (
        *(series.catch, series.effort, series.index, series.se),
        series.species.column if series.species else None,
        series.bootstrap.cluster if series.bootstrap else None,
        *series.record,
        *series.chosen_factors,
        *series.covariates,
        *(series.catches.on if series.catches else ()),
        *(series.position.columns if series.position and series.uses_position else ()),
        *(name for step in series.steps for name in columns_read(step)),
    )
    return any(fitting_columns([column], name) for name in names if name)
