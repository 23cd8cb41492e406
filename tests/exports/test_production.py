import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.exports.production import model_inputs, production_files, production_notes, subject_files
from deltaglm_core.locale import Translator
from deltaglm_core.roles.yearly_tables import guess_catch_table

NA = np.nan
TOOLS = ("jabba", "spict", "cmsy")
INDICES = pd.DataFrame(
    {"year": [2001, 2002, 2003, 2005], "survey": [8, 0, 2, 4], "fleet": [NA, 10, 11, 13.31], "se": [0.3, 0.3, 0.3, 0.6]}
)
CATCH = {"file": "catch.csv", "year": "an", "catch": "t"}


@pytest.fixture
def made(analysis_of):
    def make(catch=None, scenarios=True, facts=None, **export):
        common = {"file": "i.csv", "year": "year"}
        series = {
            "survey": {**common, "kind": "survey", "index": "survey", "se": "se"},
            "fleet": {**common, "kind": "commercial", "index": "fleet"},
        }
        scenario = {"series": ["survey", "fleet"], "reference": "survey", "drift": 10, "smooth": 3}
        frames = {"i.csv": INDICES} | ({"catch.csv": pd.DataFrame(catch)} if catch else {})
        export |= {"catch": CATCH} if catch else {}
        chosen = {"s": scenario} if scenarios else {}
        return analysis_of(frames, series=series, scenarios=chosen, export=export, production=facts or {})

    return make


def table(analysis, file):
    return pd.read_csv(io.BytesIO(subject_files(analysis, "s", Translator())[file]))


def keys(analysis):
    return {note.key.removeprefix("production.") for note in production_notes(analysis)}


def test_jabba_has_every_year_and_an_error_wherever_there_is_an_index(made):
    analysis = made()
    cpue, se = table(analysis, "jabba_cpue.csv"), table(analysis, "jabba_se.csv")
    assert list(cpue) == list(se) == ["year", "survey", "fleet"]
    np.testing.assert_allclose(cpue, [[2001, 2, NA], [2002, NA, 1], [2003, 0.5, 1], [2004, NA, NA], [2005, 1, 1]])
    # The error of the log of one value over the geometric mean of three: weights 2/3, −1/3 and −1/3.
    usual, last = np.sqrt(4 * 0.09 + 0.09 + 0.36) / 3, np.sqrt(4 * 0.36 + 0.09 + 0.09) / 3
    np.testing.assert_allclose(se["survey"], [usual, NA, usual, NA, last])
    np.testing.assert_allclose(se["fleet"], np.sqrt(np.log(1.04)) * cpue["fleet"])
    assert b"2004,NA\n" in subject_files(analysis, "s", Translator())["jabba_catch.csv"]
    assert keys(analysis) == {"no_catch_table", "no_catch_years", "errors_assumed"}


def test_spict_has_no_row_for_a_gap_and_factors_of_mean_1(made):
    spict = table(made(), "spict.csv")
    assert list(spict) == ["series", "timeI", "obsI", "stdevfacI"]
    assert spict["timeI"].tolist() == [2001.5, 2003.5, 2005.5, 2002.5, 2003.5, 2005.5]
    np.testing.assert_allclose(spict.groupby("series")["stdevfacI"].mean(), 1)
    assert spict["stdevfacI"][2] / spict["stdevfacI"][0] == pytest.approx(np.sqrt(2))


def test_stock_synthesis_lines(made):
    *lines, last = subject_files(made(), "s", Translator())["ss3.txt"].decode().splitlines()
    assert last == "-9999 0 0 0 0"
    np.testing.assert_allclose(np.loadtxt(lines)[[0, 3]], [[2001, 7, 2, 2, 0.3], [2002, 7, 3, 1, np.log(1.04) ** 0.5]])


@pytest.mark.parametrize(("file", "column"), [("cmsy.csv", "combined"), ("smoothed/cmsy.csv", "smoothed")])
def test_cmsy_gets_the_combined_index_smoothed_only_in_its_own_folder(made, file, column):
    analysis = made(stock="Bobo")
    cmsy, values = table(analysis, file), analysis.scenario("s").table()[column]
    assert list(cmsy) == ["Stock", "yr", "ct", "bt"]
    assert (set(cmsy["Stock"]), cmsy["yr"].tolist()) == ({"Bobo"}, [2001, 2002, 2003, 2004, 2005])
    np.testing.assert_allclose(cmsy["bt"].dropna(), values / np.exp(np.log(values).mean()))


def test_the_combined_index_on_request(made):
    analysis = made(indices="combined")
    np.testing.assert_allclose(table(analysis, "jabba_cpue.csv")["s"], table(analysis, "cmsy.csv")["bt"])


