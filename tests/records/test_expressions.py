import math

import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, reject, settings
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.expression import MAX_DEPTH, MAX_LENGTH, among, expression_columns, quoted
from deltaglm_core.study.steps import Derive
from tests.records.making import cells, note_keys, rows_of

DATA = {"a": [2], "n.total": [3], "durée (h)": [4], "date": pd.to_datetime(["1999-08-15"]), "season": ["2007-2008"]}


def derived(expression, data=DATA):
    return rows_of(data, {"derive": "result", "expression": expression})


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + a * 3", 7),
        ("(1 + a) * 3", 9),
        ("10 - a - 3", 5),
        ("12 / a / 3", 2),
        ("-a ** 2", -4),
        ("a ^ -1", 0.5),
        ("(a ** 2) ** 3", 64),
        ("a ** (1/1000)", 2**0.001),
        ("4 ** (a / 400) * 0", 0),
        ("1e2 + .5", 100.5),
        ("0.1 + 0.2", 0.30000000000000004),
        ("n.total * `durée (h)`", 12),
        ("abs(-A) + sqrt(9) + floor(2.9)", 7),
        ("log(a)", math.log(2)),
        ("year(date) + month(date) / 100", 1999.08),
        ("quarter(date)", 3),
        ("decade(date)", 1990),
        ("year(season)", 2007),
        ("degrees(4057.75)", 40 + 57.75 / 60),
        ("degrees(-630)", -6.5),
        ("hours(clock(2345), clock(30))", 0.75),
        ("hours(a, n.total)", 1),
        ("if(a > 1, 10, 20)", 10),
        ("if((a + 1) * 2 <= 5, 10, 20)", 20),
        ("if((a == 1 or a == 2) and not n.total != 3, 10, 1 / 0)", 10),
        ('if(season == "2007-2008", 1, 0) + if(season != "2007-2008", 10, 0)', 1),
        ("if(year(season) in (2006, 2007), 1, 0) + if(a in (-2, 3), 10, 0)", 1),
        ('if(file() == "hauls.csv", 1, 0)', 1),
    ],
)
def test_arithmetic_is_that_of_r(expression, expected):
    # The last binary digit of a power depends on the processor's instructions.
    assert cells(derived(expression).frame["result"]) == pytest.approx([expected], rel=3e-16, abs=0)


@pytest.mark.parametrize("expression", ["1 / x", "log(x)", "sqrt(x - 1)", "x / x", "10 ** (400 - 400 * x)"])
def test_a_result_that_is_not_finite_is_empty_and_noted(expression):
    rows = derived(expression, {"x": [0, 1, None]})
    assert rows.frame["result"].isna().tolist() == [True, False, True]
    assert note_keys(rows) == ["steps.not_finite"]
    assert rows.notes[0].values["note"].values["count"] == 1


@pytest.mark.parametrize(
    ("expression", "key"),
    [
        ("", "unfinished"),
        ("(a", "unfinished"),
        ("a b", "unexpected"),
        ("a > 1", "unexpected"),
        ("if(a, 1, 2)", "condition"),
        ("if(a = 1, 1, 2)", "condition"),
        ("if(a > 1, 1)", "unexpected"),
        ('if(a + 1 == "b", 1, 2)', "unexpected"),
        ("if(" + "not " * 100 + "a > 1, 1, 2)", "deep"),
        ("a[0]", "unexpected"),
        ("'text'", "unexpected"),
        ("1e999", "unexpected"),
        ("print(a)", "function"),
        ("a.real()", "function"),
        ("year(a + 1)", "date"),
        ("9 ** 9 ** 9", "power"),
        ("a ** 1000", "power"),
        ("(" * (MAX_DEPTH + 1) + "a" + ")" * (MAX_DEPTH + 1), "deep"),
        ("-" * 1000 + "a", "deep"),
        ("a" + "+a" * MAX_LENGTH, "long"),
    ],
)
def test_anything_else_is_refused_when_the_study_is_read(expression, key):
    with pytest.raises(DeltaGLMError) as caught:
        Derive.checked(derive="x", expression=expression)
    assert caught.value.cause.key == f"steps.expression_{key}"


def test_the_longest_and_deepest_expressions_allowed_do_run():
    assert cells(derived("a" + "+a" * (MAX_LENGTH // 2 - 1)).frame["result"]) == [MAX_LENGTH]
    assert cells(derived("abs(" * MAX_DEPTH + "a" + ")" * MAX_DEPTH).frame["result"]) == [2]


@given(st.text(min_size=1, max_size=20))
def test_any_name_can_be_spelt(name):
    assert expression_columns(f"abs({quoted(name)}) + 1") == (name,)


@settings(suppress_health_check=[HealthCheck.filter_too_much], max_examples=20)
@example("1/(a-2)")
@given(st.text("a1.e+-*/^()` ,", max_size=12))
def test_any_text_gives_a_column_or_a_message(expression):
    try:
        Derive.checked(derive="result", expression=expression)  # most texts stop here, before any table is made
        result = derived(expression).frame["result"]
    except DeltaGLMError as error:
        assert error.text("fr") != error.text("en")
        reject()
    else:
        assert not result.abs().eq(math.inf).any()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ('if(type == "C", 60, minutes)', [60, 30, None]),
        ('if(type in ("C"), 60, minutes)', [60, 30, 20]),
        ("if(missing(minutes), 0, minutes)", [0, 30, 20]),
        ('if(type == "C" or minutes > 25, 1, 0)', [1, 1, None]),
        ('if(type == "C" and minutes > 25, 1, 0)', [None, 0, 0]),
    ],
)
def test_an_empty_cell_matters_only_where_the_result_depends_on_it(expression, expected):
    rows = derived(expression, {"type": ["C", "R", None], "minutes": [None, 30, 20]})
    assert (cells(rows.frame["result"]), rows.notes) == (expected, ())


def test_hours_between_dates_span_days_and_forgive_an_end_dated_the_day_before():
    start, end = ["2004-03-08 23:15", "2004-03-08 06:00", None], ["2004-03-08 00:09", "2004-03-10 07:30", None]
    rows = derived("hours(start, end)", {"start": pd.to_datetime(start), "end": pd.to_datetime(end)})
    assert cells(rows.frame["result"]) == [0.9, 49.5, None]


def test_minutes_above_sixty_are_no_position():
    assert note_keys(derived("degrees(x)", {"x": [4075]})) == ["steps.not_finite"]


@given(st.text('ab"`,() ', min_size=1, max_size=8).map(str.strip).filter(bool))
def test_any_level_can_be_spelt(level):
    rows = derived(f"if({among('x', [level])}, 1, 0)", {"x": [level, "other"]})
    assert cells(rows.frame["result"]) == [1, 0]


@given(st.lists(st.sampled_from(["a", "1", '"a"', "(", ")", ",", "==", "<", "in", "not", "or", "file()", "missing("])))
def test_any_condition_gives_a_column_or_a_message(words):
    try:
        result = derived(f"if({' '.join(words)}, 1, 2)").frame["result"]
    except DeltaGLMError as error:
        assert error.text("fr") != error.text("en")
    else:
        assert set(result) <= {1, 2}
