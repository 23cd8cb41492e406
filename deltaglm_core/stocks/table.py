"""The stocks' rows as numbers, for scripts."""

from collections.abc import Mapping

import pandas as pd

from deltaglm_core.stocks.rows import Move, StockRow


def stocks_table(rows: Mapping[str, StockRow]) -> pd.DataFrame:
    """The columns of `stocks.csv`."""

    def figures(move: Move | None, prefix: str = "") -> dict[str, float | None]:
        cells = (move.percent, move.lower, move.upper) if move else (None, None, None)
        return dict(zip((f"{prefix}change_percent", f"{prefix}lower", f"{prefix}upper"), cells, strict=True))

    return pd.DataFrame(
        {"stock": name, "series": " + ".join(row.series), **figures(row.long_term)}
        | {"serious_findings": len(row.of_standing("serious")), **figures(row.recent, "recent_")}
        | dict(zip(("lowest_scenario", "highest_scenario"), row.drifts or (None, None), strict=True))
        | {"agreement": row.concord, "provisional": int(row.provisional), "unchecked_series": len(row.unchecked)}
        for name, row in rows.items()
    )
