"""Draft: what would an experienced analyst do with this file?"""

from deltaglm_core.locale import Message
from pages.ui.draft.making import make_wanted_drafts
from pages.ui.draft.review import show_draft, show_offer
from pages.ui.frame import open_page

visit = open_page("draft")
series = visit.require_series()
if series.index is not None:
    visit.stop(Message("model_page.ready_made", name=visit.series_name), "index")
if not make_wanted_drafts(visit):
    if series.draft:
        show_draft(visit, series.draft)
    else:
        show_offer(visit)
