"""Next year's file in the place of this year's."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.files import FolderFiles
from deltaglm_core.proposals.next_file import novelties, with_source_replaced
from deltaglm_core.study import Series, Study
from deltaglm_core.study.source import Reading, Source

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
