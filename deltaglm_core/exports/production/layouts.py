"""Each production model's files."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.exports.production import loaders
from deltaglm_core.exports.production.inputs import Inputs, stand_in_for_zero
from deltaglm_core.exports.production.priors import RESILIENCE_NAMES, START_RANGES
from deltaglm_core.locale import Translator

Model = Literal["jabba", "spict", "cmsy", "ss3", "demerstem", "sheet"]
MODELS: dict[Model, str] = {
    "jabba": "JABBA",
    "spict": "SPiCT",
    "cmsy": "CMSY++",
    "ss3": "Stock Synthesis",
    "demerstem": "demerstem",
    "sheet": "Excel",
}
WITH_PRIORS: tuple[Model, ...] = ("jabba", "spict", "cmsy")

_CMSY_ID_COLUMNS = (
    *("Stock", "Name", "ScientificName", "Group", "Region", "Subregion", "Source", "StartYear", "EndYear"),
    *("Resilience", "r.low", "r.hi", "stb.low", "stb.hi", "int.yr", "intb.low", "intb.hi", "endb.low", "endb.hi"),
    *("e.creep", "btype", "force.cmsy", "Comment"),
)


def files_for(model: Model, inputs: Inputs, t: Translator) -> dict[str, bytes]:
    """One model's files, by name."""
    files = _LAYOUTS[model](inputs, t)
    if model in WITH_PRIORS:
        files["ceiling.csv"] = _csv(inputs.ceilings.rename("ceiling").rename_axis("year").reset_index())
    return files


def _jabba(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    tables = {"cpue": inputs.indices, "se": inputs.errors, "catch": _without_zeros(inputs.catch).to_frame("catch")}
    files = {
        f"jabba_{name}.csv": _csv(table.reset_index(names="year", allow_duplicates=True))
        for name, table in tables.items()
    }
    return files | {"jabba_load.R": loaders.jabba_loader(inputs, t).encode()}


def _spict(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    rows, errors = [], inputs.errors.mean()
    for name, index in inputs.indices.items():
        factors, month = inputs.errors[name] / errors[name], inputs.months.get(name)
        delay = round((month - 0.5) / 12, 4) if month else 0.5
        rows += [(name, year + delay, value, factors[year]) for year, value in index.dropna().items()]
    return {
        "spict.csv": _csv(pd.DataFrame(rows, columns=["series", "timeI", "obsI", "stdevfacI"])),
        "spict_errors.csv": _csv(errors.rename("sd").rename_axis("series").reset_index()),
        "spict_catch.csv": _csv(inputs.catch.rename("obsC").rename_axis("timeC").reset_index()),
        "spict_load.R": loaders.spict_loader(inputs, t).encode(),
    }


def _cmsy(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    facts, years = inputs.facts, inputs.catch.index
    single = inputs.single / np.exp(np.log(inputs.single).mean())
    table = pd.DataFrame({"Stock": inputs.stock, "yr": years, "ct": _without_zeros(inputs.catch), "bt": single})
    known = {
        **dict.fromkeys(("Stock", "Name"), inputs.stock),
        **dict(zip(("stb.low", "stb.hi"), START_RANGES[facts.depletion] if facts.depletion else (), strict=False)),
        "StartYear": years[0],
        "EndYear": years[-1],
        "Resilience": RESILIENCE_NAMES[facts.resilience or "medium"],
        "btype": "CPUE",
        "force.cmsy": False,
    }
    return {
        "cmsy.csv": _csv(table),
        "cmsy_id.csv": _csv(pd.DataFrame([known], columns=list(_CMSY_ID_COLUMNS))),
        "cmsy_load.R": loaders.cmsy_loader(inputs, t).encode(),
    }


def _ss3(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    return {"ss3.txt": loaders.ss3_lines(inputs).encode(), "ss3_load.txt": loaders.ss3_loader(inputs, t).encode()}


def _demerstem(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    """Its Pella-Tomlinson bounds fail on an index scaled to 1, so this one keeps the reference's units."""
    tables = {"index": inputs.single.dropna().rename("IA"), "catch": inputs.catch.rename("Catch")}
    return {f"demerstem_{name}.csv": _csv(table.rename_axis("Year").reset_index()) for name, table in tables.items()}


def _sheet(inputs: Inputs, t: Translator) -> dict[str, bytes]:
    table = pd.concat([inputs.catch.rename("catch"), inputs.single.rename("index")], axis=1)
    if inputs.indices.shape[1] > 1:
        table = pd.concat([table, inputs.indices], axis=1)
    form = inputs.csv_form or ("french_excel" if t.decimal_mark == "," else "plain")
    table = table.reset_index(names="year", allow_duplicates=True)
    return {"spreadsheet.csv": csv_bytes(table, french_excel=form == "french_excel")}


def _without_zeros(catch: pd.Series) -> pd.Series:
    return catch.mask(catch == 0, stand_in_for_zero(catch))


def _csv(table: pd.DataFrame) -> bytes:
    return csv_bytes(table, missing="NA")


_LAYOUTS: dict[Model, Callable[[Inputs, Translator], dict[str, bytes]]] = {
    "jabba": _jabba,
    "spict": _spict,
    "cmsy": _cmsy,
    "ss3": _ss3,
    "demerstem": _demerstem,
    "sheet": _sheet,
}
