"""Home: what this is, and where to start."""

import streamlit as st

from pages.ui.frame import open_page
from pages.ui.home.overview import show_overview
from pages.ui.home.starting import ask_for_missing_files, show_ways_to_start
from pages.ui.home.studies import show_current_study, show_recent_studies

visit = open_page("home")
st.markdown(visit.t("home.about"))
ask_for_missing_files(visit)
show_ways_to_start(visit)
show_current_study(visit)
show_recent_studies(visit)
show_overview(visit)
