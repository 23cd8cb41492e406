"""Deciding what each column holds: numbers, dates or text."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.dates import DateReadings, Order, dates_from_numbers
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.notations import Converted, are_traces, converted
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.numbers import OTHER_MARK, NumberStyle, Spellings, decimal_numbers
from deltaglm_core.tables.questions import about_dates, about_numbers, about_stray_text, gathered, quoted
from deltaglm_core.tables.raw import RawColumn, RawTable
from deltaglm_core.tables.table import DataTable, Question
from deltaglm_core.tables.texts import matching
from deltaglm_core.tables.words import BOOLEANS, NO_VALUE, SPREADSHEET_ERROR, TRACE

_CODE = r"0\d+|\d{16,}|(?-i:\d+E\d\d?)"  # 007; more digits than a double holds; a rectangle such as 37E8
_RECTANGLE = r"\d\d[a-m]\d|-\d"
_SHORT_TRIPLE = r"\d\d?[-.]\d\d?[-.]\d\d"  # 10-12-14 is as likely a code as a date
_BOOLEAN = "|".join(BOOLEANS)
_MOSTLY = 0.8
_MAX_QUARTERS = 800
_SAMPLED = 1000
_MAX_SORTED = 50_000


@dataclass
class _Column:
    """One column's distinct cells, sorted into those without a value, numbers, dates and words."""

    name: str
    cells: RawColumn
    read: Reading
    verbatim: bool
    coded: bool
    lines: Integers
    reads_traces: bool

    def __post_init__(self) -> None:
        cells = self.cells
        self.blank = cells.blank
        self.is_stored = np.zeros(len(cells.texts), dtype=bool) if cells.direct else ~np.isnan(cells.stored)
        if self.is_stored.any():
            self.spellings = Spellings.of(pc.if_else(self.is_stored, "0", cells.texts))
        else:
            self.spellings = Spellings.of(cells.texts, cells.shapes)
        self.declared, self.traces, self.unread_traces = np.zeros((3, len(cells.texts)), dtype=bool)
        if codes := (*cells.missing_codes, *(self.read.missing if self.coded else ())):
            self._declare(codes, self._numbers(NumberStyle.of([self.spellings], self.read)))
        self.missing: Mask = self.blank | self.declared
        self.converted: Converted | None = None
        if self.verbatim or (self.blank | self.spellings.is_number).all():
            return
        self.missing |= cells.shapes.matching(NO_VALUE, among=~cells.shapes.words) & ~self.spellings.is_number
        valued = ~self.missing & (cells.words | cells.figures | self.spellings.is_number)
        if self.spellings.is_number.any() and (traces := cells.shapes.matching(TRACE) & (valued | self.declared)).any():
            numbers = np.where(valued, self._numbers(NumberStyle.of([self.spellings], Reading(decimal="."))), np.nan)
            if self.is_mostly(self.spellings.is_number, valued & ~traces) and are_traces(cells, traces, numbers):
                self.traces = traces if self.reads_traces else traces & self.declared
                self.unread_traces = traces & ~self.traces
                valued &= ~self.traces
        self.converted = converted(self.name, cells, valued, self.spellings.is_number)
        if self.converted and not self.is_mostly(~np.isnan(self.converted.values), valued):
            self.converted = None
        if self.converted or self.is_mostly(self.spellings.is_number, valued) or self.is_mostly(self.is_date, valued):
            self.missing = ~valued

    def _declare(self, missing: tuple[object, ...], numbers: Floats) -> None:
        codes = pa.array([level_text(code).lower() for code in missing], pa.string())
        self.declared |= pc.is_in(pc.utf8_lower(self.cells.texts), codes).to_numpy(zero_copy_only=False)
        self.declared |= np.isin(numbers, decimal_numbers(codes))

    def is_mostly(self, kind: Mask, among: Mask) -> bool:
        """Whether few of the cells, or few of their spellings, are of another kind."""
        fitting, others = self.cells.count(kind & among), ~kind & among
        share = fitting / max(fitting + self.cells.count(others), 1)
        return share >= _MOSTLY or (share >= 0.5 and len(self.cells.texts.filter(others).unique()) <= 2)

    @cached_property
    def unknown(self) -> Mask:
        marked = self.missing & ~self.blank
        return marked & (self.declared | self.traces | matching(self.cells.texts, SPREADSHEET_ERROR, among=marked))

    @cached_property
    def dates(self) -> DateReadings:
        return DateReadings.of(self.cells.texts, shapes=self.cells.shapes)

    @cached_property
    def is_date(self) -> Mask:
        texts = self.cells.texts
        if len(texts) > _SAMPLED and not DateReadings.of(texts[:: len(texts) // _SAMPLED]).is_date.any():
            return np.zeros(len(texts), dtype=bool)
        if self.read.dates is None and self.dates.is_date.any():
            return self.dates.is_date & ~self.cells.shapes.matching(_SHORT_TRIPLE)
        return self.dates.is_date

    @cached_property
    def has_numbers(self) -> bool:
        valued, is_number = ~(self.missing | self.unread_traces), self.spellings.is_number
        if self.verbatim or self.converted or not self.is_mostly(is_number, valued):
            return False
        if is_number[valued].all():
            return True
        # 27E8 beside 27D8 is a rectangle, and -9 beside letters only says that the letter is not known.
        rectangles = self.cells.shapes.matching(_RECTANGLE)[valued].all()
        return not (rectangles or self.cells.texts.filter(valued & is_number).unique().to_pylist() == ["-9"])

    @cached_property
    def has_dates(self) -> bool:
        return not (self.verbatim or self.has_numbers) and self.is_mostly(self.is_date, ~self.missing)

    @property
    def are_quarters(self) -> bool:
        valued = ~self.missing
        if not 1 < valued.sum() <= _MAX_QUARTERS or not self.cells.shapes.matching(r"\d{5}")[valued].all():
            return False
        return bool(matching(self.cells.texts.filter(valued), r"(19|20)\d\d[1-4]").all())

    def _numbers(self, style: NumberStyle) -> Floats:
        numbers = self.spellings.values(style.roles(self.spellings))
        return np.where(self.is_stored, self.cells.stored, numbers) if self.is_stored.any() else numbers

    def as_numbers(self, style: NumberStyle) -> tuple[pd.Series, Question | None]:
        valued, numbers = ~self.missing, self._numbers(style)
        for mark, unclear in self.spellings.unclear.items():
            if (unread := unclear & valued & np.isnan(numbers)).any():
                # Written with the same mark, the stored numbers would seem to settle what it means.
                texts = pc.replace_substring(self.cells.texts, ".", OTHER_MARK[mark])
                text = self.as_text(pc.if_else(self.is_stored, texts, self.cells.texts))
                return text, about_numbers(self.name, self.examples(unread)[0], mark)
        if (stray := valued & np.isnan(numbers)).any():
            return self.as_text(), self._stray(stray)
        typed, shapes = valued & ~self.is_stored, self.cells.shapes
        if (shapes.matching(_CODE) & typed).any() and shapes.matching(rf"\d+|{_CODE}")[typed].all():
            return self.as_text(), None
        numbers += 0.0  # no negative zeros
        numbers[self.missing] = np.nan
        return pd.Series(self.cells.in_rows(numbers), copy=False), None

    def as_converted(self, values: Floats) -> tuple[pd.Series, Question | None]:
        if (stray := ~self.missing & np.isnan(values)).any():
            return self.as_text(), self._stray(stray)
        return pd.Series(np.where(self.missing, np.nan, values)[self.cells.codes], copy=False), None

    def as_dates(self, order: Order | None) -> tuple[pd.Series, Question | None]:
        valued, own = ~self.missing, self.dates.shown_orders
        if self.dates.is_date.all() and self.dates.day_first is self.dates.month_first and valued.all():
            return pd.Series(self.cells.in_rows(self.dates.day_first), copy=False), None
        numbered = dates_from_numbers(self._numbers(NumberStyle.of([], Reading())))
        if (stray := valued & ~self.dates.is_date & np.isnat(numbered)).any():
            return self.as_text(), self._stray(stray)
        order = own.pop() if len(own) == 1 else order
        if order is None and (unclear := self.dates.unclear & valued).any():
            return self.as_text(), about_dates(self.name, self.examples(unclear)[0])
        dates = np.where(self.dates.is_date, self.dates.values(order), numbered)
        return pd.Series(np.where(valued, dates, np.datetime64("NaT", "us"))[self.cells.codes], copy=False), None

    def as_text(self, texts: pa.Array | None = None) -> pd.Series:
        # In a column that stays text, a trace is kept as typed: an empty cell there could be taken for no catch.
        kept = ~self.missing | (self.traces & ~self.declared)
        texts = (self.cells.texts if texts is None else texts).filter(kept)
        if not self.verbatim and len(texts) and all(matching(some, _BOOLEAN).all() for some in (texts[:9], texts)):
            texts = pa.array([BOOLEANS[text.lower()] for text in texts.to_pylist()])
        encoded = texts.dictionary_encode()
        distinct, codes = encoded.dictionary, np.full(len(kept), -1, dtype=np.int32)
        codes[kept] = encoded.indices.to_numpy()
        if len(distinct) <= _MAX_SORTED:
            order = pc.sort_indices(distinct).to_numpy()
            distinct, codes = distinct.take(order), np.append(np.argsort(order), -1).astype(np.int32)[codes]
        levels = pd.Index(distinct.to_pandas(), dtype="str")
        return pd.Series(pd.Categorical.from_codes(self.cells.in_rows(codes), levels, validate=False), copy=False)

    def examples(self, among: Mask) -> list[str]:
        return self.cells.texts.filter(among).unique()[:50].to_pylist()

    def counted(self, among: Mask) -> dict[str, Any]:
        return {"count": self.cells.count(among), "values": quoted(self.examples(among)[:5])}

    def _stray(self, stray: Mask) -> Question:
        lines = self.lines[stray[self.cells.codes]]
        return about_stray_text(self.name, self.examples(stray), lines, self.read, traces=any(self.unread_traces))


def typed_table(name: str, raw: RawTable, *, reads_traces: bool) -> DataTable:
    """The table that a raw table of named columns holds."""
    assert raw.names is not None
    read = raw.reading
    verbatim, coded = (
        {column for wanted in names for column in fitting_columns(raw.names, wanted)}
        for names in (read.as_text, read.missing_in or (raw.names if read.missing else ()))
    )
    columns = [
        _Column(title, cells.compacted(), read, title in verbatim, title in coded, raw.lines, reads_traces)
        for title, cells in zip(raw.names, raw.columns, strict=True)
    ]
    numeric = [column.spellings for column in columns if column.has_numbers]
    style = NumberStyle.of(numeric, read)
    orders = {order for column in columns if column.has_dates for order in column.dates.shown_orders}
    order = read.dates or (orders.pop() if len(orders) == 1 else None)
    frame, asked = {}, list(raw.questions)
    for column in columns:
        if column.converted:
            frame[column.name], question = column.as_converted(column.converted.values)
        elif column.has_numbers or (column.missing.all() and not column.verbatim):
            frame[column.name], question = column.as_numbers(style)
        elif column.has_dates:
            frame[column.name], question = column.as_dates(order)
        else:
            frame[column.name], question = column.as_text(), None
        asked += [question] if question else []
    read_as_numbers = [column for column in columns if frame[column.name].dtype.kind == "f"]
    notes = (*raw.notes, *_emptied(columns), *_interpreted(read_as_numbers), *_padded_twins(columns, frame))
    traces = {column.name: column.traces & ~column.declared for column in columns}
    return DataTable(
        name,
        pd.DataFrame(frame, copy=False),
        style.settled(numeric).changed(dates=order, traces=any(mask.any() for mask in traces.values()) or read.traces),
        notes,
        gathered(asked),
        unknown={column.name: column.unknown[column.cells.codes] for column in columns if column.unknown.any()},
        traces={c.name: traces[c.name][c.cells.codes] for c in read_as_numbers if traces[c.name].any()},
        meanings={column.name: column.converted.meaning for column in read_as_numbers if column.converted},
        units={name: unit for name, unit in zip(raw.names, raw.units, strict=False) if unit.strip("-")},
    )


def _interpreted(columns: list[_Column]) -> Iterator[Note]:
    """Notes on the cells that are read as something other than what they show."""
    for column in columns:
        name = column.name
        if (traces := column.traces & ~column.declared).any():
            yield Note("reading.traces", name=name, **column.counted(traces))
        if (lost := column.traces & column.declared).any():
            lost_values = {"name": name, "columns": [name], **column.counted(lost)}
            yield Note(
                "reading.traces_as_missing", kind="traces_as_missing", severity="serious", of_catch=True, **lost_values
            )
        if column.are_quarters:
            text = column.examples(~column.missing)[0]
            values: dict[str, Any] = {"name": name, "text": text, "year": int(text[:4])}
            yield Note("reading.as_quarters", kind="as_quarters", severity="warning", about=name, **values)
        if column.converted and not column.missing.all():
            first = int(np.argmax(np.where(column.missing, -1, column.converted.values % 1 > 0)))
            key = "reading.as_hours" if column.converted.meaning == "hours" else "reading.as_degrees"
            number = float(column.converted.values[first])
            yield Note(key, name=column.name, text=column.cells.texts[first].as_py(), number=number)


def _padded_twins(columns: list[_Column], frame: dict[str, pd.Series]) -> Iterator[Note]:
    """07 beside 7: two codes, or one that a spreadsheet has stripped of its zeros in part of the file."""
    for (name, column), source in zip(frame.items(), columns, strict=True):
        shapes = source.cells.shapes
        if column.dtype.kind == "O" and shapes.matching(r"0\d+", among=shapes.figures).any():
            codes = pa.array(column.cat.categories, pa.string())
            padded = codes.filter(matching(codes, r"0+[1-9]\d*"))
            if len(padded) and (twins := padded.filter(pc.is_in(pc.utf8_ltrim(padded, "0"), codes)).to_pylist()):
                padded, plain = twins[0], twins[0].lstrip("0")
                yield Note("reading.padded_twins", columns=[name], name=name, padded=padded, plain=plain)


def _emptied(columns: list[_Column]) -> list[Note]:
    """Notes on the cells that held something and are read as empty."""
    notes = []
    for key, masks in (
        ("reading.markers", [column.missing & ~(column.blank | column.declared | column.traces) for column in columns]),
        ("reading.declared", [column.declared & ~column.blank for column in columns]),
    ):
        if found := [(column, mask) for column, mask in zip(columns, masks, strict=True) if mask.any()]:
            texts = dict.fromkeys(text for column, mask in found for text in column.examples(mask))
            count = sum(int(column.cells.counts[mask].sum()) for column, mask in found)
            names = [column.name for column, _ in found]
            notes.append(Note(key, count=count, values=quoted(texts), columns=names))
    return notes
