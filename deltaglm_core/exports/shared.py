"""A stock's indices as the files that another team takes in."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.tables import series_folders
from deltaglm_core.exports.versions import own_version
from deltaglm_core.stocks.sharing import shared_series, shared_stock
from deltaglm_core.study.shared import SUFFIX, Shared


def shared_file(analysis: Analysis, *, series: str = "", stock: str = "") -> Shared:
    """One `series` of a stock, or the whole `stock` under that name."""
    program = f"DeltaGLM {own_version()}"
    return (
        shared_series(analysis, series, program=program) if series else shared_stock(analysis, stock, program=program)
    )


def shared_files(analysis: Analysis) -> dict[str, bytes]:
    """Each series of a stock, as a shared index."""
    folders = series_folders(analysis.study)
    return {f"{folder}/index{SUFFIX}": shared_file(analysis, series=name).content for name, folder in folders.items()}
