"""The results as an Excel workbook: real numbers, frozen headers and native charts."""

import io
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.chart import Reference, Series
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.briefing.words import DISCLAIMER, assumption, lead
from deltaglm_core.checks.wording import labelled, plain, verdict
from deltaglm_core.draft.naming import labels_of
from deltaglm_core.exports import readable
from deltaglm_core.exports.csv_files import inert
from deltaglm_core.exports.findings import decisions_frame, findings_frame, statuses
from deltaglm_core.exports.headlines import changes_frame, headline_rows
from deltaglm_core.exports.office_charts import styled, yearly_chart
from deltaglm_core.exports.presented import Column, Kind, number_pattern, xml_text
from deltaglm_core.exports.tables import anova_tables, drift_table, stacked
from deltaglm_core.exports.versions import versions
from deltaglm_core.figures.theme import MAIN, colour
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.records.wording import describe_step
from deltaglm_core.study.base import Part

_WIDEST, _LONGEST_TEXT = 70, 32_767
_LINE_HEIGHT, _MOST_LINES, _PORTRAIT_WIDTH = 15, 20, 110
_CHART_ROWS, _CHART_COLUMNS = 18, 9


@dataclass(frozen=True)
class _Line:
    name: str
    index: YearlyIndex
    colour: str
    bound: bool = False


def workbook_bytes(analysis: Analysis, t: Translator) -> bytes:
    book, t = Workbook(), t.labelled(labels_of(analysis.study))
    book.properties.title, book.properties.creator = xml_text(analysis.study.title), "DeltaGLM"
    book.active.title = t("workbook.sheet_summary")
    fill_sheet(book.active, readable.titled(pd.DataFrame(_summary(analysis, t), columns=["subject", "summary"]), t))
    charts = book.create_sheet(t("workbook.sheet_charts"))
    for name, frame in _frames(analysis, t):
        if len(frame):
            sheet = book.create_sheet(t(f"workbook.sheet_{name}"))
            fill_sheet(sheet, readable.titled(frame, t))
            sheet.auto_filter.ref = sheet.dimensions
    _add_charts(charts, book.create_sheet(t("workbook.sheet_chart_data")), analysis, t)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _summary(analysis: Analysis, t: Translator) -> Iterator[tuple[str, str]]:
    study = analysis.study
    yield t("workbook.study"), study.title or t("report.untitled")
    if found := study_brief(analysis):
        if doubt := lead(found):
            yield t("workbook.caution"), plain(doubt, t)
        yield t("common.scenario"), t("workbook.featured", name=found.name, assumption=assumption(found))
        yield from headline_rows(analysis, found, t)
    for status in statuses(analysis):
        subject = t("export.option_series", name=status.name)
        yield subject, t(verdict(status))
        yield from ((subject, plain(labelled(finding), t)) for finding in status.serious)
    yield t("workbook.scope"), t(DISCLAIMER)


def _scenarios(analysis: Analysis) -> pd.DataFrame:
    """The unsmoothed index and the smoothed one, each followed by its own bounds."""
    tables = {}
    for name in analysis.study.scenarios:
        result = analysis.scenario(name)
        columns: dict[str, Any] = {"year": result.combined.years}
        for form, index in (("unsmoothed", result.combined), ("smoothed", result.smoothed)):
            columns[form] = index.values
            columns |= {f"{form}_se_log": index.se_log, f"{form}_lower": index.lower, f"{form}_upper": index.upper}
        tables[name] = pd.DataFrame(columns)
    return stacked(tables, "scenario")


