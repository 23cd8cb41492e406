"""A shared index, or its stock's total catches, as a table."""

import numpy as np
import pandas as pd

from deltaglm_core.study.shared import CATCHES, Shared
from deltaglm_core.tables.table import DataTable


def shared_tables(shared: Shared) -> list[str]:
    """The names of the file's tables; empty if it is one table."""
    names = [*shared.sheets, *([CATCHES] if shared.stock and shared.stock.catches else [])]
    return names if names[1:] else []


def shared_table(name: str, shared: Shared, sheet: str | None) -> DataTable:
    columns: dict[str, object]
    if sheet == CATCHES and shared.stock:
        columns = {"year": list(shared.stock.catches), "catch": list(shared.stock.catches.values())}
    else:
        index = shared.index(sheet)
        variances = [row[at] for at, row in enumerate(index.covariance)] or [None] * len(index.years)
        errors = np.sqrt(np.maximum(np.array(variances, dtype=float), 0))
        columns = {"year": index.years, "index": index.values, "se_log": errors}
        columns |= {key: counts for key in ("records", "positives") if (counts := getattr(index, key))}
        for number, finding in enumerate(index.findings):
            columns |= {what_if_column(number, at): each.values for at, each in enumerate(finding.what_ifs)}
    return DataTable(name, pd.DataFrame({key: np.array(cells, float) for key, cells in columns.items()}), sheet=sheet)


def what_if_column(finding: int, what_if: int) -> str:
    return f"what_if_{finding + 1}_{what_if + 1}"
