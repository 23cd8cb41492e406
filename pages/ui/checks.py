"""The data check and the ledger of the current series."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.checks import Status
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Translator
from deltaglm_core.locale.translator import escape_html
from deltaglm_core.records import Records, Rows
from pages.ui import display
from pages.ui.finding_cards import apply_remedy, show_findings, show_rows
from pages.ui.statuses import status_of
from pages.ui.visit import Visit

__all__ = ["apply_remedy", "findings", "show_checks", "show_findings", "show_ledger", "show_rows", "show_side_effects"]

_SIDE_EFFECTS = ("set_aside", "lost_years", "factor_takes_absences")
_LEDGER_STYLE = """<style>
.ledger { width: 100%; border-collapse: collapse; font-size: 0.9rem; line-height: 1.3; }
.ledger :is(td, th) { padding: 0.3rem 0.5rem; border-bottom: 1px solid #e6eaee; text-align: left; vertical-align: top; }
.ledger td:nth-last-child(3) { white-space: nowrap; }
.ledger th { background: #f1f5f8; font-weight: 600; }
.ledger .number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
</style>"""


def findings(visit: Visit) -> tuple[Finding, ...]:
    """The open findings about the series' data."""
    return _of_data(_status(visit).open)


def show_checks(visit: Visit) -> None:
    """Each finding about the data, with its remedies. A fault that prevents the records is the caller's to show."""
    t, status, (rows, records) = visit.t, _status(visit), _prepared(visit)
    show_findings(visit, (one for one in _of_data(status.open) if one.kind != "doubt"))  # the page asks those itself
    lesser = [finding for finding in _of_data((*status.settled, *status.notes)) if finding.kind != "reading"]
    if lesser:
        with st.expander(t("checks.lesser", count=len(lesser))):
            show_findings(visit, lesser)
    elif not status.data_checked:
        st.caption(t("status.checking"))
    elif rows is not None and not _of_data(status.open):
        st.success(t("checks.rows_clear" if records is None else "checks.all_clear"), icon=":material/check:")


def show_side_effects(visit: Visit) -> None:
    """The findings that a choice of factors or steps sets off: lost rows, years and absences."""
    rows, records = _prepared(visit)
    if rows is not None and records is not None:
        show_findings(visit, _status(visit).open_of(*_SIDE_EFFECTS), prefix="effect", brief=True)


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
        display.csv_download(visit, saved, name="ledger", key="csv_ledger", type="tertiary")


def _status(visit: Visit) -> Status:
    return status_of(visit, fit="never")


def _of_data(found: Iterable[Finding]) -> tuple[Finding, ...]:
    """Having no factor yet is no fault of the data."""
    return tuple(
        one for one in found if one.page == "data" or (one.page == "strata" and one.kind != "not_standardised")
    )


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
