"""DATRAS and MEDITS, on invented records whose catch rates are worked out in the comments."""

import pytest

from deltaglm_core.checks import series_status
from deltaglm_core.checks.doubts import open_doubts
from tests.records.making import cells
from tests.roles.making import proposal_in, text_of

COD, SPRAT = 126436, 126425
HAULS = [
    # year, haul, validity, data type, minutes, latitude, longitude
    (2004, 1, "V", "R", 30, 55.5, -9),
    (2004, 2, "V", "C", 20, 55.5, 12),
    (2004, 3, "I", "R", 5, 55.5, 12),
    (2005, 1, "V", "P", 60, -9, -9),
    (2005, 2, "V", "R", 30, 55.5, 12),
    (2005, 3, "V", "R", 30, 55.5, 12),
    (2005, 4, "V", "R", 30, 55.5, 12),
    (2005, 5, "N", "C", -9, 55.5, 12),
]
LENGTHS = [
    # year, haul, species, its validity, sex, category, total number, factor, grams, length, number at length
    (2004, 1, COD, 1, "F", 1, 6, 2, 3000, 30, 1),  # 3 + 1 + 1 kg and 6 + 1 + 4 fish in half an hour
    (2004, 1, COD, 1, "F", 1, 6, 2, 3000, 31, 2),
    (2004, 1, COD, 1, "M", 1, 1, 1, 1000, 31, 1),
    (2004, 1, COD, 1, "M", 2, 4, 4, 1000, 12, 1),
    (2004, 2, COD, 1, "F", 1, 3, 1, 9000, 40, 3),  # already per hour, with one weight for both sexes
    (2004, 2, COD, 1, "M", 1, 6, 1, 9000, 40, 6),
    (2004, 3, COD, 1, -9, 1, 1, 1, 5000, 40, 1),  # an invalid haul
    (2005, 1, COD, 1, -9, 11, 7, 5, 2000, 20, 1),  # two samples of one category
    (2005, 1, COD, 1, -9, 12, 7, 1, 2000, 50, 2),
    (2005, 2, COD, 4, -9, 1, 8, -9, -9, -9, -9),  # counted, and not weighed
    (2005, 3, SPRAT, 1, -9, 1, 1, 1, 10, 9, 1),
    (2005, 4, COD, 0, -9, 1, 1, 1, 700, 9, 1),  # invalid information
]
OLD = (
    "RecordType,Quarter,Ship,StNo,Year,HaulNo,HaulVal,DataType,HaulDur,ShootLat,ShootLong",
    "RecordType,Quarter,Ship,StNo,Year,HaulNo,ValidAphiaID,SpecVal,Sex,CatIdentifier,TotalNo,SubFactor,CatCatchWgt,"
    "LngtClass,HLNoAtLngt,SpecCode",
)
NEW = (
    "RecordHeader,Quarter,Platform,StationName,Year,HaulNumber,HaulValidity,DataType,HaulDuration,ShootLatitude,"
    "ShootLongitude",
    "RecordHeader,Quarter,Platform,StationName,Year,HaulNumber,ValidAphiaID,SpeciesValidity,SpeciesSex,SpeciesCategory,"
    "TotalNumber,SubsamplingFactor,SpeciesCategoryWeight,LengthClass,NumberAtLength,SpeciesCode",
)


def datras(headers=OLD):
    hh = text_of(headers[0], [("HH", 1, "DAN2", -9, *haul) for haul in HAULS])
    codes = [164712 if row[:3] == (2004, 1, COD) else row[2] for row in LENGTHS]
    return hh, text_of(headers[1], [("HL", 1, "DAN2", -9, *row, c) for row, c in zip(LENGTHS, codes, strict=True)])


def only_series(proposal):
    [name] = proposal.names
    return proposal.analysis, name, proposal.analysis.study.series[name]


@pytest.mark.parametrize(("headers", "stacked", "target"), [(OLD, True, COD), (OLD, False, 164712), (NEW, False, COD)])
def test_datras_gives_kilograms_and_numbers_per_hour_of_the_valid_hauls(headers, stacked, target, tmp_path):
    hh, hl = datras(headers)
    files = {"exchange": hh + hl} if stacked else {"hl": hl, "hh": hh}
    analysis, name, series = only_series(proposal_in(tmp_path, str(target), **files))
    records = analysis.records(name)
    assert cells(records.cpue) == pytest.approx([10, 9, 2, None, 0, None])
    assert cells(records.present) == [True, True, True, True, False, True]
    assert cells(records.values_of(series.position.longitude)[:3]) == [-9, 12, None]
    numbers = analysis.with_series(name, series.changed(catch=series.number, number=None)).records(name)
    assert cells(numbers.cpue) == pytest.approx([22, 9, 7, 16, 0, None])


def test_hauls_without_oxygen_can_be_counted_as_absences(tmp_path):
    proposal = proposal_in(tmp_path, str(COD), exchange="".join(datras()))
    analysis, name, series = only_series(proposal)
    [doubt] = [doubt for doubt in open_doubts(proposal.analysis, name) if doubt.about == "hauls"]
    records = analysis.with_series(name, doubt.remedies[0].apply(series)).records(name)
    assert (len(records), records.cpue[-1]) == (7, 0)


def test_an_earlier_study_of_datras_tables_is_told_and_mended(tmp_path):
    hh, hl = datras()
    analysis, name, right = only_series(proposal_in(tmp_path, str(COD), hh=hh, hl=hl))
    naive = right.changed(steps=(), catch="CatCatchWgt", effort="HaulDur", number=None, position=None, unsure=())
    status = series_status(analysis.with_series(name, naive), name, fit="never")
    [per_hour], [invalid] = status.open_of("per_hour"), status.open_of("invalid_hauls")
    assert (per_hour.count, invalid.count) == (2, 2)
    mended = analysis.with_series(name, per_hour.remedies[0].apply(naive))
    assert cells(mended.records(name).cpue) == cells(analysis.records(name).cpue)
    assert not series_status(mended, name, fit="never").open_of("per_hour", "invalid_hauls")


