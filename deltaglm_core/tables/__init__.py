"""Files to clean tables."""

from deltaglm_core.tables.append import append_tables
from deltaglm_core.tables.read import read_content, read_table, tables_in
from deltaglm_core.tables.table import DataTable
from deltaglm_core.tables.yearly import with_years_from_names

__all__ = ["DataTable", "append_tables", "read_content", "read_table", "tables_in", "with_years_from_names"]
