"""The weights table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import prod

import pandas as pd
import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.weight_tables import Stratum, WeightTable, weights_from
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Levels
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.columns import find_column
from pages.ui import controls
from pages.ui.data.pasted import table_input
from pages.ui.forms import hold_form
from pages.ui.maps.areas import offer_areas
from pages.ui.typed import read_bounded, written
from pages.ui.visit import Visit

Change = Callable[[dict[Stratum, float | None]], None]

_MAX_STRATA = 20_000
_MAX_ROWS, _MAX_COLUMNS = 8, 3  # of fields; a larger table gets an editor


def show_weights(visit: Visit) -> None:
    t, weights = visit.t, visit.series.weights
    st.markdown(f"**{t('index_page.weights')}**", help=t("help.weights"))
    try:
        factors = visit.analysis.records(visit.series_name).factors
    except DeltaGLMError:
        if weights:  # they may name the column that is gone
            st.caption(t("index_page.weights_kept", by=weights.by))
            controls.button(
                visit, t("index_page.use_equal"), on_click=lambda: visit.change_series(weights=None), key="equal"
            )
        return
    levels = {name: tuple(column.cat.categories) for name, column in factors.items()}
    by = [find_column(factors, name) for name in weights.by] if weights else []
    table = WeightTable.of(levels, by, weights.rows) if weights else None
    offered = list(levels)[1:]
    if not offered and not by:
        st.caption(t("index_page.no_factor"))
        visit.link("strata")
        return
    controls.multiselect(
        visit,
        t("index_page.weights_by"),
        offered,
        value=by,
        on_change=partial(_set_factors, visit, levels, table),
        key="weights_by",
        placeholder=t("index_page.equal"),
    )
    if table:
        _show_table(visit, table, levels)
        offer_areas(visit, tuple(by))
    else:
        st.caption(t("index_page.equal_caption"))
    _show_import(visit, levels)


def _set_factors(visit: Visit, levels: Levels, table: WeightTable | None, by: list[str]) -> None:
    if (strata := prod(len(levels[factor]) for factor in by)) > _MAX_STRATA:
        raise DeltaGLMError("index.grid_too_large", factors=by, cells=strata, most=_MAX_STRATA)
    regrouped = table.regrouped(levels, by) if table else WeightTable.of(levels, by)
    _store(visit, regrouped if by else None, areas=_are_areas(visit))


def _are_areas(visit: Visit) -> bool:
    return bool(visit.series.weights and visit.series.weights.areas)


def _store(visit: Visit, table: WeightTable | None, *, areas: bool) -> None:
    visit.change_series(weights=table and table.as_weights(areas=areas))


def _show_table(visit: Visit, table: WeightTable, levels: Levels) -> None:
    t = visit.t
    areas = _are_areas(visit)

    def change(changed: dict[Stratum, float | None]) -> None:
        _store(visit, replace(table, weights={**table.weights, **changed}), areas=areas)

    down, *across = (levels[factor] for factor in table.by)
    if len(down) <= _MAX_ROWS and len(across) <= 1 and all(len(each) <= _MAX_COLUMNS for each in across):
        _show_fields(visit, table, down, [(level,) for level in across[0]] if across else [()], change)
    else:
        _show_editor(visit, table, change)
    if table.orphans and visit.series.method != "delta":  # otherwise it is offered beside the error
        show_orphan_remedy(visit)
    controls.checkbox(
        visit,
        t("index_page.areas"),
        value=areas,
        on_change=lambda areas: _store(visit, table, areas=areas),
        key="areas",
        help=t("index_page.areas_help"),
    )


def show_orphan_remedy(visit: Visit) -> bool:
    """Offer to remove the weights of levels that the records no longer have. False if there are none."""
    factors, weights = visit.analysis.records(visit.series_name).factors, visit.series.weights
    if weights is None or not weights.rows:
        return False
    levels = {name: tuple(column.cat.categories) for name, column in factors.items()}
    table = WeightTable.of(levels, [find_column(factors, name) for name in weights.by], weights.rows)
    if not table.orphans:
        return False
    # Where no weight is left, they start again from equal ones.
    rest = replace(table, orphans=()) if any(table.weights.values()) else WeightTable.of(levels, table.by)
    label = visit.t("index_page.drop_orphans", count=len(table.orphans))
    controls.button(visit, label, on_click=partial(_store, visit, rest, areas=weights.areas), key="orphans")
    return True


def _show_fields(
    visit: Visit, table: WeightTable, down: tuple[str, ...], across: list[Stratum], change: Change
) -> None:
    t = visit.t
    widths = [1.0, *[1.1] * len(across)]
    with st.container(gap="xxsmall", key="weight_fields"):
        if across != [()]:
            for column, (level,) in zip(st.columns(widths, gap="xxsmall")[1:], across, strict=True):
                column.caption(t.escape(level))
        for row, level in enumerate(down):
            heading, *columns = st.columns(widths, gap="xxsmall", vertical_alignment="center")
            heading.markdown(t.escape(level))
            for position, (column, rest) in enumerate(zip(columns, across, strict=True)):
                stratum = (level, *rest)
                with column:
                    controls.number(
                        visit,
                        t.escape(" × ".join(stratum)),
                        value=table.weights[stratum],
                        on_change=lambda weight, stratum=stratum: change({stratum: weight}),  # type: ignore[misc]
                        key=f"weight_{row}_{position}",
                        min_value=0.0,
                        placeholder="?",
                        label_visibility="collapsed",
                    )


def _show_editor(visit: Visit, table: WeightTable, change: Change) -> None:
    """The weights are edited as text, which takes either decimal mark."""
    text = st.column_config.TextColumn
    columns = {f"factor_{position}": text(name, disabled=True) for position, name in enumerate(table.by)}
    frame = pd.DataFrame(list(table.weights), columns=list(columns))
    frame["weight"] = [written(weight, visit.language) for weight in table.weights.values()]
    columns["weight"] = text(visit.t.plain("index_page.weight"), alignment="right")

    def edited(frame: pd.DataFrame) -> None:
        typed = frame["weight"].fillna("").str.strip()
        weights = (read_bounded(entry, visit.language, low=0.0) if entry else None for entry in typed)
        change(dict(zip(table.weights, weights, strict=True)))

    height = min(35 * len(frame) + 38, 285)
    controls.editor(visit, frame, on_change=edited, key="weight_editor", column_config=columns, height=height)


def _show_import(visit: Visit, levels: Levels) -> None:
    def use(table: DataTable) -> None:
        visit.change_series(weights=weights_from(table, levels, areas=_are_areas(visit)))

    with st.popover(visit.t("index_page.import"), icon=":material/content_paste:", width="stretch"):
        st.caption(visit.t("index_page.import_help"))
        table_input(visit, key="weights", on_table=use)
    hold_form(visit, "weights_text", Message("index_page.import"), apply=None)
