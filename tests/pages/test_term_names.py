from pages.ui.models.fields import short_term_names


def test_only_long_names_are_cut_and_they_keep_both_ends():
    terms = [("year",), ("year", "classe_profondeur"), ("classe_profondeur", "zone_de_peche")]
    assert list(short_term_names(terms).values()) == ["year", "year:classe_profondeur", "class…ndeur:zone_…peche"]


def test_names_that_would_read_alike_stay_whole():
    terms = [(f"profondeur_du_{end}_en_metres_arrondie",) for end in ("debut", "milieu")]
    assert list(short_term_names(terms).values()) == [term[0] for term in terms]
