"""The forms of the steps that read a position. Whatever can be drawn on the map can be typed here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import pandas as pd
import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.boundaries import SUFFIXES, Boundaries, read_boundaries
from deltaglm_core.geography.frame import Frame
from deltaglm_core.locale import Message
from deltaglm_core.records.located import Located, position_of
from deltaglm_core.records.recipes import free_column
from deltaglm_core.records.sketch import Sketch, corners_of, zones_between
from deltaglm_core.records.zones import kept_positions, zone_of
from deltaglm_core.study.map_steps import MAX_ZONES, DropPositions, PositionFault, Zones
from deltaglm_core.study.models import Position
from pages.ui import controls
from pages.ui.maps.coordinates import line_text, points_text, read_line, read_points
from pages.ui.maps.drawing import BOARD, VIEW, Board, current_sketch, keep_sketch
from pages.ui.strata.draft import FIELD
from pages.ui.strata.fields import Form, UnfinishedError

_MAX_LISTED = 12
_UPLOADED = "zone_file"


def zones_form(form: Form, start: Zones | None) -> Zones:
    visit, t = form.visit, form.visit.t
    sketch = current_sketch(visit, start)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        suggested = start.zones if start else free_column(t.plain("zones.column"), form.columns)
        into = form.text(t("strata.new_column"), "into", suggested)
        position = _position(form, start.position if start else None)
    form.warn_if_replacing(into)
    located = Located.of(*kept_positions(form.rows.main, position), position)
    visit.view[BOARD] = Board(located)
    if form.get("frame", None) != repr(located.frame):  # another position: the old zoom would show nothing
        visit.view.pop(VIEW, None)
        form.set("frame", repr(located.frame))
    controls.segmented(
        visit,
        t("zones.way"),
        ("lines", "polygons", "file"),
        value=sketch.way,
        on_change=_changing(form, lambda sketch, way: replace(sketch, way=way)),
        format_func=lambda way: t.plain(f"zones.way_{way}"),
        key=f"{FIELD}way",
        label_visibility="collapsed",
    )
    keys = {"zones": into or "?", "position": position}
    if sketch.way == "lines":
        _line_fields(form, sketch, located.frame)
        step = Zones.checked(**keys, lines=sketch.lines, names=_name_fields(form, sketch, located))
        zones = zone_of(step, located.east, located.north)
    else:
        if sketch.way == "file":
            _file_fields(form, located.frame)
        drawn = Zones.checked(**keys, polygons=dict(sketch.polygons)) if sketch.polygons else None
        zones = zone_of(drawn, located.east, located.north) if drawn else pd.Categorical([])
        _polygon_fields(form, sketch, located.frame, pd.Series(zones).value_counts(sort=False).tolist())
        if drawn is None:
            raise UnfinishedError("zones.needs_polygon")
        step = drawn
    visit.view[BOARD] = Board(located, step, zones)
    if not into:
        raise UnfinishedError("strata.needs_name")
    return step


def drop_positions_form(form: Form, start: DropPositions | None) -> DropPositions:
    t, usual = form.visit.t, ("off_globe", "zero", "wrong_sign", "far")
    position = _position(form, start.position if start else None)
    faults = controls.multiselect(
        form.visit,
        t("zones.faults"),
        get_args(PositionFault),
        value=start.drop_positions if start else usual,
        format_func=lambda kind: t.plain(f"zones.fault_{kind}"),
        key=f"{FIELD}faults",
        wrap=True,
    )
    if not faults:
        raise UnfinishedError("zones.needs_fault")
    return DropPositions.checked(drop_positions=faults, position=position)


def _position(form: Form, start: Position | None) -> Position:
    visit, t = form.visit, form.visit.t
    known = start or position_of(visit.series, form.rows.main)
    numbers = [name for name in form.number_columns if form.rows.main.has(name)]
    with st.popover(t("zones.position"), icon=":material/my_location:"):
        units = {unit: t.plain(f"zones.in_{unit}") for unit in ("degrees", "km")}
        unit = form.choice(t("zones.units"), "units", units, "km" if known and not known.in_degrees else "degrees")
        axes = ("longitude", "latitude") if unit == "degrees" else ("x", "y")
        columns = [
            controls.selectbox(
                visit,
                t(f"zones.axis_{axis}"),
                numbers,
                value=form.spelt(known.columns[number]) if known else None,
                key=f"{FIELD}axis_{number}",
                placeholder=t.plain("frame.choose"),
            )
            for number, axis in enumerate(axes)
        ]
    if None in columns:
        raise DeltaGLMError("zones.needs_position")
    return Position.checked(**dict(zip(axes, columns, strict=True)))


def _changing(form: Form, change: Callable[..., Sketch]) -> Callable[..., None]:
    """A callback that gives `change` the sketch as it then stands."""
    return lambda *values: keep_sketch(form.visit, change(current_sketch(form.visit), *values))


def _remove_button(form: Form, key: str, remove: Callable[[Sketch], Sketch]) -> None:
    label = form.visit.t("zones.remove")
    controls.button(form.visit, label, on_click=_changing(form, remove), key=key, type="tertiary")


def _line_fields(form: Form, sketch: Sketch, frame: Frame) -> None:
    visit, t = form.visit, form.visit.t

    def typed(number: int, sketch: Sketch, text: str) -> Sketch:
        return sketch.with_line(number, read_line(text, frame, visit.language) if text.strip() else None)

    for number, line in enumerate([*sketch.lines, None]):
        with st.container(horizontal=True, vertical_alignment="center", gap="small", wrap=False):
            controls.text(
                visit,
                t("zones.line", number=number + 1),
                value=line_text(line, frame, visit.language) if line else "",
                on_change=_changing(form, partial(typed, number)),
                key=f"{FIELD}line_{number + 1}",
                placeholder=t.plain("zones.type_line", example=_example_line(frame, form)),
                label_visibility="collapsed",
                autocomplete="off",
            )
            if line:
                _remove_button(form, f"remove_line_{number + 1}", partial(Sketch.with_line, number=number, line=None))
    st.caption(t("zones.line_help" if frame.degrees else "zones.line_help_km"))
    if not sketch.lines:
        raise UnfinishedError("zones.needs_line")


def _example_line(frame: Frame, form: Form) -> str:
    level = round(frame.middle[1], 1)
    return line_text((0, level, 1, level), frame, form.visit.language)


def _name_fields(form: Form, sketch: Sketch, located: Located) -> dict[str, str]:
    """A field for each zone's name, under its count. Zones of one name are merged."""
    visit, t, names = form.visit, form.visit.t, {}
    found = zones_between(sketch.lines, located.east, located.north, located.frame, t)

    def renamed(sides: str, sketch: Sketch, name: str) -> Sketch:
        return replace(sketch, names={**sketch.names, sides: name.strip()})

    with st.container(horizontal=True, gap="xsmall"):
        for number, (sides, (proposed, count)) in enumerate(found.items(), 1):
            names[sides] = sketch.names.get(sides) or proposed
            on_change = _changing(form, partial(renamed, sides))
            look: dict[str, Any] = {"key": f"{FIELD}zone_{number}", "width": 108, "autocomplete": "off"}
            controls.text(visit, t("zones.rows", count=count), value=names[sides], on_change=on_change, **look)
    if len(found) == 1:
        st.caption(t("zones.one_side"))
    return names


