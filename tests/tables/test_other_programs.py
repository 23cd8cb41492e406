"""Tables as other programs and old logbooks lay them out, from the file to the series."""

import math

import pytest

from tests.roles.making import proposal_in

INDICES = "Year,Trawl,Canoe\n2004,2.5,9\n2005,1.5,7.5\n2006,1.25,4.5\n"


@pytest.mark.parametrize(
    ("header", "trawl"),
    [("Yr,Trawl.SE,Canoe.SE", 0.2), ("Year,SE1,SE2", 0.2), ("year,cv_canoe,cv_trawl", math.sqrt(math.log(1.09)))],
)
def test_errors_under_other_names_go_with_their_index(header, trawl, tmp_path):
    errors = header + "".join(f"\n{year},0.2,0.3" for year in (2004, 2005, 2006))
    proposal = proposal_in(tmp_path, cpue=INDICES, errors=errors)
    assert list(proposal.names) == ["Trawl", "Canoe"]
    assert proposal.analysis.series("Trawl").index.se_log == pytest.approx([trawl] * 3)


def test_spicts_catch_is_no_index_and_each_index_has_its_own_years(tmp_path):
    text = "timeC,obsC,timeI1,obsI1,timeI2,obsI2\n2001,50,2002,3,2005,1\n2002,70,2003,2,2006,4\n2003,60,2004,5,2007,2\n"
    proposal = proposal_in(tmp_path, a=text)
    first_years = {name: proposal.analysis.series(name).index.years[0] for name in proposal.names}
    assert first_years == {"obsI1": 2002, "obsI2": 2005}


@pytest.mark.parametrize(
    ("last", "latitude"), [(36, 9 + 30.6 / 60), (75, 9 + 30.75 / 60)], ids=["seconds", "hundredths"]
)
def test_packed_positions_become_degrees(last, latitude, tmp_path):
    rows = "".join(f"\n{2004 + n % 3},{n + 1},0930{last},-16{n:02}15" for n in range(12))
    proposal = proposal_in(tmp_path, a="year,catch,lat,lon" + rows)
    position = proposal.analysis.study.series["a"].position
    assert proposal.analysis.rows("a").main.numbers(position.latitude) == pytest.approx([latitude] * 12)
