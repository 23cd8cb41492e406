"""The Word report's processor time, against that of an earlier commit.

    python -m benchmarks.report [STUDY] [--against COMMIT]

It uses the built-in example unless given a study. Each report is the first of a new process, once the indices and
their checks are computed, as on the Export page. It exits 1 if the median ratio is over a third.
"""

import argparse
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from deltaglm_core.example import write_example

ROOT = Path(__file__).parents[1]
TARGET, PAIRS = 1 / 3, 3

_TIMED = """
import sys, time
from deltaglm_core import open_study
from deltaglm_core.exports.everything import report_docx
from deltaglm_core.exports.findings import statuses
from deltaglm_core.locale import Translator
analysis = open_study(sys.argv[1])
statuses(analysis)
start = time.process_time()
report_docx(analysis, Translator("fr"))
print(time.process_time() - start)
"""


def seconds(source: Path, study: Path) -> float:
    environment = {**os.environ, "PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", _TIMED, str(study)], cwd=source, env=environment))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path)
    parser.add_argument("--against", default="42c284b")
    asked = parser.parse_args()
    with TemporaryDirectory() as folder:
        earlier = Path(folder, "earlier")
        archive = subprocess.check_output(["git", "archive", "--format=zip", asked.against], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(earlier)
        subprocess.run([sys.executable, "-m", "compileall", "-q", earlier / "deltaglm_core"], check=True)
        study = (asked.study or write_example(Path(folder, "example"))).resolve()
        pairs = [(seconds(ROOT, study), seconds(earlier, study)) for _ in range(PAIRS)]
    for now, then in pairs:
        print(f"{now:5.1f} s against {then:5.1f} s")
    ratio = median(now / then for now, then in pairs)
    print(f"median ratio {ratio:.2f}, target {TARGET:.2f}")
    return int(ratio > TARGET)


if __name__ == "__main__":
    sys.exit(main())
