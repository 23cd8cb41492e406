"""check.R, run by R itself."""

import os
import re

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import open_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import write_example
from deltaglm_core.exports.check import check_files
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.exports.production import production_files
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Translator
from tests.exports.mixed_study import mixed_study


@pytest.fixture(autouse=True)
def no_findings(monkeypatch):
    """The script does not read them, and their remedies' fits would take most of the time."""
    monkeypatch.setattr("deltaglm_core.exports.tables.findings_table", lambda *_: pd.DataFrame({"finding": []}))


def exported(analysis, folder, *, production=False):
    files = check_files(analysis, Translator()) | result_files(analysis, Translator())
    write_folder(folder, files | (production_files(analysis, Translator()) if production else {}))
    return folder / "check.R"


def assert_agrees(outcome, analysis, tolerance=1e-5):
    code, printed = outcome
    assert code == 0, printed
    assert float(re.search(r"Largest difference: (\S+)", printed)[1]) < tolerance
    compared = re.findall(r"^ +\d\.\de[+-]\d+  (?:series|scenario) ", printed, flags=re.MULTILINE)
    assert len(compared) == len(analysis.study.series) + len(analysis.study.scenarios)
    assert "Warning" not in printed


def test_the_example(rscript, tmp_path):
    analysis = open_study(write_example(tmp_path))
    assert_agrees(rscript(exported(analysis, tmp_path / "a folder")), analysis)


@pytest.mark.parametrize("name", ["bobo", "survey_models", "thiof"])
def test_real_studies(rscript, shared, tmp_path, name):
    analysis = open_study(shared / "studies" / f"{name}.toml")
    assert_agrees(rscript(exported(analysis, tmp_path)), analysis)


def test_every_key_under_source_in_the_c_locale(rscript, every_key, tmp_path):
    script = exported(every_key, tmp_path, production=True).as_posix()
    assert_agrees(rscript("-e", f"source('{script}')", env={**os.environ, "LC_ALL": "C"}), every_key)


def tamper(path, column, factor):
    table = pd.read_csv(path)
    column = table.columns[column] if isinstance(column, int) else column
    table.loc[table[column].idxmax(), column] *= factor
    table.to_csv(path, index=False, na_rep="NA" if "exports" in path.parts else "")
    return column


def test_each_tampered_value_is_named(rscript, every_key, tmp_path):
    script = exported(every_key, tmp_path, production=True)
    changes = {
        "survey/index.csv": {"index": 1.0001, "se_log": 1.001, "upper": 2, "nominal": 1.001, "records": 2},
        "stratified/index.csv": {"index": np.nan, "lower": 2, "relative": 1.001},
        "survey/models.csv": {"aic": 1.001, "dispersion": 1.001, "df_residual": 2},
        "scenarios.csv": {"smoothed": 1.0001, "lower": 2},
        "drift.csv": {"percent": 2},
        "exports/medium/jabba_cpue.csv": {1: 2},
        "exports/grouped/smoothed/jabba_se.csv": {1: 2},
        "exports/medium/spict.csv": {"obsI": 2, "stdevfacI": 2},
        "exports/medium/spict_errors.csv": {"sd": 2},
        "exports/medium/demerstem_index.csv": {"IA": 2},
        "exports/steady/cmsy.csv": {"bt": 2},
    }
    named = {f"{file}, {tamper(tmp_path / file, *each)}" for file, own in changes.items() for each in own.items()}
    code, printed = rscript(script)
    assert (code, "R and DeltaGLM differ" in printed) == (1, True)
    assert set(re.findall(r"differs: (.*)", printed)) == named
    unchecked = printed.partition("Not checked:")[2]
    assert ("anova_presence.csv" in unchecked, "jabba_cpue.csv" in unchecked) == (True, False)


