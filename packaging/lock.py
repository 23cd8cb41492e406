"""Resolve pyproject.toml into packaging/requirements.lock, then pin requirements.txt from it. It needs uv.

Versions already locked stay as they are, unless this is given uv's `--upgrade` or `--upgrade-package NAME`.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = "packaging/requirements.lock"

# Without a header or annotations, the files name no registry.
COMPILE = "uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet"

if __name__ == "__main__":
    subprocess.run([*COMPILE.split(), "--all-extras", "-o", LOCK, *sys.argv[1:]], cwd=ROOT, check=True)
    subprocess.run([*COMPILE.split(), "-c", LOCK, "-o", "requirements.txt"], cwd=ROOT, check=True)
