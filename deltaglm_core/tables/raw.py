"""A file's cells before anything is made of them: the common ground of every format.

Each column is kept as its distinct cells and a code for each row, so that a spelling is examined once however many rows
hold it. Where few cells of a large file repeat, each row has its own text.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.clock import clock_text
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.table import Form, Question
from deltaglm_core.tables.texts import Shapes, Texts, matching

Array = TypeVar("Array", bound=np.ndarray)

_PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\ufeff"
# Numbers typed on an Arabic or an East Asian keyboard.
_PLAIN_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩٫０１２３４５６７８９．－", "0123456789.0123456789.-")
_OTHER_DIGITS = "[-－]?[٠-٩０-９][٠-٩０-９٫．.,]*"
_DAY_ZERO, _FIRST_DATE = datetime(1899, 12, 31), datetime(1900, 3, 1)


@dataclass(frozen=True, eq=False)
class RawColumn:
    """One column. `texts[codes]` are its cells; `stored` holds those that the file stores as numbers, else NaN.

    In a `direct` column each row has its own text, in order. `missing_codes` are those that the file itself declares.
    """

    codes: Integers
    texts: Texts
    stored: Floats
    shapes: Shapes
    direct: bool = False
    missing_codes: tuple[str, ...] = ()

    @classmethod
    def of_cells(cls, texts: Texts, codes: Integers) -> "RawColumn":
        """From a text for each row. `codes` counts the rows from 0, and may be shared with other columns."""
        return replace(cls.of_texts(codes, texts), direct=True)

    @classmethod
    def of_texts(cls, codes: Integers, texts: Texts, stored: Floats | None = None) -> "RawColumn":
        shapes = Shapes.of(texts)
        if not (tidy := _tidied(shapes.distinct)).equals(shapes.distinct):
            texts = tidy if shapes.distinct is texts else _tidied(texts)
            shapes = Shapes.of(texts)
        if len(texts) < np.iinfo(np.int16).max:  # the codes are most of a large file's memory
            codes = codes.astype(np.int16)
        return cls(codes, texts, np.broadcast_to(np.nan, len(texts)) if stored is None else stored, shapes)

    @classmethod
    def of_arrow(cls, column: pa.Array | pa.ChunkedArray) -> "RawColumn":
        """From a typed column."""
        if pa.types.is_null(column.type):
            column = column.cast(pa.string())
        if pa.types.is_duration(column.type):
            spans = column.cast(pa.duration("us"), safe=False).to_pylist()
            column = pa.array([None if span is None else _cell_text(span) for span in spans], pa.string())
        if pa.types.is_floating(column.type) and column.type != pa.float64():
            column = column.cast(pa.string()).cast(pa.float64())  # 0.1 in single precision means 0.1
        encoded = pc.dictionary_encode(column)
        encoded = encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded
        values = encoded.dictionary
        texts = pa.concat_arrays([values.cast(pa.string()).fill_null(""), pa.array([""])])
        codes = encoded.indices.cast(pa.int32()).fill_null(len(values)).to_numpy()
        if not (pa.types.is_floating(values.type) or pa.types.is_decimal(values.type)):
            return cls.of_texts(codes, texts)
        stored = np.append(texts[:-1].cast(pa.float64()).to_numpy(), np.nan)
        texts = pc.if_else(np.isnan(stored), "", texts)
        return cls(codes, texts, np.where(np.isinf(stored), np.nan, stored), Shapes.of(texts))

    @classmethod
    def of_values(cls, values: Sequence[Any]) -> "RawColumn":
        """From a spreadsheet's column, where every cell has its own type."""
        seen: dict[Any, int] = {}
        # True and 1 are one key to a dictionary.
        codes = [seen.setdefault(level_text(v) if v is True or v is False else v, len(seen)) for v in values]
        stored = [value if isinstance(value, int | float) and abs(value) < np.inf else np.nan for value in seen]
        texts = pa.array([_cell_text(value) for value in seen], pa.string())
        return cls.of_texts(np.array(codes, dtype=np.int32), texts, np.array(stored, dtype=float))

    @cached_property
    def blank(self) -> Mask:
        """Which texts are empty."""
        return self.shapes.spread(pc.equal(self.shapes.distinct, "").to_numpy(zero_copy_only=False))

    @cached_property
    def figures(self) -> Mask:
        """Which texts look like a number or a date."""
        return self.shapes.spread(self.shapes.figures)

    @cached_property
    def words(self) -> Mask:
        """Which texts say something else."""
        return self.shapes.spread(self.shapes.words)

    @cached_property
    def filled(self) -> Mask:
        """Which rows hold something."""
        return ~self.in_rows(self.blank)

    @cached_property
    def counts(self) -> Integers:
        """How many rows hold each text."""
        if self.direct:
            return np.broadcast_to(1, len(self.texts))
        return np.bincount(self.codes, minlength=len(self.texts))

    def count(self, of_texts: Mask) -> int:
        """How many rows hold some of the texts."""
        return int(np.count_nonzero(of_texts) if self.direct else self.counts[of_texts].sum())

    def in_rows(self, of_texts: Array) -> Array:
        """For each row, what holds of its text."""
        if self.direct:
            return of_texts
        if of_texts.dtype == bool and not of_texts.any():
            return cast(Array, np.zeros(len(self.codes), dtype=bool))
        return cast(Array, of_texts.take(self.codes))

    def matching(self, pattern: str) -> Mask:
        """Which rows match a pattern that takes one digit for another."""
        return self.in_rows(self.shapes.matching(pattern))

    def matching_exactly(self, pattern: str) -> Mask:
        """Which rows match any pattern. It is slower, and meant for a few rows."""
        return matching(self.texts.take(self.codes), pattern)

    def at(self, rows: Any) -> list[str]:
        return self.texts.take(self.codes[rows]).to_pylist()

    def taking(self, rows: Any) -> "RawColumn":
        if self.direct and isinstance(rows, slice):
            texts = self.texts[rows]
            return RawColumn(self.codes[: len(texts)], texts, self.stored[rows], self.shapes.taking(rows), direct=True)
        return replace(self, codes=self.codes[rows], direct=False)

    def compacted(self) -> "RawColumn":
        """Without the texts that no row holds."""
        if self.direct or (used := self.counts > 0).all():
            return self
        codes = (np.cumsum(used, dtype=self.codes.dtype) - 1).take(self.codes)
        return replace(
            self, codes=codes, texts=self.texts.filter(used), stored=self.stored[used], shapes=self.shapes.taking(used)
        )


