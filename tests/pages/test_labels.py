"""A label that is given once on the Data page stands for its column on every page and in the report."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import analyse
from deltaglm_core.draft.naming import with_label
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.report.document import Figure, Table
from deltaglm_core.exports.report.outline import report
from deltaglm_core.locale import Translator
from deltaglm_core.study import Series, Study

LABELS = {"profond_deb": "Depth (m)", "zone_pch": "Fishing *ground*"}
NAMES = re.compile(r"(?<!= log\()(profond_deb|zone_pch)")  # a formula keeps the name


def test_labels_replace_the_names_on_every_page_and_in_the_report(app, tmp_path):
    rng, size = np.random.default_rng(1), 400
    depth = rng.uniform(10, 100, size).round()
    hauls = {"year": rng.integers(2010, 2015, size), "profond_deb": depth, "zone_pch": rng.choice(["N", "S"], size)}
    catch = rng.lognormal(5 - np.log(depth), 0.5) * (rng.random(size) < 0.7)
    pd.DataFrame({**hauls, "hours": 1, "kg": catch.round(1)}).to_csv(tmp_path / "gn_survey.csv", index=False)
    app.visit("data")
    app.upload("data_files", tmp_path / "gn_survey.csv")
    app.choose("data_view", "Columns, labels and reading")
    app.edit("labels", {1: {"Label": LABELS["profond_deb"]}, 2: {"Label": LABELS["zone_pch"]}})
    app.fill("file_label", "Guinean survey")
    assert app.study.labels == {**LABELS, "gn_survey.csv": "Guinean survey"}
    assert list(app.study.series) == ["Guinean survey"]
    app.click("draft")
    for page in ("draft", "strata", "models", "index", "briefing"):
        app.go(page)
        titles = re.findall(r'"(?:text|name|ticktext)": (\[.*?\]|".*?")', json.dumps(app.charts))
        shown = [*app.text.splitlines(), *titles, *(table.to_csv(header=False) for table in app.tables)]
        assert [text for text in shown if NAMES.search(text)] == [], page
    t = Translator()
    blocks = report(analyse(app.study, tmp_path), Translator()).blocks
    texts = [
        str([[c.title for c in block.columns], *block.rows(t)])
        if isinstance(block, Table)
        else block.caption
        if isinstance(block, Figure)
        else str(block)
        for block in blocks
    ]
    assert [text for text in texts if NAMES.search(text)] == []
    assert all(label in " ".join(texts) for label in LABELS.values())


def test_a_label_stays_text_and_leaves_sentences_and_formulas_alone():
    t = Translator().labelled((("z", "<b>Depth</b>"),)).html
    assert [t.escape(text) for text in ("year × z", "z * 2", "zone")] == [
        "year × &lt;b&gt;Depth&lt;/b&gt;",
        "z * 2",
        "zone",
    ]


def test_a_label_can_be_taken_back_and_cannot_be_given_twice():
    study = Study(series={name: Series(file="gn.csv", kind="survey") for name in ("gn", "gn – sole", "gnat")})
    labelled = with_label(study, "gn.csv", " Guinea ")
    assert list(labelled.series) == ["Guinea", "Guinea – sole", "gnat"]
    assert with_label(labelled, "gn.csv", "") == study
    with pytest.raises(DeltaGLMError, match="already the label"):
        with_label(labelled, "depth", "Guinea")
