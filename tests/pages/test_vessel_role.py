"""Pages read the vessel's role, whatever its column is called."""

import pytest

from tests.roles.making import text_of


@pytest.mark.parametrize("column", ["barco", "Z"])
def test_a_change_of_survey_vessel_is_marked(app, tmp_path, column):
    rows = [(year, "Uno" if year < 2003 else "Dos", 1, haul % 4) for year in range(2000, 2006) for haul in range(8)]
    (tmp_path / "survey.csv").write_text(text_of(f"year,{column},hours,catch_kg", rows), encoding="utf-8")
    app.visit("data")
    app.upload("data_files", tmp_path / "survey.csv")
    if column == "Z":
        app.choose("role_vessel", column)
    app.go("index")
    assert [widget.value for widget in app.widgets("periods_survey")] == [column]
