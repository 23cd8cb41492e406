"""Each download, and all of them together. A writer's libraries are loaded only when its file is asked for."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.archive import zip_bytes
from deltaglm_core.exports.bundle import SAVED_STUDY, fits_in_bundle, save_bundle
from deltaglm_core.exports.check import check_files
from deltaglm_core.exports.production import Model, production_files, subject_files
from deltaglm_core.exports.readme import README, archive_readme
from deltaglm_core.exports.shared import shared_files
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Translator


def all_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """What `deltaglm export` writes, by relative path."""
    study, files = analysis.study, analysis.files
    return {
        README: archive_readme(analysis, t),
        **result_files(analysis, t),
        **production_files(analysis, t),
        **check_files(analysis, t),
        "report.html": report_html(analysis, t),
        "report.docx": report_docx(analysis, t),
        "results.xlsx": workbook(analysis, t),
        SAVED_STUDY: save_bundle(study, files, with_data=fits_in_bundle(study, files)),
    }


def archive(analysis: Analysis, t: Translator) -> bytes:
    return zip_bytes(all_files(analysis, t) | shared_files(analysis))


def check_archive(analysis: Analysis, t: Translator) -> bytes:
    """check.R, the records that it refits and the tables that it checks."""
    return zip_bytes(check_files(analysis, t) | result_files(analysis, t))


def model_archive(analysis: Analysis, name: str, model: Model, t: Translator) -> bytes:
    return zip_bytes(subject_files(analysis, name, t, [model]))


def report_html(analysis: Analysis, t: Translator) -> bytes:
    from deltaglm_core.exports.report.as_html import html_bytes
    from deltaglm_core.exports.report.outline import report

    return html_bytes(report(analysis, t), t)


def report_docx(analysis: Analysis, t: Translator) -> bytes:
    from deltaglm_core.exports.report.as_docx import docx_bytes
    from deltaglm_core.exports.report.outline import report

    return docx_bytes(report(analysis, t), t)


def workbook(analysis: Analysis, t: Translator) -> bytes:
    from deltaglm_core.exports.workbook import workbook_bytes

    return workbook_bytes(analysis, t)
