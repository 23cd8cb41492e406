"""Are there enough records everywhere? Factors and steps, beside pictures that follow each change."""

import streamlit as st

from pages.ui.checks import show_findings, show_side_effects
from pages.ui.frame import open_page
from pages.ui.maps.drawing import show_zone_map
from pages.ui.statuses import status_of
from pages.ui.strata.draft import current_draft
from pages.ui.strata.editor import show_editor
from pages.ui.strata.factors import show_factors
from pages.ui.strata.pictures import show_pictures
from pages.ui.strata.step_list import show_steps

visit = open_page("strata")
series = visit.require_series()
left, right = st.columns((38, 62), gap="medium")
preview = None
with left:
    if draft := current_draft(visit):
        preview = show_editor(visit, draft)
    else:
        if series.index is None:
            show_factors(visit)
        show_side_effects(visit)
        status = status_of(visit, fit="never")
        show_findings(visit, status.open_of("stale_weights", "stale_areas"), prefix="effect", brief=True)
        show_steps(visit)
with right:
    show_zone_map(visit)
    show_pictures(visit, preview)
