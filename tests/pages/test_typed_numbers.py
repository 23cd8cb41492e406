import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from pages.ui.typed import read_cv, read_number, read_numbers, written


@pytest.mark.parametrize(
    ("text", "language", "expected"),
    [
        ("5; 10;15 ;", "en", [5, 10, 15]),
        ("5, 10, 15", "fr", [5, 10, 15]),
        ("5,10,15", "fr", [5, 10, 15]),
        ("13,3 13,85", "fr", [13.3, 13.85]),
        ("13,3", "fr", [13.3]),
        ("13.3,13.85", "fr", [13.3, 13.85]),
        ("1 000; 1 500", "fr", [1000, 1500]),
        ("1,000; 1,500", "en", [1000, 1500]),
        ("1,000; 1,500", "fr", [1, 1.5]),
        ("100,200,300", "en", [100, 200, 300]),
        ("−inf; -2; 1e3", "en", [float("-inf"), -2, 1000]),
        ("", "en", []),
    ],
)
def test_edges_are_read_as_people_type_them(text, language, expected):
    assert read_numbers(text, language) == expected


@pytest.mark.parametrize("text", ["ten", "1,2,3", "nan", "1_000", "5 m"])
def test_what_is_not_a_number_is_named(text):
    with pytest.raises(DeltaGLMError, match=text):
        read_number(text, "en")


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["en", "fr"]))
def test_a_number_shown_in_a_field_reads_back_exactly(number, language):
    assert read_numbers(written(number, language), language) == [number]


def test_a_cv_is_a_share_or_has_a_percent_sign():
    assert [read_cv(text, "fr") for text in ("0,2", "20 %", "20%")] == [0.2] * 3
    for text in ("20", "-0,1", "300 %"):
        with pytest.raises(DeltaGLMError, match="likely CV"):
            read_cv(text, "fr")
