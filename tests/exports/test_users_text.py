"""Names that look like formulas, markup, paths or code stay text in every file."""

import csv
import io

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from deltaglm_core.exports.bundle import open_bundle
from deltaglm_core.exports.everything import all_files
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.locale import Translator

MARKUP = "</script><b id=x>{{7*7}}"
NAMES = ["=1+1", MARKUP, "../x", "a\"); quit(status=9) #`'\\\né🐟\x07", "CON", "con", "scenarios.csv", "year"]


@pytest.mark.usefixtures("blank_pictures")
def test_awkward_names_stay_text_everywhere(analysis_of, rscript, tmp_path):
    random = np.random.default_rng(1)
    levels, factor = ["=1+1", "'=1+1", MARKUP, "NA x", 'q"`\\'], '=`z` "<b id=x>'
    frame = pd.DataFrame({"if": np.repeat([2001, 2002, 2003], 50), factor: levels * 30, "weight": ["u", "v"] * 75})
    frame["catch"] = random.lognormal(size=150) * (random.random(150) < 0.7)
    modelled = {
        "file": "a.csv",
        "kind": "commercial",
        "year": "if",
        "catch": "catch",
        "factors": ["if", factor, "weight"],
        "weights": {"by": [factor], "rows": [[level, number] for number, level in enumerate(levels, 1)]},
    }
    plain = {"file": "a.csv", "kind": "survey", "year": "if", "catch": "catch", "method": "nominal"}
    analysis = analysis_of(
        {"a.csv": frame},
        title=MARKUP,
        series={name: modelled if name == "=1+1" else plain for name in NAMES},
        scenarios={name: {"series": NAMES, "reference": name, "drift": 1} for name in NAMES[:4]},
        export={"stock": "=" + NAMES[3]},
    )
    files, out = all_files(analysis, Translator()), tmp_path / "deep" / "out"
    write_folder(out, files)

    assert [path.name for path in out.parent.iterdir()] == ["out"]
    assert len({path.lower() for path in files}) == len(files)
    assert sum(path.endswith("/index.csv") for path in files) == len(NAMES)
    for path in (path for path in files if path.endswith(".csv")):
        rows = csv.reader(io.StringIO(files[path].decode(), newline=""))
        assert not any(cell.startswith("=") for row in rows for cell in row), path
    assert b"<b id=x>" not in files["report.html"]
    assert b"<h1>&lt;/script&gt;&lt;b id=x&gt;{{7*7}}</h1>" in files["report.html"]
    assert docx.Document(io.BytesIO(files["report.docx"])).paragraphs[0].text == MARKUP
    cells = [cell for sheet in openpyxl.load_workbook(out / "results.xlsx") for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", MARKUP} <= {cell.value for cell in cells}
    assert open_bundle(files["study.deltaglm"])[0] == analysis.study
    code, printed = rscript(out / "check.R")
    assert code == 0, printed
    code, printed = rscript("compare_scenarios.R", "cmsy", cwd=out / "exports")  # every fit fails, for want of CMSY++
    assert code == 0, printed
    assert len(pd.read_csv(out / "exports" / "cmsy_by_scenario.csv")) == 4
    settings = [line for line in files["exports/=1+1/ss3_load.txt"].decode().splitlines() if " 1 0 0 # " in line]
    assert len(settings) == len(NAMES) + 1
