"""Export: the files to take home, the report and the index first."""

import streamlit as st

from pages.ui.export.files import show_archive, show_index_csv, show_other_files
from pages.ui.export.production import show_production
from pages.ui.export.readiness import check_readiness
from pages.ui.export.report import show_report
from pages.ui.frame import open_page

visit = open_page("export")
if not visit.study.series:
    visit.require_series()
ready = check_readiness(visit)
show_report(visit, ready)
left, right = st.columns(2)
with left:
    show_index_csv(visit, ready)
    show_archive(visit, ready)
    show_other_files(visit, ready)
with right:
    show_production(visit, ready)