def test_an_added_cv_then_a_floor(made):
    errors = model_inputs(made(added_cv=0.2, min_cv=0.4), "s").errors["survey"]
    np.testing.assert_allclose(errors[[2001, 2005]] ** 2, [np.log(1.16), 0.18 + np.log(1.04)])


def test_the_catch_table_sets_the_years(made):
    analysis = made({"an": [2003, 1999, 2000, 2001, 2004], "t": [4, 1, 2, 0, NA]})
    for file in ("jabba_catch.csv", "jabba_cpue.csv", "jabba_se.csv", "spict_catch.csv"):
        assert table(analysis, file).iloc[:, 0].tolist() == [1999, 2000, 2001, 2002, 2003]
    np.testing.assert_array_equal(table(analysis, "cmsy.csv")["ct"], [1, 2, 0.001, NA, 4])
    assert {"years_outside", "catch_gaps", "catch_zeros"} <= keys(analysis)


@pytest.mark.parametrize(
    ("catch", "said"),
    [
        ({"an": [2001, 2001], "t": [1, 2]}, "several rows for 2001"),
        ({"an": [2001, 2002], "t": [1, -9]}, "negative or infinite in 2002"),
        ({"an": [2001, NA], "t": [1, 2]}, "no possible year"),
        ({"an": [1980, 1981], "t": [1, 2]}, "shares no year"),
        ({"an": [2001, 2002], "tonnes": [1, 2]}, "no column “t”"),
    ],
)
def test_a_faulty_catch_table_is_refused(made, catch, said):
    with pytest.raises(DeltaGLMError, match=said):
        production_notes(made(catch))


@pytest.mark.parametrize(
    ("last", "depletion", "expected"),
    [
        (4, None, {"jabba_contradicted"}),
        (4, "unfished", {"start_contradicted"}),
        (4, "heavy", set()),
        (1, None, set()),
        (0.2, None, {"cmsy_contradicted"}),
    ],
)
def test_a_prior_that_contradicts_the_index_is_warned_of(analysis_of, last, depletion, expected):
    rows = pd.DataFrame({"an": range(2000, 2016), "cpue": [1] * 8 + [last] * 8, "t": 100})
    series = {"file": "catch.csv", "kind": "survey", "year": "an", "index": "cpue", "cv": 0.1}
    facts = {"depletion": depletion}
    analysis = analysis_of({"catch.csv": rows}, series={"s": series}, export={"catch": CATCH}, production=facts)
    assert keys(analysis) == expected
    assert table(analysis, "ceiling.csv")["ceiling"].min() == pytest.approx(min(last, 1 / last), rel=0.2)


def test_without_a_scenario_each_series_is_exported_with_a_warning(made):
    analysis = made(scenarios=False)
    assert {path.split("/")[1] for path in production_files(analysis, Translator())} == {"survey", "fleet"}
    assert "uncorrected" in keys(analysis)


def test_the_thiof_catch(shared):
    analysis = open_study(shared / "studies" / "thiof.toml")
    catch = guess_catch_table(analysis, "../data/thiof_catch.csv")
    analysis = Analysis(analysis.study.changed(export={"catch": catch}), analysis.files)
    inputs = model_inputs(analysis, "medium")
    assert "cmsy_contradicted" in keys(analysis) and "jabba_contradicted" not in keys(analysis)
    assert b"biomass_bounds <- c(0.004, 1.3)" in subject_files(analysis, "medium", Translator())["jabba_load.R"]
    assert inputs.catch.to_dict() == pd.read_csv(shared / "data" / "thiof_catch.csv", index_col=0)["Catch"].to_dict()


WHOLE_CATCH = {"an": range(2000, 2006), "t": [100, 0, NA, 400, 500, 600]}
FACTS = {"resilience": "low", "depletion": "light", "months": {"survey": 3}, "fleets": {"survey": 4}, "fleet_count": 5}


def test_each_tool_has_its_own_treatment_of_a_zero_catch(made):
    analysis = made(WHOLE_CATCH)
    columns = {"jabba_catch.csv": "catch", "cmsy.csv": "ct", "spict_catch.csv": "obsC", "demerstem_catch.csv": "Catch"}
    assert [table(analysis, file)[column][1] for file, column in columns.items()] == [0.01, 0.01, 0, 0]
    readme = " ".join(subject_files(analysis, "s", Translator())["README.txt"].decode().split())
    assert "The catch is 0 in 2001" in readme and "no value for 2002" in readme


def test_cmsys_id_file_names_the_stock_its_years_and_its_priors(made):
    text = subject_files(made(WHOLE_CATCH, facts=FACTS, stock="Bobo"), "s", Translator())["cmsy_id.csv"].decode()
    assert text.splitlines() == [
        "Stock,Name,ScientificName,Group,Region,Subregion,Source,StartYear,EndYear,Resilience,r.low,r.hi,stb.low,"
        "stb.hi,int.yr,intb.low,intb.hi,endb.low,endb.hi,e.creep,btype,force.cmsy,Comment",
        "Bobo,Bobo,NA,NA,NA,NA,NA,2000,2005,Low,NA,NA,0.4,0.8,NA,NA,NA,NA,NA,NA,CPUE,FALSE,NA",
    ]


