"""From one table to a stock for each species, by the command line and by the pages."""

import io
import json

import docx
import openpyxl
import pandas as pd
import pytest

from deltaglm_core import Analysis, Study, analyse, load_study, study_text
from deltaglm_core.cache import clear_cache
from deltaglm_core.checks import series_status, settled
from deltaglm_core.cli import main
from deltaglm_core.cli.workers import in_parallel
from deltaglm_core.draft.species import species_caught
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.layouts import standard_scenarios
from deltaglm_core.stocks.batch import Batch
from deltaglm_core.stocks.joining import joined
from deltaglm_core.stocks.rows import stock_row
from deltaglm_core.stocks.species import cleaned_otherwise, with_cleaning_shared, with_own_species, with_species
from deltaglm_core.study import Series
from deltaglm_core.study.stocks import assembled, stock_series, stock_studies, stock_study, with_stock
from deltaglm_core.workspaces.kept import KeptRows, row_key
from tests.stocks.survey import TRENDS, analysis_of, hauls, series_of

T = Translator()


def deltaglm(*words):
    with pytest.raises(SystemExit) as ended:
        main([*map(str, words), "--lang", "en"])
    return ended.value.code


def test_every_species_with_enough_catches_becomes_a_stock_with_its_own_trend(tmp_path, capsys):
    hauls().to_csv(tmp_path / "survey.csv", index=False)
    assert (
        deltaglm("draft", tmp_path / "survey.csv", "--all-species", "--roles-only", "--out", tmp_path / "s.toml") == 0
    )
    assert "“Sawfish”: Too rare" in capsys.readouterr().err
    assert deltaglm("run", tmp_path / "s.toml", "--out", tmp_path / "out") == 0
    table = pd.read_csv(tmp_path / "out" / "stocks.csv").set_index("stock")
    assert list(table)[:5] == ["series", "change_percent", "lower", "upper", "serious_findings"]
    assert set(table.index) == set(TRENDS)
    for species, trend in TRENDS.items():  # from 2001–04 to 2010–12
        assert table.loc[species, "change_percent"] + 100 == pytest.approx(100 * 2.718 ** (8.5 * trend), rel=0.25)
        assert (tmp_path / "out" / table.loc[species, "series"] / "index.csv").exists()


def test_several_targets_are_drafted_as_each_would_be_alone_and_an_unknown_one_stops_no_other(tmp_path, capsys):
    hauls().to_csv(tmp_path / "survey.csv", index=False)
    start = "draft", tmp_path / "survey.csv", "--classical", "--out"
    assert deltaglm(*start, tmp_path / "all.toml", "--target", "sole", "--target", "Tuna", "--target", "Bream") == 0
    assert "Left out, “Tuna”" in capsys.readouterr().err
    assert deltaglm(*start, tmp_path / "one.toml", "--target", "Bream") == 0
    together = load_study(tmp_path / "all.toml")
    assert stock_series(together) == {"Sole": ["survey – Sole"], "Bream": ["survey – Bream"]}
    assert together.series["survey – Bream"] == load_study(tmp_path / "one.toml").series["survey"]
    assert deltaglm(*start, tmp_path / "none.toml", "--target", "Tuna", "--target", "Cod") == 2


def test_a_study_of_two_stocks_exports_their_table_and_each_ones_files(tmp_path):
    (tmp_path / "i.csv").write_text("year,a,b\n" + "".join(f"{2000 + at},{20 - at},{5 + at}\n" for at in range(9)))
    (tmp_path / "c.csv").write_text("year,tonnes\n" + "".join(f"{2000 + at},100\n" for at in range(9)))
    parts = {}
    for name in "ab":
        series = {name: Series.checked(file="i.csv", kind="commercial", year="year", index=name)}
        catch = {"file": "c.csv", "year": "year", "catch": "tonnes"}
        parts[name.upper()] = Study.checked(
            series=series, scenarios=standard_scenarios(series, T), export={"catch": catch}
        )
    (tmp_path / "s.toml").write_text(study_text(assembled(Study(), parts)), encoding="utf-8")
    assert deltaglm("export", tmp_path / "s.toml", "--out", out := tmp_path / "out") == 0
    scenarios = list(load_study(tmp_path / "s.toml").scenarios)
    for table in ("scenarios", "drift", "effort"):
        assert list(pd.read_csv(out / f"{table}.csv")["scenario"].unique()) == scenarios
    assert (pd.read_csv(out / "stocks.csv")["change_percent"] > 0).tolist() == [False, True]
    wanted = ("report.html", "results.xlsx", "check.R", "b/index.deltaglm-index", "stocks/B/report.docx")
    assert [path for path in (*wanted, *(f"exports/{name}" for name in scenarios)) if not (out / path).exists()] == []


