"""Shared files, as series and stocks of the study that receives them."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.status import settled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.layouts import following_series
from deltaglm_core.study import Series, Study
from deltaglm_core.study.export import CatchTable, Export
from deltaglm_core.study.shared import CATCHES, Shared, SharedIndex, as_sent, shared_in
from deltaglm_core.study.stock_targets import differs_from_any
from deltaglm_core.study.stocks import stock_for, stock_studies, with_stock
from deltaglm_core.study.study import free_name
from deltaglm_core.tables.shared import shared_tables


def is_shared(analysis: Analysis, file: str) -> bool:
    return shared_in(analysis.files.find(file)) is not None


def with_shared(analysis: Analysis, file: str, t: Translator, *, stock: str | None = None) -> tuple[Study, list[str]]:
    """The whole study with what a shared file holds, and the names of the new series.

    A whole stock stays one. An index joins `stock`, unless it is surely of another species. Otherwise it joins the
    stock that has the name of its species, or starts one.
    """
    shared, study = shared_in(analysis.files.find(file)), analysis.study
    assert shared is not None
    digest = analysis.files.find(file).digest
    if any(analysis.files.find(series.file).digest == digest for series in study.series.values() if series.index):
        raise DeltaGLMError("shared.already_here", name=file)
    parts, new = stock_studies(study), _as_study(analysis, file, shared)
    if shared.stock:
        return with_stock(study, free_name(shared.stock.name, parts), new, named=True), list(new.series)
    neighbours = parts[stock].series.values() if stock in parts else ()
    if stock not in parts or any(differs_from_any(series, neighbours) for series in new.series.values()):
        stock = stock_for(parts, new)
    if home := parts.get(stock):
        both = home.changed(series=home.series | new.series, settled=(*home.settled, *new.settled))
        new = following_series(home, both, t)
    study = with_stock(study, stock, new)
    return study, [name for name in study.series if name not in analysis.study.series]


def _as_study(analysis: Analysis, file: str, shared: Shared) -> Study:
    """The sender's stock, under names that are free here."""
    has_sheets = bool(shared_tables(shared))
    series = {index.name: _series(file, sheet if has_sheets else None, index) for sheet, index in shared.sheets.items()}
    study = Study.checked(series=series, area=shared.area)
    if stock := shared.stock:
        catch = CatchTable.checked(file=file, sheet=CATCHES, year="year", catch="catch") if stock.catches else None
        study = study.changed(scenarios=stock.scenarios, briefing=stock.briefing, export=Export(catch=catch))
    for index in shared.indices:
        name, suffix = index.name, (shared.stock and shared.stock.name) or index.species
        if name in analysis.study.series:
            name = free_name(f"{name} – {suffix}" if suffix else name, {*analysis.study.series, *study.series})
            study = study.with_series_renamed(index.name, name)
        study = _with_reasons(Analysis(study, analysis.files), name, index)
    about = {key: getattr(analysis.study, key) for key in ("title", "authors", "institute", "labels")}
    return study.changed(**about)


def _series(file: str, sheet: str | None, index: SharedIndex) -> Series:
    subject = {"species": index.species, "table": index.table or file} if index.species else None
    columns = {"year": "year", "index": "index", "se": "se_log" if index.covariance else None}
    return Series.checked(file=file, sheet=sheet, kind=index.kind, unit=index.unit, subject=subject, **columns)


def _with_reasons(analysis: Analysis, name: str, index: SharedIndex) -> Study:
    """What the sender accepted is accepted here for the same reason, and can be reopened like any other finding."""
    study, status = analysis.study, series_status(analysis, name, fit="always")
    for sent in index.findings:
        for finding in status.open:
            if sent.accepted.strip() and (finding.kind, finding.message) == (sent.kind, as_sent(sent.message)):
                study = settled(study, status, finding, sent.accepted)
    return study
