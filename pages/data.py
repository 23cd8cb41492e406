"""Was my file understood? The guessed roles to confirm, beside the table as read and what was set aside."""

from contextlib import suppress

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from pages.ui.briefing.catch import show_catch_fold
from pages.ui.data.account import show_account
from pages.ui.data.adding import show_welcome
from pages.ui.data.roles import show_roles
from pages.ui.data.series_bar import show_series_bar
from pages.ui.frame import open_page

visit = open_page("data")
if not visit.study.series:
    show_welcome(visit)
    st.stop()
show_series_bar(visit)
visit.require_series()
left, right = st.columns((36, 64), gap="medium")
with left, st.container(gap="xsmall"), suppress(DeltaGLMError):  # the account, beside it, tells of any fault
    show_roles(visit)
with right, st.container(gap="xsmall"):
    show_account(visit)
show_catch_fold(visit)
