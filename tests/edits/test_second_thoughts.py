"""What the app made is made again or found out, an edit has a way back, and the history tells it truly."""

import pytest

from deltaglm_core.checks import series_status, settled
from deltaglm_core.draft.departures import departure
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.draft.redraft import is_touched, undrafted
from deltaglm_core.edits.edit import Edit, UnannouncedError
from deltaglm_core.edits.levels import lasting_labels
from deltaglm_core.edits.named import brought_back, remedied
from deltaglm_core.edits.updates import as_previous, update_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.areas import by_stratum, measured_weights
from deltaglm_core.study import parse_study, study_text
from deltaglm_core.study.factors import with_factors
from deltaglm_core.study.made import Made
from deltaglm_core.study.models import Smooth
from deltaglm_core.study.steps import Keep
from deltaglm_core.study.treatments import family_of, with_family, with_field, with_random, with_treatment
from tests.checks.fishery import study_of as trips_study
from tests.checks.fishery import trips, with_copied_year
from tests.edits.desk import CLASSES, POSITION, ZONES, Desk, csv, hauls, study_of

WEIGHTS = {"by": ["zone"], "rows": [["South", 1], ["North", 3]]}
CROSSED = {"terms": ["year", "zone", "vessel", "year:zone"]}


def same(values):
    return pytest.approx(values, rel=1e-3)


def filtered(series):
    return [step.keep for step in series.steps if isinstance(step, Keep)]


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.draft()
    assert filtered(desk.series) == ["area", "depth"]
    return desk


@pytest.fixture
def zoned(tmp_path):
    steps = [ZONES, CLASSES, {"drop": "band", "values": ["80-130m"], "where": {"zone": ["North"]}}]
    keys = {"steps": steps, "factors": ["zone", "vessel"], "positive": CROSSED, "weights": WEIGHTS}
    return Desk(tmp_path, study_of(position=POSITION, **keys))


def test_another_species_gets_its_own_draft_in_one_step_that_can_be_undone(desk):
    before = desk.study
    desk.target("hake")
    assert (filtered(desk.series), desk.stale) == (["area"], [])
    assert desk.index == same(desk.fresh())
    assert desk.last_words.en == "Species: sole → hake. This calls for a new draft"
    assert parse_study(study_text(desk.study)) == desk.study
    desk.workspace.undo()
    assert desk.study == before


def test_the_same_recipe_for_another_species_keeps_the_refusals_and_not_the_filter(desk):
    desk.set(with_treatment(desk.series, "vessel", None))
    desk.apply(Edit(desk.study.with_series("h", desk.series.changed(species={"column": "species", "target": "hake"}))))
    copy = desk.study.series["h"]
    assert (filtered(copy), "vessel" in copy.chosen_factors) == (["area"], False)


def test_another_effort_brings_back_the_hauls_that_lacked_the_old_one(desk):
    count = len(desk.analysis.records("s"))
    desk.change(effort="minutes")
    assert filtered(desk.series) == ["depth"]
    assert len(desk.analysis.records("s")) > 1.05 * count


def test_a_touched_draft_is_a_serious_finding_whose_button_keeps_the_users_choices(desk):
    desk.set(with_family(desk.series, "gamma"))
    desk.change(steps=[*desk.series.steps, {"drop": "year", "values": [2002]}])
    desk.target("hake")
    (finding,) = desk.stale
    assert (finding.severity, "for the species sole, not hake" in str(finding.message)) == ("serious", True)
    desk.apply(remedied(desk.study, "s", finding, finding.remedies[0]))
    assert (filtered(desk.series), family_of(desk.series), len(desk.index), desk.stale) == (["area"], "gamma", 3, [])


def test_a_study_file_edited_by_hand_is_found_out(desk):
    desk.workspace.change(parse_study(study_text(desk.study).replace('target = "sole"', 'target = "hake"')))
    assert [finding.kind for finding in desk.stale] == ["stale_draft"]


def test_a_draft_of_the_first_releases_is_found_out_and_loses_its_filter(desk):
    desk.workspace.change(desk.study.with_series("s", desk.series.changed(made=Made())))
    assert desk.stale == []
    desk.target("hake")
    (finding,) = desk.stale
    desk.apply(remedied(desk.study, "s", finding, finding.remedies[0]))
    assert desk.index == same(desk.fresh())


