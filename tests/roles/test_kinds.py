"""What kind each column is, by names in four languages and by values."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from deltaglm_core.checks import series_status
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.records import prepare_rows
from deltaglm_core.roles.columns import Kind, column_kinds
from deltaglm_core.roles.values import Values
from deltaglm_core.scenarios.layouts import starting_layouts
from deltaglm_core.tables import read_content
from deltaglm_core.tables.vocabulary import IDEAS, word_file
from tests.records.making import table
from tests.roles.making import proposal_in, proposed, text_of
from tests.roles.test_field import CASES, FIELD, is_right

ROWS = 40
RANDOM = np.random.default_rng(1)
VALUES = {
    "catches": np.where(np.arange(ROWS) % 4, np.round(RANDOM.lognormal(2, 1, ROWS), 1), 0),
    "counts": np.where(np.arange(ROWS) % 4, RANDOM.geometric(0.05, ROWS), 0),
    "whole": RANDOM.choice([30, 45, 60, 90], ROWS),
    "serial": np.arange(ROWS) % 10 + 1,
    "degrees": RANDOM.uniform(9, 11, ROWS),
    "text": RANDOM.choice(["a", "b", "c"], ROWS).tolist(),
    "years": 2000 + np.arange(ROWS) // 10,
}
NAMES = {
    (
        "effort",
        "whole",
    ): "DURACION; hook_count; HOOKnr; NumSets; soak time; Duração; anzóis; nb_jour_peche; HAUL_DURATION;"
    "towlength; tiempo de arrastre; Esforço; dias de mar; fishingdays; Nº anzuelos; n_hooks; traps;"
    "temps de pose; kw_days; tow_min",
    (
        "catch",
        "catches",
    ): "Capture (kg); CatCatchWgt; PESO; desembarques; cod_kg; YFTcatch;"
    "fish_kg; catch_per_haul; TOTAL_WEIGHT_IN_THE_HAUL",
    ("cpue", "catches"): "kg/h; catch_per_hour; rendimento; kg_km2; kg per hook; densité",
    ("number", "counts"): "nombre; catch_count; n.total; ejemplares; abundance; TOTAL_NUMBER_IN_THE_HAUL",
    ("haul", "serial"): "HAUL_NUMBER; Lance; N° trait; numero_operation; Lanço; SetNo; station; lances",
    ("trip", "serial"): "trip_id; marée; viagem; NumViaje",
    ("identifier", "serial"): "No; Number; id; whatever",
    ("vessel", "text"): "Ship; code_navire; EMBARCACION; navio",
    ("gear", "text"): "engin_peche; arte de pesca; petrecho",
    ("aimed", "text"): "ESPECIE_OBJETIVO; target species; espèce cible; espécie-alvo; ESP_OBJ",
    ("species", "text"): "Espécie; nom_taxonomique; nombre científico; sp",
    ("rigging", "whole"): "DoorWgt; warp length; WING_OPENING; hook size; hooks_between_floats; long_fune; net_depth_m",
    ("of_catch", "counts"): "capture_rejetee; nbre_espece; sample weight; precio; mean_weight; bait_returned",
    ("latitude", "degrees"): "ShootLat; latitud; lat1",
    ("depth", "whole"): "profond_deb; Profundidade; bottom depth",
    ("year", "years"): "AÑO; Ano; yy; fishing year; campagne",
    ("amount", "catches"): "Sardinella spp; cod; catfish; YFT; dorado",
}


@pytest.mark.parametrize(("kind", "values"), NAMES)
def test_a_column_is_known_by_its_name_and_its_values(kind, values):
    names = [name.strip() for name in NAMES[kind, values].split(";")]
    found = {name: column_kinds(table({name: VALUES[values]}))[name].kind for name in names}
    assert found == dict.fromkeys(names, kind)


def test_every_rule_names_known_kinds_ideas_and_tests():
    for rule in word_file("roles/kinds")["rules"]:
        assert rule["kind"] in Kind.__args__
        assert set(f"{rule.get('has', '')} {rule.get('not', '')}".replace("|", " ").split()) <= set(IDEAS)
        assert hasattr(Values, rule.get("holds", "numbers"))


def test_what_never_changes_within_a_vessel_is_no_catch():
    vessels = np.arange(ROWS) % 5
    columns = column_kinds(table({"navire": vessels, "tonnage": 100 + 37 * vessels, "longueur": 20 + 3 * vessels}))
    assert columns.of("vessel_trait") == ["tonnage", "longueur"]


@given(st.permutations(["year", "HAUL_NUMBER", "lat", "DoorWgt", "soak", "kg", "depth", "count"]))
def test_the_order_of_the_columns_does_not_matter(order):
    held = {"year": "years", "HAUL_NUMBER": "serial", "lat": "degrees", "kg": "catches", "count": "counts"}
    rows = zip(*(VALUES[held.get(name, "whole")] for name in order), strict=True)
    series = proposed(a=text_of(",".join(order), rows))["a"]
    assert (series.year, series.catch, series.effort, series.number) == ("year", "kg", "soak", "count")
    assert (series.roles.haul, series.roles.depth, series.unsure) == ("HAUL_NUMBER", "depth", ("kind",))


def test_an_effort_with_no_telling_name_is_found_from_the_tables_own_cpue():
    rows = zip(VALUES["years"], VALUES["whole"], VALUES["catches"], VALUES["catches"] / VALUES["whole"], strict=True)
    series = proposed(a=text_of("year,zz,catch,cpue", rows))["a"]
    assert (series.catch, series.effort) in {("catch", "zz"), ("cpue", None)}
    assert series.unsure == ("kind",)


def test_a_count_of_something_else_does_not_turn_absences_into_presences():
    rows = zip(VALUES["years"], VALUES["whole"], VALUES["catches"], VALUES["counts"] + 1, strict=True)
    assert proposed(a=text_of("year,hours,kg,count", rows))["a"].number is None


def test_each_species_has_its_own_number():
    rows = zip(*(VALUES[name] for name in ("years", "whole", "catches", "counts", "catches", "counts")), strict=True)
    series = proposed("Sole", a=text_of("an,heures,Raie poids,Raie nombre,Sole poids,Sole nombre", rows))["a"]
    assert (series.catch, series.number, series.unsure) == ("Sole poids", "Sole nombre", ("kind",))


@pytest.mark.parametrize(
    ("header", "start", "end", "expected"),
    [
        ("heure_debut,heure_fin", "23:30", "00:45", 1.25),
        ("t1,t2", "23:30", "11:00", 11.5),
        ("set time,haul time", 2330, 1045, 11.25),
        ("fecha inicio,fecha fin", "2004-03-01 06:00", "2004-03-02 07:30", 25.5),
        ("date_depart,date_retour", "2004-03-01", "2004-03-03", 3),
    ],
)
def test_the_effort_runs_from_a_start_to_an_end(header, start, end, expected):
    text = text_of(f"year,{header},kg", [(2004 + row % 2, start, end, row * 1.5) for row in range(6)])
    series = proposed(a=text)["a"]
    assert set(prepare_rows(read_content(text), series).frame[series.effort]) == {expected}


def test_positions_in_degrees_and_minutes_or_in_metres_are_converted():
    for header, row, expected in (("lon,lat", (-1730.0, 1415.0), [-17.5, 14.25]), ("X,Y", (5e5, 16e5), [500, 1600])):
        text = text_of(f"year,{header},cpue", [(2004 + n % 2, *row, n) for n in range(6)])
        series = proposed(a=text)["a"]
        assert prepare_rows(read_content(text), series).select(*series.position.columns).iloc[0].tolist() == expected


def test_hauls_and_catches_are_joined_though_their_keys_are_named_otherwise(tmp_path):
    hauls = text_of("id,year,hours,total_kg", [(10 + n, 2004 + n % 2, 2, 50) for n in range(6)])
    catches = text_of("haul_id,species,kg", [(10, "cod", 4), (10, "ling", 1), (11, "cod", 6), (14, "ling", 3)])
    records = proposal_in(tmp_path, "COD", hauls=hauls, catches=catches).analysis.records("hauls")
    assert records.cpue.tolist() == [2, 3, 0, 0, 0, 0]


@pytest.mark.parametrize(("female", "male", "expected"), [(4, 6, 10), (7, 7, 7)])
def test_a_total_counts_once_for_each_sex_only_if_each_has_its_own(female, male, expected, tmp_path):
    rows = [
        (2004 + haul % 2, haul, 1, sex, length, weight * haul)
        for haul in range(1, 9)
        for sex, weight in (("F", female), ("M", male))
        for length in (20, 22, 25)
    ]
    proposal = proposal_in(tmp_path, a=text_of("ano,lance,horas,sexo,talla,peso", rows))
    assert proposal.analysis.records("a").catch.tolist() == [expected * haul for haul in range(1, 9)]


def test_the_weights_of_length_classes_are_added_up(tmp_path):
    rows = [(2004 + haul % 2, haul, 1, size, size * haul / 4) for haul in range(1, 9) for size in (20, 22, 26)]
    proposal = proposal_in(tmp_path, a=text_of("year,haul,hours,length,kg", rows))
    assert proposal.analysis.records("a").catch.tolist() == [17 * haul for haul in range(1, 9)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,quarter,cpue\n2004,1,1\n2004,2,3\n2005,1,4\n2005,2,6\n", {"a": [2, 5]}),
        ("yrqtr,index\n20041,1\n20042,3\n20051,4\n20052,6\n", {"a": [2, 5]}),
        (",yq,pr,ln.cv,ll,ul\n1,2004.125,1,.1,.5,2\n2,2004.375,3,.1,2,4\n3,2005.125,5,.1,4,7\n", {"a": [2, 5]}),
        (
            "year,a,ses,a_varianza,scaled\n2001,2,.1,9,1\n2002,4,.1,7,2\n2003,6,.2,9,3\n2004,2,.1,8,1\n",
            {"a": [2, 4, 6, 2]},
        ),
        ("year,JPN_LL,SA_LL\n2004,2,1\n2005,5,3\n", {"JPN_LL": [2, 5], "SA_LL": [1, 3]}),
        ("year,catch,effort\n2004,10,5\n2005,30,6\n", {"a": [2, 5]}),
        ("year,catch,effort,cpue\n2004,10,4,2\n2005,30,7,5\n", {"a": [2, 5]}),
        ("fleet,year,index,cv\nA,2004,2,0.1\nA,2005,5,0.1\nB,2004,1,0.2\nB,2005,3,0.2\n", {"A": [2, 5], "B": [1, 3]}),
    ],
)
def test_tables_by_year_or_quarter_are_ready_made_indices(text, expected, tmp_path):
    proposal = proposal_in(tmp_path, a=text)
    assert {name: proposal.analysis.series(name).index.values.tolist() for name in proposal.names} == expected


@pytest.mark.parametrize(
    ("header", "held", "topic"),
    [
        ("zz,hours,kg", "years whole catches", "year"),
        ("year,hours,YFT,BET", "years whole catches catches", "catch"),
        ("year,distance,kg", "years whole catches", "effort"),
        ("year,zz,kg", "years whole catches", "effort"),
        ("year,hours,species,kg", "years whole text catches", "target"),
    ],
)
def test_an_unsure_guess_is_a_question_that_each_answer_closes(header, held, topic, tmp_path):
    proposal = proposal_in(tmp_path, a=text_of(header, zip(*map(VALUES.get, held.split()), strict=True)))
    [doubt] = [doubt for doubt in open_doubts(proposal.analysis, "a") if doubt.about == topic]
    assert doubt.remedies
    for answer in doubt.remedies:
        after = proposal.analysis.with_series("a", answer.apply(proposal.analysis.study.series["a"]))
        assert topic not in [doubt.about for doubt in open_doubts(after, "a")]
        assert len(after.records("a"))


def test_the_nets_of_one_station_stay_apart_and_those_marked_invalid_go(tmp_path):
    rows = [
        (2004 + station % 2, station, 50 * net, "YN"[station == 3], 24, fish or None, 900 * fish or None, 0.9 * fish)
        for station in range(1, 9)
        for net, fish in ((1, station % 4), (2, station))
    ]
    header = "year,station,net_length_m,valid_set,soaktime_h,trout_caught,trout_wt_g,trout_wt_kg"
    analysis = proposal_in(tmp_path, a=text_of(header, rows)).analysis
    series = analysis.study.series["a"]
    assert (series.catch, series.number, series.record, series.unsure) == ("trout_wt_kg", "trout_caught", (), ("kind",))
    assert len(analysis.records("a")) == 14


@pytest.mark.parametrize(("vessels", "kind"), [(2, "survey"), (20, "commercial")])
def test_a_whole_fleet_is_no_survey(vessels, kind):
    rows = [(2004 + row // 20, "A", f"V{row % vessels}", 1, VALUES["catches"][row]) for row in range(ROWS)]
    assert proposed(a=text_of("year,cruise,vessel,hours,kg", rows))["a"].kind == kind


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("header", ["year,haul,zone,hours,name,kg,xx,ww", "an,zz,z,heures,esp,kg,LT,nb"])
def test_a_repeated_total_is_seen_whatever_the_names_and_the_order(header, reverse, tmp_path):
    rows = pd.read_csv(FIELD / "repeated-total.csv").set_axis(header.split(","), axis="columns")
    rows = rows.sample(frac=1, random_state=1).iloc[:, ::-1] if reverse else rows
    analysis = proposal_in(tmp_path, "hake", a=rows.to_csv(index=False)).analysis
    assert is_right(analysis, "a", CASES["repeated-total.csv"]["index"])


@pytest.mark.parametrize("name", ["catch_number", "sample", "n_lance", "hauls"])
def test_a_hauls_number_joins_two_tables_whatever_its_name(name, tmp_path):
    hauls = text_of(f"year,{name},hours", [(year, n, 2) for year in (2004, 2005) for n in (3, 1, 2)])
    catches = text_of(f"year,{name},species,kg", [(2004, 1, "cod", 4), (2005, 3, "ling", 1), (2005, 2, "cod", 6)])
    records = proposal_in(tmp_path, "cod", a=hauls, b=catches).analysis.records("a")
    assert records.cpue.tolist() == [0, 2, 0, 0, 0, 3]


CELLS = {
    **{name: list(values[:6]) for name, values in VALUES.items()},
    "empty": [None] * 6,
    "zeros": [0] * 6,
    "codes": [-9, -9, 1, None, 2, 2],
    "stray": [1, 2, "lost", 4, 5, 6],
    "dates": [f"200{n}-03-14" for n in (1, 1, 1, 2, 2, 2)],
    "two years": [2004, 2004, 2004, 2005, 2005, 2005],
}
WORDS = [
    "year",
    "date",
    "haul",
    "vessel",
    "species",
    "genus",
    "kg",
    "number",
    "cpue",
    "hours",
    "start",
    "end",
    "lat",
    "lon",
    "x",
    "y",
    "length",
    "sex",
    "valid",
    "cv",
    "zz",
]
TABLES = st.dictionaries(st.sampled_from(WORDS), st.sampled_from(list(CELLS)), min_size=2, max_size=8)


@settings(max_examples=60, deadline=None)
@given(st.lists(TABLES, min_size=1, max_size=2))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_tables_give_a_series_whose_status_can_be_told(tables):
    files = {
        f"t{at}": text_of(",".join(one), zip(*map(CELLS.get, one.values()), strict=True))
        for at, one in enumerate(tables)
    }
    with TemporaryDirectory() as folder:
        try:
            proposal = proposal_in(Path(folder), **files)
        except DeltaGLMError as error:
            assert error.cause.key.startswith(("reading.", "tables."))
            reject()
        assert proposal.names
        for name in proposal.names:
            status = series_status(proposal.analysis, name, fit="never")
            for finding in status.open:
                assert Translator("fr")(finding.message)
                for remedy in finding.remedies:
                    assert remedy.apply(proposal.analysis.study.series[name]).file


@pytest.mark.parametrize("header", ["Stock,yr,ct,bt", "espèce,année,capture,cpue"])
def test_the_stocks_of_one_table_are_neither_pooled_nor_averaged(header, tmp_path):
    rows = "cod,2000,50,NA\ncod,2001,60,900\ncod,2002,70,800\nling,2000,5,0.3\nling,2001,6,0.2\nling,2002,7,0.4\n"
    proposal = proposal_in(tmp_path, a=f"{header}\n{rows}")
    indices = {name: proposal.analysis.series(name).index.values.tolist() for name in proposal.names}
    assert indices == {"cod": [900, 800], "ling": [0.3, 0.2, 0.4]}
    assert {layout.members for layout in starting_layouts(proposal.analysis.study.series).values()} == {("cod",)}
