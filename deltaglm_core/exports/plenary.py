"""The table of all the stocks in Word and Excel with a page for each stock."""

import io
from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial

import plotly.graph_objects as go
from babel.dates import format_date
from openpyxl import Workbook
from openpyxl.chart import Reference, Series
from openpyxl.worksheet.worksheet import Worksheet

from deltaglm_core.briefing.words import DISCLAIMER, signed
from deltaglm_core.exports import readable
from deltaglm_core.exports.names import distinct_names, safe_name
from deltaglm_core.exports.office_charts import styled, yearly_chart
from deltaglm_core.exports.presented import Column, column, xml_text
from deltaglm_core.exports.report.document import Block, Bullets, Document, Figure, Heading, Paragraph, Table
from deltaglm_core.exports.versions import own_version
from deltaglm_core.exports.workbook import fill_sheet
from deltaglm_core.figures.stocks import stock_figure
from deltaglm_core.figures.theme import INK, colour
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Message, Translator
from deltaglm_core.stocks import words
from deltaglm_core.stocks.rows import Move, StockRow
from deltaglm_core.study import Study
from deltaglm_core.study.shared import as_sent

Rows = Mapping[str, StockRow]

_LONGEST_SHEET_NAME = 27  # Excel allows 31, and two that are cut alike get a number


def plenary_document(study: Study, rows: Rows, t: Translator) -> Document:
    t = t.plain

    def move(found: Move | None) -> str:
        if found is None:
            return ""
        return t(
            "stocks.move", change=signed(found.percent), interval=words.interval(found), periods=words.periods(found)
        )

    shown = rows.values()
    table = [
        column(
            t("stocks.stock"),
            (t("stocks.marked", name=name) if row.provisional else name for name, row in rows.items()),
        ),
        column(t("stocks.long_term"), (move(row.long_term) for row in shown)),
        column(t("stocks.recent"), (move(row.recent) for row in shown)),
        *_verdicts(rows, t),
    ]
    blocks: list[Block] = [
        Table(t("stocks.table_caption"), table),
        Paragraph(t("stocks.legend")),
        Paragraph(t(DISCLAIMER)),
    ]
    pages = [block for name, row in rows.items() for block in _page(name, row, t)]
    subtitle = t("report.subtitle", date=format_date(date.today(), "long", locale=t.locale), version=own_version())
    return Document(study.title or t("stocks.untitled"), subtitle, [*blocks, *pages], study.authors, study.institute)


def _verdicts(rows: Rows, t: Translator) -> list[Column]:
    def of_figures(cell: Message, row: StockRow) -> str:
        return t(cell) if row.long_term else ""

    return [
        column(t("stocks.drifts"), (of_figures(words.drift_range(row), row) for row in rows.values())),
        column(t("stocks.agreement"), (of_figures(words.agreement(row), row) for row in rows.values())),
        column(
            t("stocks.findings"),
            (" · ".join(map(t, [words.standing(row), *words.counts(row)])) for row in rows.values()),
        ),
    ]


def _page(name: str, row: StockRow, t: Translator) -> Iterator[Block]:
    yield Heading(name, starts_page=True)
    for at, sentence in enumerate(_story(row)):
        yield Paragraph(t(sentence), "alert" if at == 0 and row.provisional else "")
    if row.combined:
        yield Figure(t("stocks.figure_caption", name=name), partial(_figures, row, t))
    yield Bullets([t(message) for message in _titles(row)])


def _figures(row: StockRow, t: Translator) -> list[go.Figure]:
    assert row.combined is not None
    assert row.long_term is not None
    return [stock_figure(row.combined.index, row.drawn, period_text(row.long_term.baseline), t)]


def _story(row: StockRow) -> list[Message]:
    return [as_sent(sentence) for sentence in (row.fault, *row.sentences) if sentence]


