import io
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.files import FolderFiles
from deltaglm_core.study import Study


@pytest.fixture(scope="session")
def format_1():
    """A folder with a study of small simulated data that uses nearly every key."""
    return Path(__file__).parent / "format_1"


@pytest.fixture(scope="session")
def every_key(format_1):
    return open_study(format_1 / "study.toml")


@pytest.fixture
def analysis_of(tmp_path):
    """`analysis_of({"a.csv": frame}, series=…)`."""

    def make(frames, **keys):
        for name, frame in frames.items():
            frame.to_csv(tmp_path / name, index=False)
        return Analysis(Study.checked(**keys), FolderFiles(tmp_path))

    return make


@pytest.fixture
def blank_pictures(monkeypatch):
    """For the tests that look at a Word report's text alone. Drawing its figures takes most of its time."""
    blank = io.BytesIO()
    Image.new("RGB", (4, 2)).save(blank, "png")
    monkeypatch.setattr("deltaglm_core.exports.report.as_docx.png_bytes", lambda *_, **__: blank.getvalue())


@pytest.fixture(scope="session")
def rscript():
    """Runs Rscript, and gives its exit code and all that it printed."""
    if not shutil.which("Rscript"):
        pytest.skip("no Rscript on PATH")

    def run(*arguments, **options):
        done = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, check=False, **options)
        return done.returncode, (done.stdout + done.stderr).decode(errors="replace")

    return run
