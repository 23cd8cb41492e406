"""The documentation as web pages, since Windows has nothing that opens Markdown."""

import html
import re
import shutil
from pathlib import Path

from fill_wheels import ROOT
from markdown_it import MarkdownIt

_PAGE = """<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 "Segoe UI", sans-serif; color: #1b2733; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }}
a {{ color: #0b6398 }}
img {{ max-width: 100% }}
pre {{ background: #f1f5f8; padding: 0.7rem; overflow-x: auto }}
table {{ border-collapse: collapse }}
td, th {{ border: 1px solid #aebbc6; padding: 0.3rem 0.6rem; text-align: left; vertical-align: top }}
</style>
{body}</html>
"""


def write_guides(folder: Path) -> None:
    folder.mkdir(parents=True)
    for path in (ROOT / "docs").iterdir():
        if path.suffix == ".md":
            page = web_page(path.read_text(encoding="utf-8"), "fr" if path.stem.endswith(".fr") else "en")
            (folder / f"{path.stem}.html").write_text(page, encoding="utf-8")
        elif path.is_file():
            shutil.copy(path, folder)
        else:
            shutil.copytree(path, folder / path.name)


def web_page(markdown: str, language: str) -> str:
    """The page, with links that lead to the other pages and to their headings."""

    def anchored(heading: re.Match[str]) -> str:
        name = re.sub(r"<[^>]+>|&\w+;|[^\w -]", "", heading[2].lower()).replace(" ", "-")
        return f'<{heading[1]} id="{name}">{heading[2]}</{heading[1]}>'

    body = MarkdownIt().enable("table").render(markdown)
    body = re.sub(r"<(h\d)>(.*?)</\1>", anchored, re.sub(r'(href="[\w.-]+)\.md\b', r"\1.html", body))
    return _PAGE.format(language=language, title=html.escape(markdown.partition("\n")[0].lstrip("# ")), body=body)
