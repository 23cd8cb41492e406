"""An index that leaves without its records, and arrives with its errors and findings."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core import Analysis, DeltaGLMError, Study, analyse
from deltaglm_core.briefing.assumptions import assumptions_of
from deltaglm_core.checks import series_status, settled
from deltaglm_core.checks.wording import plain, verdict
from deltaglm_core.exports.shared import shared_file
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios.layouts import standard_scenarios
from deltaglm_core.stocks.arrival import with_shared
from deltaglm_core.stocks.discretion import Discretion
from deltaglm_core.stocks.rows import stock_row
from deltaglm_core.study import sealed, shared
from deltaglm_core.study.stocks import stock_series, stock_study
from tests.stocks.survey import VESSELS, analysis_of, series_of

T = Translator()
VERSION_1 = Path(__file__).with_name("version_1.deltaglm-index")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    survey = series_of("Sole", roles={"vessel": "vessel"})
    analysis = analysis_of(
        tmp_path_factory.mktemp("home"), survey=survey, fleet=series_of("SOLEA", "fleet.csv", kind="commercial")
    )
    scenarios = standard_scenarios(analysis.study.series, T)
    return Analysis(analysis.study.changed(scenarios=scenarios, institute="A simulated institute"), analysis.files)


def received(folder, *contents, joining=True):
    study = Study()
    for at, content in enumerate(contents):
        (folder / f"{at}.deltaglm-index").write_bytes(content)
        stock = next(iter(stock_series(study)), None) if joining else None
        study, _ = with_shared(analyse(study, folder), f"{at}.deltaglm-index", T, stock=stock)
    return analyse(study, folder)


def open_findings(analysis, name):
    return [(each.kind, each.severity, each.about) for each in series_status(analysis, name, fit="always").open]


def test_two_shared_files_give_the_numbers_and_findings_of_one_study(home, tmp_path):
    away = received(tmp_path, *(shared_file(home, series=name).content for name in home.study.series))
    away = Analysis(away.study.changed(scenarios=standard_scenarios(away.study.series, T)), away.files)
    for name in home.study.series:
        np.testing.assert_array_equal(away.series(name).index.covariance, home.series(name).index.covariance)
        assert open_findings(away, name) == open_findings(home, name)
    assert ("comparable", "serious", "vessel") in open_findings(away, "survey")
    np.testing.assert_array_equal(away.series("survey").records, home.series("survey").records)
    here, there = stock_row(home), stock_row(away)
    assert (there.long_term, there.recent, there.drifts, there.provisional) == (
        here.long_term,
        here.recent,
        here.drifts,
        True,
    )


def test_nothing_of_a_record_or_a_vessel_leaves_and_an_accepted_finding_keeps_its_reason(home, tmp_path):
    status = series_status(home, "survey", fit="always")
    [finding] = status.open_of("comparable")
    assert VESSELS[0] in T(finding.message)
    accepted = Analysis(settled(home.study, status, finding, "NIZERY towed the same trawl"), home.files)
    content = shared_file(accepted, series="survey").content
    words = json.dumps(json.loads(content)["content"]["indices"][0]["findings"]).casefold()
    assert [word for word in (*VESSELS, "survey.csv", "north") if word.casefold() in content.decode().casefold()] == []
    assert "2007" in words

    away = received(tmp_path, content)
    status = series_status(away, "survey", fit="always")
    [there], [here] = (list(assumptions_of(each, [series_status(each, "survey")])) for each in (away, accepted))
    assert (status.serious, there.reason) == ((), "… towed the same trawl")
    assert len(there.otherwise) == len(here.otherwise) > 0
    for (_, one), (_, other) in zip(there.otherwise, here.otherwise, strict=True):
        np.testing.assert_allclose(one.values[one.usable], other.values[other.usable])
    assert "A simulated institute" in T(status.notes[0].message)


@given(
    st.text("aZ9 –:×é", min_size=1),
    st.floats(allow_nan=False),
    st.sampled_from(["name", "level", "values", "keys", "latitude"]),
)
def test_only_columns_years_and_summaries_get_through(text, number, field):
    discretion = Discretion(frozenset({"depth"}), frozenset({2001}), frozenset(), frozenset())
    inner = Message("common.others", count=3, **{field: [f"“{text}", number + 0.123]})
    told = discretion.message(Message("common.in_series", name="depth", year=2001, message=inner))
    assert told.values == {"name": "depth", "year": 2001, "message": Message("common.others", count=3, **{field: "…"})}


def test_a_whole_stock_arrives_as_a_row_of_its_own_with_its_catches(home, tmp_path):
    (home.files.folder / "catch.csv").write_text(
        "year,tonnes\n" + "".join(f"{y},{y - 1900}\n" for y in range(2001, 2013))
    )
    catch = {"file": "catch.csv", "year": "year", "catch": "tonnes"}
    study = home.study.changed(briefing={"baseline": [2002, 2003]}, export={"catch": catch})
    files = [shared_file(Analysis(study, home.files), stock=name).content for name in ("Sole", "Sole, north")]
    away = received(tmp_path, *files)
    assert list(stock_series(away.study)) == ["Sole", "Sole, north"]
    second = Analysis(stock_study(away.study, "Sole, north"), away.files)
    assert stock_row(second).long_term == stock_row(Analysis(study, home.files)).long_term
    assert second.source(second.study.export.catch).frame["catch"].tolist() == list(range(101, 113))
    with pytest.raises(DeltaGLMError, match="already"):
        received(tmp_path, files[0], files[0])


def test_two_species_of_one_table_never_arrive_in_one_stock(home, tmp_path):
    bream = home.with_series(
        "survey", home.study.series["survey"].changed(species={"column": "species", "target": "Bream"})
    )
    away = received(tmp_path, *(shared_file(each, series="survey").content for each in (home, bream)))
    assert stock_series(away.study) == {"Sole": ["survey"], "Bream": ["survey – Bream"]}


def test_a_file_of_version_1_still_arrives_whole(tmp_path):
    away = received(tmp_path, VERSION_1.read_bytes())
    row = stock_row(Analysis(stock_study(away.study, "Sole"), away.files))
    assert row.series == ("survey", "fleet")
    assert (row.long_term.percent, row.long_term.lower) == pytest.approx((-63.19836, -66.17181))
    assert [(each.series, each.standing) for each in row.findings] == [("survey", "accepted"), ("fleet", "serious")]


def resealed(change):
    whole = json.loads(VERSION_1.read_bytes())
    change(whole["content"]["indices"][0])
    return json.dumps({**whole, "sha256": sealed._checksum(whole["content"])}).encode()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda file: file[: len(file) // 2], "damaged"),
        (lambda file: b"", "damaged"),
        (lambda file: b"year,index\n2001,1\n2002,2\n", "damaged"),
        (lambda file: b"[" * 100_000, "damaged"),
        (lambda file: file.replace(b'"serious"', b'"note"'), "damaged"),
        (lambda file: file.replace(b'"version": 1', b'"version": 2'), "version 2 of the format"),
        (lambda file: file + b" " * shared.MAX_BYTES, "larger than a shared index"),
        (lambda file: resealed(lambda index: index["values"].pop()), "damaged"),
        (lambda file: resealed(lambda index: index["covariance"][0].__setitem__(0, -1.0)), "damaged"),
        (lambda file: resealed(lambda index: index["model"].pop("en")), "damaged"),
    ],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, spoil, cause):
    with pytest.raises(DeltaGLMError, match=f"0.deltaglm-index.*{cause}"):
        received(tmp_path, spoil(VERSION_1.read_bytes()))


def test_any_other_ready_made_index_is_not_checked_even_once_shared(tmp_path):
    (tmp_path / "a.csv").write_text("year,i\n" + "".join(f"{year},{2030 - year}\n" for year in range(2001, 2013)))
    plain_index = analyse(
        Study.checked(series={"a": {"file": "a.csv", "kind": "survey", "year": "year", "index": "i"}}), tmp_path
    )
    for analysis in (plain_index, received(tmp_path, shared_file(plain_index, series="a").content)):
        assert "not checked" in plain(verdict(series_status(analysis, "a")), T).lower()
        assert stock_row(analysis).unchecked == ("a",)
