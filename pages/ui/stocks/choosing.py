"""Which stock the pages are about."""

from typing import Any

from deltaglm_core.study.stocks import stock_series
from pages.ui import controls
from pages.ui.visit import Visit


def show_stock_choice(visit: Visit, *, key: str, **look: Any) -> None:
    """Nothing for a study of one stock."""
    if visit.stock_name:
        stocks = stock_series(visit.whole_study)
        controls.selectbox(
            visit,
            visit.t("stocks.stock"),
            stocks,
            value=visit.stock_name,
            on_change=lambda name: visit.select_series(stocks[name][0]),
            key=key,
            **look,
        )
