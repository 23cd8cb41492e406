"""The files of a study of several stocks, from those of each stock."""

from collections.abc import Iterable, Mapping

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.bundle import SAVED_STUDY, fits_in_bundle, save_bundle
from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.exports.names import distinct_names
from deltaglm_core.exports.shared import shared_file
from deltaglm_core.exports.tables import series_folders
from deltaglm_core.locale import Translator
from deltaglm_core.stocks.rows import StockRow
from deltaglm_core.stocks.table import stocks_table
from deltaglm_core.study import Study
from deltaglm_core.study.shared import SUFFIX
from deltaglm_core.study.stocks import stock_studies, titled

Files = dict[str, bytes]


def merged_tables(study: Study, tables: Iterable[tuple[Study, Files]], rows: Mapping[str, StockRow]) -> Files:
    """What `run` writes, from each stock's tables. A table at the top, such as the scenarios', takes all their rows."""
    files, folders = dict[str, bytes](), series_folders(study)
    for part, own in tables:
        moves = {folder: folders[name] for name, folder in series_folders(part).items()}
        for path, content in own.items():
            folder, _, rest = path.partition("/")
            if rest:
                files[f"{moves[folder]}/{rest}"] = content
            else:
                files[path] = files[path] + content.partition(b"\n")[2] if path in files else content
    return files | {"stocks.csv": csv_bytes(stocks_table(rows))}


def documents(analysis: Analysis, rows: Mapping[str, StockRow], t: Translator) -> Files:
    """What `export` adds for several stocks. The report at the top is their table, and each has its own in a folder."""
    from deltaglm_core.exports import everything, plenary
    from deltaglm_core.exports.check import check_files
    from deltaglm_core.exports.production import production_files
    from deltaglm_core.exports.readme import README, archive_readme

    study, folders = analysis.study, distinct_names(rows)
    files = {
        README: archive_readme(analysis, t),
        **check_files(analysis, t),
        "report.html": plenary.plenary_html(study, rows, t),
        "report.docx": plenary.plenary_docx(study, rows, t),
        "results.xlsx": plenary.plenary_workbook(study, rows, t),
        SAVED_STUDY: save_bundle(study, analysis.files, with_data=fits_in_bundle(study, analysis.files)),
    }
    for name, part in stock_studies(study, side_by_side=True).items():
        for path, content in production_files(Analysis(part, analysis.files), t).items():
            stem, _, ending = path.rpartition(".")
            is_for_all_scenarios = path.count("/") == 1
            files[f"{stem} {folders[name]}.{ending}" if is_for_all_scenarios else path] = content
    for name, part in stock_studies(study).items():
        own = Analysis(titled(part, name), analysis.files)
        files |= {
            f"stocks/{folders[name]}/report.html": everything.report_html(own, t),
            f"stocks/{folders[name]}/report.docx": everything.report_docx(own, t),
            f"stocks/{folders[name]}/results.xlsx": everything.workbook(own, t),
            f"stocks/{folders[name]}/stock{SUFFIX}": shared_file(Analysis(part, own.files), stock=name).content,
        }
    return files
