"""Export: the files to take home, by use."""

import streamlit as st

from pages.ui.export.files import show_archive, show_check, show_index_csv, show_report, show_saving
from pages.ui.export.production import show_production
from pages.ui.export.readiness import adopt_proposed_scenarios, check_readiness
from pages.ui.frame import open_page

visit = open_page("export")
if not visit.study.series:
    visit.require_series()
adopt_proposed_scenarios(visit)
ready = check_readiness(visit)
show_archive(visit, ready)
left, right = st.columns(2)
with left:
    show_production(visit, ready)
with right:
    show_report(visit, ready)
    show_index_csv(visit, ready)
    show_saving(visit)
    show_check(visit, ready)
