"""The report's plan, and the group's comments and charts in it."""

import base64
import io
import zlib
from itertools import takewhile

import docx
import numpy as np
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports import everything
from deltaglm_core.exports.bundle import open_bundle, save_bundle
from deltaglm_core.exports.comments import as_of_now, is_outdated, packed_chart, unpacked_chart
from deltaglm_core.exports.report.comments import comment_blocks
from deltaglm_core.exports.report.document import Annexes, Figure, Heading, Paragraph, Table
from deltaglm_core.exports.report.outline import report
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.figures.index import index_figure
from deltaglm_core.indices.views import scaled
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from deltaglm_core.study.comments import Comment
from tests.checks.fishery import SERIES, trips

T = Translator()
TOPICS = ("introduction", "data", "presence", "positive", "index", "scenarios", "summary", "discussion")
MARKUP = "</script><b id=x>{{7*7}} =1+1 **a**"


@pytest.fixture
def fleet(analysis_of):
    table = trips(north=-0.1, south=-0.1).assign(vessel=lambda rows: np.where(rows["year"] < 2007, "Old", "New"))
    catch = table.groupby("year", as_index=False)["catch"].count()
    return analysis_of(
        {"trips.csv": table, "catch.csv": catch},
        series={"canoes": SERIES | {"roles": {"vessel": "vessel"}, "draft": "classical"}},
        scenarios={"usual": {"series": ["canoes"], "reference": "canoes", "drift": 3}},
        export={"catch": {"file": "catch.csv", "year": "year", "catch": "catch"}},
    )


def changed(analysis, **keys):
    return Analysis(analysis.study.changed(**keys), analysis.files)


def captioned(blocks, words):
    [block] = [block for block in blocks if isinstance(block, Table | Figure) and words in block.caption]
    return block


def test_it_follows_a_working_groups_plan(fleet):
    blocks = list(report(fleet, T).numbered(T))
    main = list(takewhile(lambda block: block != Annexes(), blocks))
    assert [block.text for block in main if isinstance(block, Heading)] == [
        *("Summary", "Introduction", "Biology of the species", "Methods", "Series “canoes”", "Data"),
        *("Strata and counts", "Presence model", "Positive model", "Index", "Reasons for the choices"),
        *("From the series to the final indices", "The series before any drift", "Drift rates", "Scenarios"),
        *("Final indices", "Effective effort", "Discussion", "Limits of the method", "References"),
    ]
    annexes = [(block.number, block.text) for block in blocks[len(main) :] if isinstance(block, Heading)]
    assert [text for number, text in annexes if number in "ABC"] == [
        "Predictions by level",
        "Index by stratum",
        "Checks",
    ]

    vessels = list(captioned(main, "Vessels").rows(T))
    assert [(row[0], row[1], row[-1]) for row in vessels] == [("Old", "2000–2006", "840"), ("New", "2007–2011", "600")]
    presence, density = (
        captioned(main, words).panels()[0].data[-1].y for words in ("Predicted probability", "Predicted CPUE")
    )
    index = fleet.series("canoes").index.values
    np.testing.assert_allclose(presence * density, index, rtol=0.02)
    np.testing.assert_allclose(captioned(main, "with no correction for drift").panels()[0].data[0].y, index)
    year, catch, _, effort = (each.values[1] for each in captioned(main, "effort.csv").columns[:4])
    assert (year, catch, effort) == pytest.approx((2001, 120, 120 / (index[1] / 1.03)))


def test_weighted_records_and_their_yearly_variance_are_told(fleet):
    weighted = fleet.with_series("canoes", fleet.study.series["canoes"].changed(record_weight="trip"))
    for analysis, told in ((fleet, False), (weighted, True)):
        text = " ".join(block.text for block in series_section(analysis, "canoes", T) if isinstance(block, Paragraph))
        assert ("weighted by “trip”" in text, "its own σ²" in text) == (told, told)


