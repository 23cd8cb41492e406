import pytest

from deltaglm_core.figures.index import unit_of
from deltaglm_core.study import Series


@pytest.mark.parametrize(
    ("effort", "per"),
    [
        ("heures", "heure"),
        ("Jours_de_pêche", "Jour_de_pêche"),
        ("fishing days", "fishing day"),
        ("nb_jours", "nb_jours"),
        ("temps", "temps"),
    ],
)
def test_an_index_is_per_one_unit_of_effort(effort, per):
    series = Series.checked(file="f.csv", kind="survey", year="year", catch="kg", effort=effort)
    assert unit_of(series) == f"kg / {per}"
