"""The layout of the Models page, and a mixed model built and saved in a real browser."""

from tests.browser.models import open_section
from tests.browser.weights import downloaded_index


def test_the_index_and_both_anova_tables_are_in_sight_and_a_mixed_model_goes_to_a_grid(new_app, tmp_path):
    app = new_app(language="fr")
    app.open_example("models")
    for key in ("index_preview", "table_anova_presence", "table_anova_positive"):
        box = app.widget(key).bounding_box()
        assert box["y"] + box["height"] < 768

    app.choose("terms_positive", "année:zone (hasard)")
    app.finish_jobs()
    open_section(app, "effects", "coefficients")
    assert "C’est de l’abondance" in app.text
    assert app.widget("table_coefficients_positive").is_visible()

    (tmp_path / "grille.csv").write_text("zone;surface\nSud;2,5\nCentre;1\nNord;1,5\n")
    app.go("index")
    app.finish_jobs()
    app.unfold("Utiliser une grille de lieux")
    app.upload("grid_file", tmp_path / "grille.csv")
    app.finish_jobs()
    index = downloaded_index(app)
    assert (index["total"] / index["index"]).round(9).eq(5).all()
    assert app.errors == []
