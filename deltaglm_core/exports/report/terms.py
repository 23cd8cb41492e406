"""A series' curves, random terms and fields in the report."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.diagnostics.terms import curve, random_effects, sources_of_variation
from deltaglm_core.draft.naming import as_known, in_known_unit, known_names
from deltaglm_core.exports.presented import column
from deltaglm_core.exports.report.document import Block, Figure, Table
from deltaglm_core.figures.terms import curve_figure, random_effects_figure, variation_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.terms import AnyTerm
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName

_CURVE_HEIGHT = 300
_FIGURES = ("edf", "sd", "range", "spacing", "rho")


def term_blocks(model: IndexModel, series: Series, name: str, t: Translator) -> Iterator[Block]:
    """A table of the terms, a figure for each, with a panel for each part that has it, and their weights."""
    fits = {part: formula for part in model.fits if not (formula := model.specification.parts[part]).is_factors_only}
    if table := _table(model, name, t):
        yield table
    for term in dict.fromkeys(term for formula in fits.values() for term in formula.all_terms):
        parts = [part for part, formula in fits.items() if term in formula.all_terms]
        if term.kind in ("slope", "smooth"):
            caption = t("report_terms.curve", name=name, column=as_known(series, term.name), models=_named(parts))
            caption += f" {t('report_terms.held')}" if term.name in model.held else ""
            yield Figure(caption, partial(_curve_panels, model, series, parts, term, t))
        elif term.kind == "random":
            caption = t("report_terms.random", name=name, term=term.name, models=_named(parts))
            yield Figure(caption, partial(_random_panels, model, parts, term, t))
    if fits:
        caption = t("report_terms.variation", name=name, models=_named(list(fits)))
        caption += " " + t("model_page.variation_help")
        yield Figure(caption, partial(_variation_panels, model, series, list(fits), t))


def field_labels(t: Translator) -> dict[str, str]:
    """Plain words for the fields' names in the tables."""
    yearly = dict.fromkeys(("spatiotemporal", "ar1"), t("report_terms.field_yearly"))
    return {"spatial": t("report_terms.field_shared"), **yearly}


def _table(model: IndexModel, name: str, t: Translator) -> Table | None:
    rows = [
        (
            t(f"columns.half_{part}"),
            field_labels(t)[term.name] if term.kind == "field" else t.plain.escape(term.name),
            *(getattr(found, figure) for figure in _FIGURES),
        )
        for part, term, found in model.term_summaries()
        if term.kind != "slope"
    ]
    if not rows:
        return None
    frame = pd.DataFrame(rows, columns=["model", "term", *_FIGURES])
    numbers = frame[list(_FIGURES)].astype(float).dropna(axis=1, how="all").round(3)
    columns = [column(t(f"columns.of_{title}"), frame[title]) for title in ("model", "term")]
    columns += [
        column(t(f"report_terms.of_{title}"), values, "fixed" if title == "edf" else "number")
        for title, values in numbers.items()
    ]
    return Table(t("report_terms.table", name=name), columns)


def _named(parts: Sequence[PartName]) -> list[Message]:
    return [Message(f"report_terms.in_{part}") for part in parts]


def _curve_panels(
    model: IndexModel, series: Series, parts: Sequence[PartName], term: AnyTerm, t: Translator
) -> list[go.Figure]:
    curves = (in_known_unit(series, curve(model, part, term.name)) for part in parts)
    return [curve_figure(found, t, height=_CURVE_HEIGHT) for found in curves]


def _random_panels(model: IndexModel, parts: Sequence[PartName], term: AnyTerm, t: Translator) -> list[go.Figure]:
    return [random_effects_figure(random_effects(model, part, term.columns), term.name, part, t) for part in parts]


def _variation_panels(model: IndexModel, series: Series, parts: Sequence[PartName], t: Translator) -> list[go.Figure]:
    words = {"field": t.plain("report_terms.field"), "residual": t.plain("model_page.unexplained")}
    tables = (sources_of_variation(model, part).replace({"term": known_names(series)}) for part in parts)
    return [variation_figure(table, list(table["kind"].map(words).fillna(table["term"])), t) for table in tables]
