import numpy as np
import pandas as pd
import pytest

from deltaglm_core.figures.index import seasons_figure
from deltaglm_core.indices.seasons import season_factors, seasonal_index, varies_by_year
from deltaglm_core.lessons.hauls import series_result
from deltaglm_core.locale import Translator
from deltaglm_core.study import Series


def test_each_quarter_has_its_own_mean_and_error_and_an_empty_one_has_none():
    year, quarter, _ = np.meshgrid([2001.0, 2002.0, 2004.0], [1.0, 2.0, 3.0, 4.0], range(30), indexing="ij")
    frame = pd.DataFrame({"year": year.ravel(), "Trimestre": quarter.ravel()})
    frame = frame.assign(cpue=np.random.default_rng(1).lognormal(frame["Trimestre"] / 4)).iloc[:-30]
    model = {"terms": ["year", "Trimestre", "year:Trimestre"], "correction": "none"}
    series = Series.checked(file="a", kind="survey", year="year", catch="cpue", positive=model)
    fitted = series_result(frame, series).model
    assert (season_factors(fitted), varies_by_year(fitted, "Trimestre")) == (["Trimestre"], True)

    table = seasonal_index(fitted, "Trimestre")
    logs = np.log(frame["cpue"]).groupby([frame["year"], frame["Trimestre"]])
    se = np.sqrt(logs.var().mean() / 30)
    assert table["index"][:11].tolist() == pytest.approx(np.exp(logs.mean()).tolist())
    assert table["se_log"][:11].tolist() == pytest.approx([se] * 11)
    assert table["se_log_relative"][:11].tolist() == pytest.approx([se * np.sqrt(10 / 11)] * 11)
    assert table.iloc[-1].dropna().to_dict() == {"year": 2004, "season": "4", "records": 0}

    line = seasons_figure(table, Translator()).data[1]
    assert (line.x[0], line.text[5], np.isnan(line.y).sum()) == (2001.125, "2002, 2", 5)
