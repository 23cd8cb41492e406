"""Parquet, to a raw table."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import refusing_damage
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.names import tidy_name
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.raw import RawColumn, RawTable


def raw_parquet(content: bytes, read: Reading) -> RawTable:
    with refusing_damage():
        metadata = pq.read_metadata(pa.py_buffer(content))
        unpacked = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        check_size(unpacked=unpacked, rows=metadata.num_rows, columns=metadata.num_columns)
        fields = [field for field in metadata.schema.to_arrow_schema() if not field.name.startswith("__index_level_")]
        names = [field.name for field in fields if _is_plain(field.type)]
        # As dictionaries, texts stay as small as they are in the file however often they are repeated.
        file = pq.ParquetFile(pa.py_buffer(content), metadata=metadata, read_dictionary=names)
        columns = [_cells(file.read([name]).column(0)) for name in names]
    nested = [field.name for field in fields if field.name not in names]
    notes = (Note("reading.nested", columns=nested, count=len(nested)),) if nested else ()
    return RawTable.of(columns, read, names=[tidy_name(name) for name in names], notes=notes)


def _is_plain(kind: pa.DataType) -> bool:
    binary = pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind)
    return not (binary or pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType))


def _cells(column: pa.ChunkedArray) -> RawColumn:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = pc.local_timestamp(column)
    return RawColumn.of_arrow(column)
