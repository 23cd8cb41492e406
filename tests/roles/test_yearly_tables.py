"""Tables with a row for each year: indices, their errors, and totals that are no index."""

import math

import pytest

from deltaglm_core.checks import series_status
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.roles.next_file import with_source_replaced
from deltaglm_core.study.source import Source
from tests.roles.making import proposal_in

TOTALS = "year,banana,tiger,boats,boatday\n2004,120,35,21,60\n2005,150,14,17,30\n2006,70,45,25,10\n"
INDICES = "Year,BRA_LL,JPN_LL\n2004,2.5,\n2005,1.5,7.5\n2006,1.25,4.5\n"
ERRORS = "Year,BRA_LL,JPN_LL\n2006,0.3,0.15\n2005,0.2,0.25\n2004,0.1,\n"


def indices(proposal):
    return {name: proposal.analysis.series(name).index.values.tolist() for name in proposal.names}


def serious(proposal, name):
    return [found.about or found.kind for found in series_status(proposal.analysis, name).serious]


@pytest.mark.parametrize("header", ["year,banana,tiger,boats,boatday", "année,thiof,sole,pirogues,jours_de_pêche"])
def test_species_beside_an_effort_are_catches_and_each_answer_gives_its_ratio(header, tmp_path):
    proposal = proposal_in(tmp_path, a=header + TOTALS[TOTALS.index("\n") :])
    assert indices(proposal) == {"a": [2, 5, 7]}
    assert {"index", "not_standardised"} <= set(serious(proposal, "a"))
    [doubt] = [doubt for doubt in open_doubts(proposal.analysis, "a") if doubt.about == "index"]
    series, answers = proposal.analysis.study.series["a"], []
    for remedy in doubt.remedies:
        after = proposal.analysis.with_series("a", remedy.apply(series))
        assert "index" not in [doubt.about for doubt in open_doubts(after, "a")]
        answers.append(after.series("a").index.values[0])
    assert answers == pytest.approx([35 / 60, 120 / 21, 120, 2])


def test_the_target_chooses_among_yearly_catches(tmp_path):
    assert indices(proposal_in(tmp_path, "tiger", a=TOTALS))["a"] == pytest.approx([35 / 60, 14 / 30, 4.5])


def test_each_fleet_is_divided_by_its_own_effort(tmp_path):
    text = "year,catch_north,catch_south,effort_south,effort_north\n2004,10,30,10,5\n2005,24,8,2,3\n"
    assert indices(proposal_in(tmp_path, a=text)) == {"catch_north": [2, 8], "catch_south": [3, 4]}


def test_a_column_that_nothing_names_as_an_index_is_a_serious_question(tmp_path):
    assert "index" in serious(proposal_in(tmp_path, table=INDICES), "BRA_LL")
    assert serious(proposal_in(tmp_path, cpue=INDICES), "BRA_LL") == ["kind"]


@pytest.mark.parametrize(
    ("name", "first"), [("seSWO", 0.1), ("se", 0.1), ("cpueSWO_se", 0.1), ("cvSWO", math.sqrt(math.log(1.01)))]
)
def test_a_table_of_errors_is_matched_year_by_year_and_gives_no_series(name, first, tmp_path):
    files = {"cpueSWO": INDICES, name: ERRORS, "catchSWO": "Year,Catch\n2004,100\n2005,90\n2006,70\n"}
    proposal = proposal_in(tmp_path, **files)
    assert indices(proposal) == {"BRA_LL": [2.5, 1.5, 1.25], "JPN_LL": [7.5, 4.5]}
    assert proposal.analysis.series("BRA_LL").index.se_log[0] == pytest.approx(first)
    assert proposal.analysis.series("JPN_LL").index.se_log == pytest.approx([0.25, 0.15], rel=0.02)
    catch = proposal.analysis.study.export.catch
    assert (catch.file, catch.year, catch.catch) == ("catchSWO.csv", "Year", "Catch")
    assert [note.key for note in proposal.notes] == ["data.taken_as_catches"]


def test_next_years_errors_stay_errors_and_may_not_repeat_a_year(tmp_path):
    analysis = proposal_in(tmp_path, cpue=INDICES, se=ERRORS).analysis
    (tmp_path / "next.csv").write_text(ERRORS + "2005,0.2,0.2\n")
    study = with_source_replaced(analysis.study, Source(file="se.csv"), Source(file="next.csv"))
    with pytest.raises(DeltaGLMError) as refused:
        analysis.with_series("BRA_LL", study.series["BRA_LL"]).series("BRA_LL")
    assert refused.value.cause.key == "tables.errors_repeated"


def test_the_south_east_is_not_taken_for_errors(tmp_path):
    proposal = proposal_in(tmp_path, cpue_NW=INDICES, cpue_SE=ERRORS)
    assert [series.se for series in proposal.analysis.study.series.values()] == [None] * 4


def test_catches_by_fleet_give_no_index_and_are_added_up(tmp_path):
    proposal = proposal_in(tmp_path, cpue=INDICES, landings="Year,Senegal,Gambia\n2004,100,7\n2005,90,12\n2006,60,9\n")
    assert (proposal.names, proposal.analysis.study.export.catch.catch) == (("BRA_LL", "JPN_LL"), ("Senegal", "Gambia"))
