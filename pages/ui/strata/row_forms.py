"""The forms of the steps that take, weigh or merge rows. Each returns its step, or raises why there is none yet."""

import math
from itertools import count

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.base import Level
from deltaglm_core.study.steps import (
    STEP_KINDS,
    AnyStep,
    Blank,
    Distinct,
    Drop,
    Keep,
    MaxCpue,
    Once,
    Pool,
    Rare,
    Scale,
    columns_read,
    step_kind,
)
from deltaglm_core.tables.levels import level_text
from pages.ui import controls
from pages.ui.strata.draft import FIELD
from pages.ui.strata.fields import Form, UnfinishedError
from pages.ui.typed import read_number

_MAX_LISTED_NUMBERS = 80


def filter_form(form: Form, start: Keep | Drop | Blank | None) -> AnyStep:
    t = form.visit.t
    actions = {kind: t.plain(f"strata.action_{kind}") for kind in ("keep", "drop", "blank")}
    first = step_kind(start) if start else "keep"
    kind = form.choice(t("strata.action"), "action", actions, first, label_visibility="collapsed")
    column = form.column(t("strata.column"), columns_read(start)[0] if start else None)
    same = start if start and form.carries_over(columns_read(start)[0], column) else None
    cells = form.cells(column)
    measured = cells.dtype.kind == "f" and cells.iloc[:: len(cells) // 5000 + 1].nunique() > _MAX_LISTED_NUMBERS
    usual = "between" if (same.between if same else measured) else "values"
    tests = {test: t.plain(f"strata.test_{test}") for test in ("values", "between")}
    test = form.choice(t("strata.test"), "test", tests, usual, label_visibility="collapsed")
    values: dict[str, object] = {kind: column}
    if test == "values":
        values["values"] = form.pick_levels(t("strata.levels"), "values", column, (same and same.values) or ())
    else:
        values["between"] = _ends(form, column, same.between if same else None)
    only = getattr(start, "only", None)
    with st.expander(t("strata.confine"), expanded=bool(start and (start.where or only))):
        values["where"] = _conditions(form, (start and start.where) or {}) or None
        if kind != "blank":
            models = {model: t.plain(f"strata.only_{model}") for model in ("both", "presence", "positive")}
            only = form.choice(t("strata.only"), "only", models, only or "both")
            values["only"] = None if only == "both" else only
    if not values[test]:
        raise UnfinishedError(f"strata.needs_{test}")
    return STEP_KINDS[kind].checked(**values)


def _ends(form: Form, column: str, start: tuple[float, float] | None) -> tuple[float, float] | None:
    t, texts = form.visit.t, []
    with st.container(horizontal=True):
        for key, end in zip(("low", "high"), start or (None, None), strict=True):
            texts.append(form.number_text(t(f"strata.end_{key}"), key, end, placeholder=t.plain("strata.no_limit")))
    form.describe(form.numbers(column))
    if not any(texts) and start != (-math.inf, math.inf):
        return None
    return read_number(texts[0] or "-inf", t.language), read_number(texts[1] or "inf", t.language)


def _conditions(form: Form, start: dict[str, tuple[Level, ...]]) -> dict[str, list[Level]]:
    """A column and its levels for each condition, then a blank one for the next."""
    visit, t, initial = form.visit, form.visit.t, list(start.items())
    where: dict[str, list[Level]] = {}
    for number in count(1):
        name, values = initial[number - 1] if number <= len(initial) else (None, ())
        name = form.spelt(name) or name
        column = controls.selectbox(
            visit,
            t("strata.where" if number == 1 else "strata.and_where"),
            dict.fromkeys([*form.columns, *([name] if name else [])]),
            value=name,
            key=f"{FIELD}where_{number}",
            placeholder=t.plain("strata.no_condition"),
            clearable=True,
        )
        if column is not None:
            label, key = t("strata.where_is", name=column), f"where_{number}_is_{column}"
            where.setdefault(column, []).extend(form.pick_levels(label, key, column, values if column == name else ()))
        elif number > len(initial):
            break
    if not all(where.values()):
        raise UnfinishedError("strata.needs_condition")
    return where


def rare_form(form: Form, start: Rare | None) -> Rare:
    t = form.visit.t
    st.caption(t("strata.rare_help"))
    column = form.column(t("strata.column"), start.rare if start else None)
    share = start.share if start else None
    units = {unit: t.plain(f"strata.unit_{unit}") for unit in ("count", "share")}
    if form.choice(t("strata.unit"), "unit", units, "count" if share is None else "share") == "share":
        text = form.number_text(t("strata.least_share"), "share", 1 if share is None else float(f"{100 * share:.15g}"))
        if not text:
            raise UnfinishedError("strata.needs_number")
        percent = read_number(text, t.language)
        if not 0 <= percent < 100:
            raise DeltaGLMError("strata.not_a_share")
        return Rare.checked(rare=column, share=float(f"{percent / 100:.15g}"))
    least = 10 if start is None or start.count is None else start.count
    least = controls.integer(form.visit, t("strata.least_count"), value=least, min_value=0, key=f"{FIELD}count")
    return Rare.checked(rare=column, count=least)


def scale_form(form: Form, start: Scale | None) -> Scale:
    t = form.visit.t
    st.caption(t("help.intercalibration"))
    column = form.column(t("strata.column"), start.scale if start else None)
    levels = list(form.counts(column))
    initial = start.factors if start and form.carries_over(start.scale, column) else {}
    known = {form.spelt_levels(levels, [level])[0]: factor for level, factor in initial.items()}
    chosen = form.pick_levels(t("strata.levels_to_scale"), "values", column, initial)
    with st.container(horizontal=True, gap="xsmall"):
        texts = {
            level: form.number_text(t("strata.factor_of", level=level), f"factor_{level}", known.get(level), width=166)
            for level in map(level_text, chosen)
        }
    if not texts or not all(texts.values()):
        raise UnfinishedError("strata.needs_factors")
    return Scale.checked(scale=column, factors={level: read_number(text, t.language) for level, text in texts.items()})


def once_form(form: Form, start: Once | None) -> Once:
    t = form.visit.t
    st.caption(t("strata.once_help"))
    column = form.column(t("strata.once_column"), start.once if start else form.visit.series.catch, form.number_columns)
    per = form.pick_columns(t("strata.once_per"), "columns", start.per if start else ())
    if not per:
        raise UnfinishedError("strata.needs_column")
    return Once.checked(once=column, per=per)


def pool_form(form: Form, start: Pool | None) -> Pool:
    t = form.visit.t
    st.caption(t("strata.pool_help"))
    columns = form.pick_columns(t("strata.pool_by"), "columns", start.pool if start else (), form.rows.columns)
    if not columns:
        raise UnfinishedError("strata.needs_column")
    return Pool.checked(pool=columns)


def max_cpue_form(form: Form, start: MaxCpue | None) -> MaxCpue:
    t = form.visit.t
    st.caption(t("strata.max_cpue_help"))
    text = form.number_text(t("strata.greatest_cpue"), "limit", start.max_cpue if start else None)
    if not text:
        raise UnfinishedError("strata.needs_number")
    return MaxCpue.checked(max_cpue=read_number(text, t.language))


def distinct_form(form: Form, start: Distinct | None) -> Distinct:
    t = form.visit.t
    st.caption(t("strata.distinct_help"))
    if form.rows.catches is None:
        return Distinct(distinct="rows")
    files = {"rows": form.rows.main.name, "catches": form.rows.catches.name}
    return Distinct(distinct=form.choice(t("strata.table"), "table", files, start.distinct if start else "rows"))
