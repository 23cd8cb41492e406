"""The form that groups levels: a table of every level, with its count and its group."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.records.grouping import matching_levels, read_look_up, suggested_groups
from deltaglm_core.study.base import Level
from deltaglm_core.study.steps import Group
from deltaglm_core.tables.levels import as_typed
from pages.ui import controls
from pages.ui.strata.draft import FIELD
from pages.ui.strata.fields import Form, UnfinishedError

Regroup = Callable[[Mapping[str, str]], None]
"""Gives levels their new groups; an empty name takes a level out of its group."""

_ROW_HEIGHT = 26
_ROWS_SHOWN = 14
_TICKED = f"{FIELD}levels"


def group_form(form: Form, start: Group | None) -> Group:
    t = form.visit.t
    with st.container(horizontal=True):
        column = form.column(t("strata.column_to_group"), start.group if start else None)
        into = form.text(
            t("strata.new_column"), "into", (start and start.into) or "", placeholder=t.plain("strata.same")
        )
    form.warn_if_replacing(into, source=column)
    counts = form.counts(column)
    written = start.levels if start and form.carries_over(start.group, column) else {}
    initial = {level: name for name, members in written.items() for level in form.spelt_levels(list(counts), members)}
    group_of: dict[str, str] = form.get("groups", initial)
    counts = counts | {level: 0 for level in group_of if level not in counts}

    def regroup(changes: Mapping[str, str]) -> None:
        form.set("groups", {level: name for level, name in {**form.get("groups", initial), **changes}.items() if name})
        form.set("search", "")
        controls.untick(form.visit, _TICKED)

    left = sorted((level for level in counts if level not in group_of), key=lambda level: -counts[level])
    if suggested := suggested_groups(left):
        by_stem = {level: name for name, members in suggested.items() for level in members}
        controls.button(
            form.visit,
            t("strata.use_stems", names=list(suggested)),
            on_click=partial(regroup, by_stem),
            key=f"{FIELD}stems",
            icon=":material/lightbulb:",
            help=t(
                "strata.stems_help",
                groups=[f"{name} ({', '.join(each[:4])}{'…' * (len(each) > 4)})" for name, each in suggested.items()],
            ),
            type="tertiary",
        )
    _show_table(form, counts, group_of, regroup)
    _offer_look_up(form, list(counts), regroup)
    groups: dict[str, list[Level]] = {}
    for level, name in group_of.items():
        groups.setdefault(name, []).append(as_typed(level))
    others = form.get("others", start.others if start else "keep")
    if left:
        fates = {fate: t.plain(f"strata.others_{fate}") for fate in ("keep", "missing")}
        label = t("strata.others", count=len(left), levels=left[:1], rows=sum(map(counts.__getitem__, left)))
        others = form.choice(label, "others", fates, others, help=t("strata.ungrouped", levels=left))
    empty = (start and start.empty) or ""
    blanks = int(form.sheet(column).kept.sum()) - sum(
        counts[level] for level in counts if others == "keep" or level in group_of
    )
    if blanks or form.get("empty", empty):
        empty = form.text(
            t("strata.empty_level", count=blanks), "empty", empty, placeholder=t.plain("strata.stay_empty")
        )
    if not groups and not empty:
        raise UnfinishedError("strata.needs_groups")
    into_new = into if into != column and into else None
    return Group.checked(group=column, into=into_new, levels=groups, others=others, empty=empty or None)


def _show_table(form: Form, counts: dict[str, int], group_of: dict[str, str], regroup: Regroup) -> None:
    """The levels that the search finds. A group is given to those ticked, or to all that were found."""
    visit, t = form.visit, form.visit.t
    bar = st.container(horizontal=True, gap="xsmall", wrap=False)
    with bar:
        search = form.text(
            t("strata.search"),
            "search",
            placeholder=t.plain("strata.search"),
            label_visibility="collapsed",
            icon=":material/search:",
        )
    found = matching_levels(counts, search, group_of)
    headings = t.plain("strata.level"), t.plain("strata.rows"), t.plain("strata.group_name")
    cells = found, [counts[level] for level in found], [group_of.get(level, "") for level in found]
    ticked = controls.tickable_rows(
        visit,
        pd.DataFrame(dict(zip(headings, cells, strict=True))),
        key=_TICKED,
        row_height=_ROW_HEIGHT,
        height=38 + _ROW_HEIGHT * min(len(counts), _ROWS_SHOWN),
        column_config={headings[1]: st.column_config.NumberColumn(width=60)},
    )
    chosen = [found[row] for row in ticked] or (found if search else [])
    nowhere = t.plain("strata.no_group")

    def put(name: str) -> None:
        regroup(dict.fromkeys(chosen, "" if name == nowhere else name.strip()))

    with bar:
        controls.selectbox(
            visit,
            t("strata.group_name"),
            [*dict.fromkeys(group_of.values()), *([nowhere] if group_of else [])],
            on_change=put,
            key=f"{FIELD}put",
            placeholder=t.plain("strata.put_in", count=len(chosen)) if chosen else t.plain("strata.tick_first"),
            accept_new_options=True,
            filter_mode="prefix",
            disabled=not chosen,
            label_visibility="collapsed",
        )


def _offer_look_up(form: Form, levels: list[str], regroup: Regroup) -> None:
    t = form.visit.t

    def paste(text: str) -> None:
        look_up = read_look_up(text, levels)
        form.set("pasted", "" if look_up.groups else text)
        form.set("passed_over", [look_up.unknown, look_up.in_two_groups] if look_up.groups else [[], []])
        regroup(look_up.groups)

    pasted = controls.text_area(
        form.visit,
        t("strata.paste"),
        value=form.get("pasted", ""),
        on_change=paste,
        key=f"{FIELD}pasted",
        placeholder=t.plain("strata.paste"),
        label_visibility="collapsed",
        height=68,
    )
    unknown, in_two_groups = form.get("passed_over", [[], []])
    if pasted.strip():
        st.caption(f":red[{t('strata.paste_unread')}]")
    if unknown:
        st.caption(t("strata.paste_unknown", entries=unknown))
    if in_two_groups:
        st.caption(f":red[{t('strata.paste_twice', levels=in_two_groups)}]")
