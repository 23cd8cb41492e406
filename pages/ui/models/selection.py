"""Stepwise selection: run on the side, shown with its path, then adopted or not."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.editing import with_choice, with_factors_listed, with_search_settled
from deltaglm_core.diagnostics.remedies import years_with_index
from deltaglm_core.figures.influence import alternatives_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.selection import Move, Selection
from deltaglm_core.models.terms import formula, term_name
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from pages.ui import controls, display, jobs
from pages.ui.models.bench import Bench, change_series
from pages.ui.models.fields import ROW_HEIGHT, control_row, title

_STARTED = "search_started"


def show_selection(bench: Bench, model: IndexModel) -> None:
    visit, t, name = bench.visit, bench.visit.t, bench.name
    with control_row():
        parts, settings = _choose_search(bench, model)
        searching = partial(_searching, parts=parts, settings=settings)
        analysis = bench.analysis.with_series(name, searching(bench.series))
        key: Hashable = analysis.model_key(name)
        started = visit.view.get(_STARTED) == key
        start = partial(visit.view.__setitem__, _STARTED, key)
        look = {"type": "primary", "icon": ":material/play_arrow:", "disabled": started}
        controls.button(visit, t("model_page.run"), on_click=start, key="run_search", **look)
    forget = partial(visit.view.pop, _STARTED, None)
    if not started:
        st.caption(t("model_page.search_scope", factors=bench.searched_factors), help=t("help.selection"))
        _show_paths(bench, model)
        return
    label = t("model_page.searching")
    found = jobs.job(visit, key, lambda report: analysis.model(name, progress=report), label=label, on_stop=forget)
    if found is None:
        return

    def adopt(change: Callable[[Series], Series]) -> None:
        change_series(visit, change)
        forget()
        visit.view["fold_selection"] = False
        visit.tell(Message("model_page.adopted"))

    _show_outcome(bench, model, found)
    with st.container(horizontal=True):
        settle = partial(adopt, partial(with_search_settled, model=found))
        controls.button(visit, t("model_page.adopt"), on_click=settle, key="adopt", type="primary")
        automatic, help_text = partial(adopt, searching), t("model_page.adopt_search_help")
        controls.button(visit, t("model_page.adopt_search"), on_click=automatic, key="adopt_search", help=help_text)
        controls.button(visit, t("model_page.discard"), on_click=forget, key="discard")
    _show_paths(bench, found)
    indices = {t.plain("model_page.selected_terms"): found.index, t.plain("model_page.current_terms"): model.index}
    display.chart(visit, alternatives_figure(indices, t), name="selection")


def _choose_search(bench: Bench, model: IndexModel) -> tuple[list[PartName], dict[str, Any]]:
    visit, t, parts = bench.visit, bench.visit.t, list(model.fits)
    if len(parts) > 1:
        chosen = controls.selectbox(
            visit,
            t("model_page.search_in"),
            ("both", *parts),
            format_func=lambda part: t.plain("model_page.search_both" if part == "both" else f"common.{part}"),
            key="search_in",
            width=170,
        )
        parts = parts if chosen == "both" else [chosen]
    criterion = controls.segmented(
        visit,
        t("model_page.criterion"),
        ("aic", "bic", "share"),
        format_func=lambda criterion: t.plain(f"model_page.criterion_{criterion}"),
        key="criterion",
        help=f"{t('help.selection')}\n\n**AIC.** {t('help.aic')}\n\n**BIC.** {t('help.bic')}",
    )
    settings: dict[str, Any] = {"criterion": criterion}
    if criterion == "share":
        bounds: dict[str, Any] = {"min_value": 0.01, "max_value": 50.0, "width": 130}
        settings["share"] = controls.number(visit, t("model_page.least_share"), value=1.0, key="share", **bounds) / 100
    label, help_text = t("model_page.keep_years"), t("model_page.keep_years_help")
    settings["keep_years"] = controls.toggle(visit, label, value=True, key="keep_years", help=help_text)
    return parts, settings


def _searching(series: Series, *, parts: list[PartName], settings: dict[str, Any]) -> Series:
    series = with_factors_listed(series)
    for part in parts:
        series = with_choice(series, part, terms="auto", **settings)
    return series


def _show_outcome(bench: Bench, model: IndexModel, found: IndexModel) -> None:
    t, count, now = bench.visit.t, years_with_index(found), years_with_index(model)
    same = all(set(fit.terms) == set(model.fits[part].terms) for part, fit in found.fits.items())
    key = "model_page.found_in_use" if same else "model_page.found_years"
    outcome = Message(key, count=count, total=len(model.years), now=now)
    if count < now or not found.index.usable.any():
        avoidable = not bench.visit.view.get("keep_years", True)
        st.warning(t("model_page.found_fewer", found=outcome) if avoidable else t(outcome), icon=":material/warning:")
    else:
        st.success(t(outcome), icon=":material/check:")


def _show_paths(bench: Bench, model: IndexModel) -> None:
    for (part, selection), column in zip(model.selections.items(), st.columns(2), strict=False):
        with column, st.container(gap="xsmall"):
            _show_path(bench, part, selection)


def _show_path(bench: Bench, part: PartName, selection: Selection) -> None:
    visit, t = bench.visit, bench.visit.t
    title(t(f"common.{part}"))
    st.markdown(t.escape(formula(selection.terms)))
    if selection.barred:
        st.caption(t("model_page.barred", terms=list(map(term_name, selection.barred)), count=len(selection.barred)))

    def worded(number: int) -> str:
        path = Message(f"model_page.path_{number}")
        return t.plain("model_page.path_won", path=path) if number == selection.winner else t.plain(path)

    numbers, look = range(len(selection.paths)), {"format_func": worded, "label_visibility": "collapsed"}
    number = controls.segmented(
        visit, t("model_page.path"), numbers, value=selection.winner, key=f"path_{part}", **look
    )
    moves = [(_move(move, t), move.rank, move.deviance, move.score) for move in selection.paths[number]]
    score = (
        "model_page.percent_of_total"
        if selection.criterion == "share"
        else f"model_page.criterion_{selection.criterion}"
    )
    keys = {"step": "model_page.move", "rank": "model_page.coefficients", "deviance": "model_page.deviance"}
    labels = {column: t.plain(key) for column, key in {**keys, selection.criterion: score}.items()}
    table = pd.DataFrame(moves, columns=list(labels))
    display.table(visit, table, name=f"path_{part}", labels=labels, digits=5, row_height=ROW_HEIGHT, height="content")


def _move(move: Move, t: Translator) -> str:
    return t.plain(f"model_page.move_{move.action}", term=term_name(move.term or ()), count=len(move.terms))
