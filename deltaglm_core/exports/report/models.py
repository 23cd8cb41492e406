"""A series' models in the report, each with its formula, its ANOVA, its interaction plots and its yearly prediction."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from math import prod

import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports import readable
from deltaglm_core.exports.presented import column
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.comments import comment_blocks
from deltaglm_core.exports.report.document import Block, Figure, Heading, Table, prose
from deltaglm_core.exports.report.terms import field_labels
from deltaglm_core.figures.index import trend_figure, unit_of
from deltaglm_core.figures.models import interaction_figure
from deltaglm_core.figures.theme import colour
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.views import trend_of
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.anova import anova
from deltaglm_core.models.fit import fit_model
from deltaglm_core.models.terms import Term, in_order, two_way
from deltaglm_core.study.comments import Topic
from deltaglm_core.study.models import PartName

_USUAL_PAIRS = 2
_MAX_SEARCHED_CELLS = 1_200  # of all the terms together; beyond, the fullest model takes seconds and fills pages


def delta_model(analysis: Analysis, name: str) -> IndexModel | None:
    """The models, if they are behind the index as they stand."""
    return analysis.series(name).model if analysis.study.series[name].method == "delta" else None


def yearly_prediction(analysis: Analysis, name: str, part: PartName) -> YearlyIndex:
    model = delta_model(analysis, name)
    assert model
    return analysis.cached("series", name, lambda: trend_of(model, part), part)


def model_blocks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    """Under another method, only that method is described. No comment is left out for want of its model."""
    model = delta_model(analysis, name)
    topics: list[Topic] = ["presence", "positive", "models"]
    if model is None:
        yield Heading(t("report.models"), level=2)
        yield prose(methods.models(analysis, name), t)
    for part in model.fits if model else ():
        assert model
        yield Heading(t(f"common.{part}"), level=2)
        yield prose(methods.model(analysis, name, part), t)
        yield _anova(analysis, name, model, part, t)
        if pairs := _pairs(model, part):
            named = Message(f"report_terms.in_{part}")
            caption = t(
                "report.interactions",
                name=name,
                model=named,
                pairs=["\u00a0×\u00a0".join(map(t.escape, pair)) for pair in pairs],
            )
            yield Figure(caption, partial(_interaction_panels, model, part, pairs, t), height=250)
        if part != "single" and (trend := yearly_prediction(analysis, name, part)).usable.any():
            series = analysis.study.series[name]
            caption = t(f"report.yearly_{part}", name=name, unit=unit_of(series))
            own = colour(list(analysis.study.series).index(name))
            yield Figure(caption, partial(_trend_panel, trend, part, own, t), height=220)
        if part == "presence":
            yield from comment_blocks(analysis, t, topics.pop(0), series=name)
    yield from comment_blocks(analysis, t, *topics, series=name)


def _anova(analysis: Analysis, name: str, model: IndexModel, part: PartName, t: Translator) -> Table:
    final, formula = readable.anova_frame(analysis, name, part, t), model.specification.parts[part]
    about = {"name": name, "model": Message(f"common.{part}")}
    if not formula.is_factors_only:
        terms, df, *others = readable.titled(final.assign(term=final["term"].replace(field_labels(t))), t)
        edf = replace(df, title=t("report_terms.of_edf"), kind="fixed")
        return Table(t("report_terms.anova", **about), [terms, edf, *others])
    search = analysis.cached("model", name, lambda: _fullest_anova(model, part), part)
    if search is None:
        return Table(t("report.anova", **about), readable.titled(final, t))
    rows = [*search["term"][:-1], t("columns.residual")]
    columns = [column(t("columns.of_term"), map(t.escape, rows))]
    for side, table in (("fullest", search.set_axis(rows)), ("final", final.set_index("term"))):
        shown = table.loc[~table.index.duplicated(), ["df", "percent_of_total", "p"]].reindex(rows)
        columns += [replace(each, title=t(f"report.of_{side}", title=each.title)) for each in readable.titled(shown, t)]
    return Table(t("report.anova_beside", **about), columns)


def _fullest_anova(model: IndexModel, part: PartName) -> pd.DataFrame | None:
    """That of all the terms among which a search chooses. None if it is the final model, or too large."""
    fit = model.fits[part]
    terms = in_order([*fit.terms, *two_way(list(model.cells.levels))])
    size = sum(prod(len(model.cells.levels[factor]) for factor in term) for term in terms)
    if size > _MAX_SEARCHED_CELLS or len(terms) == len(fit.terms):
        return None
    try:
        return anova(fit_model(model.cells, terms, fit.family, solver="sparse"))
    except DeltaGLMError:
        return None


def _pairs(model: IndexModel, part: PartName) -> list[Term]:
    """Every two-way interaction in the model and, to fill the row, the year with each factor, then other pairs."""
    formula = model.specification.parts[part]
    factors = [factor for factor in model.cells.levels if factor in (model.year, *formula.factors)]
    fitted = {frozenset(term) for term in formula.terms if len(term) == 2}
    pairs = sorted(combinations(factors, 2), key=lambda pair: frozenset(pair) not in fitted)
    return list(pairs[: max(len(fitted) + len(fitted) % 2, _USUAL_PAIRS)])


def _interaction_panels(model: IndexModel, part: PartName, pairs: list[Term], t: Translator) -> list[go.Figure]:
    family = model.fits[part].family
    return [interaction_figure(interaction(model.cells, pair, family), t, fitted=False) for pair in pairs]


def _trend_panel(trend: YearlyIndex, part: PartName, own: str, t: Translator) -> list[go.Figure]:
    return [trend_figure(trend, part, t, colour=own)]