def test_areas_from_the_map_follow_a_zones_edge(zoned):
    zoned.change(weights=measured_weights(zoned.analysis.records("s"), zoned.series, ("zone",), "footprint"))
    halves = zoned.series.weights
    zoned.step(0, lines=[[0, 25, 100, 25]])
    areas = by_stratum(zoned.series.weights)
    assert areas["South",] / sum(areas.values()) == pytest.approx(0.3, abs=0.06)
    assert zoned.last_words.en == "Limits of the zones of “zone” redrawn. Areas measured again on the map"
    zoned.workspace.change(zoned.study.with_series("s", zoned.series.changed(weights=halves)))
    (finding,) = zoned.stale
    assert by_stratum(finding.remedies[0].apply(zoned.series).weights) == areas


def test_typed_weights_are_a_finding_while_the_edge_is_elsewhere(zoned):
    zoned.step(0, lines=[[0, 25, 100, 25]])
    assert [(finding.kind, finding.severity) for finding in zoned.stale] == [("stale_weights", "serious")]
    zoned.step(0, lines=ZONES["lines"])
    assert zoned.stale == []


@pytest.mark.parametrize("names", [{"S": "Sud", "N": "Nord"}, {"S": "North", "N": "South"}])
def test_a_renamed_zone_keeps_its_weight_and_its_filters(zoned, names):
    before = zoned.index
    zoned.step(0, names=names)
    assert zoned.index == pytest.approx(before)
    assert (by_stratum(zoned.series.weights)[names["N"],], zoned.stale) == (3, [])


@pytest.mark.parametrize(
    ("labels", "edges", "kept"),
    [
        (["5-10m", "10-15m", "15-30m"], [0, 5, 10, 15, 30], ["", "5-10m", "10-15m", "15-30m"]),
        (["5-10m", "10-15m", "15-30m"], [5, 12, 15, 30], ["", "", "15-30m"]),
        (["coast", "shelf", "edge"], [5, 12, 15, 30], ["coast", "shelf", "edge"]),
        (["coast", "shelf", "edge"], [0, 5, 10, 15], ["", "coast", "shelf"]),
    ],
)
def test_a_classs_name_stays_with_its_limits(labels, edges, kept):
    assert lasting_labels([5, 10, 15, 30], labels, edges) == kept


def test_last_years_index_is_not_compared_with_another_species(tmp_path):
    desk = Desk(tmp_path)
    previous = as_previous(desk.analysis, "s")
    desk.upload("next.csv", hauls([2005]))
    desk.workspace.amend(desk.study.changed(previous={"s": previous.changed(measured={})}))  # as first released
    desk.target("hake")
    assert update_of(desk.analysis, "s") is None
    desk.target("sole")
    assert update_of(desk.analysis, "s").years.tolist() == [2001, 2002, 2003, 2004]


@pytest.mark.parametrize("first_release", [False, True])
def test_an_accepted_finding_outlasts_an_update_that_does_not_bear_on_it(tmp_path, first_release):
    table = with_copied_year(trips())
    desk = Desk(tmp_path, trips_study(), {"trips.csv": csv(table[table["year"] < 2011])})
    status = series_status(desk.analysis, "canoes")
    study = settled(desk.study, status, status.serious[0], "Raised from the census")
    if first_release:
        study = study.changed(settled=[study.settled[0].changed(evidence=status._first_evidence(status.serious[0]))])
    desk.apply(Edit(study))
    desk.upload("2011.csv", table[table["year"] == 2011])
    assert series_status(desk.analysis, "canoes").serious == ()
    desk.upload("2012.csv", table[table["year"] == 2011].assign(year=2012, catch=lambda rows: 1.2 * rows["catch"]))
    assert [finding.kind for finding in series_status(desk.analysis, "canoes").serious] == [status.serious[0].kind]


def test_a_refusal_says_what_goes_with_it_and_both_come_back(desk):
    before, draft = desk.index, draft_series(undrafted(desk.analysis, "s"), "s").series
    with pytest.raises(UnannouncedError, match="the interaction vessel × year"):
        desk.set(with_treatment(desk.series, "vessel", None), announced=False)
    desk.set(with_treatment(desk.series, "vessel", None))
    (choice,) = departure(desk.analysis, "s", draft).refused
    desk.apply(brought_back(desk.study, "s", choice, draft))
    assert desk.index == same(before)
    assert not is_touched(desk.series, desk.series.made.draft)


def test_refusals_and_additions_outlast_a_change_of_style(desk):
    desk.change(steps=[step for step in desk.series.steps if getattr(step, "keep", "") != "depth"])
    desk.set(with_treatment(with_treatment(desk.series, "vessel", None), "y", "slope"))
    before = desk.index
    desk.draft("classical")
    assert (filtered(desk.series), desk.series.covariates) == (["area"], ("y",))
    assert not any("vessel" in name for name in desk.series.chosen_factors)
    desk.draft("modern")
    assert desk.index == same(before)


