"""From a table to the records that the models see: steps, zeros, and a ledger of every row."""

from deltaglm_core.records.build import build_records
from deltaglm_core.records.ledger import Ledger
from deltaglm_core.records.records import Records
from deltaglm_core.records.rows import Rows, prepare_rows

__all__ = ["Ledger", "Records", "Rows", "build_records", "prepare_rows"]
