import csv
import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.exports.csv_files import csv_bytes


def rows_of(content, delimiter=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=delimiter))


@given(st.lists(st.floats(), min_size=1), st.booleans())
def test_numbers_read_back_exactly(values, french):
    content = csv_bytes(pd.DataFrame({"x": values}), french_excel=french)
    cells = [row[0] for row in rows_of(content, ";" if french else ",")[1:]]
    assert not any(("." if french else ",") in cell for cell in cells)
    np.testing.assert_array_equal([float(cell.replace(",", ".")) if cell else math.nan for cell in cells], values)


@given(st.text(min_size=1).filter(lambda text: "\0" not in text), st.booleans())
def test_text_comes_back_whole_and_never_as_a_formula(text, french):
    rows = rows_of(csv_bytes(pd.DataFrame({"a": [text], "b": [1]}), french_excel=french), ";" if french else ",")
    assert rows[1] in ([text, "1"], [f"'{text}", "1"])
    assert not rows[1][0].lstrip().startswith(("=", "@"))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1"])
def test_formulas_are_disarmed_in_cells_and_headers(text):
    assert rows_of(csv_bytes(pd.DataFrame({text: pd.Categorical([text])}))) == [[f"'{text}"], [f"'{text}"]]


def test_each_type_has_its_plain_form():
    frame = pd.DataFrame(
        {
            "year": [2004.0, np.nan],
            "step": pd.array([None, -2], dtype="Int64"),
            "level": ["-9", None],
            "day": pd.to_datetime(["2004-03-01 00:00", "2004-03-02 06:30"]),
            "mixed": [True, 1],
        }
    )
    assert csv_bytes(frame) == b"year,step,level,day,mixed\n2004,,-9,2004-03-01,TRUE\n,-2,,2004-03-02 06:30:00,1\n"


def test_french_excel_form():
    content = csv_bytes(pd.DataFrame({"année": [2004], "indice": [-1.5], "note": ["a;b"]}), french_excel=True)
    assert content == '\ufeffannée;indice;note\r\n2004;-1,5;"a;b"\r\n'.encode()
