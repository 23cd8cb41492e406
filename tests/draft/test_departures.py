import pytest

from deltaglm_core.checks import series_status
from deltaglm_core.checks.robustness.alternatives import alternatives_to
from deltaglm_core.draft.departures import Departure, departure, restored
from deltaglm_core.draft.drafting import draft_key, draft_series
from deltaglm_core.draft.reasons import choices_of
from tests.mixed.fishery import analysis_of, fleet


@pytest.mark.parametrize("style", ["modern", "classical"])
def test_each_refused_choice_can_be_brought_back(tmp_path, style):
    bare = analysis_of(tmp_path, fleet(1), roles={"depth": "depth", "vessel": "vessel"})
    draft = draft_series(bare, "s", style).series
    drafted = bare.with_series("s", draft)
    ways = {each.key: each for each in alternatives_to(drafted, "s", series_status(drafted, "s"))}
    choices = [choice for choice in choices_of(drafted, "s") if choice.subject and choice.alternatives[0] in ways]
    assert len(choices) >= 3
    for choice in choices:
        series = ways[choice.alternatives[0]].apply(draft)
        without = bare.with_series("s", series)
        assert draft_key(without, "s", style, "en") == draft_key(drafted, "s", style, "en")
        found = departure(without, "s", draft)
        assert found.changed and choice in found.refused
        for refused in found.refused:
            series = restored(series, draft, refused)
        assert departure(bare.with_series("s", series), "s", draft) == Departure()
