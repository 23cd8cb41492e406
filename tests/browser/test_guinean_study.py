"""The three Guinean series, from their upload to the exported archive, against R."""

import io
import subprocess
import sys
import zipfile

from deltaglm_core.study import load_study


def test_the_archive_agrees_with_r(shared, app, tmp_path):
    path = shared / "studies" / "bobo.toml"
    app.visit()
    app.upload("open_study", path, *((path.parent / name).resolve() for name in load_study(path).file_names))
    app.go("export")
    app.finish_jobs()
    zipfile.ZipFile(io.BytesIO(app.download("export_archive"))).extractall(tmp_path)
    command = [sys.executable, shared / "compare.py", shared / "expected" / "bobo", tmp_path]
    compared = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (compared.returncode, app.errors) == (0, []), compared.stdout
