import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from deltaglm_core.cli import main

ROOT = Path(__file__).parents[1]
STUDY = """format = 1
[series.a]
file = "a.csv"
kind = "survey"
year = "year"
index = "index"
"""


@pytest.fixture
def deltaglm(capsys, tmp_path, monkeypatch):
    """Runs the command in a folder that holds a small study, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    Path("study.toml").write_text(STUDY)
    Path("a.csv").write_text("year;index\n2001;1,5\n2002;0\n2003;2\n")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return run


def python(*arguments, **environment):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
    return subprocess.run([sys.executable, *arguments], capture_output=True, env=environment, check=False)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


def test_the_example_runs_to_the_promised_tables(deltaglm):
    assert deltaglm("example ex")[0] == deltaglm("run ex/study.toml --out ex")[0] == 0
    anova = "term,df,deviance,percent_of_total,percent_of_explained,p"
    for file, header in {
        "Survey/index.csv": "year,index,se_log,lower,upper,relative,se_log_relative,nominal,records,positives,note",
        "Survey/models.csv": "model,terms,records,df_residual,deviance,aic,dispersion",
        "Survey/anova_presence.csv": anova,
        "Survey/anova_positive.csv": anova,
        "Survey/ledger.csv": "file,step,reason,outcome,rows",
        "scenarios.csv": "scenario,year,combined,smoothed,se_log,lower,upper",
        "drift.csv": "scenario,series,percent,first_year",
    }.items():
        assert contents("ex")[file].startswith(header.encode())


def test_export_then_run_from_the_saved_study_leaves_nothing_stale(deltaglm):
    code, _, errors = deltaglm("export study.toml --out out")
    assert code == 0
    assert "caught nothing in 2002" in errors
    exported = contents("out")
    assert {"report.html", "report.docx", "results.xlsx", "check.R", "exports/a/ss3.txt"} <= set(exported)
    Path("a.csv").unlink()
    assert deltaglm("export out/study.deltaglm --out out")[0] == deltaglm("run out/study.deltaglm --out out")[0] == 0
    assert set(contents("out")) == {
        ".deltaglm-files.json",
        "a/index.csv",
        "a/ledger.csv",
        "a/findings.csv",
        "stocks.csv",
        "study.deltaglm",
    }
    assert contents("out")["a/index.csv"] == exported["a/index.csv"]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"index"', '"indice"', "indice"),
        ("kind", "knid", "knid"),
        ("a.csv", "b.csv", "b.csv"),
        ("format = 1", "format = 9", "format 9"),
        ("[series.a]", "[series.a", "Line 2"),
        (STUDY, "format = 1", "no series"),
        ("format = 1", 'format = 1\n[export]\ncatch = { file = "c.csv", year = "y", catch = "c" }', "c.csv"),
    ],
)
def test_a_fault_exits_2_and_leaves_the_folder_as_it_was(deltaglm, old, new, named):
    deltaglm("run study.toml --out out")
    before = contents("out")
    Path("study.toml").write_text(STUDY.replace(old, new))
    for folder in ("out", "new"):
        code, _, errors = deltaglm(f"export study.toml --out {folder}")
        assert code == 2
        assert named in errors.splitlines()[-1]
    assert contents("out") == before
    assert not Path("new").exists()


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("run none.toml --out out --lang fr", "introuvable"),
        ("--lang=fr run study.toml", "Erreur"),
        ("run study.toml", "--out"),
        ("run study.toml --out a.csv", "is a file"),
        ("run a.csv --out out", "a.csv"),
        ("run . --out out", "not found"),
        ("walk", "walk"),
        ("run --lang de", "“de”"),
        ("app --port 99999", "--port"),
        ("app --study none.toml", "none.toml"),
        ("inspect none.csv", "none.csv"),
    ],
)
def test_a_wrong_command_exits_2(deltaglm, line, said):
    code, _, errors = deltaglm(line)
    assert code == 2
    assert said in errors


def test_the_system_language_is_the_default(deltaglm, monkeypatch):
    monkeypatch.setenv("LC_ALL", "fr_SN.UTF-8")
    assert "Calculer une étude" in deltaglm("--help")[1]
    assert "Compute a study" in deltaglm("--help --lang en")[1]


def test_the_example_spares_a_study_of_the_same_name(deltaglm):
    assert "study.kept-1.toml" in deltaglm("example .")[2]
    assert Path("study.kept-1.toml").read_text() == STUDY


def test_inspect(deltaglm):
    code, printed, _ = deltaglm("inspect a.csv")
    assert code == 0
    assert "semicolon" in printed.lower()
    assert deltaglm("inspect a.csv --csv")[1] == "year,index\n2001,1.5\n2002,0\n2003,2\n"
    with pd.ExcelWriter("b.xlsx") as book:
        for sheet in ("one", "two"):
            pd.DataFrame({sheet: [1, 2], "x": [3, 4]}).to_excel(book, sheet_name=sheet, index=False)
    assert list(pd.read_csv(io.StringIO(deltaglm("inspect b.xlsx --csv --sheet two")[1]))) == ["two", "x"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", {"port": None, "browser": True, "share": False, "study": None, "language": None}),
        ("--port 9000 --lang fr", {"port": 9000, "language": "fr"}),
        ("app --no-browser --share --study study.toml", {"browser": False, "share": True, "study": Path("study.toml")}),
    ],
)
def test_app_hands_its_options_to_the_server(deltaglm, monkeypatch, line, expected):
    given = {}
    monkeypatch.setattr("deltaglm_core.server.launch.serve", lambda **options: given.update(options))
    assert deltaglm(line)[0] == 0
    assert expected.items() <= given.items()


def test_the_command_starts_without_the_statistics():
    heavy = "{'numpy', 'pandas', 'scipy', 'statsmodels', 'streamlit', 'plotly'}"
    assert python("-c", f"import sys, deltaglm_core.cli; print({heavy} & set(sys.modules))").stdout.strip() == b"set()"


def test_a_windows_code_page_takes_any_name(deltaglm):
    Path("study.toml").write_text(STUDY.replace("series.a", 'series."é≥🐟"'), encoding="utf-8")
    done = python("-m", "deltaglm_core", "run", "study.toml", "--out", "o", "--lang", "fr", PYTHONIOENCODING="cp850")
    assert done.returncode == 0, done.stderr
    assert "é>=\\U0001f41f" in done.stdout.decode("cp850")


@pytest.mark.parametrize("file", ["study.toml", "study.deltaglm"])
def test_format_1_still_gives_its_numbers(deltaglm, file):
    saved = ROOT / "tests" / "exports" / "format_1"
    study = saved / file if file.endswith(".toml") else shutil.copy(saved / file, "alone.deltaglm")
    with pytest.raises(SystemExit, match="0"):
        main(["export", str(study), "--out", "out"])
    expected = pd.read_csv(saved / "expected.csv")
    for (path, name), values in expected.groupby(["file", "column"]):
        assert pd.read_csv(Path("out", path))[name].tolist() == pytest.approx(values["value"].tolist(), nan_ok=True)
