from tests.browser.weights import downloaded_index
from tests.pages.places import open_section


def test_a_mixed_model_goes_to_a_grid_written_the_french_way(new_app):
    app = new_app(language="fr")
    app.open_example("models")
    app.choose("terms_positive", "année:zone (effet aléatoire)")
    open_section(app, "effects", "coefficients")
    assert "traité comme de l’abondance" in app.text
    assert app.widgets("table_coefficients_positive")

    app.go("index")
    app.unfold("Utiliser une grille de lieux")
    app.upload("grid_file", ("grille.csv", b"zone;surface\nSud;2,5\nCentre;1\nNord;1,5\n"))
    index = downloaded_index(app)
    assert (index["total"] / index["index"]).round(9).eq(5).all()
    assert app.errors == []
