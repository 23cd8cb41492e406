"""A Windows of our own to try the bundle in, for as long as a block lasts. None of this goes into the bundle."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

_PACKAGES = ("wine", "wine64", "binutils-mingw-w64-x86-64")
_ASSEMBLER, _LINKER = "x86_64-w64-mingw32-as", "x86_64-w64-mingw32-ld"
_SETTINGS = {
    "WINEARCH": "win64",
    "WINEDEBUG": "-all",
    # Wine's own C library and its WMI lack functions that NumPy and Python call.
    "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe,wbemprox=;ucrtbase=n,b",
    "LANG": "C.UTF-8",
    "LC_ALL": "C.UTF-8",
    "CI": "",  # tests that need R may skip here
}


@contextmanager
def windows(prefix: Path) -> Iterator[Path]:
    """Gives drive C. Within the block, `wine` runs in this prefix alone, and whatever it started ends with it."""
    if not all(map(shutil.which, ("wine", "wineserver", _LINKER))):
        install_from_debian(*_PACKAGES)
    prefix.mkdir(parents=True, exist_ok=True)
    with patch.dict(os.environ, _SETTINGS, WINEPREFIX=str(prefix)):
        # A user's computer chooses its own kernel. OpenBLAS 0.3.34 crashes on AMD Zen 4 and 5 if Haswell's is forced
        # (OpenMathLib/OpenBLAS#6021), as some build machines do.
        os.environ.pop("OPENBLAS_CORETYPE", None)
        try:
            # Wine's services inherit the streams of whatever starts them, and would hold a later command's pipe open.
            for command in ("wineserver -p", "wine wineboot -i", "wine winecfg -v win10", "wine cmd /c exit"):
                _quietly(*command.split())
            _add_random_numbers(prefix / "drive_c" / "windows" / "system32")
            yield prefix / "drive_c"
        finally:
            stop_programs()


def stop_programs() -> None:
    """End every program of the current prefix, and no other."""
    for option in ("-k", "-w"):
        subprocess.run(["wineserver", option], check=False)


def note_addresses_opened(drive: Path) -> Callable[[], list[str]]:
    """Give Windows a default browser that only notes the addresses. The function returned reads them."""
    browser, notes = drive / "browser.sh", drive / "browser.sh.txt"
    browser.write_text('#!/bin/sh\necho "$1" >> "$0.txt"\n')
    browser.chmod(0o755)
    notes.touch()
    _quietly("wine", "reg", "add", r"HKCU\Software\Wine\WineBrowser", "/v", "Browsers", "/d", str(browser), "/f")
    return lambda: notes.read_text().split()


def install_from_debian(*packages: str) -> None:
    if not shutil.which("apt-get"):
        sys.exit(f"The check needs what Debian calls {', '.join(packages)}.")
    apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], check=True, stdout=subprocess.DEVNULL)


def _add_random_numbers(system: Path) -> None:
    """Libraries written in Rust ask bcryptprimitives.dll for them. Wine 8 lacks it, so pass them on to advapi32."""
    library = system / "bcryptprimitives.dll"
    if not library.exists():
        exports, empty = library.with_suffix(".def"), library.with_suffix(".o")
        exports.write_text("LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        _quietly(_ASSEMBLER, "-o", str(empty))
        _quietly(_LINKER, "--shared", "-e", "0", "-o", str(library), str(empty), str(exports))


def _quietly(*command: str) -> None:
    nothing = subprocess.DEVNULL
    subprocess.run(command, check=True, stdin=nothing, stdout=nothing, stderr=nothing, timeout=600)
