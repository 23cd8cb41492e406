"""Try the Windows bundle under Wine, as its user would: unzipped into a folder whose name has spaces and accents."""

import re
import shutil
import subprocess
import sys
import time
import urllib.request
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import wine
from fill_wheels import ROOT
from windows_bundle import LAUNCHER, PYTHON, ROOM_LAUNCHER, pip_install

from deltaglm_core.example import example_study, write_example
from deltaglm_core.exports.bundle import SAVED_STUDY, open_bundle
from deltaglm_core.study import Series, Study, study_text
from deltaglm_core.workspaces import Store, Workspace
from pages.ui.sitemap import WALK_THROUGH
from tests.browser.driver import App, chromium
from tests.browser.server import wait_until

_SECONDS = 900  # for any one command
_EXACT, _ITERATED = 1e-8, 1e-3  # relative tolerances; a search for variances stops at a slightly different place
_FILE_WRITERS = ("defusedxml", "odfpy", "rdata", "xarray", "xlwt")  # for the tests; pure Python, not all in wheels
# Wine 8 lacks CopyFile2, and Python does without it if it is not there.
_PYTEST = "import _winapi, pytest, sys; del _winapi.CopyFile2; sys.exit(pytest.main())"
_SERVER_TESTS = ("server", "workspaces", "exports/test_folder.py")


@dataclass(frozen=True)
class Computer:
    """The user's folder on drive C, with the bundle in it."""

    drive: Path

    @property
    def folder(self) -> Path:
        return self.drive / "Études halieutiques" / "clé USB (2)"

    @property
    def bundle(self) -> Path:
        return self.folder / "DeltaGLM"

    @property
    def home(self) -> Path:
        """Where the bundle keeps work unless told otherwise."""
        return next(self.drive.glob("users/*/AppData/Local")) / "DeltaGLM"

    def command(self, program: Path, *arguments: str | Path) -> list[str]:
        words = (program, *arguments)
        named = [f"C:\\{word.relative_to(self.drive)}" if isinstance(word, Path) else word for word in words]
        return [
            "wine",
            *(["cmd", "/c", "call"] if program.suffix == ".bat" else []),
            *(n.replace("/", "\\") for n in named),
        ]

    def run(self, program: Path, *arguments: str | Path, code: int = 0) -> str:
        """What a program prints. It must end by itself, with that exit code."""
        command = self.command(program, *arguments)
        done = subprocess.run(command, input=b"\n", capture_output=True, cwd=self.folder, timeout=_SECONDS, check=False)
        said = _decoded(done.stderr + done.stdout)
        assert done.returncode == code, f"{command} exited with {done.returncode}:\n{said}"
        return said

    @contextmanager
    def launched(self, launcher: str) -> Iterator[Path]:
        """Double-click a launcher, and give the file that holds its window's text. It runs until Wine is stopped."""
        window = self.drive / f"{launcher}.log"
        with window.open("wb") as log:  # through a pipe, because Python under Wine cannot print to a Linux file
            pipe = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=log).stdin
        command = self.command(self.bundle / launcher)
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, cwd=self.drive)
        wait_until(lambda: b"To stop" in window.read_bytes() or process.poll() is not None, seconds=_SECONDS)
        assert process.poll() is None, _decoded(window.read_bytes())
        yield window
        assert b"Traceback" not in window.read_bytes(), _decoded(window.read_bytes())


def _decoded(output: bytes) -> str:
    return output.decode("cp1252", "replace")


def check(archive: Path, work: Path, *, short: bool) -> None:
    with wine.windows(work) as drive:
        computer = Computer(drive)
        with zipfile.ZipFile(archive) as zipped:
            zipped.extractall(computer.folder)
        before = _contents(computer.bundle)
        steps = [_inside_the_zip, _the_example, _mixed_and_spatial_models, _the_launchers, _the_room]
        for step in steps if short else [*steps, _a_journey]:
            start = time.monotonic()
            step(computer)
            print(f"Passed in {time.monotonic() - start:.0f} s: {step.__doc__}", flush=True)
        assert _contents(computer.bundle) == before, "The bundle wrote into its own folder, which may be read-only."
        _run_tests(computer, _SERVER_TESTS if short else (*_SERVER_TESTS, "tables"))
    print("The bundle passed its check under Wine.")


