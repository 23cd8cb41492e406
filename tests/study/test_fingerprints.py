from deltaglm_core.study import Series


def test_a_copy_never_inherits_the_fingerprint_of_its_original():
    series = Series.checked(kind="survey", file="trips.csv", year="year", catch="kg")
    before = series.fingerprint(), series.fingerprint("catch")
    for other in (series.changed(catch="tonnes"), series.model_copy(update={"catch": "tonnes"})):
        assert other.fingerprint() != before[0] and other.fingerprint("catch") != before[1]
        assert other.fingerprint("year") == series.fingerprint("year")
    assert series == Series.checked(kind="survey", file="trips.csv", year="year", catch="kg")
