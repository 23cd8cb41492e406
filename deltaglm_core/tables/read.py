"""A file to a table."""

import pandas as pd

from deltaglm_core.files import DataFile
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.table import Table


def read_table(file: DataFile, *, sheet: str | None = None, read: Reading | None = None) -> Table:
    """Read one table of a file. Whatever `read` leaves out is detected."""
    if file.name.endswith(".xlsx"):
        frame = pd.read_excel(file.path, sheet_name=sheet or 0, engine="calamine")
    else:
        options = {"compression": "gzip" if file.name.endswith(".gz") else None, "float_precision": "round_trip"}
        try:
            frame = pd.read_csv(file.path, low_memory=False, **options)
        except UnicodeError:
            frame = pd.read_csv(file.path, sep=";", encoding="cp1252", na_values=["#¡DIV/0!"], **options)
    return Table(file.name, frame.astype({n: float if c.dtype.kind in "if" else "category" for n, c in frame.items()}))
