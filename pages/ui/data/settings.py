"""How a file was read, with a control to overrule each thing that was detected."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study.base import Level
from deltaglm_core.study.source import Reading
from deltaglm_core.tables import DataTable, tables_in
from deltaglm_core.tables.describe import mark_name
from deltaglm_core.tables.dialect import SEPARATORS
from deltaglm_core.tables.encodings import ENCODINGS
from deltaglm_core.tables.levels import as_typed, level_text
from pages.ui import controls
from pages.ui.data.matching import show_matching
from pages.ui.data.pickers import spelled
from pages.ui.data.sources import Slot, reread, set_series
from pages.ui.visit import Visit

_UNSET = "unset"
_OF_THE_HEADER = ("header_row", "header_from", "turn")


def show_settings(visit: Visit, slot: Slot, table: DataTable | None) -> None:
    """`table` is None if the file cannot be read as the study says."""
    t, read = visit.t, table.reading if table else slot.source.read

    def choice(label: str, key: str, options: Iterable[str], wording: Callable[[str], str], **resets: None) -> None:
        value = getattr(read, key)
        controls.selectbox(
            visit,
            t(label),
            dict.fromkeys([_UNSET, *options, _UNSET if value is None else value]),
            value=_UNSET if value is None else value,
            on_change=lambda new: reread(visit, slot, **resets, **_keys(read, key, None if new == _UNSET else new)),
            format_func=lambda option: t.plain("data.automatic") if option == _UNSET else wording(option),
            key=f"read_{key}",
        )

    def mark(option: str) -> str:
        return t.plain(mark_name(option))

    _show_sheet(visit, slot)
    cells = iter([cell for _ in range(2) for cell in st.columns(3, gap="xsmall")])
    if table is None or table.form == "text":
        with next(cells):
            choice("reading.label_encoding", "encoding", ENCODINGS, lambda name: ENCODINGS.get(name, name))
        with next(cells):
            choice("reading.label_separator", "separator", SEPARATORS, mark, **dict.fromkeys(_OF_THE_HEADER))
    if table is None or table.form in ("text", "workbook"):
        with next(cells):
            controls.integer(
                visit,
                t("reading.label_header"),
                value=read.header_row,
                on_change=lambda line: reread(visit, slot, header_row=line, header_from=None),
                key="read_header",
                min_value=0,
                step=1,
                help=t("data.header_help"),
            )
    with next(cells):
        choice("reading.label_decimal", "decimal", (".", ","), mark)
    with next(cells):
        choice("reading.label_thousands", "thousands", ("", " ", ".", ","), mark)
    with next(cells):
        choice("reading.label_dates", "dates", ("day_first", "month_first"), lambda o: t.plain(f"reading.order_{o}"))
    _show_codes(visit, slot, list(table.frame.columns) if table else [])
    _show_years(visit, slot, table)
    if table and slot.position:
        show_matching(visit, slot)
    detected = dict.fromkeys(("encoding", "separator", *_OF_THE_HEADER, "decimal", "thousands", "dates"))
    controls.button(visit, t("data.detect"), on_click=partial(reread, visit, slot, **detected), key="detect_again")


def _show_years(visit: Visit, slot: Slot, table: DataTable | None) -> None:
    """For a table whose years are across its top, or nowhere in it."""
    t, read = visit.t, slot.source.read
    lacks_year = table is not None and visit.series.year is None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if read.year or lacks_year:
            controls.integer(
                visit,
                t("data.read_year"),
                value=read.year,
                on_change=lambda year: reread(visit, slot, year=year),
                key="read_year",
                step=1,
                width=220,
            )
        if read.turn is not None or lacks_year:
            controls.toggle(
                visit,
                t("data.read_turn"),
                value=bool(read.turn),
                on_change=lambda turn: reread(visit, slot, turn=turn),
                key="read_turn",
            )


def _keys(read: Reading, key: str, value: str | None) -> dict[str, Any]:
    """The key to set; a mark chosen for one use is freed from the other."""
    other = {"decimal": "thousands", "thousands": "decimal"}.get(key)
    return {key: value, **({other: None} if other and getattr(read, other) == value else {})}


def _show_sheet(visit: Visit, slot: Slot) -> None:
    def turn_to(sheet: str) -> None:
        kept = Reading.checked(**slot.source.read.model_dump(include={"missing", "missing_in", "as_text"}))
        table = visit.analysis.source(slot.source.changed(sheet=sheet, read=kept))
        set_series(visit, slot.filled(visit.series, Upload.of(table).source))

    sheets = tables_in(visit.workspace.files.find(slot.source.file))
    if len(sheets) > 1 or (sheets and slot.source.sheet not in (None, *sheets)):
        label, value = visit.t("reading.label_sheet"), slot.source.sheet and spelled(slot.source.sheet, sheets)
        controls.selectbox(visit, label, sheets, value=value, on_change=turn_to, key="read_sheet")


def _show_codes(visit: Visit, slot: Slot, columns: list[str]) -> None:
    t, read = visit.t, slot.source.read

    def set_columns(key: str, names: list[str]) -> None:
        reread(visit, slot, **{key: names})

    codes, within, as_text = st.columns(3, gap="xsmall")
    with codes:
        controls.text(
            visit,
            t("data.missing"),
            value="; ".join(map(level_text, read.missing)),
            on_change=lambda text: reread(visit, slot, missing=_codes(text)),
            key="read_missing",
            placeholder=t.plain("data.missing_example"),
            help=t("data.missing_help"),
        )
    for place, key, empty in ((within, "missing_in", "data.all_columns"), (as_text, "as_text", "data.no_column")):
        with place:
            controls.multiselect(
                visit,
                t(f"data.read_{key}"),
                columns,
                value=[spelled(name, columns) for name in getattr(read, key)],
                on_change=partial(set_columns, key),
                key=f"read_{key}",
                placeholder=t.plain(empty),
            )


def _codes(text: str) -> list[Level]:
    """Codes between semicolons, or between commas with a space after them."""
    codes = (code.strip().replace("−", "-") for code in re.split(r";|,\s|,(?=[-−])", text))
    return [as_typed(code) for code in codes if code]
