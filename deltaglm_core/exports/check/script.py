"""The text of check.R: the study's settings, then the R code of this folder, which is the same for every study."""

from importlib.resources import files
from textwrap import fill
from typing import Any

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.check.data import r_names, records_table, weights_table
from deltaglm_core.exports.csv_files import csv_bytes, inert
from deltaglm_core.exports.names import ascii_name
from deltaglm_core.exports.r_text import Code, r_value
from deltaglm_core.exports.tables import series_folders, specification_of
from deltaglm_core.locale import Translator
from deltaglm_core.models.terms import Term
from deltaglm_core.study import Study

TOLERANCE = 1e-5
LARGEST_DESIGN = 20_000_000
_PARTS = ("models", "indices", "scenarios", "compare")

Settings = dict[str, Any]


def check_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """check.R and its `check_data` folder. The script compares its results with the tables of `run` beside it."""
    study, t = analysis.study, t.plain
    series = []
    data: dict[str, bytes] = {}
    for number, (name, folder) in enumerate(series_folders(study).items(), start=1):
        settings, tables = _series(analysis, name)
        paths = {kind: f"check_data/{number}_{ascii_name(name) or 'series'}_{kind}.csv" for kind in tables}
        data |= {paths[kind]: csv_bytes(table) for kind, table in tables.items()}
        remark = "bootstrap" if "bootstrap" in tables else "ready_made" if study.series[name].index else "refitted"
        series.append({"label": t(f"r_check.series_{remark}", name=name), "results": folder, **paths, **settings})
    says = {
        "largest": t("r_check.largest"),
        "agrees": t("r_check.agrees"),
        "differs": t("r_check.differs", tolerance=TOLERANCE),
    }
    scenarios = [_scenario(study, name, t) for name in study.scenarios]
    whole = {
        "series": series,
        "scenarios": scenarios,
        "tolerance": TOLERANCE,
        "largest_design": LARGEST_DESIGN,
        "says": says,
    }
    preface = "\n#\n".join(
        fill(text, 118, initial_indent="# ", subsequent_indent="# ") for text in t("r_check.preface").split("\n")
    )
    code = [(files(__package__) / f"{part}.R").read_text(encoding="utf-8") for part in _PARTS]
    return {"check.R": "\n".join([preface, "", f"study <- {r_value(whole)}", "", *code]).encode(), **data}


def _series(analysis: Analysis, name: str) -> tuple[Settings, dict[str, pd.DataFrame]]:
    series, index = analysis.study.series[name], analysis.series(name).index
    if series.index is not None:
        given = pd.DataFrame({"year": index.years, "index": index.values, "se_log": index.se_log})
        return {"method": "ready_made"}, {"records": given}
    records, specification = analysis.records(name), specification_of(analysis, name)
    names = r_names(records)

    def formula(terms: tuple[Term, ...]) -> Code:
        return Code("~ " + (" + ".join(":".join(names[factor] for factor in term) for term in terms) or "1"))

    tables = {"records": records_table(records)}
    if specification.grid.tables:
        tables["weights"] = weights_table(specification.grid, names)
    if series.bootstrap and index.covariance is not None:
        tables["bootstrap"] = pd.DataFrame(index.covariance, columns=index.years)
    settings: Settings = {"method": series.method, "factors": tuple(names.values())}
    if series.method in ("stratified", "per_stratum"):
        settings["strata"] = tuple(names[factor] for factor in specification.strata)
    if series.method not in ("nominal", "stratified"):
        settings |= {
            "presence": formula(specification.terms("presence")),
            "positive": formula(specification.terms("positive")),
        }
        settings |= {"family": specification.catch_formula.family.name, "correction": specification.correction}
    return settings, tables


def _scenario(study: Study, name: str, t: Translator) -> Settings:
    scenario = study.scenarios[name]
    rule = scenario.drift if scenario.drift in ("optimistic", "medium", "pessimistic") else "given"

    def member(series: str, group: int) -> Settings:
        settings: Settings = {
            "number": list(study.series).index(series) + 1,
            "group": group,
            "reference": series == scenario.reference,
            "commercial": study.series[series].kind == "commercial",
            "weight": scenario.weights.get(series, 1) if isinstance(scenario.weights, dict) else 1,
        }
        if rule == "given":
            percent = scenario.drift.get(series, 0) if isinstance(scenario.drift, dict) else scenario.drift
            settings["percent"] = 0 if percent == "none" else percent
        optional = {
            "exclude_years": tuple(scenario.excluded(series)),
            "periods": [
                {"from": period.years[0], "to": period.years[1], "percent": period.percent}
                for period in scenario.drift_periods
                if period.series == series
            ],
            "steps": [
                {"year": step.year, "percent": step.percent} for step in scenario.drift_steps if step.series == series
            ],
        }
        return settings | {key: value for key, value in optional.items() if value}

    return {
        "label": t("r_check.scenario", name=name),
        "name": inert(name),
        "series": [member(series, number) for number, group in enumerate(scenario.groups, 1) for series in group],
        "drift": rule,
        "smooth": scenario.smooth,
        "inverse_variance": scenario.weights == "inverse_variance",
        "common_years_only": scenario.rescale_on == "common_years",
        "rescale_before_drift": scenario.rescale_before_drift,
    }
