"""run.py, on a stand-in project with one tiny requirement, and with pip cut off from every index."""

import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.browser.server import ROOT


def pin(project, version):
    for name in ("requirements.txt", "packaging/requirements.lock"):
        (project / name).write_text(f"sardine=={version}\n")


def write_wheel(folder, version):
    folder.mkdir()
    with zipfile.ZipFile(folder / f"sardine-{version}-py3-none-any.whl", "w") as wheel:
        about = f"sardine-{version}.dist-info"
        wheel.writestr("sardine.py", f"VERSION = {version}")
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: sardine\nVersion: {version}\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")


def test_it_installs_from_wheels_once_and_passes_its_arguments_on(tmp_path):
    project = tmp_path / "clé USB"
    for folder in ("packaging", "deltaglm_core"):
        (project / folder).mkdir(parents=True)
    shutil.copy(ROOT / "run.py", project)
    (project / "deltaglm_core" / "__init__.py").touch()
    main = "import os, sys, sardine; print(sardine.VERSION, sys.argv[1:], os.path.isdir('stick')); sys.exit(2)"
    (project / "deltaglm_core" / "__main__.py").write_text(main)
    (project / "deltaglm_core" / "server").mkdir()
    (project / "deltaglm_core" / "server" / "desktop.py").write_text("import sys; print('opened', sys.argv[1:])")

    def run(*arguments):
        command, offline = [sys.executable, project / "run.py", *arguments], {**os.environ, "PIP_NO_INDEX": "1"}
        return subprocess.run(command, cwd=tmp_path, env=offline, capture_output=True, encoding="latin-1", check=False)

    pin(project, 1)
    failed = run("app")
    assert (failed.returncode, "The installation failed" in failed.stderr) == (1, True)

    write_wheel(tmp_path / "stick", 1)
    first = run("--wheels", "stick", "run", "a b.toml")
    assert (first.returncode, first.stdout) == (2, "1 ['run', 'a b.toml'] True\n")

    shutil.rmtree(tmp_path / "stick")
    later = run()
    assert (later.stdout, later.stderr) == ("1 [] False\n", "")

    pin(project, 2)
    write_wheel(project / "wheels", 2)
    assert run().stdout == "2 [] False\n"

    if os.name != "nt":
        pin(project, 3)
        write_wheel(tmp_path / "stick", 3)
        with ThreadPoolExecutor() as pool:
            together = list(pool.map(lambda _: run("--wheels", "stick"), range(2)))
        assert [each.stdout for each in together] == ["3 [] True\n"] * 2
        assert sum("Installing, once only" in each.stderr for each in together) == 1

        for launcher in ("DeltaGLM.sh", "DeltaGLM.command"):
            command, in_window = [shutil.copy(ROOT / launcher, project), "a b.deltaglm"], {"DELTAGLM_IN_TERMINAL": "1"}
            opened = subprocess.check_output(command, cwd=tmp_path, env=os.environ | in_window, input=b"")
            assert opened == b"opened ['a b.deltaglm']\n"


def test_on_windows_the_environment_of_a_deep_folder_lies_where_its_paths_fit(monkeypatch):
    environment_for = runpy.run_path(str(ROOT / "run.py"))["environment_for"]
    monkeypatch.setenv("LOCALAPPDATA", "C:/Users/Aminata Diallo/AppData/Local")
    deepest = "Lib/site-packages/" + "x" * 120  # the longest path in the wheels
    roots = [Path("C:/" + "d" * length) for length in range(1, 200)]
    places = [environment_for(root, windows=True) for root in roots]
    assert max(len(str(place / deepest)) for place in places) < 260
    assert (len(set(places)), places[0].parent) == (len(roots), roots[0])
    assert environment_for(roots[-1], windows=False).parent == roots[-1]
