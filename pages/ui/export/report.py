"""The report's downloads, and the parts that the group writes."""

from functools import partial

import streamlit as st

from deltaglm_core.exports import everything
from deltaglm_core.locale import Message
from deltaglm_core.study.comments import Comment
from pages.ui import controls
from pages.ui.comments import SECTIONS, outdated_count, show_cards, show_text
from pages.ui.export.files import card, file_name, slow_downloads
from pages.ui.export.readiness import Readiness
from pages.ui.home.studies import show_title_field
from pages.ui.sections import Fold, show_fold
from pages.ui.visit import Visit


def show_report(visit: Visit, ready: Readiness) -> None:
    t, analysis = visit.t, ready.analysis
    about = t("export.report_about")
    if ready.featured:
        about += " " + t("export.report_follows", name=ready.featured)
    with card(t("export.report"), about):
        with slow_downloads(visit, "reports"), st.container(horizontal=True, gap="xsmall"):
            for suffix, label, build in (
                ("docx", t("export.docx"), everything.report_docx),
                ("html", t("export.html"), everything.report_html),
                ("xlsx", t("export.xlsx"), everything.workbook),
            ):
                controls.download(
                    visit,
                    label,
                    data=partial(build, analysis, t.plain),
                    file_name=file_name(visit, f".{suffix}"),
                    key=f"export_{suffix}",
                    type="primary" if suffix == "docx" else "secondary",
                    disabled=not ready.results,
                )
        outdated = outdated_count(visit, visit.study.comments)
        show_fold(visit, Fold("own_words", Message("comments.own_words"), partial(_show_own_words, visit), outdated))


def _show_own_words(visit: Visit) -> None:
    t, others = visit.t, list(visit.study.comments)
    with st.container(horizontal=True, gap="xsmall"):
        show_title_field(visit)
        for key in ("authors", "institute"):
            label, change = t(f"export.{key}"), partial(_change_study, visit, key)
            controls.text(visit, label, value=getattr(visit.study, key), on_change=change, key=f"export_{key}")
    for topic in SECTIONS:
        comment = next((each for each in others if each.topic == topic and not each.chart), Comment(topic=topic))
        others = [each for each in others if each is not comment]
        show_text(visit, comment, key=f"export_{topic}")
    st.caption(t("comments.how"))
    show_cards(visit, others)


def _change_study(visit: Visit, key: str, text: str) -> None:
    visit.change(visit.study.changed(**{key: text.strip()}))
