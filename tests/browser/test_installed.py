"""The other ways to start the app: Streamlit's own command, a wheel, and a git URL."""

import shutil
import subprocess
import sys

import psutil

from tests.browser.server import ROOT, Server
from tests.browser.small import FILES, STUDY, write_small

SOURCES = ("app.py", "pages", "assets", ".streamlit", "deltaglm_core", "pyproject.toml", "README.md", "LICENSE")


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def install(package, site):
    """Install DeltaGLM alone into a folder, and return its files' contents."""
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", site)
    call(sys.executable, "-m", "pip", "install", *options, package, cwd=site.parent)
    return {path.relative_to(site): path.read_bytes() for path in site.glob("deltaglm_core/**/*") if path.is_file()}


def listens_on(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    return {found.laddr.ip for found in sockets if found.status == psutil.CONN_LISTEN}


def test_streamlit_run_has_the_same_safe_defaults_and_opens_on_any_page(new_app, tmp_path):
    command = (sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.headless=true", "--server.port")
    with Server(tmp_path, command=command, cwd=tmp_path) as server:
        app = new_app(server)
        app.open(STUDY, FILES, "index")
        assert app.page.locator(".js-plotly-plot").count()
        assert app.page.locator(".st-key-menu").is_visible()
        assert not app.page.get_by_role("dialog").count()
        assert (app.errors, app.foreign_requests) == ([], [])
        assert listens_on(server) == {"127.0.0.1"}


def test_a_wheel_and_a_git_url_install_the_same_working_app_and_commands(new_app, tmp_path, monkeypatch):
    clone, site = tmp_path / "clone", tmp_path / "site"
    clone.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, clone)
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
        call("git", *words, cwd=clone)
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=clone)
    from_wheel = install(next(tmp_path.glob("*.whl")), tmp_path / "wheel")
    assert install(f"git+{clone.as_uri()}", site) == from_wheel
    sources = {path.relative_to(clone) for path in clone.glob("deltaglm_core/**/*") if path.is_file()}
    assert sources <= from_wheel.keys()
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"deltaglm_core", "bin"}

    monkeypatch.setenv("PYTHONPATH", str(site))
    deltaglm = shutil.which("deltaglm", path=site / "bin")
    call(deltaglm, "export", write_small(tmp_path), "--out", "out", cwd=tmp_path)
    assert (tmp_path / "out" / "report.html").is_file()
    with (site / "deltaglm_core" / "_web" / "pages" / "home.py").open("a") as home:
        home.write("\nst.text('The installed copy')\n")
    with Server(tmp_path / "home", command=(deltaglm, "app", "--no-browser", "--port"), cwd=tmp_path) as server:
        app = new_app(server)
        app.visit()
        assert "The installed copy" in app.text
        button = app.widget("open_example").locator("button")
        assert button.evaluate("(button) => getComputedStyle(button).backgroundColor") == "rgb(11, 99, 152)"
        app.open(STUDY, FILES, "index")
        assert (bool(app.chart_data), app.errors) == (True, [])
        assert listens_on(server) == {"127.0.0.1"}