def test_hauls_that_did_not_record_a_species_are_no_absences(tmp_path):
    hauls = [(2004 + n % 2, "S", n, "V", "R", 30, int(n < 30)) for n in range(60)]
    catches = [(2004 + n % 2, "S", n, COD if n < 30 else SPRAT, 100 + n) for n in range(60)]
    hh = text_of("Year,Ship,HaulNo,HaulVal,DataType,HaulDur,BycSpecRecCode", hauls)
    hl = text_of("Year,Ship,HaulNo,SpecCode,CatCatchWgt", catches)
    analysis, name, series = only_series(proposal_in(tmp_path, str(COD), hh=hh, hl=hl))
    [finding] = series_status(analysis, name, fit="never").open_of("unrecorded_species")
    assert cells(analysis.with_series(name, finding.remedies[0].apply(series)).records(name).present) == [True] * 30


@pytest.mark.parametrize(
    ("ta", "tb"),
    [
        (
            "VESSEL,YEAR,HAUL_NUMBER,VALIDITY,SHOOTING_QUADRANT,SHOOTING_LATITUDE,SHOOTING_LONGITUDE,DISTANCE,WING_OPENING",
            "VESSEL,YEAR,HAUL_NUMBER,GENUS,SPECIES,TOTAL_WEIGHT_IN_THE_HAUL,TOTAL_NUMBER_IN_THE_HAUL",
        ),
        ("BATEAU,AN,NOTRAI,VALID,QUADEB,LATDEB,LGNDEB,DIST,ECAIL", "BATEAU,AN,NOTRAI,GENR,ESP,PTOT,NBTOT"),
    ],
)
def test_medits_gives_kilograms_per_square_kilometre_of_one_genus_and_species(ta, tb, tmp_path):
    hauls = [
        ("COR", 2004, 1, "V", 1, 4030.0, 1315.0, 2500, 200),  # 0.05 km²
        ("COR", 2004, 2, "I", 1, 4030.0, 1315.0, 2500, 200),
        ("COR", 2005, 1, "V", 7, 3645.0, 230.0, 5000, 200),  # 0.1 km², west of Greenwich
        ("COR", 2005, 2, "V", 7, 3645.0, 45.0, 5000, 200),
        ("COR", 2005, 3, "V", 1, 3645.0, 45.0, 5000, 200),
    ]
    catches = [
        ("COR", 2004, 1, "TRAC", "MED", 1500, 30),
        ("COR", 2004, 1, "ALLO", "MED", 900, 200),
        ("COR", 2004, 2, "TRAC", "MED", 1500, 30),
        ("COR", 2005, 1, "TRAC", "MED", 400, 7),
        ("COR", 2005, 2, "TRAC", "TRA", 400, 7),
        ("COR", 2005, 3, "TRAC", "MED", 0, 1),
    ]
    analysis, name, series = only_series(
        proposal_in(tmp_path, "TRACMED", ta=text_of(ta, hauls), tb=text_of(tb, catches))
    )
    records = analysis.records(name)
    assert cells(records.cpue) == pytest.approx([30, 4, 0, None])
    assert [cells(records.values_of(column)) for column in series.position.columns] == [
        [13.25, -2.5, -0.75, 0.75],
        [40.5, 36.75, 36.75, 36.75],
    ]


def test_datras_files_are_appended_though_only_some_name_their_survey(tmp_path):
    files = {}
    for year, column, survey in ((2004, "", ()), (2005, "Survey,", ("BITS",))):
        hauls = [(*survey, year, "S", haul, "V", "R", 30) for haul in (1, 2)]
        files[f"hh{year}"] = text_of(f"{column}Year,Ship,HaulNo,HaulVal,DataType,HaulDur", hauls)
        files[f"hl{year}"] = text_of(
            f"{column}Year,Ship,HaulNo,SpecCode,CatCatchWgt", [(*survey, year, "S", 1, COD, 500)]
        )
    analysis, name, _ = only_series(proposal_in(tmp_path, str(COD), **files))
    assert cells(analysis.records(name).cpue) == [1, 0, 1, 0]


def test_lengths_show_which_ships_weigh_in_hundreds_of_grams_even_if_most_do(tmp_path):
    hauls = [(ship, -9, year, haul) for year in (1991, 1992) for ship in ("A", "B", "C", "D") for haul in range(1, 9)]
    hh = text_of(OLD[0], [("HH", 1, *haul, "V", "R", 60, 55, 3) for haul in hauls])
    rows = []
    for haul in hauls:
        ship, _, year, number = haul
        cm = 20 + 5 * number
        grams = 0.01 * cm**3 * number / (100 if ship != "D" and (year == 1991 or ship != "C") else 1)
        length, code = (10 * cm, ".") if ship == "B" else (cm, 1)
        rows.append(("HL", 1, *haul, COD, 1, -9, 1, number, 1, grams, length, number, COD, code))
    analysis, name, series = only_series(proposal_in(tmp_path, str(COD), hh=hh, hl=text_of(f"{OLD[1]},LngtCode", rows)))
    [finding] = series_status(analysis, name, fit="never").open_of("mixed_units")
    catches = analysis.with_series(name, finding.remedies[0].apply(series)).records(name).catch
    assert finding.count == 40
    assert cells(catches) == pytest.approx([1e-5 * (20 + 5 * haul[3]) ** 3 * haul[3] for haul in hauls])
