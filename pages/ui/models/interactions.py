"""The plot of any pair of factors, with what it would gain and cost. Nothing here changes the models unasked."""

from functools import partial
from itertools import combinations
from typing import NamedTuple

import streamlit as st

from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.diagnostics.interactions import Interaction, gain_from, interaction, try_interaction, with_decades
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.models import drawn_as_heat_map, interaction_figure, pair_counts_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.search import Candidate
from deltaglm_core.locale import Message, as_ranges
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.terms import Term, term_name
from deltaglm_core.progress import Progress
from deltaglm_core.records.recipes import free_column
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import with_random
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import PAIR, choose_page, csv_button

_MAX_RECORDS_TRIED_UNASKED = 50_000
_HEIGHT = 320


class Plotted(NamedTuple):
    """`cells` have the decades too, and `tables` are of the chosen period alone."""

    pair: Term
    cells: Cells
    tables: dict[PartName, Interaction]
    view: str
    page: int


def decade_name(bench: Bench) -> str:
    return free_column(bench.visit.t.plain("model_page.decade"), list(bench.cells.levels))


def choose_interaction(bench: Bench, model: IndexModel) -> Plotted | None:
    """None where the year is the only factor."""
    visit, t, decade = bench.visit, bench.visit.t, decade_name(bench)
    if len(bench.factors) < 2:
        return None
    cells = shown = with_decades(model.cells, decade)
    periods = cells.levels[decade] if len(cells.levels[decade]) > 1 else ()
    others = sorted(bench.factors[1:], key=lambda factor: factor not in model.specification.fixed_factors)
    pairs = [*combinations([model.year, *others], 2), *((decade, factor) for factor in others if periods)]
    held = [term for fit in model.fits.values() for term in fit.terms if len(term) == 2]
    wanted = set(visit.view.get(PAIR) or next(iter(held), ()))
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right", gap="xsmall"):
        pair = controls.selectbox(
            visit,
            t("model_page.interaction"),
            pairs,
            value=next((pair for pair in pairs if set(pair) == wanted), pairs[0]),
            on_change=partial(visit.view.__setitem__, PAIR),
            format_func=lambda pair: t.plain("model_page.pair", first=pair[0], second=pair[1]),
            key=PAIR,
            label_visibility="collapsed",
            width=330,
        )
        if periods and not {model.year, decade} & set(pair):
            worded, label = [t.plain("model_page.all_years"), *periods], t("model_page.period")
            look = {"format_func": worded.__getitem__, "label_visibility": "collapsed", "width": 170}
            if period := controls.selectbox(visit, label, range(len(worded)), key="period", **look):
                shown = cells.where(cells.codes[decade] == period - 1)
        most = max(len(cells.levels[factor]) for factor in pair if factor != model.year)
        page = choose_page(visit, most, key="pair_page")
        tables = {part: interaction(shown, pair, fit.family, fit=fit) for part, fit in model.fits.items()}
        is_heat_map = drawn_as_heat_map(tables[model.catch_part])
        view = controls.segmented(
            visit,
            t("model_page.lines"),
            ("observed", "counts") if is_heat_map else ("fitted", "observed", "counts"),
            format_func=lambda view: t.plain(f"model_page.lines_{view}"),
            key="pair_lines",
            label_visibility="collapsed",
        )
    return Plotted(pair, cells, tables, view, page)


def show_plot(bench: Bench, part: PartName, plotted: Plotted) -> None:
    visit, t, table = bench.visit, bench.visit.t, plotted.tables[part]
    if not table.counts.any():
        st.info(t("model_page.no_record_then"), icon=":material/info:")
        return
    if plotted.view == "counts":
        display.chart(visit, pair_counts_figure(table, t, page=plotted.page), name=f"counts_{part}")
        csv_button(visit, table.table(), name=f"interaction_{part}")
    else:
        figure = interaction_figure(table, t, fitted=plotted.view == "fitted", page=plotted.page, height=_HEIGHT)
        display.chart(visit, figure, name=f"interaction_{part}")


def show_worth(bench: Bench, model: IndexModel, part: PartName, plotted: Plotted) -> None:
    """What the plotted interaction would explain in one model, and the years that it would cost."""
    visit, t, table = bench.visit, bench.visit.t, plotted.tables[part]
    about = t("help.interaction")
    if plotted.view != "counts":
        how = "heat_map" if drawn_as_heat_map(table) else f"points_{plotted.view}"
        about = f"{t(f'model_page.{how}')}\n\n{about}"
    pair, empty = plotted.pair, int((table.counts == 0).sum())
    said = t("model_page.counts_summary" if empty else "model_page.counts_full", count=empty, cells=table.counts.size)
    if any(set(term.columns) == set(pair) for term in model.specification.parts[part].all_terms):
        st.markdown(f"{t('model_page.already_in', term=term_name(pair))} {said}", help=about)
    elif (gain := _gain(bench, model, part, plotted)) is None:
        st.markdown(said, help=about)
    else:
        can_be_added = set(pair) <= set(bench.factors) and (gain.df > 0 or not bench.series.is_factors_only)
        key = "gain" if bench.series.is_factors_only else "gain_as_random"
        gained = t(f"model_page.{key}", term=term_name(pair), percent=gain.percent, df=gain.df, aic=gain.aic_change)
        cost = t("model_page.years_cost", years=years_lost(gain, model)) if gain.years_lost else t("model_page.no_cost")
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"{gained} {cost if can_be_added else ''} {said}", help=about, width="stretch")
            if can_be_added:
                add = partial(add_term, bench, model, part, pair)
                controls.button(visit, t("model_page.add"), on_click=add, key=f"add_pair_{part}")


def _gain(bench: Bench, model: IndexModel, part: PartName, plotted: Plotted) -> Candidate | None:
    """None while it is computed, or where it cannot be. A long fit is tried only for a pair that the user chose."""
    visit, t, pair, series = bench.visit, bench.visit.t, plotted.pair, bench.series
    of_factors = set(pair) <= set(bench.factors)
    if not series.is_factors_only and not of_factors:
        return None
    is_long = series.uses_position or len(bench.records) > _MAX_RECORDS_TRIED_UNASKED
    if is_long and not series.is_factors_only and set(visit.view.get(PAIR, ())) != set(pair):
        choose = partial(visit.view.__setitem__, PAIR, pair)
        controls.button(visit, t("model_page.try_pair"), on_click=choose, key=f"try_pair_{part}")
        return None

    def compute(report: Progress) -> Candidate:
        if of_factors:
            return try_interaction(bench.analysis, bench.name, part, pair, progress=report)
        return gain_from(pair, model.fits[part], plotted.cells)

    try:
        return bench.job(compute, "gain", part, frozenset(pair), label=t("model_page.trying", term=term_name(pair)))
    except DeltaGLMError as error:
        st.caption(t(error.cause))
        return None


def years_lost(candidate: Candidate, model: IndexModel) -> Message:
    lost = candidate.years_lost
    key = "model_page.years_lost_all" if len(lost) == model.index.usable.sum() else "model_page.years_lost_some"
    return Message(key, count=len(lost), years=as_ranges(lost, shortest=2))


def add_term(bench: Bench, model: IndexModel, part: PartName, term: Term) -> None:
    """In a mixed model an interaction enters as a random term, which costs no year its index."""
    if bench.series.is_factors_only:
        bench.set_terms({part: (*model.specification.terms(part), term)})
    else:
        bench.change(partial(with_random, term=[as_in_study(bench.series, each) for each in term], parts=[part]))
    bench.visit.view[PAIR] = term
    bench.visit.tell(Message("model_page.added", term=term_name(term)))
