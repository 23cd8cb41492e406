"""What `deltaglm example`, `run` and `export` do."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.checks.wording import plain
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.bundle import SAVED_STUDY, files_at_hand
from deltaglm_core.exports.findings import accepted, statuses
from deltaglm_core.exports.folder import check_writable, write_folder
from deltaglm_core.exports.opening import SavedFiles, opened_study
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Message, Translator
from deltaglm_core.server.console import say, warn


def example(folder: Path, t: Translator) -> None:
    from deltaglm_core.example import write_example

    with TemporaryDirectory() as draft:
        write_example(Path(draft), t.language)
        files = {path.name: path.read_bytes() for path in sorted(Path(draft).iterdir())}
    _tell(write_folder(folder, files, as_results=False), t)
    say(t("cli.example_written", folder=str(folder), study=str(folder / "study.toml")))


def run(study: Path, out: Path, t: Translator) -> None:
    check_writable(out)
    with opened_study(study) as analysis:
        _compute(analysis, t)
        _write(result_files(analysis, t), out, analysis, study, t)


def export(study: Path, out: Path, t: Translator) -> None:
    from deltaglm_core.exports.everything import all_files
    from deltaglm_core.exports.production import production_notes

    check_writable(out)
    with opened_study(study) as analysis:
        _compute(analysis, t)
        _tell(production_notes(analysis), t)
        files = all_files(analysis, t)
        if (out / SAVED_STUDY).resolve() == study.resolve():
            del files[SAVED_STUDY]
        _write(files, out, analysis, study, t)


def _compute(analysis: Analysis, t: Translator) -> None:
    """Compute every series and scenario, telling their notes as they come."""
    if not analysis.study.series:
        raise DeltaGLMError("study.no_series")
    if isinstance(analysis.files, SavedFiles):
        _tell(analysis.files.changes(), t)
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


def _write(files: Mapping[str, bytes], out: Path, analysis: Analysis, study: Path, t: Translator) -> None:
    inputs = [study, *(file.path for file in files_at_hand(analysis.study, analysis.files).values())]
    _tell(write_folder(out, files, inputs=inputs), t)
    say(t("cli.written", count=len(files), folder=str(out)))
    if doubted := [status for status in statuses(analysis) if status.serious]:
        count = sum(len(status.serious) for status in doubted)
        warn(t("status.still_open", count=count, names=[status.name for status in doubted]))


def _tell_findings(status: Status, t: Translator) -> None:
    for finding in status.open:
        said = Message("common.in_series", name=status.name, message=finding.message)
        warn(plain(Message(f"status.as_{finding.severity}", message=said), t))
    lesser = [*(accepted(status, finding) for finding in status.settled), *(note.message for note in status.notes)]
    _tell((Message("common.in_series", name=status.name, message=message) for message in lesser), t)


def _tell(notes: Iterable[Message], t: Translator) -> None:
    for note in notes:
        warn(plain(Message("cli.note", message=note), t))
