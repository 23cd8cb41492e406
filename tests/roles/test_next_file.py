"""Next year's file in the place of this year's."""

import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.edits.new_tables import with_new_tables
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import FolderFiles
from deltaglm_core.roles.next_file import novelties, with_source_replaced
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Series, Study
from deltaglm_core.study.source import Reading, Source
from tests.roles.making import proposal_in, text_of

OLD = "year,port,zone,gear,kg\n2004,A,north,net,1\n2004,B,south,net,2\n2005,A,north,net,0\n2005,C,south,trap,2\n"
SERIES = Series.checked(
    file="old.csv",
    read={"separator": ",", "missing": [-9]},
    kind="commercial",
    year="year",
    catch="kg",
    steps=[
        {"keep": "gear", "values": ["net"]},
        {"group": "port", "into": "region", "levels": {"coast": ["A", "B"]}, "others": "missing"},
        {"group": "year", "levels": {"2004": [2003]}},
    ],
    weights={"by": ["zone"], "rows": [["north", 1], ["south", 2]]},
)


def replaced(folder, text):
    (folder / "old.csv").write_text(OLD)
    (folder / "new.csv").write_text(text.replace(",", ";"))
    study = Study(series={"a": SERIES.changed(variants={"v": SERIES}), "b": SERIES})
    new = with_source_replaced(study, Source(file="old.csv"), Source(file="new.csv", read=Reading(separator=";")))
    needs, news = novelties(Analysis(study, FolderFiles(folder)), Analysis(new, FolderFiles(folder)), "a")
    return new, *({note.key: note.values["levels"] for note in notes} for notes in (needs, news))


def test_every_choice_is_kept_and_new_levels_are_pointed_out(tmp_path):
    study, needs, news = replaced(tmp_path, OLD + "2006,D,west,net,1\n2006,E,north,line,1\n")
    assert study.file_names == ("new.csv",)
    assert study.series["b"] == SERIES.changed(file="new.csv", read={"separator": ";", "missing": [-9]})
    assert needs == {"data.new_dropped": ["line"], "data.new_missing": ["D"], "data.new_unweighted": ["west"]}
    assert news == {"data.new_years": ["2006"], "data.new_levels": ["west"]}


def test_a_file_with_only_other_years_is_pointed_out(tmp_path):
    _, needs, _ = replaced(tmp_path, OLD.replace("2004", "2006").replace("2005", "2007"))
    assert needs == {"data.lost_years": ["2004", "2005"]}


def two_tables(folder, **more):
    """A series of hauls and catches, after more files are appended to it."""
    files = {"hauls": "id,year,hours\n1,2004,2\n2,2004,1\n", "catches": "id,species,kg\n1,cod,4\n2,ling,1\n", **more}
    for name, text in files.items():
        (folder / name).write_text(text)
    series = Series.checked(
        file="hauls",
        catches={"file": "catches", "on": ["id"], "read": {"missing": [-9]}},
        species={"column": "species", "target": "cod"},
        kind="survey",
        year="year",
        catch="kg",
        effort="hours",
    )
    before = Analysis(Study(series={"a": series}), FolderFiles(folder))
    uploads = [Upload.of(before.source(Source(file=name))) for name in more]
    return Analysis(with_new_tables(before, "a", uploads).study, before.files)


def test_appended_tables_go_to_the_hauls_or_the_catches(tmp_path):
    after = two_tables(tmp_path, c2="KG;id;species\n9;3;cod\n-9;4;cod\n", h2="id,year,hours\n3,2005,3\n4,2005,1\n")
    assert after.study.file_names == ("hauls", "h2", "catches", "c2")
    records = after.records("a")
    assert records.cpue == pytest.approx([2, 0, 3, float("nan")], nan_ok=True)
    assert (records.ledger.catches.file, records.ledger.catches.total) == ("catches + c2", 4)
    (tmp_path / "c3").write_text("id,species,kg\n3,cod,30\n")
    study = with_source_replaced(after.study, Source(file="c2"), Source(file="c3"))
    assert Analysis(study, after.files).records("a").cpue.tolist() == [2, 0, 10, 0]


@pytest.mark.parametrize(("rows", "doubted"), [("1,cod,9\n2,cod,3\n", [["1"]]), ("1,ling,9\n1,ling,2\n2,cod,3\n", [])])
def test_a_species_caught_by_one_haul_in_two_files_is_noted(tmp_path, rows, doubted):
    after = two_tables(tmp_path, c2="id,species,kg\n3,cod,1\n" + rows, h2="id,year,hours\n3,2005,3\n")
    notes = [note for note in after.records("a").notes if note.key == "records.catches_in_two_files"]
    assert [note.values["keys"] for note in notes] == doubted


def test_appended_catches_without_the_key_are_refused(tmp_path):
    after = two_tables(tmp_path, c2="haul,species,kg\n3,cod,9\n", h2="id,year,hours\n3,2005,3\n")
    with pytest.raises(DeltaGLMError, match=r"id.*c2"):
        after.records("a")


@pytest.mark.parametrize("replacing", [False, True])
def test_names_that_a_new_file_spells_otherwise_keep_their_old_spelling(tmp_path, replacing):
    def hauls(years, zones, species):
        rows = [
            (year, haul, zones[haul % 2], name, haul + 1) for year in years for haul in range(6) for name in species
        ]
        return text_of("year,haul,zone,species,kg", rows)

    old = proposal_in(tmp_path, "Thiof", old=hauls((2004, 2005), ("Côte", "Large"), ("Thiof", "Pageot"))).analysis
    years = (2004, 2005, 2006, 2007, 2008) if replacing else (2006, 2007, 2008)
    (tmp_path / "new.csv").write_text(hauls(years, ("COTE", "Large."), ("THIOF", "Pageot")))
    uploads, slot = [Upload.of(old.source(Source(file="new.csv")))], old.study.series["old"].sources[0]
    edit = with_new_tables(old, "old", uploads, replacing=slot if replacing else None)
    new = Analysis(edit.study, old.files)
    records = new.records("old")
    assert len(records) == 30 and records.present.all()
    assert list(records.levels_of("zone").categories) == ["Côte", "Large"]
    needs, news = novelties(old, new, "old")
    assert not needs and "COTE → Côte" in str(news[0]) and "THIOF → Thiof" in str(news[1])
