import numpy as np
import pandas as pd
import pytest

from deltaglm_core import open_study
from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status, settled
from deltaglm_core.checks.robustness.result import Alternative, Outcome, Robustness
from deltaglm_core.checks.robustness.running import adopted, robustness, robustness_so_far
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.draft.styles import where_they_part
from deltaglm_core.example import write_example
from deltaglm_core.exports.tables import series_tables
from deltaglm_core.findings import Finding
from deltaglm_core.indices.trends import change_between
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.scenario import Briefing
from tests.mixed.fishery import analysis_of, both, fleet, reversing_fleet
from tests.records.test_tactics import studied, trips

FLEET = fleet(1)
CLASSES = {"bin": "depth", "into": "band", "edges": [0, 40, 70, 200]}
EXPERT = {
    "steps": [CLASSES, {"drop": "vessel", "values": ["v0"]}],
    "weights": {"by": ["zone"], "rows": [["south", 1], ["centre", 2], ["north", 4]]},
    **both(terms=["year", "band", "zone"]),
}


def test_the_alternatives_to_a_classical_study(tmp_path):
    found = robustness(analysis_of(tmp_path, FLEET, **EXPERT), "s")
    assert {outcome.alternative.key for outcome in found.changes} >= {
        *("nominal", "family gamma", "family tweedie", "equal weights", "without step 2", "without band"),
        *("without zone", "band as a curve", "random year:zone", "random year:band", "with vessel", "with month"),
    }
    assert found.verdict == "holds" and found.extent[1] < 0 and "The fall from 2000–2001" in str(found.sentence)


@pytest.mark.parametrize("keys", [EXPERT, both(terms=["year", "zone"], smooths=["depth"], random=["vessel"])])
def test_adopting_an_alternative_gives_the_index_that_was_shown(tmp_path, keys):
    analysis = analysis_of(tmp_path, FLEET, **keys)
    outcomes = robustness(analysis, "s").outcomes
    assert len(outcomes) >= 8
    for outcome in outcomes:
        index = analysis.with_series("s", adopted(analysis, "s", outcome.alternative)).series("s").index
        np.testing.assert_allclose(outcome.index.values, index.values, rtol=2e-3, err_msg=outcome.alternative.key)


def test_a_choice_that_reverses_the_trend_is_named_and_enters_the_status(tmp_path):
    analysis = analysis_of(tmp_path, reversing_fleet(), factors=["zone"], robustness=True)
    waiting = series_status(analysis, "s")
    assert not waiting.complete and not waiting.open_of("robustness")
    found = robustness(analysis, "s")
    assert found.verdict == "depends" and [each.alternative.key for each in found.reversing] == ["with gear"]
    (finding,) = series_status(analysis, "s").open_of("robustness")
    assert finding.severity == "serious" and "correct for “gear”" in str(finding.message)
    unasked = series_status(analysis.with_series("s", analysis.study.series["s"].changed(robustness=False)), "s")
    assert unasked.complete and unasked.robustness is None and not unasked.open_of("robustness")


def test_an_alternative_that_cannot_be_fitted_is_listed_with_its_reason(tmp_path):
    keys = {"steps": [{"drop": "zone", "values": ["north"]}], "factors": ["zone"]}
    found = robustness(
        analysis_of(tmp_path, FLEET, weights={"by": ["zone"], "rows": [["south", 1], ["centre", 2]]}, **keys), "s"
    )
    assert "north" in str({alternative.key: reason for alternative, reason in found.unusable}["without step 1"])


def test_outcomes_arrive_one_by_one_and_a_stopped_run_gives_no_verdict(tmp_path):
    analysis = analysis_of(tmp_path, reversing_fleet(), factors=["zone", "month"], robustness=True)

    def stop(share):
        if share > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        robustness(analysis, "s", progress=stop)
    part = robustness_so_far(analysis, "s")
    assert "robustness" not in [finding.kind for finding in series_status(analysis, "s").findings]
    whole = robustness(analysis, "s").outcomes
    assert 0 < len(part.outcomes) < len(whole) and whole[: len(part.outcomes)] == part.outcomes


def test_run_writes_each_alternatives_relative_index_and_its_change(tmp_path):
    tables = series_tables(analysis_of(tmp_path, FLEET, robustness=True, **EXPERT), "s", Translator())
    wide = tables["robustness.csv"].pivot(index="year", columns="alternative", values="relative")
    index = tables["index.csv"].set_index("year")
    np.testing.assert_allclose(wide["chosen"], index["relative"])
    np.testing.assert_allclose(wide["nominal"], index["nominal"] / np.exp(np.log(index["nominal"]).mean()))
    changes = tables["robustness_changes.csv"].set_index("alternative")["change_percent"]
    by_hand = 100 * (wide.loc[2004:].mean() / wide.loc[:2001].mean() - 1)
    pd.testing.assert_series_equal(changes.sort_index(), by_hand, check_names=False)


