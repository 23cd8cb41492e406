"""CSV and other delimited text, to a raw table.

Arrow reads the regular body of a file. Python's slower reader takes the first rows, where titles lie, and the whole of
a file whose rows keep changing in length.
"""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from deltaglm_core.arrays import Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import NoTableError
from deltaglm_core.tables.dialect import Dialect, detect_dialect
from deltaglm_core.tables.encodings import to_utf8
from deltaglm_core.tables.limits import MARGIN_ROWS, check_size
from deltaglm_core.tables.raw import RawColumn, RawTable

_HEAD_ROWS = 100
_MAX_RUNS = 200
_BLOCK_ROWS = 20_000
_BLOCK_BYTES = 4 * 2**20
_SAMPLE_BYTES = 2**17
_DISTINCT = 0.7  # a column with a larger share of distinct cells gains nothing from a list of them
_TEXT = pa.dictionary(pa.int32(), pa.string())
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t ,;|:])"?[\t,;]*(?=[\r\n])', re.IGNORECASE)
_TIMESTAMP = re.compile(rb"(\d{4}-\d\d-\d\d) (?=\d\d:\d\d:\d\d)")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_MARKUP = re.compile(
    rb"\s*(<[?!]?(xml|html|doctype|table|meta)|\{\\rtf|%PDF|[\[{]\s*[\[{]\s*\"|\{\s*\"[^\"]*\"\s*:)", re.I
)


@dataclass(frozen=True)
class _Block:
    """Some rows: their columns of text, in pieces, and how many fields each row had."""

    columns: list[list[pa.Array]]
    widths: Integers


def raw_text(content: bytes, read: Reading) -> RawTable:
    decoded = to_utf8(content, read.encoding)
    content = _checked_text(decoded.utf8)
    separator: str | None = read.separator
    if declared := _SEPARATOR_LINE.match(content):
        separator, content = separator or declared[1].decode(), content[declared.end() :]
    dialect = detect_dialect(content, separator)
    if b"\\" in content and re.search(rb'\\"[^\r\n%s]' % re.escape(dialect.separator.encode()), content):
        content = content.replace(b'\\"', b'""')  # R's write.table escapes quotation marks with a backslash
    if dialect.separator == " " and _has_split_timestamps(content, dialect):
        content = _TIMESTAMP.sub(rb"\1T", content)
    blocks, quoted_start = _blocks(content, dialect)
    widths = np.concatenate([block.widths for block in blocks])
    rows = np.arange(len(widths), dtype=np.int32)
    raw = RawTable.of(
        [_joined(blocks, position, rows) for position in range(widths.max())],
        read.changed(encoding=decoded.encoding, separator=dialect.separator),
        widths=widths,
        quoted_start=quoted_start,
        unfinished=not content.endswith((b"\n", b"\r")),
        notes=decoded.notes,
        questions=decoded.questions,
    )
    if b'"' in content:
        _refuse_open_quotes(raw, content, dialect)
    return raw


def _checked_text(content: bytes) -> bytes:
    content = content.removesuffix(b"\x1a")  # the end-of-file mark of DOS programs
    if not content or content.isspace():
        raise NoTableError("reading.empty")
    if _MARKUP.match(content[:200]):
        raise NoTableError("reading.not_a_table")
    if len(_CONTROL.findall(content[:1000])) > 2:
        raise NoTableError("reading.not_a_table")
    if b"\0" in content:
        if b"\0" * 8 in content:  # what a power cut leaves; a lone one is a database's padding
            raise DeltaGLMError("reading.corrupt")
        content = content.replace(b"\0", b"")
    return content.replace(b"\r\r\n", b"\n") if b"\r\r\n" in content[:65536] else content


def _has_split_timestamps(content: bytes, dialect: Dialect) -> bool:
    """Whether the header has one name for a date and its time, which R writes with a bare space between them."""
    header, *rows = (row for row, _ in islice(_rows(content, dialect), _HEAD_ROWS))
    for row in rows:
        if stamps := len(_TIMESTAMP.findall(" ".join(row).encode())):
            return len(row) - stamps - len(header) in (0, 1)  # the one more is the row's name
    return False


