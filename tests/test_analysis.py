"""The public API, the cache behind it, and ready-made indices."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import deltaglm_core
from deltaglm_core import DeltaGLMError, Study, analyse, open_study
from deltaglm_core.example import write_example
from deltaglm_core.models import fit
from deltaglm_core.study import Series
from tests.simulate import World

ROOT = Path(__file__).parents[1]


def one_series(folder, content, **keys):
    (folder / "data.csv").write_text(content, encoding="utf-8")
    series = {"file": "data.csv", "kind": "survey", "year": "year", **keys}
    return analyse(Study.checked(series={"s": series}), folder)


def test_the_public_names_are_all_there():
    promised = {
        "Analysis",
        "DeltaGLMError",
        "Study",
        "analyse",
        "load_study",
        "open_study",
        "parse_study",
        "study_text",
    }
    assert promised <= set(deltaglm_core.__all__)
    assert all(callable(getattr(deltaglm_core, name)) for name in deltaglm_core.__all__)


def test_the_documented_example_runs(tmp_path, monkeypatch):
    write_example(tmp_path / "example")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert open_study("example/gamma.toml").study.series["Survey"].positive.family == "gamma"


def test_the_core_never_imports_streamlit_or_the_pages():
    importing = re.compile(r"^\s*(from|import) (streamlit|pages)\b", re.MULTILINE)
    core = (ROOT / "deltaglm_core").rglob("*.py")
    assert [path.name for path in core if importing.search(path.read_text(encoding="utf-8"))] == []


def test_one_changed_cell_of_a_large_file_is_seen(tmp_path):
    table = World(1).sample(1, 60_000)
    before = one_series(tmp_path, table.to_csv(index=False), catch="cpue").series("s").nominal
    table.loc[31_234, "cpue"] += 1e6
    after = one_series(tmp_path, table.to_csv(index=False), catch="cpue").series("s").nominal
    assert (after != before).sum() == 1


@pytest.mark.parametrize(
    "change",
    [
        {"factors": ["zone"]},
        {"positive": {"family": "gamma"}},
        {"positive": {"correction": "none"}},
        {"presence": {"terms": ["year"]}},
        {"weights": {"by": ["zone"], "rows": [["z0", 1], ["z1", 2], ["z2", 3]]}},
        {"method": "robson"},
        {"steps": [{"drop": "gear", "values": ["g0"]}]},
        {"bootstrap": {"replicates": 20}},
    ],
    ids=str,
)
def test_no_change_of_choice_gets_a_stale_result(tmp_path, change):
    analysis = one_series(tmp_path, World(1).sample(1).to_csv(index=False), catch="cpue", factors=["zone", "gear"])
    before = analysis.series("s").index.upper
    assert (
        analysis.with_series("s", analysis.study.series["s"].changed(**change)).series("s").index.upper != before
    ).all()


def test_a_change_of_drift_fits_no_model(tmp_path, monkeypatch):
    analysis = open_study(write_example(tmp_path))
    before = analysis.scenario("Medium").combined.values
    monkeypatch.setattr(fit, "solve", None)
    study = analysis.study.with_scenario("Medium", analysis.study.scenarios["Medium"].changed(drift=7.5))
    assert analyse(study, tmp_path).scenario("Medium").combined.values[-1] < before[-1]


def test_terms_and_weights_may_spell_a_column_differently(tmp_path):
    content, rows = World(1).sample(1).to_csv(index=False), [["z0", 1], ["z1", 2], ["z2", 3]]
    exact, loose = (
        one_series(
            tmp_path,
            content,
            catch="cpue",
            positive={"terms": [year, f"{zone}:{gear}"]},
            weights={"by": [zone], "rows": rows},
        )
        for year, zone, gear in (("year", "zone", "gear"), ("YEAR", "Zone ", " GEAR"))
    )
    np.testing.assert_array_equal(loose.series("s").index.values, exact.series("s").index.values)


def test_a_ready_made_index_with_gaps_errors_and_a_cv(tmp_path):
    content = "year,i,se\n2003,4,\n2000,1,0.1\n2001,,\n2002,0,0.3\n,9,\n"
    result = one_series(tmp_path, content, index="i", se="se", cv=0.2).series("s")
    assert (list(result.index.years), list(result.index.values)) == ([2000, 2002, 2003], [1, 0, 4])
    np.testing.assert_allclose(result.index.se_log, [0.1, np.nan, np.sqrt(np.log(1.04))])
    assert (result.ledger.rows("kept"), result.ledger.rows("set_aside")) == (3, 2)
    assert one_series(tmp_path, content, index="i").series("s").index.covariance is None


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2000,1\n2000,2\n2001,3", "several values for 2000"),
        ("2000,1\n2001,-9", "negative or infinite in 2001"),
        ("2000.5,1\n2001,2", "not years: 2000.5"),
        ("2000,0\n2001,0", "no positive value"),
    ],
)
def test_a_faulty_ready_made_index_is_refused_by_name(tmp_path, rows, cause):
    with pytest.raises(DeltaGLMError, match=f"Series “s”.*{cause}"):
        one_series(tmp_path, f"year,i\n{rows}\n", index="i").series("s")


OTHER_VALUES = {
    **{"file": "other.csv", "sheet": "b", "read": {"decimal": ","}, "append": [{"file": "other.csv"}]},
    **dict.fromkeys(("year", "catch", "effort", "number", "record_weight"), "zone"),
    **dict.fromkeys(("record", "factors", "strata", "habitat"), ("gear",)),
    "species": {"column": "gear", "target": "g0"},
    "catches": {"file": "other.csv", "on": ["zone"]},
    "empty_catch": "zero",
    "steps": [{"drop": "gear", "values": ["g0"]}],
    "presence": {"smooths": ["cpue"]},
    "positive": {"random": ["gear"]},
    "single": {"family": "tweedie"},
    "weights": {"by": ["zone"]},
    "grid": {"file": "other.csv"},
    "boundary": "other.csv",
    "at": {"depth": 1.0},
    "position": {"x": "zone", "y": "gear"},
    "resolution": "fine",
    "anisotropy": True,
    "footprint": "seen",
    "method": "nominal",
    "bootstrap": {},
}
NO_NUMBER = {"made", "subject", "kind", "unit", "catch_is_cpue", "roles", "unsure", "variants", "draft", "robustness"}


def test_every_key_of_a_series_is_in_the_cache_key_or_changes_no_number(tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    analysis = one_series(tmp_path, World(1).sample(1).to_csv(index=False), catch="cpue", position={"x": "a", "y": "b"})
    ready_made = {"index": "a", "se": "b", "cv": 0.1}
    assert {*OTHER_VALUES, *ready_made, *NO_NUMBER} == set(Series.model_fields)
    modelled = analysis.study.series["s"]
    given = modelled.changed(catch=None, index="cpue")
    for series, values in ((modelled, OTHER_VALUES), (given, ready_made)):
        keys = {
            analysis.with_series("s", series.changed(**{key: value})).series_key("s") for key, value in values.items()
        }
        assert len(keys | {analysis.with_series("s", series).series_key("s")}) == len(values) + 1