def test_the_example_is_not_fragile(tmp_path):
    analysis = open_study(write_example(tmp_path))
    found = {name: robustness(analysis, name) for name in analysis.study.series}
    assert [each.verdict for each in found.values()] == ["holds", "flat", "corrected"]
    assert "“Without zone” (+21 %)" in str(found["Industrial"].sentence)
    for each in found.values():
        lowest, highest = (Translator()("robustness.percent", change=end) for end in each.extent)
        assert f"the {len(each.changes)} other analyses tried" in str(each.sentence).lower()
        assert f"give {lowest} to {highest}" in str(each.sentence)


def test_the_other_style_of_draft_is_an_alternative_with_the_change_that_the_page_gives(tmp_path):
    bare = analysis_of(tmp_path, FLEET, roles={"depth": "depth"})
    bare = Analysis(bare.study.changed(briefing={"baseline": [2001, 2002]}), bare.files)
    analysis = bare.with_series("s", draft_series(bare, "s").series)
    found = robustness(analysis, "s")
    [outcome] = [each for each in found.changes if each.alternative.key == "classical draft"]
    classical = analysis.with_series("s", adopted(analysis, "s", outcome.alternative)).series("s").index
    said = where_they_part(found.chosen, classical, "modern", analysis.study.briefing).values["changes"].values
    assert (said["change"], said["other_change"]) == pytest.approx((found.change, found.changes[outcome]))


def test_leaving_out_a_term_that_stands_for_the_year_is_no_worse_and_makes_a_result_fragile(tmp_path):
    frame = fleet(2).assign(gear=lambda table: np.where(table["year"] < 2003, "old", "new"))
    frame["catch"] *= np.where(frame["gear"] == "new", 5, 1)
    few = frame.index[frame["year"] == 2003][:6]  # all that links the two gears
    frame.loc[few, ["gear", "catch"]] = frame.loc[few].assign(gear="old", catch=frame["catch"] / 5)[["gear", "catch"]]
    found = robustness(analysis_of(tmp_path, frame, factors=["gear"]), "s")
    assert found.verdict == "depends" and "without gear" in [each.alternative.key for each in found.reversing]


def judged(values, *others, se=0.05, serious=(), answers=None):
    """A check whose alternatives multiply the last years of an index."""
    years = np.arange(2000, 2000 + len(values))
    chosen = YearlyIndex(years, np.array(values, float), se**2 * np.eye(len(years)))
    outcomes = [
        Outcome(
            Alternative(f"times {times}", Message("robustness.with", column=times), lambda same: same, answers=answers),
            YearlyIndex(years, chosen.values * np.where(years > 2005, times, 1)),
        )
        for times in others
    ]
    return Robustness(chosen, tuple(outcomes), Briefing(), serious)


def test_a_direction_holds_only_beyond_sampling_error_and_the_scatter_between_years():
    falling = np.geomspace(1, 0.6, 12)
    assert judged(falling, 1.02).verdict == "holds"
    assert judged(falling, 1.02, se=0.4).verdict == "flat"
    jumpy = judged(falling * np.resize([1.4, 0.7], 12), 1.02)
    assert jumpy.verdict == "flat" and "ups and downs" in str(jumpy.sentence)
    change = change_between(jumpy.chosen, jumpy.periods.baseline, jumpy.periods.today)
    assert f"{-change.lower:.0f}" in str(jumpy.sentence).partition("from sampling alone")[2].partition(" to ")[0]


def test_the_verdict_speaks_of_size_as_well_as_direction():
    steady, loose = (judged(np.geomspace(1, 0.2, 12), times) for times in (1.1, 2))
    assert (steady.verdict, steady.size_holds, loose.verdict, loose.size_holds) == ("holds", True, "holds", False)
    assert "size depends on the choices: “With 2”" in str(loose.sentence) and "not the size" in str(loose.finding.title)


def test_no_direction_holds_while_a_serious_finding_of_unknown_effect_is_open():
    finding, falling = Finding("capped_catch", Message("robustness.nominal")), np.geomspace(1, 0.3, 12)
    assert judged(falling, 1.1, serious=(finding,)).verdict == "doubtful"
    assert judged(falling, 1.1, serious=(finding,), answers=finding).verdict == "holds"


def test_an_open_question_s_other_answer_is_in_the_range_until_it_is_refused(tmp_path):
    analysis = studied(tmp_path, trips(1, (0.85, 0.15), (0.15, 0.85), per_year=100), robustness=True)
    status = series_status(analysis, "s", fit="always")
    [question] = status.open_of("targeting")
    assert status.robustness.extent[0] < 25 < 80 < status.robustness.change and not status.robustness.size_holds
    for unsure in (True, False):
        answered = Analysis(settled(analysis.study, status, question, "said", unsure=unsure), analysis.files)
        assert (robustness(answered, "s").extent[0] < 25) == unsure


def test_another_species_is_no_alternative_analysis(tmp_path):
    analysis = studied(tmp_path, trips(5, (1, 0), (1, 0), collapse=0.4, per_year=30), "long", unsure=["target"])
    assert series_status(analysis, "s").open_of("doubt")
    found = robustness(analysis, "s")
    assert "doubt" not in [finding.kind for finding in found.unmeasured]
    assert not [each for each in found.outcomes if each.alternative.answers]
