"""A row's cells in words, for the page and the documents alike."""

from deltaglm_core.briefing.words import signed
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Message
from deltaglm_core.stocks.rows import Move, StockRow


def interval(move: Move) -> Message:
    if move.lower is None or move.upper is None:
        return Message("stocks.no_interval")
    return Message("stocks.span", lowest=signed(move.lower), highest=signed(move.upper))


def periods(move: Move) -> Message:
    return Message("stocks.periods", baseline=period_text(move.baseline), today=period_text(move.today))


def drift_range(row: StockRow) -> Message:
    if row.drifts and row.has_fleet:
        return Message("stocks.span", lowest=signed(row.drifts[0]), highest=signed(row.drifts[1]))
    return Message("stocks.one_drift" if row.has_fleet else "stocks.no_drift")


def agreement(row: StockRow) -> Message:
    return Message(f"stocks.concord_{row.concord}")


def standing(row: StockRow) -> Message:
    """How far the row can be trusted, in a word or two."""
    if row.long_term is None:
        return Message("stocks.no_figures")
    if row.provisional:
        return Message("stocks.provisional")
    return Message("stocks.not_checked" if row.unchecked else "stocks.checked")


def counts(row: StockRow) -> list[Message]:
    found = {kind: len(row.of_standing(kind)) for kind in ("serious", "warning", "accepted")}
    return [Message(f"stocks.count_{kind}", count=count) for kind, count in found.items() if count]
