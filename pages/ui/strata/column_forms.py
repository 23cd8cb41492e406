"""The forms of the steps that make a column. Each returns its step, or raises the reason why there is none yet."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import streamlit as st

from deltaglm_core.arrays import Floats
from deltaglm_core.edits.levels import lasting_labels
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.columns import classed
from deltaglm_core.records.computing import computed
from deltaglm_core.records.recipes import equal_count_edges, free_column
from deltaglm_core.records.wording import class_labels
from deltaglm_core.study.base import Level
from deltaglm_core.study.expression import DATE_FUNCTIONS, NUMBER_FUNCTIONS, quoted
from deltaglm_core.study.steps import Average, Bin, Derive, Fill, Join
from pages.ui import controls
from pages.ui.strata.draft import FIELD
from pages.ui.strata.fields import Form, UnfinishedError
from pages.ui.typed import read_numbers, written

_MAX_NAMED_CLASSES = 40


def derive_form(form: Form, start: Derive | None) -> Derive:
    visit, t = form.visit, form.visit.t
    name = form.text(t("strata.new_column"), "into", start.derive if start else "")
    form.warn_if_replacing(name)
    example = "abs(latitude) + 0.25 * abs(longitude)"
    expression = form.text(t("strata.expression"), "expression", start.expression if start else "", placeholder=example)
    controls.selectbox(
        visit,
        t("strata.insert_column"),
        form.columns,
        on_change=lambda column: form.set(
            "expression", f"{form.get('expression', expression)} {quoted(column)}".strip()
        ),
        key=f"{FIELD}insert",
        label_visibility="collapsed",
        placeholder=t.plain("strata.insert_column"),
    )
    st.caption(t("strata.expression_help"))
    with st.expander(t("strata.functions")):
        st.markdown(t("strata.functions_help", numbers=NUMBER_FUNCTIONS, dates=DATE_FUNCTIONS))
    if not expression:
        raise UnfinishedError("strata.needs_expression")
    step = Derive.checked(derive=name or "?", expression=expression)
    with suppress(DeltaGLMError):  # running the step names the fault
        form.describe(computed(form.rows.main, expression)[0][form.rows.main.kept])
    if not name:
        raise UnfinishedError("strata.needs_name")
    return step


def average_form(form: Form, start: Average | None) -> Average:
    t = form.visit.t
    st.caption(t("strata.average_help"))
    usual = start.average if start else form.visit.series.year
    column = form.column(t("strata.average_column"), usual, form.number_columns)
    per = form.pick_columns(t("strata.average_per"), "columns", start.per if start else ())
    into = form.text(t("strata.new_column"), "into", start.into if start else "")
    form.warn_if_replacing(into)
    if not per or not into:
        raise UnfinishedError("strata.needs_name" if per else "strata.needs_column")
    return Average.checked(average=column, per=per, into=into)


def fill_form(form: Form, start: Fill | None) -> Fill:
    st.caption(form.visit.t("strata.fill_help"))
    column = form.column(form.visit.t("strata.fill_column"), start.fill if start else None, form.number_columns)
    return Fill.checked(fill=column, into=start.into if start else None)


def join_form(form: Form, start: Join | None) -> Join:
    t = form.visit.t
    st.caption(t("strata.join_help"))
    columns = form.pick_columns(t("strata.join_columns"), "columns", start.join if start else ())
    into = form.text(t("strata.new_column"), "into", start.into if start else "")
    form.warn_if_replacing(into)
    if not columns or not into:
        raise UnfinishedError("strata.needs_name" if columns else "strata.needs_column")
    return Join.checked(join=columns, into=into)


def bin_form(form: Form, start: Bin | None) -> Bin:
    visit, t = form.visit, form.visit.t
    with st.container(horizontal=True):
        column = form.column(t("strata.column_to_cut"), start.bin if start else None, form.number_columns)
        suggested = start.into if start else free_column(t.plain("strata.class_of", name=column), form.columns)
        into = form.text(t("strata.new_column"), "into", suggested)
    form.warn_if_replacing(into)
    numbers = form.numbers(column)
    form.describe(numbers)
    same = start if start and form.carries_over(start.bin, column) else None
    edges = _edges(form, numbers, same.edges if same else ())
    sides = {side: t.plain(f"strata.closed_{side}") for side in ("right", "left")}
    closed = form.choice(t("strata.closed"), "closed", sides, start.closed if start else "right")
    if len(edges) < 2:
        if edges:
            st.caption(t("strata.one_edge", edge=edges[0]))
        raise UnfinishedError("strata.needs_edges")
    step = Bin.checked(bin=column, into=into or "?", edges=edges, closed=closed)
    labels: Sequence[Level] | None = same.labels if same and list(same.edges) == edges else None
    if len(edges) <= _MAX_NAMED_CLASSES + 1:
        labels = _labels(form, step, numbers, same)
    if outside := int((~np.isnan(numbers) & (classed(numbers, step).codes < 0)).sum()):
        st.caption(visit.t("strata.outside", count=outside))
    if not into:
        raise UnfinishedError("strata.needs_name")
    return step.changed(labels=labels)


def _edges(form: Form, numbers: Floats, start: tuple[float, ...]) -> list[float]:
    visit, t = form.visit, form.visit.t

    def as_text(edges: list[float] | tuple[float, ...]) -> str:
        return "; ".join(written(edge, visit.language) for edge in edges if math.isfinite(edge))

    def share_equally(classes: int) -> None:
        form.set("edges", as_text(equal_count_edges(numbers, classes)))
        for key, value in (("below", True), ("above", True), ("closed", "right")):
            form.set(key, value)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = form.text(t("strata.edges"), "edges", as_text(start), placeholder="5; 10; 15; 30")
        controls.selectbox(
            visit,
            t("strata.equal_counts"),
            range(2, 13),
            on_change=share_equally,
            format_func=lambda classes: t.plain("strata.classes", count=classes),
            key=f"{FIELD}equal",
            width=150,
        )
    with st.container(horizontal=True):
        below = controls.checkbox(visit, t("strata.open_below"), value=-math.inf in start, key=f"{FIELD}below")
        above = controls.checkbox(visit, t("strata.open_above"), value=math.inf in start, key=f"{FIELD}above")
    typed = read_numbers(text, visit.language)
    return sorted({*typed, *([-math.inf] if below and typed else []), *([math.inf] if above and typed else [])})


def _labels(form: Form, step: Bin, numbers: Floats, start: Bin | None) -> list[str] | None:
    """A field for each class's name, under its limits and its count."""
    t, usual = form.visit.t, class_labels(step)
    codes = classed(numbers, step.changed(labels=list(range(len(usual))))).codes
    sizes = np.bincount(codes + 1, minlength=len(usual) + 1)[1:]
    named_edges, names = form.get("names", [start.edges, start.labels] if start else [step.edges, None])
    typed = lasting_labels(named_edges, names, step.edges) if names else [""] * len(usual)

    def rename(position: int, name: str) -> None:
        form.set("names", [step.edges, [name.strip() if at == position else old for at, old in enumerate(typed)]])

    with st.container(horizontal=True, gap="xsmall"):
        for position, (low, high) in enumerate(pairwise(step.edges)):
            left = "≤" if step.closed == "left" or position == 0 else "<"
            right = "≤" if step.closed == "right" or position == len(usual) - 1 else "<"
            lower = f"{written(low, t.language)} {left} " if low > -math.inf else ""
            upper = f" {right} {written(high, t.language)}" if high < math.inf else ""
            label = t("strata.class_rows", limits=f"{lower}x{upper}", count=int(sizes[position]))
            look: dict[str, Any] = {
                "placeholder": usual[position],
                "width": 166,
                "on_change": partial(rename, position),
            }
            form.text(label, f"label_{position + 1}", typed[position], **look)
    return [name or default for name, default in zip(typed, usual, strict=True)] if any(typed) else None
