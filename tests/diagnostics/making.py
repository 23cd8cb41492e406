"""Fitted models for the tests of diagnostics, by the same road as a study's."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.series import fit_series
from deltaglm_core.records import Records, build_records, prepare_rows
from deltaglm_core.study import Series
from tests.records.making import table
from tests.simulate import series_for

CROSSED = "year + zone + gear + zone:gear"


def from_r(name):
    """Simulated records, or what R made of them: see r_reference/make.R."""
    return pd.read_csv(Path(__file__).parent / "r_reference" / f"{name}.csv")


@dataclass
class Case:
    frame: pd.DataFrame
    series: Series
    records: Records
    model: IndexModel

    @classmethod
    def of(cls, frame, series):
        records = build_records(prepare_rows(table(frame.to_dict("list")), series), series)
        return cls(frame, series, records, fit_series(records, series))

    def after(self, remedy):
        return Case.of(self.frame, remedy.apply(self.series))

    @property
    def indexed(self):
        return self.model.years[self.model.index.values >= 0].tolist()


def fitted(frame, terms=None, *, family="lognormal", presence=None, **keys):
    """Both models under `terms`, written `a + b + a:b`, unless `presence` has its own."""

    def listed(terms):
        return terms if terms in (None, "auto") else [term for term in terms.split(" + ") if term != "1"]

    positive = {"terms": listed(terms), "family": "gamma" if family == "gamma" else "lognormal"}
    series = series_for(frame, catch="cpue", presence={"terms": listed(presence or terms)}, positive=positive, **keys)
    return Case.of(frame, series)


def half_of(family):
    return "presence" if family == "binomial" else "positive"


def with_no_catch(frame, query):
    return frame.assign(cpue=frame["cpue"].mask(query, 0.0))
