"""The parts of the Windows bundle that need no Windows. `packaging/windows.py --check` tries the whole."""

import re
import zipfile
from importlib import import_module
from urllib.parse import unquote

import pytest

from tests.browser.server import ROOT


@pytest.fixture
def packaging(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    return import_module


def test_the_launchers_suit_any_console_and_any_folder(packaging, tmp_path):
    bundle = packaging("windows_bundle")
    (tmp_path / "app").mkdir()
    bundle.write_launchers(tmp_path)
    scripts = {path.name: path.read_bytes() for path in tmp_path.rglob("*.bat")}
    assert {name for name, text in scripts.items() if b"--share" in text} == {bundle.ROOM_LAUNCHER}
    assert len(scripts) == 3
    for text in scripts.values():
        assert (text.isascii(), text.count(b"\n")) == (True, text.count(b"\r\n"))
        assert text.count(b"%~dp0") == text.count(b'"%~dp0') > 0


def test_a_zip_with_a_long_path_or_of_too_many_megabytes_is_refused(packaging, tmp_path, monkeypatch):
    bundle, folder, archive = packaging("windows_bundle"), tmp_path / "DeltaGLM", tmp_path / "out" / "a.zip"
    folder.mkdir()
    (folder / "é.txt").write_text("x")
    with zipfile.ZipFile(bundle.write_zip(folder, archive)) as zipped:
        assert zipped.namelist() == ["DeltaGLM/é.txt"]
    monkeypatch.setattr(bundle, "MAX_MEGABYTES", 1e-5)
    with pytest.raises(SystemExit, match="MB, over"):
        bundle.write_zip(folder, archive)
    assert not archive.exists()
    (folder / ("x" * bundle.MAX_PATH_LENGTH)).touch()
    with pytest.raises(SystemExit, match="characters, over"):
        bundle.write_zip(folder, archive)


def test_every_link_of_the_guides_leads_to_a_page_and_a_heading(packaging, tmp_path):
    packaging("guides").write_guides(tmp_path / "guides")
    files = {path.relative_to(tmp_path / "guides").as_posix(): path for path in tmp_path.rglob("*.*")}
    pages = {name: path.read_text("utf-8") if path.suffix == ".html" else "" for name, path in files.items()}
    assert {"guide.fr.html", "exercise.fr.html", "guide.html", "exercise.html"} <= set(pages)
    assert '<html lang="fr">' in pages["guide.fr.html"]
    links = [
        (name, page or name, unquote(heading))
        for name, text in pages.items()
        for page, heading in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', text)
    ]
    assert len(links) > 20
    assert [
        link for link in links if link[1] not in pages or (link[2] and f'id="{link[2]}"' not in pages[link[1]])
    ] == []
