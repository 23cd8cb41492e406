"""The report as a Word file, in Word's own styles, with the same text, tables and figures as the HTML one."""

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
from deltaglm_core.exports.report.document import Bullets, Contents, Document, Figure, Heading, Paragraph, Table
from deltaglm_core.exports.report.pictures import png_bytes
from deltaglm_core.figures.theme import INK, MUTED
from deltaglm_core.locale import Translator

_TEXT_WIDTH, _CHARACTER_WIDTH, _CELL_MARGINS = Mm(170), Mm(1.9), Mm(3.5)
_TEXT_PIXELS = 680
_HEADING_COLOUR = "005A8C"
_ROWS_KEPT_TOGETHER, _LONGEST_WORD = 15, 24
_CELL_STYLES = {"text": "Table Text", "number": "Table Number"}

_RULE = 'w:val="single" w:sz="8" w:space="0" w:color="1B2733"'
_TABLE_STYLE = f"""\
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Results"><w:name w:val="Results"/>
<w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblStyleRowBandSize w:val="1"/><w:tblBorders><w:top {_RULE}/><w:bottom {_RULE}/></w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:tcBorders><w:top {_RULE}/><w:bottom {_RULE}/></w:tcBorders></w:tcPr></w:tblStylePr>
<w:tblStylePr w:type="band2Horz"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="F3F6F8"/></w:tcPr></w:tblStylePr>
</w:style>"""
_FIELD_MARK = f'<w:r {nsdecls("w")}><w:fldChar w:fldCharType="{{kind}}"/></w:r>'
_CONTENTS_FIELD = f'<w:r {nsdecls("w")}><w:instrText xml:space="preserve"> TOC \\o "1-2" \\h \\z </w:instrText></w:r>'
_PAGE_NUMBER = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'


def docx_bytes(document: Document, t: Translator) -> bytes:
    word = _blank(document.title, t)
    word.add_paragraph(xml_text(document.title), "Title")
    for line in filter(None, (document.byline, document.subtitle)):
        word.add_paragraph(xml_text(line), "Subtitle")
    word.core_properties.author = xml_text(document.authors)[:255]
    blocks = list(document.numbered(t))
    headings = [block for block in blocks if isinstance(block, Heading)]
    for block in blocks:
        match block:
            case Contents():
                _add_contents(word, headings, t)
            case Heading():
                _bookmark(word.add_heading(_heading_text(block), block.level), headings.index(block))
            case Paragraph(alert=True):
                word.add_paragraph(xml_text(block.text), "Alert")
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
                _add_pictures(word, block, t)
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
        language.set(qn("w:val"), str(t.locale).replace("_", "-"))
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
    styles[_CELL_STYLES["text"]].paragraph_format.left_indent = Mm(1)  # or it would touch a number on its left
    for level in (1, 2):
        entry = styles.add_style(f"toc {level}", WD_STYLE_TYPE.PARAGRAPH, builtin=True)
        entry.base_style, entry.font.bold, entry.font.size = styles["Normal"], level == 1, Pt(9)
        entry.paragraph_format.left_indent, entry.paragraph_format.space_after = Mm(5 * (level - 1)), Pt(1)
    alert = styles.add_style("Alert", WD_STYLE_TYPE.PARAGRAPH)
    alert.base_style, alert.font.bold, alert.font.color.rgb = styles["Normal"], True, RGBColor.from_string("8C1D18")
    styles["Title"].font.size, styles["Title"].paragraph_format.space_after = Pt(20), Pt(6)
    styles["Subtitle"].font.size, styles["Subtitle"].paragraph_format.space_after = Pt(10), Pt(2)
    styles["Heading 1"].paragraph_format.space_before = Pt(14)
    styles.element.append(parse_xml(_TABLE_STYLE))
    return word


def _heading_text(heading: Heading) -> str:
    return xml_text(f"{heading.number}\u2002{heading.text}")


def _bookmark(paragraph: WordParagraph, number: int) -> None:
    paragraph._p.insert(1, parse_xml(f'<w:bookmarkStart {nsdecls("w")} w:id="{number}" w:name="_Toc{number + 1}"/>'))
    paragraph._p.append(parse_xml(f'<w:bookmarkEnd {nsdecls("w")} w:id="{number}"/>'))


def _add_contents(word: WordFile, headings: list[Heading], t: Translator) -> None:
    """Word's own table of contents, filled with links. Only Word can know the page numbers: updating it adds them."""
    word.add_paragraph(t("report.contents"), "TOC Heading").paragraph_format.page_break_before = True
    for number, heading in enumerate(headings):
        paragraph = word.add_paragraph(style=f"toc {heading.level}")
        if number == 0:
            for part in (_FIELD_MARK.format(kind="begin"), _CONTENTS_FIELD, _FIELD_MARK.format(kind="separate")):
                paragraph._p.append(parse_xml(part))
        link = parse_xml(f'<w:hyperlink {nsdecls("w")} w:anchor="_Toc{number + 1}"/>')
        link.append(paragraph.add_run(_heading_text(heading))._r)
        paragraph._p.append(link)
    paragraph._p.append(parse_xml(_FIELD_MARK.format(kind="end")))


def _add_pictures(word: WordFile, block: Figure, t: Translator) -> None:
    """The panels two to a row, as in the HTML report."""
    panels = block.panels()
    across = min(len(panels), 2)
    for position, panel in enumerate(panels):
        if position % across == 0:
            paragraph = word.add_paragraph()
            paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_after = True, Pt(0)
        content = io.BytesIO(png_bytes(panel, t, width=_TEXT_PIXELS // across))
        picture = paragraph.add_run().add_picture(content, width=Emu((_TEXT_WIDTH - Mm(1)) // across))
        for side in "LRTB":  # LibreOffice would add margins, and a row would no longer fit
            picture._inline.set(f"dist{side}", "0")
        picture._inline.docPr.set("descr", xml_text(block.caption))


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
