"""What goes into the Windows bundle, and what is left out."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from fill_wheels import ROOT, download_options
from guides import write_guides

PYTHON = "3.12"
MAX_MEGABYTES = 200
MAX_PATH_LENGTH = 130  # inside the zip; Windows stops at 260 with the folder that it is unzipped in
LAUNCHER, ROOM_LAUNCHER = "DeltaGLM.bat", "DeltaGLM atelier-workshop.bat"

_UNUSED_OF_PYTHON = (
    *(f"Lib/{name}" for name in ("ensurepip", "idlelib", "lib2to3", "site-packages", "test", "tkinter", "venv")),
    *("Lib/turtle*", "DLLs/_test*", "DLLs/_tkinter.pyd", "DLLs/tcl*", "DLLs/tk*", "DLLs/xxlimited*"),
)
_UNUSED_OF_LIBRARIES = (
    *("bin", "etc", "include", "share", "**/__pycache__", "**/tests", "**/.agents", "*.dist-info/direct_url.json"),
    *(f"**/*.{ending}" for ending in ("a", "c", "cc", "cpp", "h", "lib", "pxd", "pxi", "pyi", "pyx", "whl")),
    *("pyarrow/include", "pyarrow/src", "pyarrow/*flight*", "pyarrow/*substrait*"),
    *("plotly/labextension", "plotly/package_data/widgetbundle.js", "pydeck/nbextension/static"),  # for notebooks
    *("statsmodels/datasets/*/src", "matplotlib/mpl-data/sample_data", "matplotlib/mpl-data/fonts/afm"),
    *(f"matplotlib/mpl-data/fonts/ttf/{name}*.ttf" for name in ("cm", "STIX", "DejaVuSerif", "DejaVuSansMono")),
)
_LANGUAGES_KEPT = ("root", "en", "fr")  # of Babel's thousand
_NOT_SHIPPED = ("packaging", "pip", "setuptools", "tk", "wheel")  # conda's packages that come with its Python


def build(out: Path, work: Path) -> Path:
    """Write the zip in `out`, and return its path. `work` is for what is thrown away."""
    bundle, version = (
        work / "DeltaGLM",
        tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"],
    )
    app, licences = bundle / "app", bundle / "licences"
    libraries = app / "Lib" / "site-packages"  # anywhere else, Streamlit would take itself for a developer's copy
    _step("Python")
    _add_python(_conda_python(work / "windows", "--platform", "win-64"), app, licences)
    _step("libraries")
    _add_libraries(libraries, work)
    _gather_licences(libraries, licences)
    _remove(libraries, _UNUSED_OF_LIBRARIES)
    for path in (libraries / "babel" / "locale-data").glob("*.dat"):
        if path.stem.partition("_")[0] not in _LANGUAGES_KEPT:
            path.unlink()
    _step("bytecode")
    _compile(app, _conda_python(work / "native"))
    write_launchers(bundle)
    write_guides(bundle / "guides")
    _step("zip")
    return write_zip(bundle, out / f"DeltaGLM-{version}-windows.zip")


def _step(name: str) -> None:
    print(f"Building: {name}", flush=True)


def _conda_python(prefix: Path, *options: str) -> Path:
    command = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(prefix), "--channel", "conda-forge"]
    subprocess.run([*command, *options, f"python={PYTHON}"], check=True, stdout=subprocess.DEVNULL)
    return prefix


def _add_python(conda: Path, app: Path, licences: Path) -> None:
    """Python with the libraries that it links to, the Visual C++ ones among them, so that it needs no installer."""
    for name in ("Lib", "DLLs"):
        shutil.copytree(conda / name, app / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (conda / "python.exe", *conda.glob("*.dll")):
        shutil.copy(path, app)
    for path in (conda / "Library" / "bin").glob("*.dll"):
        if not (app / path.name).exists():
            shutil.copy(path, app / "DLLs")
    _remove(app, _UNUSED_OF_PYTHON)
    # With this file, Python looks nowhere else: another Python on the computer cannot interfere.
    (app / f"python{PYTHON.replace('.', '')}._pth").write_text("Lib\nDLLs\nLib\\site-packages\n")
    for record in (conda / "conda-meta").glob("*.json"):
        package = json.loads(record.read_bytes())
        texts = Path(package["extracted_package_dir"], "info", "licenses")
        if package["name"] not in _NOT_SHIPPED:
            _add_licence(licences, package["name"], package["version"], package["license"], texts.rglob("*"))


def pip_install(target: Path, *wanted: str) -> None:
    """Install into a folder that another Python will use."""
    options = "--quiet --disable-pip-version-check --root-user-action=ignore --no-compile --ignore-requires-python"
    subprocess.run([sys.executable, "-m", "pip", "install", *options.split(), "--target", target, *wanted], check=True)


def _add_libraries(target: Path, work: Path) -> None:
    wheel = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(work)]
    subprocess.run(wheel, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    locked = ["--only-binary=:all:", "--no-deps", *download_options("windows", PYTHON)]
    pip_install(target, *locked, *map(str, work.glob("*.whl")))


def _gather_licences(libraries: Path, licences: Path) -> None:
    """Bring each library's licence out of its deep folder."""
    for library in list(distributions(path=[str(libraries)])):
        about = library.metadata
        files = [libraries / file for file in library.files or () if ".dist-info" in file.parts[0]]
        texts = [
            file for file in files if re.search("licen[cs]e|copying|notice", str(file.relative_to(libraries)), re.I)
        ]
        stated = about.get_all("License-Expression") or about.get_all("License") or ["see its files"]
        if not texts and stated[0] == "Apache-2.0":  # Streamlit's wheel names it and has no copy
            texts = list(libraries.glob("requests-*.dist-info/licenses/LICENSE"))
        _add_licence(licences, library.name, library.version, stated[0].strip().partition("\n")[0], texts)
    _remove(libraries, ["*.dist-info/licenses"])


