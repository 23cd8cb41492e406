"""Every interaction that a model lacks, by what it would gain and cost."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.interactions import rank_by_decade
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.search import Candidate, rank_interactions
from deltaglm_core.locale import Translator
from deltaglm_core.models.terms import term_name
from deltaglm_core.study.models import PartName
from pages.ui import controls
from pages.ui.models.bench import Bench
from pages.ui.models.fields import choose_part, control_row, csv_button, worded_p
from pages.ui.models.interactions import add_term, decade_name, years_lost

_WIDTHS = (5, 3.2, 1.3, 2, 2.6, 2.8, 5, 2.4)


def show_ranking(bench: Bench, model: IndexModel) -> None:
    visit, t = bench.visit, bench.visit.t
    with control_row():
        part = choose_part(visit, model)
        by_decade = model.years[0] // 10 < model.years[-1] // 10 and controls.toggle(
            visit, t("model_page.by_decade"), key="by_decade", help=t("model_page.by_decade_help")
        )
    decade = decade_name(bench) if by_decade else None
    rank = partial(rank_by_decade, model, part, decade) if decade else partial(rank_interactions, model, part)
    found = bench.job(
        lambda report: rank(progress=report), "ranking", part, decade, label=t("model_page.ranking_running")
    )
    if found is None:
        return
    if not (candidates := [candidate for candidate in found if candidate.df]):
        st.info(t("model_page.ranking_empty"), icon=":material/info:")
        return
    st.caption(t("model_page.ranking_caption"), help=t("help.estimability"))
    _show_rows(bench, model, part, candidates, addable=not by_decade)
    table = pd.DataFrame(map(asdict, candidates))
    years = table["years_lost"].map(lambda years: " ".join(map(str, years)))
    csv_button(visit, table.assign(term=table["term"].map(term_name), years_lost=years), name=f"ranking_{part}")


def _show_rows(
    bench: Bench, model: IndexModel, part: PartName, candidates: Sequence[Candidate], *, addable: bool
) -> None:
    visit, t = bench.visit, bench.visit.t
    headings = [t("model_page.interaction"), t("model_page.percent_gained"), t("model_page.df"), "ΔAIC", "p"]
    headings += [t("model_page.empty_cells"), *([t("model_page.years_lost")] if addable else [])]
    with st.container(gap="xxsmall", key="ranking"):
        for column, heading in zip(st.columns(_WIDTHS, vertical_alignment="bottom"), headings, strict=False):
            column.markdown(f"**{heading}**")
        for position, candidate in enumerate(candidates, 1):
            columns = st.columns(_WIDTHS, vertical_alignment="center")
            texts = _worded(candidate, model, t)[: len(headings)]
            for column, text in zip(columns, texts, strict=False):
                column.markdown(text)
            if addable:
                add = partial(add_term, bench, model, part, candidate.term)
                with columns[-1]:
                    look = {"icon": ":material/add:", "type": "tertiary"}
                    controls.button(visit, t("model_page.add"), on_click=add, key=f"add_{position}", **look)


def _worded(candidate: Candidate, model: IndexModel, t: Translator) -> list[str]:
    cost = f":red[{t(years_lost(candidate, model))}]" if candidate.years_lost else t("model_page.years_lost_none")
    return [
        t.escape(term_name(candidate.term)),
        t("model_page.percent", percent=candidate.percent),
        t.count(candidate.df),
        t("model_page.signed", value=candidate.aic_change),
        t.escape(worded_p(candidate.p, t)),
        t("model_page.share_of", count=candidate.empty_cells, total=candidate.cells),
        cost,
    ]