def test_the_month_and_the_fleet_numbers_reach_the_files(made):
    analysis = made(facts=FACTS)
    assert table(analysis, "spict.csv")["timeI"][[0, 3]].tolist() == pytest.approx([2001 + 2.5 / 12, 2002.5], abs=1e-4)
    lines = subject_files(analysis, "s", Translator())["ss3_load.txt"].decode().splitlines()
    block = [line.partition("#")[0].split() for line in lines if not line.startswith("#")]
    assert [row[0] for row in block if len(row) == 4] == ["1", "2", "3", "4", "5"]
    assert {tuple(row[1:3]) for row in block[5:-1]} == {("3", "4"), ("7", "2")}


def test_the_facts_follow_their_series_and_two_cannot_share_a_fleet(made):
    study = made(facts=FACTS).study
    assert study.with_series_renamed("survey", "trawl").production.months == {"trawl": 3}
    assert study.without_series("survey").production.fleets == {}
    with pytest.raises(DeltaGLMError, match="fleet number 4"):
        study.production.changed(fleets={"survey": 4, "fleet": 4})


def test_demerstem_and_the_spreadsheet_keep_the_references_units(made):
    analysis = made(WHOLE_CATCH)
    combined = analysis.scenario("s").table()[["year", "combined"]]
    np.testing.assert_allclose(table(analysis, "demerstem_index.csv"), combined)
    assert table(analysis, "demerstem_catch.csv").shape == (6, 2)
    french = subject_files(analysis, "s", Translator("fr"))["spreadsheet.csv"]
    sheet = pd.read_csv(io.BytesIO(french), sep=";", decimal=",")
    assert list(sheet) == ["year", "catch", "index", "survey", "fleet"]
    np.testing.assert_allclose(sheet[["year", "index"]].dropna(), combined)


def test_the_scripts_run_in_r(made, rscript, tmp_path):
    """The tools are replaced by stand-ins, which check what they are given."""
    analysis = made(WHOLE_CATCH, facts=FACTS)
    study = analysis.study.with_series_renamed("fleet", "pêche à pied")
    study = study.with_scenario("t", study.scenarios["s"].changed(drift=0))
    write_folder(tmp_path, production_files(Analysis(study, analysis.files), Translator("fr")))
    for name in ("stand_ins.R", "CMSY++0.R"):
        shutil.copy(Path(__file__).parent / "tools" / name, tmp_path / "exports")
    (tmp_path / "exports" / "ffnn.bin").touch()
    code, printed = rscript("stand_ins.R", cwd=tmp_path / "exports")
    assert (code, "all checked" in printed) == (0, True), printed
    assert printed.count("UN A PRIORI CONTREDIT") == 1  # the stand-in's last prior is above 1
    assert [(tmp_path / "exports" / "s" / f"{tool}_status.png").exists() for tool in TOOLS] == [True] * 3
    compared = pd.read_csv(tmp_path / "exports" / "spict_by_scenario.csv")
    assert compared[["scenario", "drift", "converged"]].to_numpy().tolist() == [["s", "10 %", True], ["t", "0 %", True]]
    assert compared["b_bmsy"].tolist() == pytest.approx([1, 13.31 / (10 * 11 * 13.31) ** (1 / 3)])


def test_a_script_without_catches_says_what_to_do(made, rscript, tmp_path):
    write_folder(tmp_path, subject_files(made(), "s", Translator(), ["spict"]))
    code, printed = rscript("-e", 'library <- function(name) NULL; source("spict_load.R")', cwd=tmp_path)
    assert (code, "Add a yearly catch table" in printed) == (1, True)


def test_the_readme_tells_what_combining_the_series_has_shown(made):
    analysis = made()
    readme = " ".join(subject_files(analysis, "s", Translator())["README.txt"].decode().split())
    said = [" ".join(str(note).split()) for note in analysis.scenario("s").notes]
    assert len(said) > 1 and all(note in readme for note in said)


def test_a_reference_year_with_no_error_does_not_outweigh_the_others(analysis_of):
    table = pd.DataFrame({"year": range(2000, 2010), "cpue": np.linspace(1, 2, 10), "se": [0] + [0.05] * 9})
    series = {"file": "i.csv", "kind": "survey", "year": "year", "index": "cpue", "se": "se"}
    inputs = model_inputs(analysis_of({"i.csv": table}, series={"s": series}), "s")
    assert inputs.errors["s"].tolist() == pytest.approx([inputs.errors["s"].iloc[-1]] * 10)
    assert [note.values["years"] for note in inputs.notes if note.key == "production.zero_errors"] == [[2000]]
