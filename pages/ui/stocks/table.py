"""The plenary's table. It is plain HTML, so that it prints and fills a projector."""

import html
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from deltaglm_core.briefing.words import signed
from deltaglm_core.figures.stocks import small_chart
from deltaglm_core.figures.theme import colour
from deltaglm_core.locale import Translator
from deltaglm_core.stocks import words
from deltaglm_core.stocks.rows import Move, StockRow
from deltaglm_core.study.shared import as_sent
from deltaglm_core.study.stocks import stock_series
from pages.ui.stocks.computing import Rows
from pages.ui.visit import Visit

_COMPONENT, _ORDER = "stocks_table", "stocks order"
_ARROWS = {"up": "▲", "down": "▼", "uncertain": ""}
_CONCORDS = ("conflict", "loose", "apart", "agree", "alone")

# What each column sorts by, besides the stock's name. A row without it goes last.
_SORTS: dict[str, Callable[[StockRow], float | None]] = {
    "long_term": lambda row: row.long_term.percent if row.long_term else None,
    "recent": lambda row: row.recent.percent if row.recent else None,
    "drifts": lambda row: row.drifts and row.drifts[0],
    "agreement": lambda row: _CONCORDS.index(row.concord),
    "findings": lambda row: -len(row.of_standing("serious")) - len(row.of_standing("warning")) / 100,
}


def show_table(visit: Visit, rows: Rows) -> None:
    t, names = visit.t.html, list(rows.by_stock)
    by, backwards = visit.view.get(_ORDER, ("", False))
    body = "".join(_row(names.index(name), name, rows, t) for name in sorted_stocks(rows, by, backwards=backwards))
    heads = [_head(key, t(f"stocks.{key}"), by, backwards=backwards) for key in ("stock", *_SORTS)]
    heads.insert(1, f"<th>{t('stocks.chart')}</th>")
    title = t.escape(visit.whole_study.title) or t("stocks.untitled")
    table = f"<h2>{title}</h2><table><thead><tr>{''.join(heads)}</tr></thead><tbody>{body}</tbody></table>"
    data = {
        "html": f"{table}<p>{t('stocks.chart_legend')} {t('stocks.legend')}</p>".replace(" %", "\u00a0%"),
        "rows": len(names),
    }

    def asked() -> None:
        visit.attempt(_obey, visit, names, st.session_state[_COMPONENT].get("click") or {})

    st.html(f"<style>{_asset('table.css')}</style>")
    st.components.v2.component(_COMPONENT, js=_asset("table.js"), isolate_styles=False)(
        key=_COMPONENT, data=data, on_click_change=asked
    )


def sorted_stocks(rows: Rows, by: str, *, backwards: bool) -> list[str]:
    if by not in _SORTS:
        in_order = sorted(
            rows.by_stock, key=lambda name: name.casefold().zfill(12 * name.isdecimal()), reverse=backwards
        )
        return in_order if by else list(rows.by_stock)

    def rank(name: str) -> float:
        value = _SORTS[by](row) if (row := rows.by_stock[name]) else None
        return math.inf if value is None else -value if backwards else value

    return sorted(rows.by_stock, key=rank)


def _obey(visit: Visit, names: list[str], click: dict[str, str]) -> None:
    if by := click.get("sort"):
        visit.view[_ORDER] = by, visit.view.get(_ORDER) == (by, False)
    elif "open" in click and (members := stock_series(visit.whole_study).get(names[int(click["open"])])):
        visit.select_series(members[0])
        visit.go("index" if click.get("page") == "index" else "briefing")


def _head(key: str, title: str, by: str, *, backwards: bool) -> str:
    order = f' aria-sort="{"descending" if backwards else "ascending"}"' if key == by else ""
    return f'<th{order}><button type="button" data-sort="{key}">{title}</button></th>'


def _row(number: int, name: str, rows: Rows, t: Translator) -> str:
    row, label = rows.by_stock[name], f'<button type="button">{t.escape(name)}</button>'
    if row is None:
        return (
            f'<tr class="waiting" data-open="{number}"><th>{label}</th><td colspan="6">{t("stocks.waiting")}</td></tr>'
        )
    if row.combined is None:
        fault = t(as_sent(row.fault)) if row.fault else ""
        cell = f'<td colspan="6"><b class="serious">{t(words.standing(row))}</b> {fault}</td>'
        return f'<tr class="provisional" data-open="{number}" data-page="index"><th>{label}</th>{cell}</tr>'
    legend = " ".join(
        f'<span><i style="background:{colour(place)}"></i>{t.escape(series.removesuffix(f" – {name}"))}</span>'
        for series, place, _ in row.drawn
    )
    cells = [
        f"<th>{label}<small>{legend}</small></th>",
        f"<td>{small_chart(row.combined.index, row.drawn)}</td>",
        _move(row.long_term, t),
        _move(row.recent, t),
        f'<td class="{"" if row.drifts else "quiet"}">{t(words.drift_range(row))}</td>',
        f'<td class="{row.concord}">{t(words.agreement(row))}</td>',
        _findings(row, t, is_unvaried=name in rows.unvaried),
    ]
    look = "provisional" if row.provisional else "unchecked" if row.unchecked else ""
    return f'<tr class="{look}" data-open="{number}">{"".join(cells)}</tr>'


def _move(move: Move | None, t: Translator) -> str:
    if move is None:
        return f'<td class="quiet">{t("stocks.too_short")}</td>'
    figure = f'<strong class="{move.direction}">{t(signed(move.percent))} <em>{_ARROWS[move.direction]}</em></strong>'
    return (
        f'<td class="move">{figure}<span>{t(words.interval(move))}</span><small>{t(words.periods(move))}</small></td>'
    )


def _findings(row: StockRow, t: Translator, *, is_unvaried: bool) -> str:
    """The standing and the counts, then the weightiest finding. They are all in the cell's tooltip."""
    tone = "serious" if row.provisional else "quiet" if row.unchecked or is_unvaried else "clear"
    standing = t("stocks.unvaried" if is_unvaried and not row.provisional else words.standing(row))
    findings = [*row.of_standing("serious"), *row.of_standing("accepted"), *row.of_standing("warning")]
    titles = [as_sent(text) for text in (row.fault, *(finding.title for finding in findings)) if text]
    tooltip = html.escape("\n".join(map(t.plain, titles)))
    counts = " · ".join(t(count).replace(" ", "\u00a0") for count in words.counts(row))
    lead = f'<b class="{tone}">{standing}</b> {counts}'
    return f'<td title="{tooltip}">{lead}<small>{" · ".join(map(t, titles))}</small></td>'


@cache
def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
