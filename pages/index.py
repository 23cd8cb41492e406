"""Index: what did abundance do?"""

import streamlit as st

from pages.ui.frame import open_page
from pages.ui.index.chart import show_index
from pages.ui.index.headline import show_headline
from pages.ui.index.places import show_places
from pages.ui.index.sections import show_sections
from pages.ui.update import show_update

visit = open_page("index")
visit.require_series()
left, right = st.columns([4, 9], gap="medium")
with right:
    result = show_index(visit)
with left:
    with st.container(gap="xsmall"), visit.explained():
        show_headline(visit, result)
    if visit.series.index is None:
        show_places(visit, result)
with visit.explained():
    show_update(visit)
show_sections(visit, result)
