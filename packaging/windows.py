"""Make the Windows bundle: one zip that holds Python, the locked libraries and DeltaGLM. It needs micromamba.

python packaging/windows.py --out DIR                  build it
python packaging/windows.py --out DIR --check          then unzip it and try it under Wine, on Debian
python packaging/windows.py --out DIR --check short    likewise, without the browser and the file tests
"""

import argparse
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import wine

ROOT = Path(__file__).resolve().parents[1]
_TOOLS = ("hatchling", "playwright", "pytest", "streamlit")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--check", nargs="?", const="full", choices=("full", "short"))
    asked = parser.parse_args()
    if not shutil.which("micromamba"):
        sys.exit("micromamba is not on PATH. It fetches the Windows Python.")
    sys.path.append(str(ROOT))
    if not all(map(find_spec, _TOOLS)):
        import run

        run.prepare(for_development=True)
        return run.start([__file__, *sys.argv[1:]])

    if asked.check == "full" and not shutil.which("chromium"):
        wine.install_from_debian("chromium", "fonts-dejavu-core")  # before the browser's driver looks for it

    from windows_bundle import build
    from windows_check import check

    with TemporaryDirectory(prefix="deltaglm-") as work:
        archive = build(asked.out.resolve(), Path(work, "build"))
        if asked.check:
            check(archive, Path(work, "check"), short=asked.check == "short")
    return 0


if __name__ == "__main__":
    sys.exit(main())
