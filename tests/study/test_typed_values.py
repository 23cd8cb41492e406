"""What a user types in a study: decimal commas in a formula, and a value beyond its bounds."""

import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study import Series
from deltaglm_core.study.base import InvalidError
from deltaglm_core.study.expression import parse_expression


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("kg * 0,25", "kg * 0.25"),
        ("kg * 0,125 + 1,5e3", "kg * 0.125 + 1.5e3"),
        ("if(kg > 0,5, 2,25, 3)", "if(kg > 0.5, 2.25, 3)"),
        ("if(kg in (0,5;1);2;3)", "if(kg in (0.5, 1), 2, 3)"),
        ("if(year in (2004,2005),1,2)", "if(year in (2004, 2005), 1, 2)"),
    ],
)
def test_a_comma_is_decimal_where_it_cannot_separate(typed, meant):
    assert parse_expression(typed) == parse_expression(meant)


@pytest.mark.parametrize("typed", ["kg / 1,000", "if(a > b,0,5,1)", "kg * 1,2,3"])
def test_a_comma_with_two_meanings_is_refused(typed):
    with pytest.raises(InvalidError):
        parse_expression(typed)


@pytest.mark.parametrize(("knots", "needed"), [(51, "≤ 50"), (2, "≥ 3"), ("many", "whole number")])
def test_a_fault_inside_a_table_is_told_of_that_table(knots, needed):
    with pytest.raises(DeltaGLMError, match=f"knots.*{needed}"):
        Series.checked(file="f", kind="survey", positive={"smooths": [{"column": "depth", "knots": knots}]})
