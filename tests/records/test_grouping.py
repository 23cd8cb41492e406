import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.records.grouping import matching_levels, read_look_up, suggested_groups

PORTS = ["Anse Bleue", "Bel-Air", "Cap Étoile", "07"]
COASTS = {"Anse Bleue": "west", "Bel-Air": "west", "Cap Étoile": "east"}


@pytest.mark.parametrize(
    "text",
    [
        "Anse Bleue\twest\nBel-Air\twest\nCap Étoile\teast",
        "west\tanse  bleue\r\nwest\tBEL-AIR\r\n\r\neast\tcap etoile\r\n",
        '"Anse Bleue";"west";3\nBel-Air;west;4\nCap Étoile;east;1',
        "Anse Bleue, west\nBel-Air, west\nCap Étoile, east",
        "Anse Bleue = west\nBel-Air -> west\nCap Étoile → east",
        "west : Anse Bleue, Bel-Air\neast: Cap Étoile",
    ],
)
def test_a_look_up_list_is_read_in_the_forms_that_people_keep(text):
    look_up = read_look_up(text, PORTS)
    assert (look_up.groups, look_up.unknown, look_up.in_two_groups) == (COASTS, [], [])


def test_a_look_up_list_guesses_nothing():
    look_up = read_look_up("port\tcoast\n7\teast\nBel-Air\teast\nBel-Air\twest\nAnse Bleue\t", PORTS)
    assert (look_up.groups, look_up.unknown, look_up.in_two_groups) == ({"07": "east"}, ["port"], ["Bel-Air"])
    assert read_look_up("ab\t1\nAB\t2\ncd\t3", ["ab", "AB", "cd", "CD"]).groups == {
        "ab": "1",
        "AB": "2",
        "cd": "3",
        "CD": "3",
    }


def test_levels_renamed_to_other_levels_are_read_from_left_to_right():
    assert read_look_up("2005\t2004", ["2004", "2005"]).groups == {"2005": "2004"}


def test_a_search_takes_several_words_and_groups_names():
    assert matching_levels(PORTS, "ETOI; air", {}) == ["Bel-Air", "Cap Étoile"]
    assert matching_levels(PORTS, "west", COASTS) == ["Anse Bleue", "Bel-Air"]
    assert matching_levels(PORTS, " ; ", COASTS) == PORTS


@pytest.mark.parametrize(
    ("levels", "groups"),
    [
        (["OTBa", "OTBlarge", "otbs", "OTM", "LL", "LLS"], {"OTB": ["OTBa", "OTBlarge", "otbs"], "LL": ["LL", "LLS"]}),
        (["GN01", "GN02", "TR01"], {"GN": ["GN01", "GN02"]}),
        (["Filet maillant", "filet dérivant", "Ligne"], {"Filet": ["Filet maillant", "filet dérivant"]}),
        (["Zone nord 1", "Zone nord 2", "Zone sud 1"], {"nord": ["Zone nord 1", "Zone nord 2"]}),
        (["BONNEVILLE", "BONSECOURS", "Port Nord", "Port Sud"], {}),
        (["2001", "2002", "5-10 m", "5-20 m"], {}),
    ],
)
def test_common_stems(levels, groups):
    assert suggested_groups(levels) == groups


@given(st.lists(st.text("ABab1 é-", min_size=1, max_size=6), unique=True, max_size=12))
def test_a_suggestion_puts_a_level_in_one_named_group_at_most(levels):
    groups = suggested_groups(levels)
    members = [level for group in groups.values() for level in group]
    assert len(set(members)) == len(members)
    assert set(members) <= set(levels)
    assert all(name.strip() and len(group) > 1 for name, group in groups.items())
