import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports import bundle
from deltaglm_core.exports.archive import zip_bytes
from deltaglm_core.exports.bundle import open_bundle, save_bundle
from deltaglm_core.exports.opening import opened_study
from deltaglm_core.files import DataFile, ListedFiles
from deltaglm_core.study import Study, study_text

DATA = b"year,index\n2001,1\n2002,3\n"


def study_of(*names):
    series = {"kind": "survey", "year": "year", "index": "index"}
    return Study.checked(series={f"s{number}": {**series, "file": name} for number, name in enumerate(names)})


def saved(folder, contents, **options):
    files = {}
    for number, (name, content) in enumerate(contents.items()):
        (folder / str(number)).write_bytes(content)
        files[name] = DataFile.at(folder / str(number), name=name)
    return save_bundle(study_of(*contents), ListedFiles(files), **options)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_any_file_name_comes_back_and_none_is_a_path(tmp_path):
    contents = {"../a/x.csv": b"1", "../b/x.csv": b"2", "C:\\d\\X.csv": b"3", "study.toml": b"4", "é`'.csv": b""}
    content = saved(tmp_path, contents)
    assert open_bundle(content) == (study_of(*contents), contents)
    assert len(members(content)) > len(contents)
    assert all(name.count("/") <= 1 and ".." not in name and "\\" not in name for name in members(content))


def test_bare_toml_the_whole_archive_and_a_zip_made_by_hand_open_too(tmp_path):
    study, text = study_of("x.csv"), study_text(study_of("x.csv")).encode()
    assert open_bundle(text) == (study, {})
    assert open_bundle(zip_bytes({"study.deltaglm": saved(tmp_path, {"x.csv": DATA})})) == (study, {"x.csv": DATA})
    assert open_bundle(zip_bytes({"study.toml": text, "x.csv": DATA, "../y": b"y"})) == (study, {"x.csv": DATA})


def test_an_unfinished_study_can_be_saved():
    assert open_bundle(save_bundle(study_of("x.csv"), ListedFiles({}))) == (study_of("x.csv"), {})


def test_without_data_a_saved_study_reads_only_beside_itself(tmp_path):
    elsewhere, path = tmp_path / "x.csv", tmp_path / "in" / "s.deltaglm"
    elsewhere.write_bytes(DATA)
    path.parent.mkdir()
    path.write_bytes(saved(tmp_path, {"../x.csv": DATA, str(elsewhere): DATA}, with_data=False))
    assert set(members(path.read_bytes())) == {"study.toml", "contents.json"}
    with opened_study(path) as analysis:
        for name in analysis.study.series:
            with pytest.raises(DeltaGLMError, match="same folder"):
                analysis.series(name)
        (path.parent / "x.csv").write_bytes(DATA)
        assert analysis.series("s0").index.values.tolist() == [1, 3]
        assert analysis.files.changes() == []
        (path.parent / "x.csv").write_bytes(DATA + b"2003,4\n")
        assert {note.key for note in analysis.files.changes()} == {"bundle.other_data"}


def test_a_newer_format_is_refused():
    with pytest.raises(DeltaGLMError, match=r"format 2.*Update DeltaGLM"):
        open_bundle(zip_bytes({"study.toml": b"format = 2\nnew_key = 1", "contents.json": b"[]"}))


def test_altered_data_is_refused(tmp_path):
    content = zip_bytes(members(saved(tmp_path, {"x.csv": DATA})) | {"data/1-x.csv": DATA + b"2003,9\n"})
    with pytest.raises(DeltaGLMError, match="altered"):
        open_bundle(content)


def test_the_unpacked_size_is_bounded_both_ways(tmp_path, monkeypatch):
    contents = {"x.csv": bytes(600), "y.csv": bytes(600)}
    content = saved(tmp_path, contents)
    monkeypatch.setattr(bundle, "LARGEST_UNPACKED", 1000)
    with pytest.raises(DeltaGLMError, match="unpacks to more"):
        open_bundle(content)
    with pytest.raises(DeltaGLMError, match="without its data"):
        saved(tmp_path, contents)


@given(st.data())
def test_a_damaged_file_is_refused_or_whole(tmp_path, data):
    content = bytearray(saved(tmp_path, {"x.csv": DATA}))
    assert open_bundle(bytes(content)) == (study_of("x.csv"), {"x.csv": DATA})
    with pytest.raises(DeltaGLMError):
        open_bundle(bytes(content[: data.draw(st.integers(0, len(content) - 1))]))
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        study, files = open_bundle(bytes(content))
    except DeltaGLMError:
        return
    assert study == study_of("x.csv")
    assert files in ({}, {"x.csv": DATA})
