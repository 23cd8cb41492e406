import pandas as pd
import pytest

from deltaglm_core.files import FolderFiles
from deltaglm_core.records import build_records, prepare_rows
from deltaglm_core.study import load_study
from deltaglm_core.tables import read_table

SERIES = [
    ("bobo", "survey"),
    ("bobo", "artisanal"),
    ("bobo", "industrial"),
    ("industrial_vessels", "industrial"),
    ("other_shapes", "iceland"),
    ("other_shapes", "newfoundland"),
    ("other_shapes", "urchin"),
    ("survey_selection", "survey"),
]


@pytest.fixture(scope="module")
def table(shared):
    files, tables = FolderFiles(shared / "studies"), {}
    return lambda name: tables.get(name) or tables.setdefault(name, read_table(files.find(name)))


@pytest.mark.parametrize(("study", "name"), SERIES)
def test_each_year_has_the_records_that_r_counted(shared, table, study, name):
    series = load_study(shared / "studies" / f"{study}.toml").series[name]
    rows = prepare_rows(table(series.file), series, catches=series.catches and table(series.catches.file))
    records = build_records(rows, series)

    expected = pd.read_csv(shared / "expected" / study / name / "index.csv")
    counts = pd.DataFrame({"records": records.in_presence, "positives": records.in_positive})
    counts = counts.groupby(records.factors[records.year]).sum()
    assert list(counts.index) == [str(year) for year in expected["year"]]
    assert counts.to_numpy().tolist() == expected[["records", "positives"]].to_numpy().tolist()
    assert sum(line.rows for line in records.ledger.lines) == len(table(series.file).frame)
