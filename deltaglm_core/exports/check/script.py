"""The text of check.R: the study's settings, then the R code of this folder, which is the same for every study."""

from collections.abc import Iterable, Iterator
from importlib.resources import files
from textwrap import fill

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.check.data import r_names, records_table, weights_table
from deltaglm_core.exports.check.parts import Settings, model_settings
from deltaglm_core.exports.csv_files import csv_bytes, inert
from deltaglm_core.exports.names import ascii_name, distinct_names
from deltaglm_core.exports.production.inputs import model_inputs, subjects
from deltaglm_core.exports.r_text import r_value
from deltaglm_core.exports.tables import series_folders, specification_of
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study

TOLERANCE = 1e-5
MIXED_TOLERANCE = 1e-3  # two searches for the same variances stop at slightly different places
LARGEST_DESIGN = 20_000_000
LARGEST_GAM = 300_000_000  # records × coefficients², about a minute
_PARTS = ("models", "mixed", "indices", "scenarios", "production", "compare")


def check_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """check.R and its `check_data` folder. The script compares its results with the tables beside it."""
    study, t = analysis.study, t.plain
    series = []
    data: dict[str, bytes] = {}
    for number, (name, folder) in enumerate(series_folders(study).items(), start=1):
        settings, tables = _series(analysis, name, t)
        paths = {kind: f"check_data/{number}_{ascii_name(name) or 'series'}_{kind}.csv" for kind in tables}
        data |= {paths[kind]: csv_bytes(table) for kind, table in tables.items()}
        remark = "bootstrap" if "bootstrap" in tables else "ready_made" if study.series[name].index else "refitted"
        label = t(f"r_check.series_{remark}", name=name)
        series.append({"label": label, "tolerance": _tolerance(study, [name]), "results": folder, **paths, **settings})
    whole = {
        "series": series,
        "scenarios": [_scenario(study, name, t) for name in study.scenarios],
        "exports": list(_exports(analysis, t)),
        "production": {key: getattr(study.export, key) for key in ("assumed_cv", "added_cv", "min_cv")},
        "largest_design": LARGEST_DESIGN,
        "largest_gam": LARGEST_GAM,
        "says": {
            "unchecked": t("r_check.unchecked"),
            "largest": t("r_check.largest"),
            "agrees": t("r_check.agrees"),
            "differs_in": t("r_check.differs_in"),
            "differs": t("r_check.differs"),
        },
    }
    preface = "\n#\n".join(
        fill(text, 118, initial_indent="# ", subsequent_indent="# ") for text in t("r_check.preface").split("\n")
    )
    code = [(files(__package__) / f"{part}.R").read_text(encoding="utf-8") for part in _PARTS]
    return {"check.R": "\n".join([preface, "", f"study <- {r_value(whole)}", "", *code]).encode(), **data}


def _tolerance(study: Study, names: Iterable[str]) -> float:
    return TOLERANCE if all(study.series[name].is_factors_only for name in names) else MIXED_TOLERANCE


def _series(analysis: Analysis, name: str, t: Translator) -> tuple[Settings, dict[str, pd.DataFrame]]:
    series, result = analysis.study.series[name], analysis.series(name)
    index = result.index
    if series.index is not None:
        given = pd.DataFrame({"year": index.years, "index": index.values, "se_log": index.se_log})
        return {"method": "ready_made"}, {"records": given}
    records, specification = analysis.records(name), specification_of(analysis, name)
    names, grid = r_names(records), specification.grid
    tables = {"records": records_table(records, with_effort="single" in specification.parts)}
    if grid.tables or grid.places:
        tables["weights"] = weights_table(grid, names)
    if series.bootstrap and index.covariance is not None:
        tables["bootstrap"] = pd.DataFrame(index.covariance, columns=index.years)
    settings: Settings = {"method": series.method, "factors": tuple(names.factors.values())}
    if result.area is not None:
        settings["area"] = result.area
    if series.method in ("stratified", "per_stratum"):
        settings["strata"] = tuple(names.factors[factor] for factor in specification.strata)
    if series.method not in ("nominal", "stratified"):
        settings |= model_settings(specification, result.model.fits if result.model else {}, names)
    if not series.is_factors_only:
        has_field = any(formula.field for formula in specification.parts.values())
        settings["if_given"] = t("r_check.field_given" if has_field else "r_check.variances_given")
    return settings, tables


def _exports(analysis: Analysis, t: Translator) -> Iterator[Settings]:
    """Each folder of production-model files: whose index it holds, over which years."""
    study = analysis.study
    exported = [name for name in subjects(study) if study.scenarios or analysis.series(name).index.usable.any()]
    for name, folder in distinct_names(exported).items():
        scenario = study.scenarios.get(name)
        for smoothed in (False, True) if scenario and scenario.smooth > 1 else (False,):
            try:
                inputs = model_inputs(analysis, name, smoothed=smoothed)
            except DeltaGLMError:  # then there are no such files
                continue
            path = f"exports/{folder}/smoothed" if smoothed else f"exports/{folder}"
            settings: Settings = {
                "label": t("r_check.export", folder=path),
                "tolerance": _tolerance(study, scenario.members if scenario else [name]),
                "folder": path,
                "scenario" if scenario else "series": subjects(study).index(name) + 1,
                "smoothed": smoothed,
                "fleets": tuple(inputs.fleets.values()),
                "years": (int(inputs.indices.index[0]), int(inputs.indices.index[-1])),
            }
            if scenario and study.export.indices == "separate" and not smoothed:
                settings["members"] = tuple(scenario.members.index(member) + 1 for member in inputs.indices)
            yield settings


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
        "tolerance": _tolerance(study, scenario.members),
        "name": inert(name),
        "series": [member(series, number) for number, group in enumerate(scenario.groups, 1) for series in group],
        "drift": rule,
        "smooth": scenario.smooth,
        "inverse_variance": scenario.weights == "inverse_variance",
        "common_years_only": scenario.rescale_on == "common_years",
        "rescale_before_drift": scenario.rescale_before_drift,
    }
