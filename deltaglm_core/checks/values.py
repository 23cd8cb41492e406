"""Numbers that are no measures: codes for a missing value, and a catch that never varies."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.columns import is_used
from deltaglm_core.findings import Finding, Question, Remedy, severity_of_share
from deltaglm_core.locale import Message
from deltaglm_core.records.catch import IMPOSSIBLY_LARGE, read_catch
from deltaglm_core.records.samples import sample
from deltaglm_core.roles.cleaning import QUANTITIES, SIGNED
from deltaglm_core.roles.codes import blanking, missing_codes
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Blank, column_made
from deltaglm_core.tables.names import fitting_columns

_FEWEST_ALIKE = 6
_LEAST_CODE_OF_AN_AMOUNT = 999  # a catch or an effort of 99 is ordinary, and one below 0 has its own finding


def coded_values(analysis: Analysis, name: str) -> Iterator[Finding]:
    """A depth of −9 or a catch of 9999, in a column that the index depends on."""
    series, rows, hauls = analysis.study.series[name], analysis.rows(name), prepared_columns(analysis, name)[0]
    if series.catch is None:
        return
    catch, main = read_catch(rows, series), rows.main
    amounts = [(catch.sheet, catch.sheet.find(series.catch), catch.amount)]
    amounts += [(main, main.find(series.effort), main.numbers(series.effort))] if series.effort else []
    measures = [
        (main, column, main.numbers(column))
        for column in hauls.of(*QUANTITIES)
        if column in main.read and main.column(column).dtype.kind == "f" and is_used(series, column)
        if not fitting_columns([*series.chosen_factors, series.catch, series.effort or ""], column)
    ]
    for at, (sheet, column, numbers) in enumerate((*amounts, *measures)):
        is_amount = at < len(amounts)
        codes = missing_codes(numbers[sheet.kept], signed=hauls[column].kind in SIGNED)
        codes = [code for code in codes if not is_amount or code >= _LEAST_CODE_OF_AN_AMOUNT]
        if not codes:
            continue
        coded = sheet.kept & np.isin(numbers, codes)
        count, said = (
            int(coded.sum()),
            {"name": column, "codes": [int(c) if c % 1 == 0 and abs(c) < 1e9 else c for c in codes]},
        )
        is_set_aside = is_amount and min(codes) >= IMPOSSIBLY_LARGE
        steps = blanking(column, codes)
        asks, assumes = Message("misread.codes_asks", **said), Message("misread.codes_assumes", **said)
        yield Finding(
            "coded_values",
            Message("misread.impossibly_large" if is_set_aside else "misread.codes", count=count, **said),
            count,
            sample(sheet, coded, column),
            () if is_set_aside else (Remedy(Message("misread.codes_yes"), partial(_blanked_first, steps=steps)),),
            severity=severity_of_share(count / sheet.kept.sum(), serious=0.2 if is_set_aside else 0.01, warning=0),
            title=Message("misread.title_codes", name=column),
            about=column,
            question=None if is_set_aside else Question(asks, Message("misread.codes_no"), assumes),
        )


def _blanked_first(series: Series, steps: list[Blank]) -> Series:
    """The codes go before any step computes from them, and after any that writes their column."""
    column = steps[0].blank
    writing = [at + 1 for at, step in enumerate(series.steps) if fitting_columns([column_made(step) or ""], column)]
    at = max(writing, default=0)
    return series.changed(steps=(*series.steps[:at], *steps, *series.steps[at:]))


def unvarying_catch(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    if series.index is not None:
        return
    records = analysis.records(name)
    if records.in_positive.sum() < _FEWEST_ALIKE or any(each.kind == "flag_catch" for each in records.findings):
        return
    for kind, values in (("same_catch", records.catch), ("same_rate", records.cpue)):
        caught = values[records.in_positive]
        if np.ptp(caught) <= 1e-9 * caught[0]:
            message, title = (
                Message(f"misread.{kind}", name=series.catch, value=caught[0]),
                Message("misread.title_same_catch"),
            )
            yield Finding("same_catch", message, severity="serious", title=title)
            return
