"""Install DeltaGLM into an environment of its own, in this folder, and run it. It needs only Python 3.11 or later.

    python run.py                   open the app
    python run.py ARGUMENTS         the same as `deltaglm ARGUMENTS`, such as `app --share`
    python run.py open [STUDY]      what the launchers run: open the app, or the one that is running
    python run.py test [OPTIONS]    run the tests, with pytest's options
    python run.py wheels [DIR]      fill a folder (by default, wheels/) for an installation without internet
    python run.py --wheels DIR ...  install from that folder, not from the internet; wheels/ is tried unasked

This file uses the standard library alone, and a syntax that lets older Pythons say that they are too old.
"""

import contextlib
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
DEEPEST_ON_WINDOWS = 80  # it stops at 260 characters, and an environment's own paths take up to 180


def environment_for(root: Path, *, windows: bool) -> Path:
    """Beside run.py; or in the user's data folder, if its files would lie too deep there."""
    if windows and len(str(root)) > DEEPEST_ON_WINDOWS and os.environ.get("LOCALAPPDATA"):
        return Path(os.environ["LOCALAPPDATA"], "DeltaGLM", "venv-" + hashlib.sha256(os.fsencode(root)).hexdigest()[:8])
    return root / ".venv-deltaglm"


ENVIRONMENT = environment_for(ROOT, windows=os.name == "nt")
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
REQUIREMENTS, LOCK = ROOT / "requirements.txt", ROOT / "packaging" / "requirements.lock"
OLDEST_PYTHON = (3, 11)
WORKERS = min((os.cpu_count() or 1) + 1, 4)  # one more than the cores, since tests often wait for a browser
# Files go to the workers in the order of their names, so the slow browser tests come first and quick ones fill the end.
SHARING_OUT = ["-n", str(WORKERS), "--dist", "loadfile", "--no-loadscope-reorder"]


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("DeltaGLM needs Python 3.11 or later.\nDeltaGLM demande Python 3.11 ou une version plus récente.")
    wheels = None
    if arguments[:1] == ["--wheels"]:
        if len(arguments) < 2 or not any(Path(arguments[1]).glob("*.whl")):
            sys.exit(
                "After --wheels, name a folder of .whl files.\nAprès --wheels, nommez un dossier de fichiers .whl."
            )
        wheels, arguments = Path(arguments[1]).resolve(), arguments[2:]
    if arguments[:1] == ["wheels"]:
        make_environment()
        install(["packaging"], wheels)
        return start([str(ROOT / "packaging" / "fill_wheels.py"), *arguments[1:]])
    prepare(wheels, for_development=arguments[:1] == ["test"])
    if arguments[:1] == ["open"]:
        return start(["-P", "-m", "deltaglm_core.server.desktop", *arguments[1:]])
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start dozens of processes, and each would compile
        return start(["-m", "pytest", *SHARING_OUT, *arguments[1:]])
    return start(["-P", "-m", "deltaglm_core", *arguments])


def prepare(wheels: "Path | None" = None, *, for_development: bool = False) -> None:
    with Path(__file__).open("rb") as turn:
        if sys.platform != "win32":  # a launcher's second double click must wait for the first one's installation
            import fcntl

            with contextlib.suppress(OSError):  # some network drives have no locks
                fcntl.flock(turn, fcntl.LOCK_EX)
        make_environment()
        install(["-r", str(REQUIREMENTS)], wheels)
        if for_development:
            install(development_tools(), wheels)


def make_environment() -> None:
    """Create it; anew if it was left half made, has been moved, or has lost its Python."""
    made, place = ENVIRONMENT / "made-in.txt", os.fsencode(ROOT)
    if made.is_file() and made.read_bytes() == place and runs(PYTHON):
        return
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        sys.exit(
            "The environment could not be made. Copy this folder to one that you may write in; "
            "on Debian or Ubuntu, install python3-venv.\n"
            "L'environnement n'a pas pu être créé. Copiez ce dossier là où vous avez le droit d'écrire ; "
            "sous Debian ou Ubuntu, installez python3-venv."
        )
    made.write_bytes(place)


def runs(python: Path) -> bool:
    try:
        return subprocess.call([str(python), "-S", "-c", ""], stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def install(wanted: "list[str]", wheels: "Path | None") -> None:
    """Install the locked versions, unless that has been done: no later start needs a network."""
    versions = hashlib.sha256(REQUIREMENTS.read_bytes() + LOCK.read_bytes()).hexdigest()
    done = ENVIRONMENT / f"installed-{hashlib.sha256(repr(wanted).encode()).hexdigest()[:12]}.txt"
    if done.is_file() and done.read_text() == versions:
        return
    print("Installing, once only… / Installation, une seule fois…", file=sys.stderr, flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--prefer-binary"]
    folder = wheels or ROOT / "wheels"
    sources = [["--no-index", "--find-links", str(folder)]] if folder.is_dir() else []
    for source in sources if wheels else [*sources, []]:
        if subprocess.call([*pip, *source, "-c", str(LOCK), *wanted], stdout=sys.stderr) == 0:
            done.write_text(versions)
            return
    sys.exit(
        "The installation failed: see above. It needs the internet, or a folder of wheels made for this system and "
        "this version of Python (docs/install.md). Run the same command to try again.\n"
        "L'installation a échoué : voir ci-dessus. Elle demande internet, ou un dossier de wheels préparé pour ce "
        "système et cette version de Python (docs/install.md). Relancez la même commande pour réessayer."
    )


def development_tools() -> "list[str]":
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["optional-dependencies"]["dev"]


def start(arguments: "list[str]") -> int:
    """Hand over to the environment's Python, which finds DeltaGLM in this folder."""
    command, variables = [str(PYTHON), *arguments], {**os.environ, "PYTHONPATH": str(ROOT)}
    if os.name != "nt":  # on Windows, exec would give the prompt back at once
        os.execve(PYTHON, command, variables)
    return subprocess.call(command, env=variables)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
