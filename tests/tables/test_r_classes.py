"""R's classes of columns, built in R with the attributes that their packages give them."""

import shutil
import subprocess
from datetime import datetime

import pytest

from deltaglm_core.tables import append_tables
from tests.tables.writing import cells, read, said

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

SCRIPT = r"""
table <- function(name, ...) {
  frame <- structure(list(n = c(4, 7, 9), ...), class = "data.frame", row.names = 1:3)
  saveRDS(frame, paste0(name, ".rds"))
}
days <- c("2020-01-01", "2020-05-01", "2021-01-01")  # Morocco's clocks go back an hour for Ramadan, here in May
for (zone in c("Africa/Casablanca", "Africa/Dakar", "America/Lima", "Pacific/Auckland")) {
  Sys.setenv(TZ = zone)
  table(basename(zone), at = as.POSIXct(days))
}
Sys.setenv(TZ = "Africa/Lagos")
table("clock", at = as.POSIXct(c("2020-01-01 06:10", "2020-01-01 09:45", NA)))
table("lt", at = as.POSIXlt(c("2020-01-01 00:30", NA, "1965-12-31 23:00")))
spss <- c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
table("haven",
  kg = structure(c(2.5, 999, -3), labels = c(unweighed = 999), na_values = 999, na_range = c(-Inf, -1), class = spss),
  gear = structure(c(1, 2, 9), labels = c(line = 1, net = 2, other = 9), na_values = 9, class = spss),
  hooks = structure(c(100, 250, 9999), labels = c(lost = 9999), class = spss[-1]))
for (unit in c("mins", "hours")) table(unit, tow = as.difftime(c(30, 45, nchar(unit)), units = unit))
table("times",
  hms = structure(c(4500, NA, 0), units = "secs", class = c("hms", "difftime")),
  itime = structure(c(4500L, NA, 0L), class = "ITime"))
points <- function(x, y, wkt) structure(
  Map(function(x, y) structure(c(x, y), class = c("XY", "POINT", "sfg")), x, y),
  class = c("sfc_POINT", "sfc"), crs = structure(list(input = wkt, wkt = wkt), class = "crs"))
table("sf", geometry = points(c(5e5, 5e5, NA), c(0, 0, NA), "EPSG:32628"), free = points(1:3 + 0, 4:6, NA_character_))
pol <- list(hake = list(obsC = 5:7, timeC = 2001:2003, obsI = list(1:2, 3:5), timeI = list(2002:2003, 2001:2003)))
save(pol, file = "spict.rds")
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    (folder / "make.R").write_text(SCRIPT, encoding="ascii")
    subprocess.run([shutil.which("Rscript"), "make.R"], cwd=folder, check=True)
    return lambda name, **keys: read((folder / f"{name}.rds").read_bytes(), **keys)


@pytest.mark.parametrize("city", ["Casablanca", "Dakar", "Lima", "Auckland"])
def test_midnights_with_no_zone_keep_their_day(saved, city):
    assert cells(saved(city))["at"] == [datetime(2020, 1, 1), datetime(2020, 5, 1), datetime(2021, 1, 1)]
    assert said(saved(city)) == ([] if city == "Dakar" else ["r_midnights"])


def test_other_times_with_no_zone_are_said_to_be_in_utc(saved):
    assert (cells(saved("clock"))["at"][0], said(saved("clock"))) == (datetime(2020, 1, 1, 5, 10), ["r_utc"])


def test_posixlt_keeps_its_clock(saved):
    assert cells(saved("lt"))["at"] == [datetime(2020, 1, 1, 0, 30), None, datetime(1965, 12, 31, 23)]


def test_declared_missing_values_are_unknown_and_labels_are_kept(saved):
    table = saved("haven")
    assert cells(table) == {
        "n": [4, 7, 9],
        "kg": [2.5, None, None],
        "gear": [1, 2, None],
        "gear_label": ["line", "net", None],
        "hooks": [100, 250, 9999],
    }
    assert table.unknown["kg"].tolist() == [False, True, True]
    assert [(note.about, note.values["label"]) for note in table.notes if note.severity == "warning"] == [
        ("hooks", "lost")
    ]


def test_durations_keep_their_unit_and_times_become_hours(saved):
    assert (cells(saved("mins"))["tow"], saved("mins").units) == ([30, 45, 4], {"tow": "min"})
    assert cells(saved("times")) == {"n": [4, 7, 9], "hms": [1.25, None, 0], "itime": [1.25, None, 0]}


def test_files_appended_in_two_units_raise_a_serious_note(saved):
    notes = append_tables([saved("mins"), saved("hours")]).notes
    assert [(note.about, note.values["units"]) for note in notes if note.severity == "serious"] == [
        ("tow", ["h", "min"])
    ]


def test_points_become_two_columns(saved):
    found = cells(saved("sf"))
    assert (found["geometry_longitude"], found["geometry_latitude"]) == (
        [pytest.approx(-15)] * 2 + [None],
        [0, 0, None],
    )
    assert (found["free_x"], found["free_y"]) == ([1, 2, 3], [4, 5, 6])


def test_spicts_list_gives_a_table_for_each_series(saved):
    assert cells(saved("spict", sheet="pol$hake$catch")) == {"year": [2001, 2002, 2003], "catch": [5, 6, 7]}
    assert cells(saved("spict", sheet="pol$hake$index 1")) == {"year": [2002, 2003], "index": [1, 2]}