def test_tasks_in_other_processes_come_back_in_order(monkeypatch):
    monkeypatch.setenv("DELTAGLM_WORKERS", "2")
    assert list(in_parallel([int, str, list], worthwhile=True)) == [0, "", []]


def test_the_list_gives_each_species_catch_and_presence_in_long_and_wide_tables(tmp_path):
    long = analysis_of(tmp_path, s=series_of("Sole", steps=[{"drop": "zone", "values": ["south"]}]))
    rows = hauls().query("zone == 'north'")
    wanted = {name: (pytest.approx(own["weight_kg"].sum()), len(own)) for name, own in rows.groupby("species")}
    assert {each.name: (each.catch, each.records) for each in species_caught(long, "s")} == wanted
    table = rows.pivot_table("weight_kg", ["haul", "year", "duration"], "species", fill_value=0).add_suffix("_kg")
    table.assign(total_kg=table.sum(axis=1)).to_csv(tmp_path / "wide.csv")
    wide = analysis_of(
        tmp_path, s={"file": "wide.csv", "kind": "survey", "year": "year", "catch": "Sole_kg", "effort": "duration"}
    )
    assert {each.name.removesuffix("_kg"): (each.catch, each.records) for each in species_caught(wide, "s")} == wanted


def test_two_targets_of_one_column_in_a_scenario_are_a_serious_finding(tmp_path):
    apart = analysis_of(tmp_path, sole=series_of("Sole"), bream=series_of("Bream"))
    mixed = apart.study.changed(scenarios={"Both": {"series": ["sole", "bream"], "reference": "sole"}})
    assert series_status(apart, "sole").open_of("mixed_species") == ()
    [finding] = series_status(Analysis(mixed, apart.files), "sole").open_of("mixed_species")
    assert (finding.severity, "Bream" in T(finding.message)) == ("serious", True)


def test_joining_two_names_puts_both_series_in_the_usual_scenarios(tmp_path):
    fleet = series_of("SOLEA", "fleet.csv", kind="commercial")
    study = analysis_of(tmp_path, sole=series_of("Sole"), bream=series_of("Bream"), fleet=fleet).study
    alone = stock_study(study, "SOLEA")
    study = with_stock(study, "SOLEA", alone.changed(scenarios=standard_scenarios(alone.series, T)))
    both = stock_study(joined(study, "Sole", "SOLEA", T), "Sole")
    assert both.scenarios == standard_scenarios(both.series, T)
    assert both.scenarios["Medium"].members == ("sole", "fleet")


def test_a_later_cleaning_goes_to_the_other_species_only_when_asked(tmp_path):
    step = {"drop": "year", "values": [2003]}
    analysis = analysis_of(
        tmp_path, sole=series_of("Sole", steps=[step]), bream=series_of("Bream", steps=[{"max_cpue": 900}])
    )
    assert cleaned_otherwise(analysis, "sole") == ["bream"]
    after = Analysis(with_cleaning_shared(analysis, "sole"), analysis.files)
    assert (
        after.study.series["bream"]
        == analysis_of(tmp_path, s=series_of("Bream", steps=[step, {"max_cpue": 900}])).study.series["s"]
    )
    assert cleaned_otherwise(after, "sole") == []


def test_a_file_added_to_a_stock_takes_its_species_and_never_renames_it(tmp_path):
    study = analysis_of(tmp_path, sole=series_of("Sole"), croaker=series_of("Croaker")).study
    part = stock_study(study, "Croaker").with_series(
        "fleet", Series.checked(**series_of("SOLEA", "fleet.csv", unsure=["target"]))
    )
    assert list(stock_series(with_stock(study, "Croaker", part.without_series("croaker")))) == ["Sole", "Croaker"]
    fleet = with_own_species(analyse(part, tmp_path), "Croaker", ["fleet"]).series["fleet"]
    assert (fleet.species.target, fleet.unsure) == ("Croaker", ())


