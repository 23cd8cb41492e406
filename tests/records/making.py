"""Small tables and series for the tests of records."""

import pandas as pd

from deltaglm_core.records import build_records, prepare_rows
from deltaglm_core.study import Series
from deltaglm_core.tables import DataTable


def table(columns, name="hauls.csv"):
    """A table typed as the reader types one. None is an empty cell."""
    frame = pd.DataFrame({key: pd.Series(list(cells)) for key, cells in columns.items()})
    for key, cells in frame.items():
        if cells.dtype.kind != "M":
            frame[key] = cells.astype("category" if any(isinstance(cell, str) for cell in cells) else float)
    return DataTable(name, frame)


def series(**keys):
    return Series.checked(**{"file": "hauls.csv", "kind": "survey", "year": "year", "catch": "catch", **keys})


def rows_of(columns, *steps, **keys):
    return prepare_rows(table(columns), series(steps=steps, **keys))


def prepared(columns, *steps, second=None, **keys):
    """The rows and the series; `second` is a table of catches, joined on `id` unless `catches` says otherwise."""
    if second:
        keys.setdefault("catches", {"file": "catches.csv", "on": ["id"]})
    chosen = series(steps=steps, **keys)
    return prepare_rows(table(columns), chosen, catches=second and table(second, "catches.csv")), chosen


def records_of(columns, *steps, **keys):
    return build_records(*prepared(columns, *steps, **keys))


def cells(values):
    """Values as a list, with None for the empty ones."""
    return [None if pd.isna(value) else value for value in values]


def note_keys(result):
    return [note.values["note"].key if note.key == "steps.note" else note.key for note in result.notes]


def taken(ledger):
    """The rows under each rule of a ledger."""
    return {line.reason.key: line.rows for line in ledger.lines if line.step is None}
