"""Which of a table's columns a series uses."""

from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.steps import columns_read
from deltaglm_core.tables.names import fitting_columns

_NAMING_A_COLUMN = ("reading.padded_twins", "reading.traces_as_missing", "reading.as_quarters", "tables.columns_joined")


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


def innermost(note: Message) -> Message:
    """A note without the words that say which file it is about."""
    while isinstance(inner := note.values.get("message"), Message):
        note = inner
    return note


def about_used_columns(series: Series, note: Message) -> bool:
    """Whether a note on the reading of a file names no column, or one that the series uses."""
    said = innermost(note)
    columns = [said.values["name"]] if said.key in _NAMING_A_COLUMN else said.values.get("columns")
    if not isinstance(columns, list | tuple) or not all(isinstance(column, str) for column in columns):
        return True
    return any(is_used(series, column) for column in columns)
