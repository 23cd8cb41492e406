"""A term that an answer brought is the user's, and no draft's."""

from deltaglm_core.checks import series_status
from deltaglm_core.draft.departures import departure
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.draft.redraft import redrafted, undrafted
from deltaglm_core.draft.screening import screened
from deltaglm_core.study.treatments import treatment_of
from tests.records.test_tactics import studied, trips


def test_allowing_for_tactics_refuses_nothing_and_outlasts_a_new_draft(tmp_path):
    analysis = studied(tmp_path, trips(1, (0.85, 0.15), (0.15, 0.85), per_year=100))
    analysis = analysis.with_series("s", redrafted(analysis, "s").series)
    [question] = series_status(analysis, "s", fit="always").open_of("targeting")
    analysis = analysis.with_series("s", question.remedies[0].apply(analysis.study.series["s"]))
    for each in (analysis, analysis.with_series("s", redrafted(analysis, "s").series)):
        assert treatment_of(each.study.series["s"], "targeting") == "slope"
        assert "targeting" not in screened(each, "s")
        draft = draft_series(undrafted(each, "s"), "s").series
        assert treatment_of(draft, "targeting") is None and departure(each, "s", draft).refused == ()
