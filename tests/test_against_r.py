"""Real studies against base R's results, through the command line."""

import subprocess
import sys

import pytest

from deltaglm_core import DeltaGLMError, open_study
from deltaglm_core.cli import main

STUDIES = [
    "bobo",
    "survey_models",
    "thiof",
    "other_shapes",
    "survey_selection",
    "industrial_selection",
    "industrial_vessels",
]


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)


@pytest.mark.parametrize("name", STUDIES)
def test_a_real_study_agrees_with_r(shared, tmp_path, name):
    with pytest.raises(SystemExit) as end:
        main(["run", str(shared / "studies" / f"{name}.toml"), "--out", str(tmp_path / "out")])
    assert end.value.code == 0
    comparison = python(shared / "compare.py", shared / "expected" / name, tmp_path / "out")
    assert comparison.returncode == 0, comparison.stdout


@pytest.mark.parametrize(("language", "years"), [("en", "2015 and 2016"), ("fr", "2015 et 2016")])
def test_the_urchin_series_without_its_last_step_is_refused_naming_its_unlinked_years(shared, language, years):
    analysis = open_study(shared / "studies" / "other_shapes.toml")
    urchin = analysis.study.series["urchin"]
    with pytest.raises(DeltaGLMError) as refusal:
        analysis.with_series("urchin", urchin.changed(steps=urchin.steps[:-1])).series("urchin")
    assert years in refusal.value.text(language)
    assert "EMBARC" in refusal.value.text(language)


def test_keeping_years_gives_every_year_of_the_survey_its_index(shared):
    analysis = open_study(shared / "studies" / "survey_selection.toml")
    keeping = {"terms": "auto", "keep_years": True}
    series = analysis.study.series["survey"].changed(presence=keeping, positive=keeping)
    assert analysis.with_series("survey", series).series("survey").table()["index"].notna().sum() == 21