def _contents(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def _inside_the_zip(computer: Computer) -> None:
    """A launcher opened inside the zip says what to do."""
    for launcher in (LAUNCHER, ROOM_LAUNCHER):
        said = computer.run(Path(shutil.copy(computer.bundle / launcher, computer.folder)), code=1)
        assert "Extraire tout" in said and "Extract All" in said, said


def _the_example(computer: Computer) -> None:
    """The example's export, in French, has this system's files and numbers."""
    study = write_example(computer.folder / "exemple", "fr")
    _compare(computer, "export", study, tolerance=_EXACT)
    assert open_bundle((study.parent / "résultats" / SAVED_STUDY).read_bytes())[0] == example_study("fr")


def _mixed_and_spatial_models(computer: Computer) -> None:
    """A mixed model and a spatial one, on simulated data, give this system's numbers."""
    study = write_example(computer.folder / "models")
    hauls = pd.read_csv(study.parent / "simulated_survey.csv")[["longitude", "latitude"]]
    grid = pd.DataFrame(product(*np.linspace(hauls.min(), hauls.max(), 8).T), columns=hauls.columns)
    grid.to_csv(study.parent / "grid.csv", index=False)
    common = {"file": "simulated_survey.csv", "kind": "survey", "year": "year", "catch": "catch_kg"}
    smooth, field = {"terms": ["year"], "smooths": ["depth_m"]}, {"terms": ["year"], "field": "spatial"}
    series = {
        "mixed": Series.checked(
            **common | {"file": "simulated_industrial.csv", "kind": "commercial", "effort": "fishing_hours"},
            presence=smooth,
            positive={**smooth, "random": ["vessel"]},
        ),
        "spatial": Series.checked(
            **common,
            effort="swept_area_km2",
            position={"longitude": "longitude", "latitude": "latitude"},
            presence=field,
            positive=field,
            grid={"file": "grid.csv", "area": 100},
        ),
    }
    study.write_text(study_text(Study(series=series)), encoding="utf-8")
    _compare(computer, "run", study, tolerance=_ITERATED)
    for name, term in (("mixed", "vessel"), ("spatial", "spatial")):
        assert term in (study.parent / "résultats" / name / "terms.csv").read_text(encoding="utf-8")


def _compare(computer: Computer, command: str, study: Path, *, tolerance: float) -> None:
    """Run a command here and in the bundle."""
    ours, theirs = study.parent / "expected", study.parent / "résultats"
    here = [sys.executable, "-m", "deltaglm_core", command, str(study), "--out", str(ours), "--lang", "fr"]
    done = subprocess.run(here, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    computer.run(computer.bundle / "app" / "deltaglm.bat", command, study, "--out", theirs, "--lang", "fr")
    names = {path.relative_to(ours) for path in ours.rglob("*")}
    assert {path.relative_to(theirs) for path in theirs.rglob("*")} == names
    tables = [name for name in names if re.fullmatch(r"(index|models|scenarios|anova_\w+)\.csv", name.name)]
    assert len(tables) >= 4
    for name in tables:
        got, expected = pd.read_csv(theirs / name), pd.read_csv(ours / name)
        pd.testing.assert_frame_equal(got, expected, rtol=tolerance, atol=tolerance * 1e-3, obj=str(name))


def _the_launchers(computer: Computer) -> None:
    """A double click opens the browser, a second one the same app, and a dropped study opens in it."""
    opened = wine.note_addresses_opened(computer.drive)
    with computer.launched(LAUNCHER) as window:
        address = wait_until(opened)[0].rstrip("/")
        said = _decoded(window.read_bytes())
        assert said.count(address) == 2 and "Pour arrêter DeltaGLM" in said, said
        assert "<title>DeltaGLM</title>" in _fetched(address)
        assert f"already running, at {address}" in computer.run(computer.bundle / LAUNCHER)
        computer.run(computer.bundle / LAUNCHER, computer.folder / "exemple" / "résultats" / SAVED_STUDY)
        _, again, dropped = wait_until(lambda: len(opened()) == 3 and opened())
    assert again.rstrip("/") == address and dropped.startswith(f"{address}/?w="), opened()
    assert Workspace(Store(computer.home / "private"), dropped.partition("=")[2]).study == example_study("fr")


def _the_room(computer: Computer) -> None:
    """The second launcher serves the room behind its code, beside the private app."""
    with computer.launched(ROOM_LAUNCHER) as window:
        said = _decoded(window.read_bytes())
        address, code = re.findall(r"http://localhost:\d+", said)[0], re.findall(r"Access code: (\S+)", said)[0]
        assert 'id="code"' in _fetched(address)
        assert "<title>DeltaGLM</title>" in (page := _fetched(address, f"code={code}".encode()))
        assert 'id="code"' not in page


def _fetched(address: str, form: bytes | None = None) -> str:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    with direct.open(address.replace("localhost", "127.0.0.1"), form, timeout=_SECONDS) as answer:
        return answer.read().decode()


def _a_journey(computer: Computer) -> None:
    """In Chromium: an upload, every page, a change that is saved, and a download."""
    window, store = computer.drive / f"{LAUNCHER}.log", Store(computer.home / "private")
    port = re.findall(r"http://localhost:(\d+)", _decoded(window.read_bytes()))[0]
    server = SimpleNamespace(url=f"http://127.0.0.1:{port}", workspace=lambda token: Workspace(store, token))
    with chromium() as browser:
        app = App(browser, server, language="fr")
        app.page.set_default_timeout(1000 * _SECONDS)
        app.visit()
        app.upload("open_study", computer.folder / "exemple" / "résultats" / SAVED_STUDY)
        for page in (*WALK_THROUGH, "learn", "home"):
            app.go(page)
            app.finish_jobs()
            assert app.errors == [], (page, app.errors)
            assert page not in ("index", "scenarios") or app.chart_data, page
        app.fill("study_title", "Thiof à Conakry")
        assert open_bundle(app.download("save_study"))[0].changed(decisions=()) == app.study
        assert app.study == example_study("fr").changed(title="Thiof à Conakry")
        assert (app.foreign_requests, app.console_errors) == ([], [])
    assert b"Traceback" not in window.read_bytes(), _decoded(window.read_bytes())


def _run_tests(computer: Computer, tests: tuple[str, ...]) -> None:
    """Run some of the project's tests on the bundle's own Python and its own copy of DeltaGLM."""
    project, app = computer.drive / "project", computer.bundle / "app"
    shutil.copytree(ROOT / "tests", project / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", project)
    locked = ("--constraint", str(ROOT / "packaging" / "requirements.lock"))
    windows = ("--only-binary=:all:", "--platform=win_amd64", f"--python-version={PYTHON}")
    pip_install(project / "tools", *locked, *windows, "pytest", "hypothesis")
    pip_install(project / "tools", *locked, "--no-deps", "--upgrade", *_FILE_WRITERS)
    with next(app.glob("python*._pth")).open("a") as paths:
        paths.write("C:\\project\\tools\n")
    chosen = [project / "tests" / name for name in tests]
    said = computer.run(app / "python.exe", "-c", _PYTEST, "-q", "--tb=short", *chosen)
    print(f"Under Windows' Python, the tests of {', '.join(tests)}: {said.strip().splitlines()[-1]}", flush=True)