def _frames(analysis: Analysis, t: Translator) -> Iterator[tuple[str, pd.DataFrame]]:
    study = analysis.study
    results = {name: analysis.series(name) for name in study.series}
    modelled = [name for name, series in study.series.items() if series.index is None]
    fitted = [name for name in modelled if results[name].model]
    index = stacked({name: result.table(t) for name, result in results.items()}, "series")
    yield "findings", findings_frame(analysis, t)
    yield "index", index[[*index.columns.drop("note"), "note"]]
    if study.scenarios:
        yield "scenarios", _scenarios(analysis)
        if found := study_brief(analysis):
            yield "changes", changes_frame(analysis, found.long_term)
        yield "drift", drift_table(analysis)
    if fitted:
        yield "models", stacked({name: readable.models_frame(analysis, name, t) for name in fitted}, "series")
        yield "anova", stacked({name: _both_anovas(analysis, name, t) for name in fitted}, "series")
    if modelled:
        yield "counts", stacked({name: readable.counts_frame(analysis, name) for name in modelled}, "series")
        equal = pd.DataFrame({"factor": [t("workbook.equal_weights")]})
        weights = {name: readable.weights_frame(analysis, name) for name in modelled}
        yield "weights", stacked({name: table if len(table) else equal for name, table in weights.items()}, "series")
    yield "ledger", stacked({name: result.ledger.table(t) for name, result in results.items()}, "series")
    yield "notes", pd.DataFrame(_notes(analysis, t), columns=["subject", "note"])
    yield "decisions", decisions_frame(analysis, t)
    yield "settings", pd.DataFrame(_settings(analysis, t), columns=["subject", "key", "value"])


def _both_anovas(analysis: Analysis, name: str, t: Translator) -> pd.DataFrame:
    halves = anova_tables(analysis, name)
    return stacked(
        {t(f"columns.half_{half}"): readable.anova_frame(analysis, name, half, t) for half in halves}, "model"
    )


def _notes(analysis: Analysis, t: Translator) -> Iterator[tuple[str, str]]:
    for name in analysis.study.scenarios:
        yield from ((t("export.option_scenario", name=name), t(note)) for note in analysis.scenario(name).notes)


def _settings(analysis: Analysis, t: Translator) -> Iterator[tuple[str, str, Any]]:
    """Every choice under its key in the study file, defaults included; then the versions and the data's checksums."""
    study = analysis.study
    yield t("workbook.study"), "title", study.title
    for name, series in study.series.items():
        subject = t("export.option_series", name=name)
        unused = {"presence", "positive", "method", "empty_catch"} if series.index else set()
        yield from ((subject, *entry) for entry in _keys(series, leave={"steps", "variants", *unused}))
        yield from ((subject, f"steps[{at}]", t(describe_step(step))) for at, step in enumerate(series.steps, 1))
    for name, scenario in study.scenarios.items():
        yield from ((t("export.option_scenario", name=name), *entry) for entry in _keys(scenario))
    yield from ((t("workbook.exports"), *entry) for entry in _keys(study.export))
    yield from ((t("workbook.version"), *entry) for entry in versions().items())
    yield from ((t("columns.of_sha256"), file, digest) for file, digest in readable.files_frame(analysis).to_numpy())


def _keys(part: Part, *, leave: set[str] | None = None) -> Iterator[tuple[str, Any]]:
    for key, value in part:
        if key in (leave or ()) or value in (None, (), {}, ""):
            continue
        if isinstance(value, Part):
            searched = getattr(value, "terms", "auto") == "auto"
            inner = _keys(value, leave=set() if searched else {"criterion", "share", "keep_years"})
            yield from ((f"{key}.{name}", item) for name, item in inner)
        elif isinstance(value, tuple | dict | bool):
            yield key, json.dumps(part.model_dump(include={key}, exclude_none=True)[key], ensure_ascii=False)
        else:
            yield key, value


def _charts(analysis: Analysis, t: Translator) -> Iterator[tuple[str, list[_Line]]]:
    """A chart for each series, with its interval, and one for the scenarios that share a reference, and so a unit."""
    study = analysis.study
    for position, name in enumerate(study.series):
        index, own = analysis.series(name).index, colour(position)
        lines = [_Line(name, index, own)]
        if np.isfinite(index.se_log).any():
            for key, bound in (("lower", index.lower), ("upper", index.upper)):
                lines.append(_Line(t(f"columns.of_{key}"), YearlyIndex(index.years, bound), own, bound=True))
        yield t("export.option_series", name=name), lines
    by_reference = defaultdict(list)
    for position, (name, scenario) in enumerate(study.scenarios.items()):
        by_reference[scenario.reference].append(_Line(name, analysis.scenario(name).smoothed, colour(position)))
    yield from ((t("workbook.scenarios_chart", name=name), lines) for name, lines in by_reference.items())


