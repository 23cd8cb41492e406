"""What a page does when its connection comes back."""

import streamlit as st

from deltaglm_core.locale import Message
from pages.ui import controls
from pages.ui.visit import Visit

_CUT = "study when the connection was cut"


def show_reconnection(visit: Visit) -> None:
    """Two unseen buttons, of which assets/chrome.js presses one when the connection is back.

    Streamlit would not redraw a page whose session has ended, and would then ignore the first action on it. The second
    button also says that an action got no answer. That warning stays until it is dismissed or the study changes.
    """
    with st.container(key="unseen"):
        if controls.button(visit, "↻", key="reconnected") and not visit.page:
            visit.tell(Message("workspace.reconnected"))
        if controls.button(visit, "↻", key="interrupted"):
            visit.view[_CUT] = visit.study
    if _CUT in visit.view and visit.view[_CUT] != visit.study:
        del visit.view[_CUT]
    if _CUT in visit.view:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(visit.t("serving.interrupted"), icon=":material/wifi_off:")
            controls.button(visit, visit.t("serving.seen"), on_click=lambda: visit.view.pop(_CUT, None), key="cut_seen")