def _polygon_fields(form: Form, sketch: Sketch, frame: Frame, counts: list[int]) -> None:
    visit, t = form.visit, form.visit.t

    def typed(number: int, sketch: Sketch, text: str) -> Sketch:
        return sketch.with_polygon(number, read_points(text, frame, visit.language) if text.strip() else None, t)

    def renamed(number: int, sketch: Sketch, name: str) -> Sketch:
        return sketch.with_polygon_named(number, name.strip())

    def corner_field(number: int, text: str, **look: Any) -> None:
        on_change, key = _changing(form, partial(typed, number)), f"{FIELD}corners_{number + 1}"
        look = {"label_visibility": "collapsed", "autocomplete": "off", **look}
        controls.text(visit, t("zones.corners", number=number + 1), value=text, on_change=on_change, key=key, **look)

    for number, ((name, text), count) in enumerate(list(zip(sketch.polygons, counts, strict=True))[:_MAX_LISTED]):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            corners = corners_of(text) if sketch.way == "polygons" else None
            on_change = _changing(form, partial(renamed, number))
            look: dict[str, Any] = {"key": f"{FIELD}zone_{number + 1}", "width": 108 if corners else "stretch"}
            controls.text(visit, t("zones.rows", count=count), value=name, on_change=on_change, **look)
            if corners:
                corner_field(number, points_text(corners, visit.language))
            remove = partial(Sketch.with_polygon, number=number, corners=None, t=t)
            _remove_button(form, f"remove_polygon_{number + 1}", remove)
    if len(counts) > _MAX_LISTED:
        st.caption(t("zones.more_polygons", count=len(counts) - _MAX_LISTED))
    if sketch.way == "polygons":
        corner_field(len(counts), "", placeholder=t.plain("zones.type_corners"))
        st.caption(t("zones.corners_help" if frame.degrees else "zones.corners_help_km"))


def _file_fields(form: Form, frame: Frame) -> None:
    visit, t = form.visit, form.visit.t
    if not frame.degrees:
        raise DeltaGLMError("boundaries.needs_degrees")

    def use(boundaries: Boundaries, attribute: str | None) -> None:
        polygons, tolerance = boundaries.zones(attribute, frame.middle[0])
        if len(polygons) > MAX_ZONES:
            raise DeltaGLMError("boundaries.too_many", limit=MAX_ZONES)
        keep_sketch(visit, replace(current_sketch(visit), polygons=tuple(polygons.items())))
        visit.view[_UPLOADED] = boundaries
        form.set("attribute", attribute)
        if tolerance:
            visit.tell(Message("zones.simplified", metres=float(f"{tolerance * frame.km_north * 1000:.1g}")))

    def uploaded(files: list[tuple[str, bytes]]) -> None:
        boundaries = read_boundaries(*files[0])
        use(boundaries, next(iter(boundaries.attributes), None))

    controls.uploader(visit, t("zones.file"), on_upload=uploaded, key="zones_file", type=list(SUFFIXES))
    boundaries, attribute = visit.view.get(_UPLOADED), form.get("attribute", None)
    if boundaries and attribute and len(boundaries.attributes) > 1:
        look = {"value": attribute, "on_change": partial(use, boundaries), "key": f"{FIELD}attribute"}
        controls.selectbox(visit, t("zones.named_by"), boundaries.attributes, **look)
