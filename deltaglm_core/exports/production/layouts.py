"""Each production model's files, and the few lines that load them."""

from collections.abc import Callable
from textwrap import fill
from typing import Literal

import pandas as pd

from deltaglm_core.exports.csv_files import csv_bytes, inert, number_text
from deltaglm_core.exports.production.inputs import Inputs
from deltaglm_core.exports.r_text import r_string
from deltaglm_core.locale import Translator

Model = Literal["jabba", "spict", "cmsy", "ss3"]
MODELS: dict[Model, str] = {"jabba": "JABBA", "spict": "SPiCT", "cmsy": "CMSY++", "ss3": "Stock Synthesis"}

_MID_YEAR_MONTH = 7

_COMMENT_WIDTH = 54  # what the Export page shows without wrapping

_JABBA_LINES = """\
library(JABBA)
input <- build_jabba(
  catch = read.csv("jabba_catch.csv"),
  cpue = read.csv("jabba_cpue.csv"),
  se = read.csv("jabba_se.csv")
)
fit <- fit_jabba(input)"""

_SPICT_LINES = """\
library(spict)
catch <- read.csv("spict_catch.csv")
index <- read.csv("spict.csv", na.strings = "",
                  colClasses = c(series = "factor"))
series <- match(index$series, unique(index$series))
by_series <- function(x) unname(split(x, series))
input <- list(
  timeC = catch$timeC, obsC = catch$obsC,
  timeI = by_series(index$timeI),
  obsI = by_series(index$obsI),
  stdevfacI = by_series(index$stdevfacI)
)
fit <- fit.spict(input)"""


def files_for(model: Model, inputs: Inputs, t: Translator) -> dict[str, bytes]:
    """One model's files, by name."""
    loader = "ss3_load.txt" if model == "ss3" else f"{model}_load.R"
    return _LAYOUTS[model](inputs) | {loader: loading_text(model, inputs, t).encode()}


def loading_text(model: Model, inputs: Inputs, t: Translator) -> str:
    """How to load a model's files: advice as comments, then R code or, for Stock Synthesis, the fleets' lines."""
    years = inputs.catch.index
    advice = t.plain(f"production.load_{model}", first=int(years[0]), last=int(years[-1]))
    if model != "ss3" and inputs.catch.isna().any():
        advice += " " + t.plain("production.load_fill_catch")
    lines = {
        "jabba": _JABBA_LINES,
        "spict": _SPICT_LINES,
        "cmsy": f'catch_file <- "cmsy.csv"\nstocks <- {r_string(inert(inputs.stock))}',
        "ss3": "\n".join(f"{fleet} 1 0 0 # {' '.join(name.split())}" for fleet, name in enumerate(inputs.indices, 1)),
    }[model]
    return f"{fill(advice, _COMMENT_WIDTH, initial_indent='# ', subsequent_indent='# ')}\n{lines}\n"


def _jabba(inputs: Inputs) -> dict[str, bytes]:
    tables = {"cpue": inputs.indices, "se": inputs.errors, "catch": inputs.catch.to_frame("catch")}
    return {
        f"jabba_{name}.csv": _csv(table.reset_index(names="year", allow_duplicates=True))
        for name, table in tables.items()
    }


def _spict(inputs: Inputs) -> dict[str, bytes]:
    rows = []
    for name, index in inputs.indices.items():
        factors = inputs.errors[name] / inputs.errors[name].mean()
        rows += [(name, year + 0.5, value, factors[year]) for year, value in index.dropna().items()]
    return {
        "spict.csv": _csv(pd.DataFrame(rows, columns=["series", "timeI", "obsI", "stdevfacI"])),
        "spict_catch.csv": _csv(inputs.catch.rename("obsC").rename_axis("timeC").reset_index()),
    }


def _cmsy(inputs: Inputs) -> dict[str, bytes]:
    table = pd.DataFrame({"Stock": inputs.stock, "yr": inputs.catch.index, "ct": inputs.catch, "bt": inputs.single})
    return {"cmsy.csv": _csv(table)}


def _ss3(inputs: Inputs) -> dict[str, bytes]:
    lines = [
        f"{year} {_MID_YEAR_MONTH} {fleet} {number_text(value)} {number_text(inputs.errors[name][year])}"
        for fleet, name in enumerate(inputs.indices, start=1)
        for year, value in inputs.indices[name].dropna().items()
    ]
    return {"ss3.txt": "\n".join([*lines, "-9999 0 0 0 0", ""]).encode()}


def _csv(table: pd.DataFrame) -> bytes:
    return csv_bytes(table, missing="NA")


_LAYOUTS: dict[Model, Callable[[Inputs], dict[str, bytes]]] = {
    "jabba": _jabba,
    "spict": _spict,
    "cmsy": _cmsy,
    "ss3": _ss3,
}