def _titles(row: StockRow) -> Iterator[Message]:
    """The findings in a few words each, so that a stock keeps to its page."""
    for standing in ("serious", "accepted", "warning"):
        for name in row.series:
            if titles := [as_sent(found.title) for found in row.of_standing(standing) if found.series == name]:
                yield Message(f"stocks.line_{standing}", name=name, message=titles)
    yield from _unchecked(row)


def _findings(row: StockRow) -> Iterator[Message]:
    for finding in row.findings:
        yield Message(f"stocks.line_{finding.standing}", name=finding.series, message=as_sent(finding.message))
    yield from _unchecked(row)


def _unchecked(row: StockRow) -> list[Message]:
    return [Message("common.in_series", name=name, message=Message("shared.not_checked")) for name in row.unchecked]


def plenary_docx(study: Study, rows: Rows, t: Translator) -> bytes:
    from deltaglm_core.exports.report.as_docx import docx_bytes

    return docx_bytes(plenary_document(study, rows, t), t)


def plenary_html(study: Study, rows: Rows, t: Translator) -> bytes:
    from deltaglm_core.exports.report.as_html import html_bytes

    return html_bytes(plenary_document(study, rows, t), t)


def plenary_workbook(study: Study, rows: Rows, t: Translator) -> bytes:
    book, t = Workbook(), t.plain
    book.properties.title, book.properties.creator = xml_text(study.title), "DeltaGLM"
    book.active.title = t("frame.title_stocks")
    columns = [
        column(t("stocks.stock"), rows),
        column(t("common.series"), (" + ".join(r.series) for r in rows.values())),
    ]
    for key in ("long_term", "recent"):
        moves = [getattr(row, key) for row in rows.values()]
        for field in ("percent", "lower", "upper"):
            title = t(f"stocks.of_{field}", name=Message(f"stocks.{key}"))
            columns.append(column(title, (move and getattr(move, field) for move in moves), "fixed"))
        columns.append(column(t("stocks.of_periods"), (move and t(words.periods(move)) for move in moves)))
    fill_sheet(book.active, [*columns, *_verdicts(rows, t)])
    book.active.auto_filter.ref = book.active.dimensions
    told = [(name, t(message)) for name, row in rows.items() for message in (*_story(row), *_findings(row))]
    names, texts = zip(*told, strict=True)
    fill_sheet(
        book.create_sheet(t("stocks.in_words")), [column(t("stocks.stock"), names), column(t("stocks.in_words"), texts)]
    )
    drawn = [name for name, row in rows.items() if row.combined]
    for name, title in distinct_names(drawn, reserved=[*book.sheetnames, "History"], made_safe=_sheet_name).items():
        _fill_stock(book.create_sheet(title), name, rows[name], t)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _sheet_name(stock: str) -> str:
    return safe_name(stock.translate(str.maketrans("[]'", "()’"))[:_LONGEST_SHEET_NAME])


def _fill_stock(sheet: Worksheet, name: str, row: StockRow, t: Translator) -> None:
    """Its yearly figures, with their chart beside them."""
    assert row.combined is not None
    assert row.long_term is not None
    lines = [(t("stocks.the_index"), INK, row.combined.index), *((n, colour(at), index) for n, at, index in row.drawn)]
    yearly = readable.side_by_side([(label, index) for label, _, index in lines], t)
    fill_sheet(sheet, yearly)
    last_row, y_title = len(yearly[0].values) + 1, t("stocks.axis", baseline=period_text(row.long_term.baseline))
    chart = yearly_chart(yearly[0].values, x_title=yearly[0].title, y_title=y_title, title=name)
    for at, (_, own, _) in enumerate(lines, start=2):
        x, y = Reference(sheet, min_col=1, min_row=2, max_row=last_row), Reference(sheet, at, 1, at, last_row)
        chart.series.append(styled(Series(y, x, title_from_data=True), own))
    sheet.add_chart(chart, sheet.cell(2, len(yearly) + 2).coordinate)
