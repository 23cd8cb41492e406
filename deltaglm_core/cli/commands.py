"""What `deltaglm example`, `run` and `export` do."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.checks.wording import plain
from deltaglm_core.cli.workers import in_parallel
from deltaglm_core.cost import is_long
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.bundle import SAVED_STUDY, files_at_hand
from deltaglm_core.exports.findings import accepted
from deltaglm_core.exports.folder import check_writable, write_folder
from deltaglm_core.exports.opening import SavedFiles, opened_study
from deltaglm_core.exports.shared import shared_files
from deltaglm_core.exports.stocks import documents, merged_tables
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Message, Translator
from deltaglm_core.server.console import say, warn
from deltaglm_core.stocks.rows import StockRow, stock_row
from deltaglm_core.study.stocks import stock_studies


def example(folder: Path, t: Translator) -> None:
    from deltaglm_core.example import write_example
    from deltaglm_core.example.plenary import plenary_files

    with TemporaryDirectory() as draft:
        write_example(Path(draft), t.language)
        files = {path.name: path.read_bytes() for path in sorted(Path(draft).iterdir())}
    files |= {f"{t('example.folder_second')}/{name}": data for name, data in plenary_files(t.language).items()}
    _tell(write_folder(folder, files, as_results=False), t)
    say(t("cli.example_written", folder=str(folder), study=str(folder / "study.toml")))


def run(study: Path, out: Path, t: Translator) -> None:
    check_writable(out)
    with opened_study(study) as analysis:
        files, rows = _tables(analysis, t, to_share=False)
        _write(files, rows, out, analysis, study, t)


def export(study: Path, out: Path, t: Translator) -> None:
    from deltaglm_core.exports.everything import all_files
    from deltaglm_core.exports.production import production_notes

    check_writable(out)
    with opened_study(study) as analysis:
        files, rows = _tables(analysis, t, to_share=True)
        parts = [Analysis(part, analysis.files) for part in stock_studies(analysis.study).values()]
        _tell(dict.fromkeys(note for part in parts for note in production_notes(part)), t)
        files |= documents(analysis, rows, t) if parts[1:] else all_files(parts[0], t)
        if (out / SAVED_STUDY).resolve() == study.resolve():
            del files[SAVED_STUDY]
        _write(files, rows, out, analysis, study, t)


def _tables(analysis: Analysis, t: Translator, *, to_share: bool) -> tuple[dict[str, bytes], dict[str, StockRow]]:
    """Every stock's tables and its row. The fits stay in this process if more is to be made of them."""
    study = analysis.study
    if not study.series:
        raise DeltaGLMError("study.no_series")
    if isinstance(analysis.files, SavedFiles):
        _tell(analysis.files.changes(), t)
    parts = stock_studies(study, side_by_side=True)
    tasks = [partial(_stock_tables, Analysis(part, analysis.files), t, to_share=to_share) for part in parts.values()]
    is_slow = sum(any(map(is_long, part.series.values())) for part in parts.values()) > 1
    tables, rows = zip(*in_parallel(tasks, worthwhile=is_slow and not to_share), strict=True)
    by_stock = dict(zip(parts, rows, strict=True))
    return merged_tables(study, zip(parts.values(), tables, strict=True), by_stock), by_stock


def _stock_tables(analysis: Analysis, t: Translator, *, to_share: bool) -> tuple[dict[str, bytes], StockRow]:
    """Compute a stock's series and scenarios, telling their findings as they come."""
    for name in analysis.study.series:
        result = analysis.series(name)
        say(t("cli.series_done", name=name, count=int(result.index.usable.sum())))
        if analysis.study.series[name].robustness:
            found = robustness(analysis, name)
            if found.verdict != "depends":  # which is a serious finding, told below
                say(t("common.in_series", name=name, message=found.sentence))
        _tell_findings(series_status(analysis, name, fit="always"), t)
    for name in analysis.study.scenarios:
        scenario = analysis.scenario(name)
        say(t("cli.scenario_done", name=name, count=int(scenario.combined.usable.sum())))
        _tell((Message("common.in_scenario", name=name, message=note) for note in scenario.notes), t)
    return result_files(analysis, t) | (shared_files(analysis) if to_share else {}), stock_row(analysis)


def _write(
    files: Mapping[str, bytes], rows: Mapping[str, StockRow], out: Path, analysis: Analysis, study: Path, t: Translator
) -> None:
    inputs = [study, *(file.path for file in files_at_hand(analysis.study, analysis.files).values())]
    _tell(write_folder(out, files, inputs=inputs), t)
    say(t("cli.written", count=len(files), folder=str(out)))
    if doubted := [finding.series for row in rows.values() for finding in row.of_standing("serious")]:
        warn(t("status.still_open", count=len(doubted), names=list(dict.fromkeys(doubted))))


def _tell_findings(status: Status, t: Translator) -> None:
    for finding in status.open:
        said = Message("common.in_series", name=status.name, message=finding.in_full)
        warn(plain(Message(f"status.as_{finding.severity}", message=said), t))
    lesser = [*(accepted(status, finding) for finding in status.settled), *(note.message for note in status.notes)]
    _tell((Message("common.in_series", name=status.name, message=message) for message in lesser), t)


def _tell(notes: Iterable[Message], t: Translator) -> None:
    for note in notes:
        warn(plain(Message("cli.note", message=note), t))