def _blocks(content: bytes, dialect: Dialect) -> tuple[list[_Block], bool]:
    lines = max((content.count(end) for end in b"\n\r" if end in content), default=0)
    check_size(rows=lines - MARGIN_ROWS)
    rows = _rows(content, dialect)
    head = list(islice(rows, _HEAD_ROWS))
    check_size(rows=lines - MARGIN_ROWS, columns=max(len(row) for row, _ in head))
    blocks = [_block([row for row, _ in head])]
    quoted_start = len(head) > 1 and content.startswith(b'"', head[len(head) // 2 - 1][1])
    (last, end), width = head[-1], int(np.median(blocks[0].widths))
    if end < len(content) and len(last) == width > 0 and (body := _regular_block(content, end, width, dialect)):
        return [*blocks, body], quoted_start
    if runs := _regular_runs(content, end, dialect):
        check_size(rows=lines - MARGIN_ROWS, columns=max(width for *_, width in runs))
        for start, stop, width in runs:
            text = content[start:stop]
            regular = _regular_block(text, 0, width, dialect) if width > 1 else None
            blocks.append(regular or _block([row for row, _ in _rows(text, dialect)]))
        return blocks, quoted_start
    while some := [row for row, _ in islice(rows, _BLOCK_ROWS)]:
        check_size(rows=lines - MARGIN_ROWS, columns=max(map(len, some)))
        blocks.append(_block(some))
    return blocks, quoted_start


def _regular_runs(content: bytes, start: int, dialect: Dialect) -> list[tuple[int, int, int]]:
    """Where each run of lines with as many fields starts and stops, and that number: tables one under another.

    Empty if the runs are many, or if quotation marks or odd line ends keep the separators from being simply counted.
    """
    if dialect.padded or start >= len(content) or content.find(b'"', start) >= 0:
        return []
    view = np.frombuffer(content, np.uint8, offset=start)
    if (view[np.flatnonzero(view[:-1] == ord("\r")) + 1] != ord("\n")).any():
        return []
    bounds = np.concatenate([[0], np.flatnonzero(view[:-1] == ord("\n")) + 1, [len(view)]])
    widths = np.diff(np.flatnonzero(view == ord(dialect.separator)).searchsorted(bounds)) + 1
    firsts = np.flatnonzero(np.diff(widths, prepend=0))
    if len(firsts) > _MAX_RUNS:
        return []
    edges = (start + bounds[np.append(firsts, len(widths))]).tolist()
    return list(zip(edges, edges[1:], widths[firsts].tolist(), strict=False))


def _rows(content: bytes, dialect: Dialect) -> Iterator[tuple[list[str], int]]:
    line = 0
    try:
        for row in dialect.rows(content):
            line += 1
            yield row
    except csv.Error:
        raise DeltaGLMError("reading.open_quote", line=line + 1) from None


def _block(rows: list[list[str]]) -> _Block:
    columns = [pa.array(cells, pa.string()).dictionary_encode() for cells in zip_longest(*rows, fillvalue="")]
    return _Block([[column] for column in columns], np.array([len(row) for row in rows], np.int16))


def _regular_block(content: bytes, start: int, width: int, dialect: Dialect) -> _Block | None:
    """The rows from `start` on, if they all have `width` fields."""
    if dialect.padded:
        return None
    names, body = [str(position) for position in range(width)], pa.py_buffer(content).slice(start)
    quoted = b'"' in content

    def batches(rows: pa.Buffer, kinds: dict[str, pa.DataType]) -> arrow_csv.CSVStreamingReader:
        return arrow_csv.open_csv(
            rows,
            arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            arrow_csv.ParseOptions(delimiter=dialect.separator, newlines_in_values=quoted, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(check_utf8=False, column_types=kinds),
        )

    try:
        kinds = dict.fromkeys(names, _TEXT)
        if len(body) > _SAMPLE_BYTES:
            with suppress(pa.ArrowInvalid, StopIteration):  # the sample may end inside a cell of several lines
                lines = body[: max(content.rfind(b"\n", start, start + _SAMPLE_BYTES) - start, 0)]
                sample = batches(lines, kinds).read_next_batch()
                kinds |= {name: pa.string() for name in names if len(sample[name].dictionary) > _DISTINCT * len(sample)}
        chunks = [[_narrowed(column) for column in batch.columns] for batch in batches(body, kinds)]
    except pa.ArrowInvalid:
        return None
    widths = np.full(sum(len(batch[0]) for batch in chunks), width, np.int16)
    return _Block([[batch[position] for batch in chunks] for position in range(width)], widths)


def _narrowed(column: pa.Array) -> pa.Array:
    """The same cells under the smallest codes that fit, since a large file's codes are most of its memory."""
    if column.type == pa.string():
        return column
    codes = pa.from_numpy_dtype(np.min_scalar_type(-len(column.dictionary) - 1))
    return pa.DictionaryArray.from_arrays(column.indices.cast(codes), column.dictionary, safe=False)


def _joined(blocks: list[_Block], position: int, rows: Integers) -> RawColumn:
    pieces = []
    for block in blocks:
        if position < len(block.columns):
            pieces += block.columns[position]
        else:
            pieces.append(pa.DictionaryArray.from_arrays(np.zeros(len(block.widths), np.int32), pa.array([""])))
    if any(piece.type == pa.string() for piece in pieces):
        return RawColumn.of_cells(pa.concat_arrays([piece.cast(pa.string()) for piece in pieces]), rows)
    column = pa.chunked_array([piece.cast(_TEXT) for piece in pieces], _TEXT).combine_chunks()
    return RawColumn.of_texts(column.indices.to_numpy(), column.dictionary)


def _refuse_open_quotes(raw: RawTable, content: bytes, dialect: Dialect) -> None:
    """A quotation mark that is never closed takes the rows after it into one cell, or shows that the file was cut."""
    assert raw.widths is not None
    separator = f"\\x{{{ord(dialect.separator):x}}}"
    fields = max(int(np.median(raw.widths)) - 1, 1)
    whole_row = rf"[\r\n]([^\r\n{separator}]*{separator}){{{min(fields, 100)}}}"
    if dialect.separator == " " or fields < 3:  # a remark of two lines could pass for that
        whole_row = rf"{whole_row}[^\r\n]*\r?{whole_row}"
    for column in raw.columns:
        swallowing = pc.match_substring_regex(column.shapes.distinct, whole_row).to_numpy(zero_copy_only=False)
        if swallowing.any():
            line = int(column.in_rows(column.shapes.spread(swallowing)).argmax()) + 1
            raise DeltaGLMError("reading.open_quote", line=line)
    if raw.unfinished:
        last_line = content[max(content.rfind(b"\n"), content.rfind(b"\r")) + 1 :].decode()
        if last_line.count('"') % 2 and re.search(f'(^|{re.escape(dialect.separator)})"[^"]+$', last_line):
            raise DeltaGLMError("reading.cut_line", line=len(raw))
