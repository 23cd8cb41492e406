"""How large a table may be. Each limit is checked before the memory is spent."""

from deltaglm_core.errors import DeltaGLMError

MOST_MEGABYTES = 500
MOST_BYTES = MOST_MEGABYTES * 2**20
MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 250_000_000
MOST_SHEET_CELLS = 30_000_000
MARGIN_ROWS = 1_000
"""Rows allowed for titles, headers and totals while a file's lines are only counted."""


def check_size(*, unpacked: int = 0, rows: int = 0, columns: int = 0, most_cells: int = MOST_CELLS) -> None:
    if unpacked > MOST_BYTES:
        raise DeltaGLMError("tables.too_large", limit=MOST_MEGABYTES)
    if columns > MOST_COLUMNS:
        raise DeltaGLMError("tables.too_many_columns", limit=MOST_COLUMNS)
    if rows > MOST_ROWS:
        raise DeltaGLMError("tables.too_many_rows", limit=MOST_ROWS)
    if rows * columns > most_cells:
        raise DeltaGLMError("tables.too_many_cells", rows=rows, columns=columns, limit=most_cells)
