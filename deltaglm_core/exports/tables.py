"""The tables that `deltaglm run` writes."""

from contextlib import suppress

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.effort import effort_table
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.diagnostics import distribution as spread
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.bundle import SAVED_STUDY
from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.exports.findings import findings_table
from deltaglm_core.exports.folder import WRITTEN_LIST
from deltaglm_core.exports.names import distinct_names
from deltaglm_core.indices.seasons import season_factors, seasonal_index, varies_by_year
from deltaglm_core.indices.specification import Specification
from deltaglm_core.locale import Translator
from deltaglm_core.models.anova import anova
from deltaglm_core.study import Study
from deltaglm_core.study.models import PartName

_OTHER_NAMES = (
    *("scenarios.csv", "drift.csv", "report.html", "report.docx", "results.xlsx", "check.R", "check_data", "exports"),
    *("effort.csv", "stocks.csv", "stocks", "README.txt", SAVED_STUDY, WRITTEN_LIST),
)


def series_folders(study: Study) -> dict[str, str]:
    """The folder of each series: its name, if that can be one."""
    return distinct_names(study.series, reserved=_OTHER_NAMES)


def specification_of(analysis: Analysis, name: str) -> Specification:
    """A modelled series' choices as they were applied, with any terms that a search found."""
    model = analysis.series(name).model
    return model.specification if model else analysis.specification(name)


def anova_tables(analysis: Analysis, name: str) -> dict[PartName, pd.DataFrame]:
    """The sequential table of each of a series' models, computed once for all the files that show it."""
    model = analysis.series(name).model
    fits = model.fits if model else {}
    return analysis.cached("series", name, lambda: {part: anova(fits[part]) for part in fits})


def series_tables(analysis: Analysis, name: str, t: Translator) -> dict[str, pd.DataFrame]:
    """A series' tables, by file name. It has no table for a model that it does not have."""
    result = analysis.series(name)
    tables = {"index.csv": result.table(t)}
    if result.model:
        tables["models.csv"] = result.models_table()
        tables |= {f"anova_{part}.csv": table for part, table in anova_tables(analysis, name).items()}
        if len(terms := result.terms_table()):
            tables["terms.csv"] = terms
        seasons = [factor for factor in season_factors(result.model) if varies_by_year(result.model, factor)]
        if seasons and analysis.study.series[name].method == "delta":
            tables["index_by_season.csv"] = seasonal_index(result.model, seasons[0])
        if analysis.study.series[name].robustness:
            found = robustness(analysis, name)
            tables |= {"robustness.csv": found.table(), "robustness_changes.csv": found.changes_table(t.plain)}
    tables |= spatial_tables(analysis, name)
    return tables | {"ledger.csv": result.ledger.table(t), "findings.csv": findings_table(analysis, name, t)}


def spatial_tables(analysis: Analysis, name: str) -> dict[str, pd.DataFrame]:
    """What a model of position adds: the density at each place, how the stock is spread, and each zone's index."""
    series, density = analysis.study.series[name], spread.density_of(analysis, name)
    if density is None:
        return {}
    tables = {
        "density.csv": spread.density_table(density, errors=False),
        "distribution.csv": spread.distribution(density).table(),
    }
    zones = {}
    for column in spread.zonings(density, series):
        with suppress(DeltaGLMError):  # too many zones, or none that holds a place
            zones[column] = spread.zone_indices(density, series, column).table()
    return tables | ({"index_by_zone.csv": stacked(zones, "column")} if zones else {})


def scenarios_table(analysis: Analysis) -> pd.DataFrame:
    return stacked({name: analysis.scenario(name).table() for name in analysis.study.scenarios}, "scenario")


def drift_table(analysis: Analysis) -> pd.DataFrame:
    return stacked({name: analysis.scenario(name).drift_table() for name in analysis.study.scenarios}, "scenario")


def scenario_index_table(analysis: Analysis, name: str, *, smoothed: bool) -> pd.DataFrame:
    """One scenario's index, smoothed or not, in the columns of a series' index."""
    result = analysis.scenario(name)
    index = result.smoothed if smoothed else result.combined
    relative = index.relative()
    bounds = {"se_log": index.se_log, "lower": index.lower, "upper": index.upper}
    ratio = {"relative": relative.values, "se_log_relative": relative.se_log}
    return pd.DataFrame({"year": index.years, "index": index.values, **bounds, **ratio})


def stacked(tables: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """The tables one under another, with their names in a first column."""
    filled = {name: table for name, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=[column]).reset_index(level=0).reset_index(drop=True)


def result_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """Every table as CSV, by relative path."""
    tables = {
        f"{folder}/{file}": table
        for name, folder in series_folders(analysis.study).items()
        for file, table in series_tables(analysis, name, t).items()
    }
    if analysis.study.scenarios:
        tables |= {"scenarios.csv": scenarios_table(analysis), "drift.csv": drift_table(analysis)}
    if (effort := effort_table(analysis)) is not None:
        tables["effort.csv"] = effort
    return {path: csv_bytes(table) for path, table in tables.items()}
