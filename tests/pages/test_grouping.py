"""Grouping levels in their table."""

import json

import numpy as np
import pandas as pd
from streamlit.proto.WidgetStates_pb2 import WidgetState

from deltaglm_core.analysis import Analysis
from deltaglm_core.study import Series, Study, load_study
from tests.browser.strata_driver import look_up_list

GEARS = ["GNS1", "GNS2", "GNS2", "gns3", "Line", "Long line", "Trap", "Trap"]
TRIPS = pd.DataFrame({"year": [2001, 2002] * 4, "kg": range(1, 9), "gear": GEARS}).to_csv(index=False).encode()


def put_in(app, name):
    """Type a group's name, new or not, in the list of groups."""
    app.rerun(WidgetState(id=app.widget("step_put").proto.id, string_value=name))


def listed(app):
    return app.widget("step_levels").value.to_numpy().tolist()


def open_gears(app):
    app.open(Study(series={"A": Series(file="a.csv", kind="commercial", year="year", catch="kg")}), {"a.csv": TRIPS})
    app.go("strata")
    app.choose("add_step", "Group or rename levels")
    app.choose("step_column", "gear")


def test_levels_are_grouped_by_stem_by_search_and_by_ticking_and_reopen_as_they_were(app):
    open_gears(app)
    assert listed(app)[:2] == [["GNS1", 1, ""], ["GNS2", 2, ""]]
    app.click("step_stems")
    app.fill("step_search", "LINE")
    assert [row[0] for row in listed(app)] == ["Line", "Long line"]
    put_in(app, "hooks")
    ticks = json.dumps({"selection": {"rows": [2], "columns": [], "cells": []}})
    app.rerun(WidgetState(id=app.widget("step_levels").proto.id, string_value=ticks))
    app.choose("step_put", "(no group)")
    assert "The 2 levels in no group (rows: 3)" in app.text
    app.click("confirm_step")
    saved = app.study
    assert saved.series["A"].steps[0].levels == {"GNS": ("GNS2", "GNS1"), "hooks": ("Line", "Long line")}
    app.click("edit_step_1")
    assert [row[2] for row in listed(app)] == ["GNS", "GNS", "", "hooks", "hooks", ""]
    app.click("confirm_step")
    assert app.study == saved


def test_a_pasted_list_says_what_it_could_not_use(app):
    open_gears(app)
    app.fill("step_pasted", "nothing useful")
    assert "No level was found" in app.text
    app.fill("step_pasted", "gear\tgroup\ntrap\tpots\nLine\thooks\nLine\tpots")
    assert "not in the data: gear." in app.text
    assert "two groups to Line" in app.text
    assert [row for row in listed(app) if row[2]] == [["Trap", 2, "pots"]]


def test_the_experts_gears_and_ports_take_fifteen_actions(shared, app):
    wanted = load_study(shared / "studies" / "bobo.toml").series["artisanal"]
    gears, ports, *filters = wanted.steps
    bare = wanted.changed(steps=(), presence={}, positive={}, weights=None)
    app.open(Study(series={"A": bare}), {bare.file: (shared / "studies" / bare.file).read_bytes()}, "strata")
    actions = [
        (app.choose, "add_step", "Group or rename levels"),
        (app.choose, "step_column", gears.group),
        (app.fill, "step_into", gears.into),
        (app.click, "step_stems"),
        (app.fill, "step_search", "FMF; SP; FSR"),
        (put_in, app, "FMC"),
        (app.fill, "step_search", "PA; LI"),
        (put_in, app, "HA"),
        (app.choose, "step_others", "Make empty"),
        (app.click, "confirm_step"),
        (app.choose, "add_step", "Group or rename levels"),
        (app.choose, "step_column", ports.group),
        (app.fill, "step_into", ports.into),
        (app.fill, "step_pasted", look_up_list(ports)),
        (app.click, "confirm_step"),
    ]
    assert len(actions) <= 15
    for action, *arguments in actions:
        action(*arguments)

    built = wanted.changed(steps=(*app.study.series["A"].steps, *filters))
    for step, expert in zip(built.steps[:2], (gears, ports), strict=True):
        assert {name: set(members) for name, members in step.levels.items()} == {
            name: set(members) for name, members in expert.levels.items()
        }
    index = Analysis(Study(series={"A": built}), app.workspace(app.token).files).series("A").index
    expected = pd.read_csv(shared / "expected" / "bobo" / "artisanal" / "index.csv")
    np.testing.assert_allclose(index.values, expected["index"], rtol=1e-5)
