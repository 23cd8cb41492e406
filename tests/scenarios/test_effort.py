"""The catch table, and the effective effort that it gives."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from deltaglm_core.analysis import Analysis, analyse, open_study
from deltaglm_core.briefing.catch import catch_notes, yearly_catch
from deltaglm_core.briefing.effort import effort_over, effort_table
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.periods import Periods
from deltaglm_core.roles.yearly_tables import guess_catch_table
from deltaglm_core.study import Study
from tests.scenarios.making import growing, index


def with_catches(analysis, file):
    return Analysis(analysis.study.changed(export={"catch": guess_catch_table(analysis, file)}), analysis.files)


def read(tmp_path, text):
    (tmp_path / "table.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return with_catches(analyse(Study(), tmp_path), "table.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Année;Captures (t);Effort (sorties) / 2010;900;52000 / 2011;970;56100",
        "year,Artisanal,Industrial / 2010,600,300 / 2011,500,470",
        "annee,Pirogues,Chalutiers,Nombre de sorties / 2010,600,300,52000 / 2011,500,470,56100",
        "year,catch_canoes,catch_trawlers,cpue / 2010,600,300,1.5 / 2011,500,470,1.2",
        "year,north,south,Total / 2010,600,300,900 / 2011,500,470,970",
        "annee,Captures PA (t),Captures PI (t),Ensemble / 2010,600,300,900 / 2011,500,470,970",
        "annee,PA,PI,Ensemble / 2010,600,300,900 / 2011,500,470,970",
        "annee,Captures (t),Captures (kg),Valeur (FCFA) / 2010,900,900000,5400000 / 2011,970,970000,6100000",
        "annee,Captures (t),Valeur des captures (FCFA) / 2010,900,5400000 / 2011,970,6100000",
        "year,fleet,catch / 2010,canoes,600 / 2010,trawlers,300 / 2011,canoes,500 / 2011,trawlers,470",
        "year,species,catch / 2010,bobo,900 / 2010,thiof,300 / 2011,bobo,970 / 2011,thiof,470",
        "year,month,catch / 2010,1,600 / 2010,2,300 / 2011,1,500 / 2011,2,470",
        "part,an,t / 1,2010,900 / 2,2011,970",
    ],
)
def test_the_catch_is_read_by_its_role_and_fleets_are_added_up(tmp_path, text):
    assert yearly_catch(read(tmp_path, text)).to_dict() == {2010: 900, 2011: 970}


def test_a_table_of_efforts_alone_is_refused(tmp_path):
    with pytest.raises(DeltaGLMError, match="not a yearly catch table"):
        read(tmp_path, "year,effort / 2010,52000 / 2011,56100")


def test_a_hole_in_one_fleet_is_told_but_a_fleet_that_starts_later_is_not(tmp_path):
    analysis = read(tmp_path, "year,north,south / 2009,5, / 2010,6,3 / 2011,5, / 2012,7,4")
    assert yearly_catch(analysis).tolist() == [5, 9, 5, 11]
    assert "no catch of south in 2011," in str(catch_notes(analysis)[-1])


def test_effort_is_shown_against_its_own_first_years_if_the_catches_start_late():
    catch = pd.Series(100.0, range(2008, 2020))
    found = effort_over(growing(-10), catch, Periods((2000, 2004), (2017, 2019)))
    assert (found.periods.baseline, found.growth("catch")) == ((2008, 2011), 1)
    effort = 0.9 ** -np.arange(12.0)
    assert found.growth("effective_effort") == approx(effort[-3:].mean() / effort[:4].mean())
    assert effort_over(index([1, 2], start=1990), catch, Periods((1990, 1990), (1991, 1991))) is None


def test_the_thiof_s_effort_and_ceiling(shared):
    analysis = with_catches(open_study(shared / "studies" / "thiof.toml"), "../data/thiof_catch.csv")
    table = effort_table(analysis)
    assert list(table) == ["scenario", "year", "catch", "effective_effort"]
    for name, times in (("optimistic", 39), ("medium", 56), ("pessimistic", 80)):
        found = study_brief(Analysis(analysis.study.changed(briefing={"scenario": name}), analysis.files))
        assert (round(found.effort.growth("catch"), 1), round(found.effort.growth("effective_effort"))) == (5.3, times)
        own = table[table["scenario"] == name]
        assert own["year"].tolist() == list(range(1974, 2019))
        assert (own["catch"] / own["effective_effort"]).tolist() == approx(analysis.scenario(name).combined.values)
    assert (round(found.ceiling.lowest), round(found.ceiling.highest), found.ceiling.is_below) == (7, 13, True)