@pytest.mark.parametrize(
    ("there", "back"),
    [
        (lambda s: with_treatment(s, "zone", "random"), lambda s: with_treatment(s, "zone", "classes")),
        (lambda s: with_factors(s, ["vessel"]), lambda s: with_factors(s, ["vessel", "zone"])),
        (lambda s: with_family(s, "tweedie"), lambda s: with_family(s, "lognormal")),
    ],
)
def test_the_way_back_restores_interactions_weights_and_both_models(zoned, there, back):
    before = zoned.index
    zoned.set(there(zoned.series))
    zoned.set(back(zoned.series))
    assert zoned.index == pytest.approx(before)


def test_weights_that_went_with_their_factor_follow_its_names_and_its_edges_meanwhile(zoned):
    zoned.set(with_factors(zoned.series, ["vessel"]))
    zoned.step(0, names={"S": "Sud", "N": "Nord"})
    zoned.step(0, lines=[[0, 25, 100, 25]])
    zoned.set(with_factors(zoned.series, ["vessel", "zone"]))
    assert by_stratum(zoned.series.weights) == {("Sud",): 1, ("Nord",): 3}
    assert [finding.kind for finding in zoned.stale] == ["stale_weights"]


def test_a_field_comes_back_with_its_settings(zoned):
    zoned.set(with_field(zoned.series, "spatial").changed(resolution=200, anisotropy=False))
    zoned.set(with_field(zoned.series, None))
    assert zoned.last_words.en == "Spatial field removed"
    zoned.set(with_field(zoned.series, "spatial"))
    assert (zoned.series.resolution, zoned.series.anisotropy) == (200, False)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: with_family(s, "tweedie"), "Famille : log-normale → Tweedie"),
        (
            lambda s: with_treatment(s, "x", "curve", smooth=Smooth(column="x", knots=7, period=(0.5, 12.5))),
            "Effet de « x » ajouté, en courbe cyclique à 7 nœuds",
        ),
        (lambda s: with_random(s, ("vessel", "year")), "Interaction vessel × year ajoutée, en effet aléatoire"),
        (
            lambda s: s.changed(at={"x": 2.843813401, "y": 12.125}),
            "Covariables fixées à : x = 2,84 et y = 12,125 (ajout)",
        ),
    ],
)
def test_the_history_uses_the_fields_words(zoned, change, words):
    zoned.set(change(zoned.series))
    assert zoned.last_words.fr.replace("\u00a0", " ") == words


def test_a_sliders_moves_are_one_line_of_the_history(zoned):
    for rate, slider in ((1, ""), (2, "drift"), (3, "drift"), (4, "drift")):
        zoned.apply(
            Edit(zoned.study.changed(scenarios={"A": {"series": ["s"], "reference": "s", "drift": rate}})),
            slider=slider,
        )
    assert [decision.what.en for decision in zoned.workspace.history.log[1:]] == ["Scenarios › A › Drift: 1 → 4"]


def two_tables(table):
    catches = table.loc[table["kg"] > 0, ["haul", "species", "kg"]]
    return table.drop(columns=["species", "kg"]).drop_duplicates(), catches


@pytest.mark.parametrize("replacing", [False, True])
@pytest.mark.parametrize("years", [range(2001, 2006), [2005]])
def test_new_hauls_and_catches_go_where_they_fit_whichever_way_they_come(tmp_path, years, replacing):
    study = study_of(catches={"file": "catches.csv", "on": ["haul"]}, record=[])
    desk, whole = (
        Desk(tmp_path, study, dict(zip(study.file_names, map(csv, two_tables(hauls(each))), strict=True)))
        for each in (range(2001, 2005), range(2001, 2006))
    )
    for name, table in reversed(list(zip(("h.csv", "c.csv"), two_tables(hauls(years)), strict=True))):
        desk.upload(name, table, replacing=desk.series.sources[0] if replacing else None)
    assert desk.index == pytest.approx(whole.index)


def test_rows_that_are_already_there_are_refused_and_another_area_is_appended(tmp_path):
    desk = Desk(tmp_path)
    with pytest.raises(DeltaGLMError, match="counted twice"):
        desk.upload("again.csv", hauls([2004]))
    desk.upload("east.csv", hauls().assign(haul=lambda rows: rows["haul"] + 500))
    assert len(desk.analysis.records("s")) == 880
