"""The short text files that say what a folder of results holds, and what is still in doubt."""

from collections.abc import Iterable
from textwrap import fill

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.findings import findings_text
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios import ScenarioResult

README = "README.txt"

_WIDTH = 100


def text_file(paragraphs: Iterable[str]) -> bytes:
    """Paragraphs wrapped for Notepad. One that starts with a dash is an item, under the paragraph before it."""
    text = ""
    for paragraph in paragraphs:
        is_item = paragraph.startswith("- ")
        wrapped = fill(paragraph, _WIDTH, subsequent_indent="  " * is_item, break_on_hyphens=False)
        text += ("\n" if is_item else "\n\n") + wrapped
    return (text.lstrip("\n") + "\n").encode("utf-8-sig", errors="replace")


def drift_rates(name: str, result: ScenarioResult) -> Message:
    rates = [
        Message(
            "readme.uneven_rate" if drift.periods or drift.steps else "readme.rate",
            name=fleet,
            percent=drift.percent,
            year=drift.first_year,
        )
        for fleet, drift in result.drifts.items()
    ]
    return Message("readme.rates", name=name, rates=rates) if rates else Message("readme.no_fleet", name=name)


def archive_readme(analysis: Analysis, t: Translator) -> bytes:
    """For the top of the folder that `deltaglm export` writes."""
    study, t = analysis.study, t.plain
    drifts = [f"- {t(drift_rates(name, analysis.scenario(name)))}" for name in study.scenarios]
    return text_file(
        [
            t("readme.title", title=study.title or t("report.untitled")),
            t("readme.findings"),
            *findings_text(analysis, None, t),
            *([t("readme.drift"), *drifts] if drifts else []),
            t("readme.contents"),
            *(
                f"- {t(f'readme.holds_{part}')}"
                for part in ("report", "workbook", "tables", "exports", "check", "study")
            ),
            *([t("report.total_is")] if any(analysis.series(name).area for name in study.series) else []),
        ]
    )
