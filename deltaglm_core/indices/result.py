"""A series' result, and its tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.findings import Finding, messages
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.anova import AnovaType, anova
from deltaglm_core.records.ledger import Ledger
from deltaglm_core.study.models import PartName

_ENGLISH = Translator()
_MODEL_COLUMNS = [
    "model",
    "terms",
    "records",
    "df_residual",
    "deviance",
    "aic",
    "dispersion",
    "family",
    "correction",
    "shape",
]


@dataclass(frozen=True, eq=False)
class SeriesResult:
    """A series' index and what lies behind it. The arrays have an entry for each of the index's years.

    A ready-made series has no `model`, `nominal`, `records` or `positives`. `area` is the sum of the weights, if they
    are areas that give a total.
    """

    index: YearlyIndex
    ledger: Ledger
    findings: tuple[Finding, ...] = ()
    year_notes: dict[int, tuple[Message, ...]] = field(default_factory=dict)
    model: IndexModel | None = None
    nominal: Floats | None = None
    records: Integers | None = None
    positives: Integers | None = None
    area: float | None = None

    @property
    def notes(self) -> tuple[Message, ...]:
        return messages(self.findings)

    def table(self, t: Translator = _ENGLISH) -> pd.DataFrame:
        """The columns of `index.csv`, with notes in the language of `t`, and `total` if the weights are areas."""
        index, relative = self.index, self.index.relative()
        blank = np.full(len(index.years), np.nan)
        table = pd.DataFrame(
            {
                "year": index.years,
                "index": index.values,
                "se_log": index.se_log,
                "lower": index.lower,
                "upper": index.upper,
                "relative": relative.values,
                "se_log_relative": relative.se_log,
                "nominal": blank if self.nominal is None else self.nominal,
                "records": pd.array(blank if self.records is None else self.records, dtype="Int64"),
                "positives": pd.array(blank if self.positives is None else self.positives, dtype="Int64"),
                "note": [" ".join(map(t.plain, self.year_notes.get(year, ()))) for year in index.years.tolist()],
            }
        )
        return table if self.area is None else table.assign(total=index.values * self.area)

    def models_table(self) -> pd.DataFrame:
        """The columns of `models.csv`: a row for each fitted model."""
        if self.model is None:
            return pd.DataFrame(columns=_MODEL_COLUMNS)
        specification, rows = self.model.specification, []
        for part, fit in self.model.fits.items():
            correction = specification.correction if fit.family.on_log_scale else ""
            figures = fit.records, fit.df_residual, fit.deviance, fit.aic, fit.dispersion
            rows.append((part, specification.parts[part].text, *figures, fit.family.name, correction, fit.shape))
        return pd.DataFrame(rows, columns=_MODEL_COLUMNS)

    def terms_table(self) -> pd.DataFrame:
        """The columns of `terms.csv`: a row for each curve, random term and field."""
        summaries = self.model.term_summaries() if self.model else ()
        rows = [
            (part, term.name, found.edf, np.nan if found.sd is None else found.sd, found.range, found.rho)
            for part, term, found in summaries
            if term.kind != "slope"
        ]
        return pd.DataFrame(rows, columns=["model", "term", "edf", "sd", "range", "rho"])

    def anova(self, half: PartName, *, kind: AnovaType = "I") -> pd.DataFrame | None:
        """One model's analysis of deviance; None if the series has no such model."""
        fit = self.model.fits.get(half) if self.model else None
        return None if fit is None else anova(fit, kind=kind)