def test_tampered_records_fail(rscript, every_key, tmp_path):
    script = exported(every_key, tmp_path)
    tamper(tmp_path / "check_data/1_survey_records.csv", "cpue", 1.01)
    code, printed = rscript(script)
    assert (code, "differs: survey/index.csv, index" in printed) == (1, True)


def test_mixed_models_by_mgcv_and_with_their_variances_given(rscript, analysis_of, tmp_path):
    analysis = mixed_study(analysis_of)
    script = exported(analysis, tmp_path / "out")
    # mgcv must find the variances itself, so wrong ones to start from change nothing until it is ruled out.
    text = re.sub(r"(catchability = TRUE, sd = )[\d.]+", r"\g<1>1.5", script.read_text(encoding="utf-8"))
    script.write_text(text, encoding="utf-8")
    code, printed = rscript(script)
    assert_agrees((code, printed), analysis, 1e-3)
    assert re.findall(r"series (\w+) .*taken as given", printed) == ["ar1", "footprint"]
    script.write_text(re.sub(r"largest_gam = \w+", "largest_gam = 0", text), encoding="utf-8")
    code, printed = rscript(script)
    assert (code, printed.count("taken as given")) == (1, 6)
    assert set(re.findall(r"differs: (\w+)/", printed)) == {"delta", "tweedie"}


HARD = (45, 206, 388, 478)  # separation that no single level shows, and a Gamma fit on which glm() swings


def thin_series(seed):
    """A few records over many cells, where separation and cells that cannot be estimated are the rule."""
    random = np.random.default_rng(seed)
    size = random.integers(25, 90)
    codes = {name: random.integers(count, size=size) for name, count in (("year", 5), ("a", 3), ("b", 2), ("c", 4))}
    link = 0.8 + sum(random.normal(0, 1.3, 5)[code] for code in codes.values())
    catch = (random.logistic(size=size) < link) * random.lognormal(0.3 * codes["a"], 0.8)
    frame = pd.DataFrame({**codes, "catch": catch}).assign(year=codes["year"] + 2000)
    models = (["year"], ["year", "a", "c"], ["year", "a", "b", "a:b"], ["year", "b", "year:b"], ["year", "a", "a:b"])
    keys = {
        "file": f"{seed}.csv",
        "kind": "survey",
        "year": "year",
        "catch": "catch",
        "presence": {"terms": models[random.integers(5)]},
        "positive": {
            "terms": models[random.integers(5)],
            "family": ("lognormal", "gamma")[random.integers(2)],
            "correction": ("residual", "fit", "none")[random.integers(3)],
        },
        "method": ("delta", "delta", "delta", "per_stratum", "robson", "stratified", "nominal")[seed % 7],
        "strata": ["b"],
    }
    if random.random() < 0.5:
        keys["weights"] = {"by": ["a"], "rows": [[0, 2], [1, int(random.integers(2))], [2, 5]]}
    return frame, keys


@pytest.mark.parametrize(
    ("seeds", "largest_design"), [([*range(50), *HARD], 10**6), ([*range(50, 100), *HARD], 0)], ids=["records", "cells"]
)
def test_thin_data_under_every_method(rscript, analysis_of, tmp_path, monkeypatch, seeds, largest_design):
    monkeypatch.setattr("deltaglm_core.exports.check.script.LARGEST_DESIGN", largest_design)
    frames, series = {}, {}
    for seed in seeds:
        frame, keys = thin_series(seed)
        try:
            analysis_of({keys["file"]: frame}, series={"s": keys}).series("s")
        except DeltaGLMError:
            continue
        frames[keys["file"]], series[str(seed)] = frame, keys
    analysis = analysis_of(frames, series=series)
    results = [analysis.series(name) for name in series]
    assert sum(np.isnan(result.index.values).any() for result in results) >= 3
    assert sum(bool(r.model and r.model.presence and r.model.presence.separation) for r in results) >= 10
    assert_agrees(rscript(exported(analysis, tmp_path / "out")), analysis)
