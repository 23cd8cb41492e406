"""The guesses to confirm: the kind of data, and the few columns without which there is no index."""

from functools import partial

import streamlit as st

from deltaglm_core.checks.doubts import answered, with_catch, with_effort, with_year
from deltaglm_core.roles.shapes import shape_of
from pages.ui import controls
from pages.ui.data.layout import show_layout
from pages.ui.data.pickers import role_picker, tables_at_hand
from pages.ui.data.ready_made import show_index_roles
from pages.ui.data.sources import set_series
from pages.ui.data.species import show_target
from pages.ui.visit import Visit


def show_roles(visit: Visit) -> None:
    t, series = visit.t, visit.series
    hauls, catches = tables_at_hand(visit)
    st.markdown(f"##### {t('data.confirm')}")
    controls.segmented(
        visit,
        t("data.kind"),
        ("survey", "commercial"),
        value=series.kind,
        on_change=lambda kind: set_series(visit, answered(series, "kind", kind=kind)),
        format_func=lambda kind: t.plain(f"common.{kind}"),
        key="kind",
        help=t("help.kind"),
        width="stretch",
    )
    pick = partial(role_picker, visit)

    def pick_year() -> None:
        pick("year", hauls, series.year, lambda name: set_series(visit, with_year(series, hauls, name, visit.language)))

    # The outcome beside these choices already shows the years, so an evident column of them is folded away.
    is_evident = series.year is not None and hauls[series.year].kind == "year" and "year" not in series.unsure
    if not is_evident:
        pick_year()
    if shape_of(series) == "ready_made":
        show_index_roles(visit, hauls)
    else:
        show_target(visit, catches)
        pick(
            "catch",
            catches,
            series.catch,
            lambda name: set_series(visit, with_catch(series, catches, name)),
            help=f"{t('data.catch_help')}\n\n**{t('common.cpue')}.** {t('help.cpue')}",
        )
        pick(
            "effort",
            hauls,
            series.effort,
            lambda name: set_series(visit, with_effort(series, name)),
            none=t.plain("data.no_effort"),
            help=t("data.effort_help", effort=t.plain("help.effort")),
        )
    show_layout(visit, hauls, catches, first=pick_year if is_evident else None)
