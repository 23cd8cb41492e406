"""The results as tables for people, in their language."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.bundle import base_name, files_at_hand
from deltaglm_core.exports.presented import Column, Kind, column, labelled_cells
from deltaglm_core.exports.tables import anova_tables, specification_of
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.models.anova import stars
from deltaglm_core.records.summaries import by_level
from deltaglm_core.study.models import PartName

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("year", "first_year", "step"), "whole"),
    **dict.fromkeys(
        ("records", "positives", "df", "df_residual", "rows", "remaining", "presences", "absences", "indexed"), "count"
    ),
    **dict.fromkeys(
        ("deviance", "aic", "percent_of_total", "percent_of_explained", "present_percent", "share"), "fixed"
    ),
    **dict.fromkeys(("change", "change_lower", "change_upper"), "fixed"),
    "weight": "exact",
    "p": "p",
}
_TITLES = {
    "absences": "report.of_absences",
    "presence": "report.of_presence",
    "positive": "report.of_positive",
    "predicted": "report.of_expected",
}


def titled(frame: pd.DataFrame, t: Translator) -> list[Column]:
    """A frame with the output files' column names, under titles. The user's own columns go by their labels."""
    frame = labelled_cells(frame, t)
    return [
        column(
            t(_TITLES.get(name) or f"columns.of_{name}"),
            values,
            _KINDS.get(name, "number" if values.dtype.kind == "f" else "text"),
        )
        for name, values in frame.items()
    ]


def anova_frame(analysis: Analysis, name: str, half: PartName, t: Translator) -> pd.DataFrame:
    table = anova_tables(analysis, name)[half]
    return table.assign(term=[*table["term"][:-1], t("columns.residual")], stars=table["p"].map(stars))


def models_frame(analysis: Analysis, name: str, t: Translator) -> pd.DataFrame:
    table = analysis.series(name).models_table().drop(columns="correction")
    table = table if table["shape"].notna().any() else table.drop(columns="shape")
    models = [t(f"columns.half_{half}") for half in table["model"]]
    return table.assign(model=models, family=[t(f"columns.family_{family}") for family in table["family"]])


def counts_frame(analysis: Analysis, name: str) -> pd.DataFrame:
    """The records of each level of each factor, the year first."""
    records = analysis.records(name)
    tables = {factor: by_level(records, levels.array) for factor, levels in records.factors.items()}
    table = pd.concat(tables, names=["factor", "level"]).reset_index()
    total = table["presences"] + table["absences"]
    counts = {"records": total, "presences": table["presences"], "present_percent": 100 * table["presences"] / total}
    return table[["factor", "level"]].assign(**counts, mean=table["mean"], absences=table["absences"])


def weights_frame(analysis: Analysis, name: str) -> pd.DataFrame:
    """A row for each weighted stratum; none if the weights are equal."""
    grid = specification_of(analysis, name).grid
    by = grid.weighted_factors
    if not by:
        return pd.DataFrame()
    weights = np.ravel(grid.totals(by))
    strata = [" × ".join(levels) for levels in pd.MultiIndex.from_product([grid.levels[factor] for factor in by])]
    shares = 100 * weights / weights.sum()
    return pd.DataFrame({"factor": " × ".join(by), "level": strata, "weight": weights, "share": shares})


def files_frame(analysis: Analysis) -> pd.DataFrame:
    files = files_at_hand(analysis.study, analysis.files)
    return pd.DataFrame({"file": map(base_name, files), "sha256": [file.digest for file in files.values()]})


def side_by_side(indices: Sequence[tuple[str, YearlyIndex]], t: Translator, *, gaps: bool = True) -> list[Column]:
    """A column for each named index. With `gaps`, a year that none of them has gets an empty row."""
    years = np.concatenate([index.years for _, index in indices])
    calendar = list(range(years.min(), years.max() + 1)) if gaps else np.unique(years).tolist()
    columns = [
        column(name, pd.Series(index.values, index.years).reindex(calendar), "number") for name, index in indices
    ]
    return [column(t("common.year"), calendar, "whole"), *columns]
