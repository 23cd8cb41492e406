"""The row above the table: taking other teams' files in, arranging the stocks, and taking the table away."""

from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.names import safe_name
from deltaglm_core.locale import Message, Translator
from deltaglm_core.stocks.arrival import is_shared
from deltaglm_core.stocks.joining import joined
from deltaglm_core.stocks.rows import StockRow
from deltaglm_core.study import Study
from deltaglm_core.study.stocks import joinable_stocks, stock_of, with_stock, with_stock_renamed
from pages.ui import controls
from pages.ui.stocks.choosing import show_stock_choice
from pages.ui.stocks.computing import Rows
from pages.ui.stocks.sharing import receive
from pages.ui.visit import Visit

_ARRANGE = "arrange_stocks"
_ACTION = """<button type="button" class="stocks-action" id="stocks-{name}">{label}</button>
<script>document.getElementById("stocks-{name}").onclick = () => {script}</script>"""
_SCRIPTS = {"print": "window.print()", "project": 'document.querySelector(".stocks-table").requestFullscreen()'}


def show_tools(visit: Visit, rows: Rows) -> None:
    t = visit.t
    with st.popover(t("stocks.receive"), icon=":material/upload:"):
        st.caption(t("stocks.receive_help"), width=420)
        upload = partial(_take_in, visit)
        controls.uploader(visit, t("stocks.shared_files"), on_upload=upload, key="shared_files", multiple=True)
    with st.popover(t("stocks.arrange"), icon=":material/edit:", key=controls.one_use_key(visit, _ARRANGE)):
        _show_arranging(visit)
    st.space("stretch")
    _show_downloads(visit, rows.finished)
    for name in ("print", "project"):
        action = _ACTION.format(name=name, label=t.html(f"stocks.{name}"), script=_SCRIPTS[name])
        st.html(action, unsafe_allow_javascript=True, width="content")


def _take_in(visit: Visit, uploads: list[tuple[str, bytes]]) -> None:
    """A faulty file stops no other."""
    for name, content in sorted(uploads):
        visit.attempt(_take_one, visit, visit.add_file(name, content))


def _take_one(visit: Visit, file: str) -> None:
    if not is_shared(visit.analysis, file):
        raise DeltaGLMError("stocks.not_shared", name=file)
    receive(visit, file, stock=None)


def _show_arranging(visit: Visit) -> None:
    t, name = visit.t, stock_of(visit.whole_study, visit.series_name)
    show_stock_choice(visit, key="arranged_stock", width=340)
    controls.text(visit, t("stocks.name"), value=name, on_change=partial(_rename, visit, name), key="stock_name")
    if others := joinable_stocks(visit.whole_study, name):
        join = partial(_join, visit, name)
        controls.selectbox(
            visit, t("stocks.join"), others, on_change=join, key="join_stock", help=t("stocks.join_help")
        )
    remove = partial(_remove, visit, name)
    controls.button(visit, t("stocks.remove"), on_click=remove, key="remove_stock", icon=":material/delete:")


def _rename(visit: Visit, old: str, new: str) -> None:
    study = with_stock_renamed(visit.whole_study, old, new.strip())
    visit.change_whole(study, Message("stocks.renamed", old=old, new=new.strip()))


def _join(visit: Visit, name: str, other: str) -> None:
    done = Message("stocks.joined", name=name, other=other)
    visit.change_whole(joined(visit.whole_study, name, other, visit.t.plain), done)
    controls.use_up(visit, _ARRANGE)
    visit.tell(done)


def _remove(visit: Visit, name: str) -> None:
    done, emptied = Message("stocks.removed", name=name), visit.study.changed(series={}, scenarios={})
    visit.change_whole(with_stock(visit.whole_study, name, emptied, named=True), done)
    controls.use_up(visit, _ARRANGE)  # it closes, or a second click would remove the next stock
    visit.tell(done)


def _show_downloads(visit: Visit, rows: dict[str, StockRow] | None) -> None:
    study, t = visit.whole_study, visit.t.plain
    for label, ending in (("Word", "docx"), ("Excel", "xlsx")):
        controls.download(
            visit,
            label,
            data=partial(_document, ending, study, rows or {}, t),
            file_name=f"{safe_name(study.title or t('stocks.untitled'))}.{ending}",
            key=f"stocks_{ending}",
            disabled=rows is None,
            help=visit.t("stocks.not_ready") if rows is None else None,
        )


def _document(ending: str, study: Study, rows: dict[str, StockRow], t: Translator) -> bytes:
    from deltaglm_core.exports.plenary import plenary_docx, plenary_workbook

    return (plenary_docx if ending == "docx" else plenary_workbook)(study, rows, t)