def _tidied(texts: Texts) -> Texts:
    texts = pc.utf8_trim(texts, _PADDING)
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pc.utf8_normalize(pc.replace_substring(texts, "\u00a0", " "), "NFC")
        if (foreign := matching(texts, _OTHER_DIGITS)).any():
            plain = [text.translate(_PLAIN_DIGITS) for text in texts.filter(foreign).to_pylist()]
            texts = pc.replace_with_mask(texts, foreign, pa.array(plain, texts.type))
    if pc.any(pc.starts_with(texts, '="')).as_py():  # how exports keep Excel from dropping a code's zeros
        texts = pc.replace_substring_regex(texts, '^="([^"]*)"$', r"\1")
    return texts


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime) and value < _FIRST_DATE:  # a day or more, in the format of a time of day
        value = value - _DAY_ZERO
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
    if isinstance(value, timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, date):
        return str(value).removesuffix(" 00:00:00")
    return value if isinstance(value, str) else level_text(value)


@dataclass(frozen=True, eq=False)
class RawTable:
    """Columns of equal length. Without `names`, the header is still among the rows.

    `lines` numbers the rows as the file does. For a text file, `widths` counts each row's fields, `quoted_start` says
    whether the first rows of data begin with a quotation mark, and `unfinished` whether the last line has no end.
    `titles` are the rows above the header, and `units` the cells of a row of units under it.
    """

    columns: list[RawColumn]
    lines: Integers
    reading: Reading
    names: list[str] | None = None
    widths: Integers | None = None
    quoted_start: bool = False
    unfinished: bool = False
    titles: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    questions: tuple[Question, ...] = ()

    @classmethod
    def of(cls, columns: list[RawColumn], reading: Reading, **more: Any) -> "RawTable":
        return cls(columns, np.arange(1, len(columns[0].codes) + 1 if columns else 1), reading, **more)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def filled(self) -> Mask:
        """Which rows hold something."""
        filled = np.zeros(len(self), dtype=bool)
        for column in self.columns:
            filled |= column.filled
        return filled

    def row(self, position: int) -> list[str]:
        return [column.texts[column.codes[position]].as_py() for column in self.columns]

    def taking(self, rows: Any) -> "RawTable":
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, columns=[c.taking(rows) for c in self.columns], lines=self.lines[rows], widths=widths)

    def noting(self, *notes: Note) -> "RawTable":
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True)
class Entry:
    """One thing in a file that may be a table: a sheet, an R object, a member of an archive, or the file itself.

    `digest` is that of the whole file, where it is known.
    """

    name: str
    form: Form
    load: Callable[[Reading], RawTable] = field(repr=False)
    hidden: bool = False
    digest: str | None = None
