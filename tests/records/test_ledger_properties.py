"""Random messy tables and steps: the ledger adds up, and the records are those of a plain reading of the rules."""

import random
from collections import defaultdict

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from deltaglm_core.checks.data_check import check_data
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.records import build_records
from tests.records.making import cells, prepared, records_of

COD = {"column": "species", "target": "cod"}
STEPS = [
    {"derive": "hours", "expression": "1 / hours"},
    {"bin": "depth", "into": "zone", "edges": [1, 4, 8]},
    {"group": "zone", "levels": {"n": ["s"]}, "others": "missing"},
    {"group": "id", "levels": {"1": [2, 3]}},
    {"keep": "depth", "between": [1, 8]},
    {"keep": "species", "values": ["cod"], "where": {"zone": ["n"]}},
    {"drop": "catch", "between": [5, 9]},
    {"drop": "year", "values": [2001], "only": "presence"},
    {"drop": "zone", "values": ["s"], "only": "positive"},
    {"blank": "catch", "values": [-9]},
    {"rare": "depth", "count": 3},
    {"rare": "zone", "share": 0.2},
    {"scale": "zone", "factors": {"n": 2}},
    {"distinct": "rows"},
    {"max_cpue": 4},
    {"pool": ["depth"]},
]


def messy_tables(seed):
    """Hauls and their catches, and the same as one long table in which a few rows contradict their haul."""
    pick = random.Random(seed).choice
    hauls = [
        {
            "id": pick([number] * 20 + [None]),
            "year": pick([2000, 2001, 2002] * 6 + [None]),
            "zone": pick(["n", "s", "e"] * 4 + [None]),
            "depth": pick([*range(10), None]),
            "hours": pick([1, 2, 4] * 4 + [0, -9, None]),
        }
        for number in range(pick(range(20, 50)))
    ]
    catches, long = [], []
    for haul in hauls:
        for _ in range(pick([1, 1, 2, 3])):
            caught = {"species": pick(["cod", "cod", "hake", None]), "catch": pick([1, 2, 8] * 3 + [0, -9, None])}
            catches += pick([[{"id": haul["id"], **caught}]] * 8 + [[], [{"id": 999, **caught}]])
            long.append(haul | caught | pick([{}] * 20 + [{"hours": 3}, {"zone": None}, {"zone": "w"}]))
    return hauls, catches, long


def columns(rows):
    return {name: [row[name] for row in rows] for name in rows[0]}


def adds_up(ledger, rows):
    return ledger.total == rows == sum(line.rows for line in ledger.lines) and all(x.rows >= 0 for x in ledger.lines)


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    steps=st.lists(st.sampled_from(STEPS), max_size=5, unique_by=repr),
    shape=st.sampled_from(["rows", "keyed", "two tables"]),
    species=st.sampled_from([COD, None]),
)
def test_the_ledger_always_adds_up(seed, steps, shape, species):
    hauls, catches, long = messy_tables(seed)
    main, second = (hauls, catches) if shape == "two tables" else (long, None)
    keys = {"effort": "hours", "factors": ["zone"], "species": species, "record": ["id"] * (shape == "keyed")}
    rows, series = prepared(columns(main), *steps, second=second and columns(second), **keys)
    assert adds_up(rows.ledger, len(main))
    assert rows.ledger.rows("kept") == len(rows.frame)
    assert second is None or adds_up(rows.ledger.catches, len(second))
    try:
        records = build_records(rows, series)
    except DeltaGLMError as error:
        assert error.cause.key in {
            f"records.{key}"
            for key in ("none_left", "single_year", "target_gone", "no_catch", "no_cpue", "model_emptied")
        }
        reject()
    ledger = records.ledger
    assert adds_up(ledger, len(main))
    assert ledger.rows("kept") == len(records) == (records.in_presence | records.in_positive).sum()
    assert sorted(line.step for part in (ledger, ledger.catches) if part for line in part.lines if line.step) == list(
        range(1, len(steps) + 1)
    )
    assert ledger.table(Translator("fr"))["rows"].sum() == len(main) + len(second or ())
    assert (records.cpue[records.in_positive] > 0).all()
    for finding in check_data(rows, records, series):
        assert Translator("fr")(finding.message)
        for remedy in finding.remedies:
            assert remedy.apply(series) != series


def plain_records(long):
    """The rules, one haul at a time."""
    by_haul = defaultdict(list)
    for row in long:
        by_haul[row["id"]].append(row)
    by_haul.pop(None, None)
    for rows in by_haul.values():
        years, zones, hours = ({row[name] for row in rows} - {None} for name in ("year", "zone", "hours"))
        caught = [row["catch"] for row in rows if row["species"] == "cod"]
        if len(years) != 1 or len(zones) != 1 or len(hours) > 1 or hours & {0, -9} or -9 in caught:
            continue
        cpue = sum(caught) / min(hours) if hours and None not in caught else None
        yield str(min(years)), min(zones), cpue, any(catch != 0 for catch in caught)


@pytest.mark.parametrize("seed", range(25))
def test_the_records_are_those_of_a_plain_reading_of_the_rules(seed):
    *_, long = messy_tables(seed)
    random.Random(seed).shuffle(long)
    records = records_of(columns(long), species=COD, record=["id"], effort="hours", factors=["zone"])
    found = zip(records.factors["year"], records.factors["zone"], cells(records.cpue), records.present, strict=True)
    assert list(found) == list(plain_records(long))
