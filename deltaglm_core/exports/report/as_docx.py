"""The report as a Word file, in Word's own styles, with its text, its tables and its main charts."""

import io
from datetime import UTC, datetime

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from deltaglm_core.exports.presented import xml_text
from deltaglm_core.exports.report.document import Bullets, Document, Figure, Heading, Paragraph, Table
from deltaglm_core.exports.report.word_chart import add_chart
from deltaglm_core.figures.theme import INK, MUTED
from deltaglm_core.locale import Translator

_TEXT_WIDTH, _CHARACTER_WIDTH, _CELL_MARGINS = Mm(170), Mm(2), Mm(4.5)
_HEADING_COLOUR = "005A8C"
_ROWS_KEPT_TOGETHER, _LONGEST_WORD = 15, 24
_CELL_STYLES = {"text": "Table Text", "number": "Table Number"}

_RULE = 'w:val="single" w:sz="8" w:space="0" w:color="1B2733"'
_TABLE_STYLE = f"""\
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Results"><w:name w:val="Results"/>
<w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblStyleRowBandSize w:val="1"/><w:tblBorders><w:top {_RULE}/><w:bottom {_RULE}/></w:tblBorders></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:tcBorders><w:top {_RULE}/><w:bottom {_RULE}/></w:tcBorders></w:tcPr></w:tblStylePr>
<w:tblStylePr w:type="band2Horz"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="F3F6F8"/></w:tcPr></w:tblStylePr>
</w:style>"""
_PAGE_NUMBER = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'


def docx_bytes(document: Document, t: Translator) -> bytes:
    word = _blank(document.title, t)
    word.add_paragraph(xml_text(document.title), "Title")
    word.add_paragraph(xml_text(document.subtitle), "Subtitle")
    for block in document.with_main_figures_only().numbered(t):
        match block:
            case Heading():
                word.add_heading(xml_text(f"{block.number}\u2002{block.text}"), block.level)
            case Paragraph():
                word.add_paragraph(xml_text(block.text)).paragraph_format.keep_with_next = block.text.endswith(":")
            case Bullets(numbered=True):  # Word's own numbering would run on from one list to the next
                for number, item in enumerate(block.items, start=1):
                    word.add_paragraph(xml_text(f"{number}.\t{item}"), "List")
            case Bullets():
                for item in block.items:
                    word.add_paragraph(xml_text(item), "List Bullet")
            case Table():
                _caption(word, block).paragraph_format.keep_with_next = True
                _add_table(word, block, t)
            case Figure():
                for panel in block.panels():
                    paragraph = word.add_paragraph()
                    paragraph.paragraph_format.keep_with_next = True
                    add_chart(paragraph, panel, width=_TEXT_WIDTH, description=block.caption)
                _caption(word, block)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _blank(title: str, t: Translator) -> WordFile:
    """An A4 document with numbered pages, which Word proofreads in the report's language."""
    word = docx.Document()
    about = word.core_properties
    about.title, about.author, about.last_modified_by, about.comments = xml_text(title)[:255], "", "DeltaGLM", ""
    about.created = about.modified = datetime.now(UTC)
    page = word.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    page.footer.paragraphs[0]._p.append(parse_xml(_PAGE_NUMBER))

    styles = word.styles
    for language in styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "fr-FR" if t.language == "fr" else "en-GB")
    styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10)
    styles["Normal"].paragraph_format.space_after, styles["Normal"].paragraph_format.line_spacing = Pt(6), 1.1
    for name, colour in (("Heading 1", _HEADING_COLOUR), ("Heading 2", INK), ("Caption", INK), ("Subtitle", MUTED)):
        styles[name].font.color.rgb = RGBColor.from_string(colour.removeprefix("#"))
    for name in ("Title", "Subtitle", "Heading 1", "Heading 2"):  # the theme's font and spacing give way to Normal's
        for setting in styles[name].element.xpath("w:rPr/w:rFonts | w:rPr/w:spacing"):
            setting.getparent().remove(setting)
    styles["Caption"].font.bold = styles["Subtitle"].font.italic = False
    styles["Caption"].paragraph_format.space_before = Pt(6)
    styles["Heading 2"].paragraph_format.space_after = styles["Heading 1"].paragraph_format.space_after = Pt(4)
    for kind, name in _CELL_STYLES.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = styles["Normal"], Pt(8.5)
        style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1)
        style.paragraph_format.line_spacing = 1
        style.paragraph_format.alignment = WD_ALIGN_PARAGRAPH.LEFT if kind == "text" else WD_ALIGN_PARAGRAPH.RIGHT
    styles.element.append(parse_xml(_TABLE_STYLE))
    return word


def _caption(word: WordFile, block: Table | Figure) -> WordParagraph:
    paragraph = word.add_paragraph(style="Caption")
    paragraph.add_run(block.label).bold = True
    paragraph.add_run(xml_text(f" {block.caption}"))
    return paragraph


def _add_table(word: WordFile, block: Table, t: Translator) -> None:
    rows = [tuple(column.title for column in block.columns), *block.rows(t)]
    table = word.add_table(0, len(block.columns), style="Results")
    table.autofit = False
    for column, width in zip(table.columns, _widths(rows), strict=True):
        column.width = width
    # Looking a style up by name for each cell would take most of the time.
    ids = {kind: word.styles[name].style_id for kind, name in _CELL_STYLES.items()}
    left = [column.kind == "text" or (column.kind, at) == ("whole", 0) for at, column in enumerate(block.columns)]
    for number, texts in enumerate(rows):
        row = table.add_row()
        for flag in ("cantSplit", "tblHeader") if number == 0 else ("cantSplit",):
            row._tr.get_or_add_trPr().append(parse_xml(f"<w:{flag} {nsdecls('w')}/>"))
        for cell, text, is_left in zip(row.cells, texts, left, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = ids["text" if is_left else "number"]
            paragraph.add_run(xml_text(text))
            if number == 0 or number + 1 < len(rows) <= _ROWS_KEPT_TOGETHER + 1:
                paragraph.paragraph_format.keep_with_next = True
    word.add_paragraph(style=_CELL_STYLES["text"])


def _widths(rows: list[tuple[str, ...]]) -> list[Emu]:
    """Each column gets room for its longest word, so that no number is broken. What is left goes to the long cells."""
    least, wanted = [], []
    for cells in zip(*rows, strict=True):
        word = min(max(len(word) for cell in cells for word in cell.split(" ")), _LONGEST_WORD)
        least.append(_CELL_MARGINS + _CHARACTER_WIDTH * word)
        wanted.append(max(map(len, cells)) - word + 2)
    spare = max(_TEXT_WIDTH - sum(least), 0)
    widths = [width + spare * share / sum(wanted) for width, share in zip(least, wanted, strict=True)]
    return [Emu(int(_TEXT_WIDTH * width / sum(widths))) for width in widths]