def _add_charts(front: Worksheet, data: Worksheet, analysis: Analysis, t: Translator) -> None:
    """The charts on the front sheet. Their data has a row for every calendar year, so that lines break at gaps."""
    charts = list(_charts(analysis, t))
    years, *columns = readable.side_by_side([(line.name, line.index) for _, lines in charts for line in lines], t)
    fill_sheet(data, [years, *columns])
    title = _written(front["A1"], analysis.study.title or t("report.untitled"), "text")
    title.font = Font(name="Calibri", size=14, bold=True)
    front.sheet_view.showGridLines = False
    _lay_out(front)
    last_row, positions = len(years.values) + 1, count(2)
    x = Reference(data, min_col=1, min_row=2, max_row=last_row)
    for number, (name, lines) in enumerate(charts):
        own_years = np.concatenate([line.index.years for line in lines]).tolist()
        chart = yearly_chart(own_years, x_title=years.title, y_title=t("common.index"), title=name)
        for line in lines:
            y = Reference(data, min_col=next(positions), min_row=1, max_row=last_row)
            chart.series.append(styled(Series(y, x, title_from_data=True), line.colour, bound=line.bound))
        row, column = 2 + number // 2 * _CHART_ROWS, number % 2 * _CHART_COLUMNS
        corner = AnchorMarker(col=column + _CHART_COLUMNS, row=row + _CHART_ROWS)
        chart.anchor = TwoCellAnchor(_from=AnchorMarker(col=column, row=row), to=corner)
        front.add_chart(chart)


def fill_sheet(sheet: Worksheet, columns: Sequence[Column]) -> None:
    """A table under a frozen header, each column as wide as its contents."""
    for position, column in enumerate(columns, start=1):
        is_text = column.kind == "text"
        header = _written(sheet.cell(1, position), column.title, "text")
        header.font, header.fill = (
            Font(name="Calibri", bold=True, color="FFFFFF"),
            PatternFill("solid", fgColor=MAIN[1:]),
        )
        header.alignment = Alignment(
            horizontal="left" if is_text else "right", indent=int(is_text), vertical="top", wrap_text=True
        )
        alignment = Alignment(
            horizontal="left" if is_text else None, indent=int(is_text), vertical="top", wrap_text=is_text
        )
        for row, value in enumerate(column.values, start=2):
            if not pd.isna(value) and value != "":
                _written(sheet.cell(row, position), value, column.kind).alignment = alignment
        words = [*column.title.split(" "), *(map(str, column.values) if is_text else ())]
        sheet.column_dimensions[header.column_letter].width = min(max(8, *map(len, words)) + 4, _WIDEST)
    sheet.row_dimensions[1].height = 3 * _LINE_HEIGHT  # two lines of title, and the filter's button under them
    for row, values in enumerate(zip(*(column.values for column in columns), strict=True), start=2):
        if (lines := math.ceil(max(len(str(value)) for value in values) / (_WIDEST - 8))) > 1:
            sheet.row_dimensions[row].height = min(lines, _MOST_LINES) * _LINE_HEIGHT
    if sum(column.width for column in sheet.column_dimensions.values()) > _PORTRAIT_WIDTH:
        sheet.page_setup.orientation = sheet.ORIENTATION_LANDSCAPE
    _lay_out(sheet)


def _lay_out(sheet: Worksheet) -> None:
    """Freeze the first row, and print on the width of an A4 page."""
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _written(cell: Cell, value: Any, kind: Kind) -> Cell:
    if isinstance(value, str) or not math.isfinite(value):
        cell.value = xml_text(str(value))[:_LONGEST_TEXT]
        cell.data_type = "s"  # openpyxl takes `=1+1` for a formula and `#N/A` for an error
        cell.quotePrefix = inert(cell.value) != cell.value  # and so would Excel, once the cell was edited
    else:
        cell.value = value
        cell.number_format = number_pattern(value, kind)
    return cell