def test_an_answer_about_the_file_holds_for_its_other_species(tmp_path):
    table = hauls()
    table.loc[table["haul"] % 20 == 0, "duration"] = -1
    table.to_csv(tmp_path / "odd.csv", index=False)
    analysis = analysis_of(tmp_path, odd=series_of("Sole", "odd.csv"))
    status = series_status(analysis, "odd", fit="never")
    [finding] = [each for each in status.open if each.page == "data"]
    answered = Analysis(settled(analysis.study, status, finding, "Failed hauls"), analysis.files)
    both = Analysis(with_species(answered, "odd", ["Bream"], T), analysis.files)
    assert [each.kind for each in series_status(both, "odd – Bream", fit="never").settled] == [finding.kind]


def test_a_kept_row_is_trusted_only_whole_and_under_its_own_key(tmp_path):
    analysis, kept = analysis_of(tmp_path, sole=series_of("Sole")), KeptRows(tmp_path)
    key, row = row_key(analysis), stock_row(analysis)
    kept.put(key, row)
    assert kept.get(key) == row
    path = tmp_path / "kept" / f"{key}.json"
    other = row_key(analysis.with_series("sole", analysis.study.series["sole"].changed(factors=[])))
    path.with_stem(other).write_bytes(path.read_bytes())
    assert kept.get(other) is None
    path.write_text(path.read_text("utf-8").replace(str(row.long_term.percent), "50.0"), "utf-8")
    assert kept.get(key) is None
    hauls(3).to_csv(tmp_path / "survey.csv", index=False)
    assert row_key(analysis) != key


def test_a_stopped_batch_keeps_what_it_has_done_and_resumes():
    def stopping(share):
        if share > 0.5:
            raise KeyboardInterrupt

    calls = []
    batch = Batch({key: lambda progress, key=key: calls.append(key) or key.upper() for key in "abcd"})
    with pytest.raises(KeyboardInterrupt):
        batch.run(stopping, threads=1)
    assert list(batch.done) == ["a", "b", "c"]
    batch.run(lambda share: None, threads=2)
    assert (calls, batch.done["d"]) == (list("abcd"), "D")


def table_of(app):
    return json.loads(app.widget("stocks_table").proto.json)["html"]


def test_the_page_drafts_each_species_and_computes_none_twice(tmp_path, monkeypatch):
    from pages.ui.stocks import computing
    from tests.pages.driver import App

    monkeypatch.setenv("DELTAGLM_HOME", str(tmp_path))
    app, table = App(), hauls().replace({"Bream": "<b>=Bream"}).query("species != 'Croaker'")
    app.visit("data")
    app.upload("data_files", ("survey.csv", table.to_csv(index=False).encode()))
    assert app.widgets("current_stock") == []
    app.click("several_species")
    app.click("draft_species")
    assert (app.page, app.errors, list(stock_series(app.study))) == ("stocks", [], ["Sole", "<b>=Bream"])
    first = table_of(app)
    assert (first.count("<svg"), "<b>=Bream" in first) == (2, False)
    sheets = openpyxl.load_workbook(io.BytesIO(app.download("stocks_xlsx")))
    assert [cell.value for cell in sheets["Stocks"]["A"]] == ["Stock", "Sole", "<b>=Bream"]
    word = docx.Document(io.BytesIO(app.download("stocks_docx")))
    assert (len(word.tables[0].rows), len(word.inline_shapes)) == (3, 2)

    computed, compute = [], computing._result

    def noting(analysis, *more, **keys):
        computed.extend(analysis.study.series)
        return compute(analysis, *more, **keys)

    monkeypatch.setattr(computing, "_result", noting)
    clear_cache()
    app.reload()
    assert (table_of(app), computed) == (first, [])
    workspace = app.workspace(app.token)
    sole = stock_studies(workspace.study)["Sole"].changed(briefing={"baseline": [2002, 2003]})
    workspace.change(with_stock(workspace.study, "Sole", sole))
    app.reload()
    assert (set(computed), "2002–2003" in table_of(app)) == ({"survey – Sole"}, True)
