"""How large a table may be. Each limit is checked before the memory is spent."""

from deltaglm_core.errors import DeltaGLMError

MAX_MEGABYTES = 500
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 250_000_000
MAX_SHEET_CELLS = 30_000_000
MARGIN_ROWS = 1_000
"""Rows allowed for titles, headers and totals while a file's lines are only counted."""


def check_size(*, unpacked: int = 0, rows: int = 0, columns: int = 0, max_cells: int = MAX_CELLS) -> None:
    if unpacked > MAX_BYTES:
        raise DeltaGLMError("tables.too_large", limit=MAX_MEGABYTES)
    if columns > MAX_COLUMNS:
        raise DeltaGLMError("tables.too_many_columns", limit=MAX_COLUMNS)
    if rows > MAX_ROWS:
        raise DeltaGLMError("tables.too_many_rows", limit=MAX_ROWS)
    if rows * columns > max_cells:
        raise DeltaGLMError("tables.too_many_cells", rows=rows, columns=columns, limit=max_cells)