def test_the_anova_of_the_search_is_that_of_the_fullest_model(fleet):
    terms = ["year", "gear", "zone", "year:zone", "year:gear", "zone:gear"]
    series = fleet.study.series["canoes"]
    fleet = fleet.with_series("canoes", series.changed(positive={"terms": terms[:2]}))
    table = captioned(report(fleet, T).blocks, "Positive model, series “canoes”: sequential analyses")
    names, _, searched, _, _, final, _ = (each.values for each in table.columns)
    fullest = fleet.with_series("canoes", series.changed(positive={"terms": terms})).series("canoes").anova("positive")
    assert list(names[:-1]) == terms
    np.testing.assert_allclose(searched, fullest["percent_of_total"])
    own = fleet.series("canoes").anova("positive")["percent_of_total"]
    np.testing.assert_allclose(final, [*own[:2], *[np.nan] * 4, own[2]])


@pytest.mark.parametrize(
    ("change", "flagged"),
    [
        ({"unit": "kg"}, ()),
        ({"positive": {"family": "gamma"}}, TOPICS[3:]),
        ({"steps": [{"drop": "trip", "values": [5, 6, 7]}]}, TOPICS[1:]),
        ({"drift": 4}, TOPICS[5:]),
    ],
)
def test_a_comment_is_flagged_when_its_own_result_changes(fleet, change, flagged):
    comments = [as_of_now(fleet, Comment(topic=topic, series="canoes", text="Seen")) for topic in TOPICS]
    study = fleet.study
    if "drift" in change:
        later = changed(fleet, scenarios={"usual": study.scenarios["usual"].changed(**change)})
    else:
        later = fleet.with_series("canoes", study.series["canoes"].changed(**change))
    assert tuple(comment.topic for comment in comments if is_outdated(later, comment)) == flagged


def test_comments_stay_text_in_their_places_and_none_is_lost(fleet, blank_pictures):
    places = [("biology", ""), ("presence", "canoes"), ("index", "canoes"), ("index", "gone")]
    comments = [Comment(topic=topic, series=name, text=f"{MARKUP}\n\n{topic} {name}.") for topic, name in places]
    comments[2] = comments[2].changed(seen=(1.0,))
    analysis = changed(fleet, comments=comments)
    found, heading, warned = {}, "", False
    for block in report(analysis, T).blocks:
        heading = block.text if isinstance(block, Heading) else heading
        if isinstance(block, Paragraph) and block.text != MARKUP:
            found[block.text], warned = (heading, warned), block.look == "alert"
    assert [found[f"{topic} {name}."] for topic, name in places] == [
        ("Biology of the species", False),
        ("Presence model", False),
        ("Index", True),
        ("Discussion", True),
    ]
    assert any(text.startswith("2 of the group") and place == "Summary" for text, (place, _) in found.items())
    assert b"<b id=x>" not in everything.report_html(analysis, T)
    word = docx.Document(io.BytesIO(everything.report_docx(analysis, T)))
    assert [paragraph.text for paragraph in word.paragraphs].count(MARKUP) == 4


def test_an_added_chart_is_kept_in_the_study_but_not_in_one_saved_without_data(fleet):
    figure = index_figure(scaled(fleet.series("canoes")), T)
    comment = Comment(topic="discussion", text="Look.", caption="Ours", chart=packed_chart(figure))
    study = fleet.study.changed(comments=[comment])
    [kept] = open_bundle(save_bundle(study, fleet.files))[0].comments
    np.testing.assert_allclose(unpacked_chart(kept.chart).data[1].y, fleet.series("canoes").index.values, rtol=1e-5)
    assert captioned(report(Analysis(study, fleet.files), T).blocks, "Ours").panels()
    bare = open_bundle(save_bundle(study, fleet.files, with_data=False))[0]
    assert bare.comments == (Comment(topic="discussion", text="Look."),)


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"data": [{"type": "heatmap"}], "layout": {}}', b"[" * 100_000])
def test_a_damaged_chart_costs_only_itself(content):
    comment = Comment(topic="biology", text="Kept.", chart=base64.b64encode(zlib.compress(content)).decode())
    alert, text = comment_blocks(Analysis(Study(comments=(comment,)), None), T, "biology")
    assert ("damaged" in alert.text, text.text) == (True, "Kept.")
