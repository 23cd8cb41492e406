"""Files to clean tables."""

from deltaglm_core.tables.append import append_tables
from deltaglm_core.tables.read import read_content, read_table, tables_in
from deltaglm_core.tables.table import Table

__all__ = ["Table", "append_tables", "read_content", "read_table", "tables_in"]