def _add_licence(licences: Path, name: str, version: str, stated: str, texts: Iterable[Path]) -> None:
    licences.mkdir(exist_ok=True)
    parts = [f"{name} {version}: {stated}"]
    parts += [
        f"--- {path.name} ---\n\n{path.read_text('utf-8', 'replace')}" for path in sorted(texts) if path.is_file()
    ]
    with (licences / f"{name.lower()}.txt").open("a", encoding="utf-8") as file:
        file.write("\n\n".join(parts) + "\n")


def _remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in list(folder.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _compile(app: Path, native: Path) -> None:
    """Bytecode that stays valid whatever dates unzipping gives the files: a USB stick is slow, and may be read-only."""
    python = native / ("python.exe" if sys.platform == "win32" else "bin/python")
    options = ["-q", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", str(app)]
    subprocess.run([python, "-W", "ignore", "-m", "compileall", *options, app / "Lib"], check=True)


def write_launchers(bundle: Path) -> None:
    """The room's launcher is whole by itself, because a double click inside a zip extracts that one file alone."""
    sources = ROOT / "packaging" / "launchers"
    launcher = (sources / LAUNCHER).read_text(encoding="ascii")
    scripts = {
        LAUNCHER: launcher,
        ROOM_LAUNCHER: launcher.replace("%*", "--share %*"),
        "app/deltaglm.bat": '@"%~dp0python.exe" -I -m deltaglm_core %*\n',
    }
    for name, text in scripts.items():
        (bundle / name).write_text(text, encoding="ascii", newline="\r\n")
    read_me = (sources / "README.txt").read_text(encoding="utf-8")
    (bundle / "LISEZMOI-README.txt").write_text(read_me, encoding="utf-8-sig", newline="\r\n")


def write_zip(bundle: Path, archive: Path) -> Path:
    """Zip a folder. One that Windows could not unzip, or that is too large to pass around, is refused."""
    files = {path.relative_to(bundle.parent).as_posix(): path for path in sorted(bundle.rglob("*")) if path.is_file()}
    longest = max(files, key=len)
    if len(longest) > MAX_PATH_LENGTH:
        sys.exit(f"This path has {len(longest)} characters, over the {MAX_PATH_LENGTH} allowed: {longest}")
    if len({name.lower() for name in files}) < len(files):
        sys.exit("Two files' names differ only by case.")
    archive.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for name, path in files.items():
            zipped.write(path, name)
    size, unzipped = archive.stat().st_size / 1e6, sum(path.stat().st_size for path in files.values()) / 1e6
    if size >= MAX_MEGABYTES:
        archive.unlink()
        sys.exit(f"The zip has {size:.0f} MB, over the {MAX_MEGABYTES} allowed.")
    print(
        f"{archive}: {size:.0f} MB; {len(files)} files of {unzipped:.0f} MB; paths of {len(longest)} characters at most"
    )
    return archive
