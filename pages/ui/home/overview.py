"""The walk-through at a glance, and the way to the lessons."""

import streamlit as st

from pages.ui.sitemap import WALK_THROUGH, page_title
from pages.ui.visit import Visit


def show_overview(visit: Visit) -> None:
    t = visit.t.html
    st.subheader(t("home.overview"))
    pages = (WALK_THROUGH[0], "draft", *WALK_THROUGH[1:])
    steps = "".join(f"<li><b>{page_title(page, t)}</b>{t(f'frame.question_{page}')}</li>" for page in pages)
    st.html(f'<ol class="walk-through">{steps}</ol>')
    visit.link("learn", t("home.lessons"))
