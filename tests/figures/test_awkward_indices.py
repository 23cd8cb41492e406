"""The index's charts with gaps, a single year, zeros and a very wide interval."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.checks.robustness.result import Alternative, Outcome, Robustness
from deltaglm_core.figures import index as figures
from deltaglm_core.figures.robustness import alternatives_figure, changes_figure
from deltaglm_core.figures.theme import on_calendar
from deltaglm_core.indices.stability import Run
from deltaglm_core.indices.views import Scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.scenario import Briefing

T = Translator()


def index(years, values, errors=0.1):
    return YearlyIndex.of(np.array(years), np.array(values, float), np.diag(np.resize(errors, len(years)) ** 2))


AWKWARD = {
    "gaps": index([2003, 2004, 2007, 2009, 2011], [3, 2, 4, np.nan, 1]),
    "one year": index([2003], [3]),
    "zeros": index([2003, 2004, 2005, 2006], [0, 2, 0, 1]),
    "wide interval": index([2003, 2004, 2005], [3, 2, 1], [0.1, 4, 0.1]),
}


def check_of(chosen):
    tilts = [chosen.values * np.geomspace(1, end, len(chosen.years)) for end in (0.8, 4)]
    label = Message("robustness.nominal")
    outcomes = [Outcome(Alternative("a", label, lambda same: same), YearlyIndex(chosen.years, each)) for each in tilts]
    return Robustness(chosen, tuple(outcomes), Briefing())


def charts_of(one):
    table = pd.DataFrame({"year": one.years, "season": "wet", "index": one.values})
    yield "index", figures.index_figure(Scaled("cpue", one, one), T)
    yield "log", figures.index_figure(Scaled("cpue", one, one), T, logarithmic=True)
    yield "preview", figures.preview_figure(one, T, before=one, nominal=one)
    yield "trend", figures.trend_figure(one, "positive", T)
    yield "seasons", figures.seasons_figure(table.assign(lower=one.lower, upper=one.upper), T)
    yield "overlay", figures.overlay_figure({"a": one, "b": one}, T, y_title="", bands=True)
    yield "runs", figures.runs_figure(one, [Run(str(n), one, {}) for n in range(7)], T, label="index_page.without")
    if one.usable.sum() > 1:
        yield "alternatives", alternatives_figure(check_of(one), T)


@pytest.mark.parametrize("case", AWKWARD)
def test_every_year_is_drawn_on_whole_years_and_no_interval_flattens_the_index(case):
    one = AWKWARD[case]
    for name, figure in charts_of(one):
        lines = [trace for trace in figure.data if "lines" in trace.mode and not trace.fill]
        assert lines and all("markers" in trace.mode for trace in lines), name
        assert figure.layout.xaxis.dtick >= 1, name
        values = np.concatenate([np.array(trace.y, float) for trace in lines])
        tallest = max(np.nanmax(np.array(trace.y, float), initial=0) for trace in figure.data)
        top = figure.layout.yaxis.range[1] if figure.layout.yaxis.range else tallest
        top = 10**top if name == "log" and figure.layout.yaxis.range else top
        assert top < 12 * np.nanmax(values), name


def test_the_selected_alternative_stands_out_in_both_charts_and_is_not_cut_off():
    found = check_of(AWKWARD["gaps"])
    selected = found.outcomes[1]
    lines, bars = alternatives_figure(found, T, selected=selected), changes_figure(found, T, selected=selected)
    [line] = [trace for trace in lines.data if trace.name == T("robustness.legend_selected")]
    assert np.nanmax(line.y) < lines.layout.yaxis.range[1]
    assert list(bars.data[0].marker.color).count(line.line.color) == 1


@pytest.mark.parametrize(
    ("years", "breaks"),
    [
        ([2000, 2001, 2002, 2004, 2005], [2003]),
        ([2000, 2003, 2005, 2007, 2011, 2013], [2008, 2009, 2010]),
        ([2000, 2002], [2001]),
    ],
)
def test_a_line_breaks_at_a_missing_year_but_not_between_the_years_of_a_biennial_survey(years, breaks):
    x, y = on_calendar(np.array(years), np.array(years, float))
    assert (x[np.isnan(y)].tolist(), y[np.isfinite(y)].tolist()) == (breaks, years)
