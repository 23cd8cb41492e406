"""Download the wheels of requirements.txt into a folder, for this machine or for others."""

import argparse
import subprocess
import sys
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]

# Each system's markers, and the newest wheel tags that it is taken to accept.
SYSTEMS = {
    "windows": ({"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"}, ["win_amd64"]),
    "macos": ({"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"}, ["macosx_14_0_arm64"]),
    "linux": (
        {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
        [*(f"manylinux_2_{minor}_x86_64" for minor in range(28, 16, -1)), "manylinux2014_x86_64"],
    ),
}


def download_options(system: str | None, python: str | None) -> list[str]:
    """What to ask pip for. pip would judge the requirements' markers by this machine, so they are judged here."""
    markers, tags = SYSTEMS[system] if system else ({}, [])
    options = [f"--platform={tag}" for tag in tags]
    if python:
        markers = {**markers, "python_version": python, "python_full_version": f"{python}.0"}
        options.append(f"--python-version={python}")
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line.strip() and not line.startswith("#")]
    return options + [f"{pin.name}{pin.specifier}" for pin in pins if not pin.marker or pin.marker.evaluate(markers)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py wheels", description=__doc__)
    parser.add_argument("folder", nargs="?", default=str(ROOT / "wheels"), metavar="DIR")
    parser.add_argument("--system", action="append", choices=SYSTEMS, help="may be repeated; by default, this one")
    parser.add_argument("--python", action="append", metavar="3.N", help="may be repeated; by default, this one")
    asked = parser.parse_args()
    pip = [sys.executable, "-m", "pip", "download", "--only-binary=:all:", "--no-deps", "--disable-pip-version-check"]
    for system, python in product(asked.system or [None], asked.python or [None]):
        if failure := subprocess.call([*pip, "--dest", asked.folder, *download_options(system, python)]):
            sys.exit(failure)


if __name__ == "__main__":
    main()
