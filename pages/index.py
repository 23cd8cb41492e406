"""Index: what did abundance do?"""

import streamlit as st

from pages.ui.frame import open_page
from pages.ui.index.chart import show_index
from pages.ui.index.places import show_held_values, show_places
from pages.ui.index.sections import show_sections
from pages.ui.update import show_update

visit = open_page("index")
modelled = visit.require_series().index is None
left, right = st.columns([4, 9], gap="medium") if modelled else (None, st.container())
if left:
    with left, visit.explained():
        show_places(visit)
with right:
    result = show_index(visit)
if left:
    with left, visit.explained():
        show_held_values(visit, result)
with visit.explained():
    show_update(visit)
show_sections(visit, result)
