"""Index: what did abundance do?"""

import streamlit as st

from pages.ui.frame import open_page
from pages.ui.index.chart import show_index
from pages.ui.index.sections import show_sections
from pages.ui.index.weights import show_weights

visit = open_page("index")
if visit.require_series().index is None:
    left, right = st.columns([4, 9], gap="medium")
    with left, visit.explained():
        show_weights(visit)
else:
    right = st.container()
with right:
    result = show_index(visit)
show_sections(visit, result)
