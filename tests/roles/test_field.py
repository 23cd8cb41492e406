"""Files in the shapes that people keep, with invented values: from `deltaglm draft` or an upload to the right index."""

import json
from pathlib import Path

import numpy as np
import pytest

from deltaglm_core.analysis import open_study
from deltaglm_core.cli import main

FIELD = Path(__file__).parent / "field"
CASES = {name: case for name, case in json.loads((FIELD / "cases.json").read_text()).items() if "index" in case}


def is_right(analysis, name, expected):
    index = analysis.series(name).index
    ratios = index.values / np.array([expected.get(str(year), np.nan) for year in index.years])
    return len(ratios) == len(expected) and np.allclose(ratios, ratios[0], rtol=1e-5, atol=0)


def drafted(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(["draft", *map(str, arguments), "--roles-only", "--lang", "en"])
    return ended.value.code


@pytest.mark.parametrize("file", CASES)
def test_the_draft_gives_the_right_index_with_no_doubt_on_its_columns(file, tmp_path):
    case, study = CASES[file], tmp_path / "new folder" / "study.toml"
    assert drafted(FIELD / file, "--out", study, *(["--target", case["target"]] if "target" in case else [])) == 0
    analysis = open_study(study)
    assert any(is_right(analysis, name, case["index"]) for name in analysis.study.series)
    # No file of bare indices can say whether they come from a survey, nor rows named 1 and 2 that they are no landings.
    unknowable = {"kind", "index"} if file == "years-across.csv" else {"kind"}
    assert {topic for series in analysis.study.series.values() for topic in series.unsure} <= unknowable


def test_the_draft_gives_reasons_samples_and_the_alternatives_of_a_doubt(tmp_path, capsys):
    assert drafted(FIELD / "repeated-total.csv", "--out", tmp_path / "study.toml") == 0
    said = capsys.readouterr().out
    assert "Effort: “hours”, by its name and its values. It holds values such as 0.5," in said
    assert "? Is “hake” the species to study?" in said
    assert "- No, “squid”" in said
    assert "Count a repeated total of “catch_kg” once for each year, haul and species" in said


@pytest.mark.parametrize(
    ("text", "target", "said"),
    [
        ("zone,kg\nN,1\nS,2\n", None, "No column holds years or dates"),
        ("year,zone\n2004,N\n2004,S\n2005,N\n", None, "No column looks like a catch"),
        ("year,catch\n2004,100\n2005,120\n", None, "one row a year and no effort"),
        ("year,species,kg\n2004,hake,1\n2004,sole,2\n", "hkae", "The nearest are hake"),
        ("year,genus,species,kg\n2004,AA,MED,1\n2004,BB,MED,2\n", "MED", "fits several species: AA MED and BB MED"),
    ],
)
def test_a_file_that_gives_no_study_is_refused_with_the_cause(text, target, said, tmp_path, capsys):
    (tmp_path / "a.csv").write_text(text)
    assert drafted(tmp_path / "a.csv", "--out", tmp_path / "s.toml", *(["--target", target] if target else [])) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "s.toml").exists()


def test_neither_a_data_file_nor_an_edited_study_is_lost(tmp_path):
    data, study = tmp_path / "trace.csv", tmp_path / "study.toml"
    data.write_bytes((FIELD / "trace.csv").read_bytes())
    study.write_text("my own work")
    assert (drafted(data, "--out", data), drafted(data, "--out", tmp_path), drafted(data, "--out", study)) == (2, 2, 0)
    assert data.read_bytes() == (FIELD / "trace.csv").read_bytes()
    assert (tmp_path / "study.kept-1.toml").read_text() == "my own work"
    assert open_study(study).study.file_names == ("trace.csv",)
