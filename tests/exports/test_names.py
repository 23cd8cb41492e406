import re
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.exports.names import distinct_names, safe_name

AWKWARD = st.text() | st.text("aAéÉ./\\: _2")


@given(AWKWARD)
def test_a_safe_name_is_one_name_on_every_system(text):
    name = safe_name(text)
    assert PurePosixPath(name).parts == PureWindowsPath(name).parts == (name,)
    assert not re.search(r'[<>:"|?*\x00-\x1f]|^\.|[. ]$', name)


@pytest.mark.parametrize("name", ["survey", "pêche artisanale", "PA 2.0", "=1+1", "console"])
def test_ordinary_names_stay(name):
    assert safe_name(name) == name


@pytest.mark.parametrize("name", ["CON", "nul", "Aux.csv", "COM1", "lpt9.a.b"])
def test_windows_devices_are_avoided(name):
    assert safe_name(name) == f"_{name}"


def test_long_names_are_cut_between_characters():
    assert safe_name("a" + "é" * 500) == "a" + "é" * 39


@given(st.lists(AWKWARD, unique=True))
def test_distinct_names_differ_even_without_case(texts):
    names = distinct_names(texts, reserved=["a"])
    assert list(names) == texts
    assert len({name.lower() for name in [*names.values(), "a"]}) == len(texts) + 1


def test_a_name_that_is_safe_already_keeps_it():
    assert distinct_names(["a/b", "a_b", "PA", "pa"]) == {"a/b": "a_b_2", "a_b": "a_b", "PA": "PA", "pa": "pa_2"}
