"""The data check and the ledger of the current series."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.locale import Message, Translator
from deltaglm_core.locale.translator import escape_html
from deltaglm_core.records import Records, Rows
from deltaglm_core.records.checks import Finding, Remedy, check_data, side_effects
from deltaglm_core.records.checks.finding import SAMPLE_ROWS
from pages.ui import controls, display
from pages.ui.visit import Visit

_LEDGER_STYLE = """<style>
.ledger { width: 100%; border-collapse: collapse; font-size: 0.9rem; line-height: 1.3; }
.ledger :is(td, th) { padding: 0.3rem 0.5rem; border-bottom: 1px solid #e6eaee; text-align: left; vertical-align: top; }
.ledger td:nth-last-child(3) { white-space: nowrap; }
.ledger th { background: #f1f5f8; font-weight: 600; }
.ledger .number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
</style>"""


def findings(visit: Visit) -> tuple[Finding, ...]:
    """What the check finds; nothing if the steps cannot run."""
    rows, records = _prepared(visit)
    if rows is None:
        return ()
    key = ("checks", visit.analysis.records_key(visit.series_name))
    return cached(key, lambda: check_data(rows, records, visit.series))


def show_checks(visit: Visit) -> None:
    """Each finding with its remedies. A fault that prevents the records is left for the caller to show."""
    rows, records = _prepared(visit)
    found = findings(visit)
    for finding in found:
        _show_finding(visit, finding, key=visit.unique(f"check_{finding.kind}"))
    if rows is not None and not found:
        st.success(visit.t("checks.rows_clear" if records is None else "checks.all_clear"), icon=":material/check:")


def show_side_effects(visit: Visit) -> None:
    """The findings that a choice of factors or steps sets off: lost years and lost absences."""
    rows, records = _prepared(visit)
    if rows is not None and records is not None:
        key = ("side effects", visit.analysis.records_key(visit.series_name))
        for finding in cached(key, lambda: side_effects(rows, records, visit.series)):
            _show_finding(visit, replace(finding, sample=None), key=visit.unique(f"effect_{finding.kind}"))


def show_ledger(visit: Visit) -> None:
    """Where the file's rows went: as far as the records, or as far as the steps if there are none."""
    rows, records = _prepared(visit)
    if rows is None:
        return
    t, ledger = visit.t, rows.ledger if records is None else records.ledger
    if visit.series.index is not None:
        with suppress(DeltaGLMError):
            ledger = visit.analysis.series(visit.series_name).ledger
    merged = ledger.rows("merged")
    key = "checks.ledger_summary_merged" if merged else "checks.ledger_summary"
    st.markdown(
        t(key, total=ledger.total, kept=ledger.rows("kept"), merged=merged, aside=ledger.rows("set_aside")),
        help=t("help.ledger"),
    )
    saved = ledger.table(t)
    with st.container(gap="xxsmall", horizontal_alignment="right"):
        st.html(_ledger_html(ledger.display_table(t), t))
        look = {"file_name": "ledger.csv", "key": "csv_ledger", "type": "tertiary"}
        controls.download(visit, t("common.download_csv"), data=lambda: csv_bytes(saved), **look)


def show_rows(visit: Visit, rows: pd.DataFrame, *, name: str, **more: Any) -> None:
    """Rows of a file. Years and codes show as they were typed, with no separator between thousands."""
    numbers = rows.select_dtypes("floating")
    whole = [
        column for column, cells in numbers.items() if ((cells % 1 == 0) & (cells.abs() < 1e15) | cells.isna()).all()
    ]
    display.table(visit, rows.astype(dict.fromkeys(whole, "Int64")), name=name, digits=6, **more)


def apply_remedy(visit: Visit, remedy: Remedy) -> None:
    visit.change(visit.study.with_series(visit.series_name, remedy.apply(visit.series)))
    visit.tell(Message("checks.applied"))


def _ledger_html(table: pd.DataFrame, t: Translator) -> str:
    """A plain table, since a step's words need to wrap."""

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return f"<td>{escape_html(value)}</td>"
        return f'<td class="number">{"" if pd.isna(value) else t.count(value)}</td>'

    sides = ["number" if pd.api.types.is_numeric_dtype(dtype) else "" for dtype in table.dtypes]
    head = "".join(f'<th class="{side}">{name}</th>' for name, side in zip(table, sides, strict=True))
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.itertuples(index=False))
    return f'{_LEDGER_STYLE}<table class="ledger"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _prepared(visit: Visit) -> tuple[Rows | None, Records | None]:
    rows = records = None
    with suppress(DeltaGLMError):
        rows = visit.analysis.rows(visit.series_name)
        records = visit.analysis.records(visit.series_name)
    return rows, records


def _show_finding(visit: Visit, finding: Finding, *, key: str) -> None:
    t = visit.t
    with st.container(border=True, key=key, gap="xsmall"):
        st.markdown(f":orange[:material/warning:] {t(finding.message)}")
        opened = False
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for position, remedy in enumerate(finding.remedies, 1):
                apply = partial(apply_remedy, visit, remedy)
                controls.button(visit, t(remedy.label), on_click=apply, key=f"{key}_remedy_{position}")
            if finding.sample is not None:
                opened = controls.toggle(visit, t("checks.see_rows"), key=f"{key}_rows")
        if opened and finding.sample is not None:
            shown = finding.sample.copy()
            shown.insert(0, t.plain("checks.row_number") + "\u2060", shown.index)
            show_rows(visit, shown, name=finding.kind, height=min(250, 38 + 35 * len(shown)))
            st.caption(t("checks.sample_caption", limit=SAMPLE_ROWS))
