"""Giving an index to another team, and taking one in."""

from contextlib import suppress
from functools import partial

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.shared import ORIGIN, sender, sent_findings
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.names import safe_name
from deltaglm_core.exports.shared import shared_file
from deltaglm_core.locale import Message
from deltaglm_core.progress import Progress
from deltaglm_core.stocks.arrival import with_shared
from deltaglm_core.stocks.rows import stock_row
from deltaglm_core.study.shared import SUFFIX, Shared, SharedIndex, as_sent
from deltaglm_core.study.stocks import stock_of
from deltaglm_core.workspaces.kept import row_key
from pages.ui import controls, jobs
from pages.ui.visit import Visit

_WHOLE_STOCK = ""


def receive(visit: Visit, file: str, *, stock: str | None) -> None:
    """From a callback: add what an uploaded shared file holds, to `stock` or else to that of its species."""
    study, names = with_shared(Analysis(visit.whole_study, visit.workspace.files), file, visit.t.plain, stock=stock)
    done = Message("shared.received", names=names, count=len(names))
    visit.change_whole(study, done)
    visit.select_series(names[0])
    visit.tell(done)


def show_origin(visit: Visit) -> None:
    """Who sent the current series, if it is a shared index."""
    with suppress(DeltaGLMError):  # the page tells of a file that cannot be read
        for finding in sent_findings(visit.analysis, visit.series_name):
            if finding.kind == ORIGIN:
                st.caption(visit.t(finding.message))


def show_sharing(visit: Visit) -> None:
    """What will leave, then the file."""
    t = visit.t
    fold = st.expander(t("shared.share"), icon=":material/share:", key="sharing", on_change="rerun")
    if not fold.open:
        return
    with fold, visit.explained():
        st.caption(t("shared.share_help"))
        stock = stock_of(visit.whole_study, visit.series_name)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            series = controls.selectbox(
                visit,
                t("shared.what"),
                [*visit.study.series, _WHOLE_STOCK],
                value=visit.series_name,
                format_func=lambda name: name or t.plain("shared.whole_stock"),
                key="shared_series",
            )
            for key in ("area", "institute"):
                label, change = t(f"shared.{key}"), partial(_describe, visit, key)
                controls.text(visit, label, value=getattr(visit.study, key), on_change=change, key=f"shared_{key}")
        if shared := _when_ready(visit, series, stock):
            _show_contents(visit, shared)
            name = safe_name(series or stock) + SUFFIX
            controls.download(
                visit, t("shared.download"), data=shared.content, file_name=name, key="share", type="primary"
            )


def _describe(visit: Visit, key: str, text: str) -> None:
    visit.change(visit.study.changed(**{key: text.strip()}))


def _when_ready(visit: Visit, series: str, stock: str) -> Shared | None:
    analysis = visit.analysis

    def compute(progress: Progress) -> Shared:
        stock_row(analysis, progress=progress)  # which shows the progress of the fits and of their checks
        return shared_file(analysis, series=series, stock=stock)

    about = analysis.study.fingerprint("title", "authors", "institute", "area")
    key = ("shared", row_key(analysis), about, series, stock)
    return jobs.job(visit, key, compute, label=visit.t("frame.job_series", name=series or stock))


def _show_contents(visit: Visit, shared: Shared) -> None:
    t = visit.t
    st.markdown(t("shared.leaves", sender=sender(shared)))
    for index in shared.indices:
        st.markdown("\n".join(f"- {t(line)}" for line in _described(index)))
    if stock := shared.stock:
        st.markdown(
            f"- {t('shared.with_stock', name=stock.name, count=len(stock.scenarios), years=len(stock.catches))}"
        )
    if controls.toggle(visit, t("shared.show_file"), key="show_shared_file"):
        st.code(shared.content.decode(), language=None, height=300)


def _described(index: SharedIndex) -> list[Message]:
    years = {"count": len(index.years), "first": index.years[0], "last": index.years[-1]}
    names = {"name": index.name, "species": index.species or "–", "kind": Message(f"common.{index.kind}")}
    lines = [Message("shared.an_index", **names, **years), Message("shared.a_model", model=index.model)]
    for finding in index.findings:
        said = as_sent(finding.message)
        if finding.accepted:
            lines.append(Message("status.as_settled", message=said, reason=finding.accepted))
        else:
            lines.append(Message(f"shared.a_{finding.severity}", message=said))
    return lines
