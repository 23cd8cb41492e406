"""The report as a Word file, in Word's own styles, with the same text, tables and figures as the HTML one."""

import io
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import partial
from html import escape
from itertools import zip_longest

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from deltaglm_core.exports.presented import xml_text
from deltaglm_core.exports.report.document import (
    Annexes,
    Bullets,
    Contents,
    Document,
    Figure,
    Heading,
    Paragraph,
    Table,
)
from deltaglm_core.exports.report.pictures import png_bytes
from deltaglm_core.figures.theme import INK, MUTED
from deltaglm_core.locale import Translator

_TEXT_WIDTH, _CHARACTER_WIDTH, _CELL_MARGINS = Mm(170), Mm(1.75), Mm(3.5)
_TEXT_PIXELS = 680
_HEADING_COLOUR = "005A8C"
_ROWS_KEPT_TOGETHER, _LONGEST_WORD = 17, 24
_SHORT_PARAGRAPH = 300  # characters; it stays on the page of what it introduces
_CELL_STYLES = {"text": "Table Text", "number": "Table Number"}
_LOOKS = {"": "Normal", "alert": "Alert", "comment": "Comment", "faint": "Missing"}

Adder = Callable[[str, str], WordParagraph]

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
_TABLE_SETTINGS = """\
<w:tblPr><w:tblStyle w:val="Results"/><w:tblW w:w="0" w:type="auto"/><w:tblLayout w:type="fixed"/>
<w:tblLook w:val="0420" w:firstRow="1" w:noHBand="0" w:noVBand="1"/></w:tblPr>"""
_FOLD_RULE = '<w:tcBorders><w:left w:val="single" w:sz="4" w:space="0" w:color="B9C2CB"/></w:tcBorders>'
_COMMENT_RULE = f'<w:pBdr {nsdecls("w")}><w:left w:val="single" w:sz="18" w:space="6" w:color="0072B2"/></w:pBdr>'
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
    add = partial(_add_paragraph, word, {style.name: style.style_id for style in word.styles})
    for block, following in zip_longest(blocks, blocks[1:]):
        match block:
            case Contents():
                _add_contents(add, headings, t)
            case Annexes():
                add(t("report.annexes"), "Title").paragraph_format.page_break_before = True
            case Heading():
                heading = add(_heading_text(block), f"Heading {block.level}")
                heading.paragraph_format.page_break_before = block.starts_page or None
                _bookmark(heading, headings.index(block))
            case Paragraph():
                introduces = len(block.text) < _SHORT_PARAGRAPH and isinstance(following, Table | Figure | Bullets)
                leads_on = introduces or block.look == "alert"
                add(block.text, _LOOKS[block.look]).paragraph_format.keep_with_next = leads_on
            case Bullets(numbered=True):  # Word's own numbering would run on from one list to the next
                for number, item in enumerate(block.items, start=1):
                    add(f"{number}.\t{item}", "List")
            case Bullets():
                for item in block.items:
                    add(item, "List Bullet")
            case Table():
                caption = _caption(add, block)
                caption.paragraph_format.keep_with_next = True
                caption._p.addnext(parse_xml(_table_xml(block, t)))
                add("", _CELL_STYLES["text"])
            case Figure():
                _add_pictures(add, block, t)
                _caption(add, block)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _add_paragraph(word: WordFile, style_ids: Mapping[str, str], text: str, style: str) -> WordParagraph:
    """Looking its style up by name, as python-docx does, would take most of the time."""
    paragraph = word.add_paragraph(xml_text(text))
    paragraph._p.style = style_ids[style]
    return paragraph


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
    for look in ("comment", "faint"):
        style = styles.add_style(_LOOKS[look], WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = styles["Normal"]
    styles[_LOOKS["comment"]].element.get_or_add_pPr().append(parse_xml(_COMMENT_RULE))
    styles[_LOOKS["faint"]].font.italic, styles[_LOOKS["faint"]].font.color.rgb = True, RGBColor.from_string(MUTED[1:])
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


def _add_contents(add: Adder, headings: list[Heading], t: Translator) -> None:
    """Word's own table of contents, filled with links. Only Word can know the page numbers: updating it adds them."""
    add(t("report.contents"), "TOC Heading").paragraph_format.keep_with_next = True
    for number, heading in enumerate(headings):
        paragraph = add("", f"toc {heading.level}")
        if number == 0:
            for part in (_FIELD_MARK.format(kind="begin"), _CONTENTS_FIELD, _FIELD_MARK.format(kind="separate")):
                paragraph._p.append(parse_xml(part))
        link = parse_xml(f'<w:hyperlink {nsdecls("w")} w:anchor="_Toc{number + 1}"/>')
        link.append(paragraph.add_run(_heading_text(heading))._r)
        paragraph._p.append(link)
    paragraph._p.append(parse_xml(_FIELD_MARK.format(kind="end")))


def _add_pictures(add: Adder, block: Figure, t: Translator) -> None:
    """The panels two to a row, as in the HTML report."""
    panels = block.panels()
    across = min(len(panels), 2)
    for position, panel in enumerate(panels):
        if position % across == 0:
            paragraph = add("", "Normal")
            paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_after = True, Pt(0)
            paragraph.paragraph_format.space_before = Pt(6)
        content = png_bytes(panel, t, width=_TEXT_PIXELS // across, height=block.height)
        _add_picture(paragraph, content, width=(_TEXT_WIDTH - Mm(1)) // across, description=block.caption)


def _add_picture(paragraph: WordParagraph, content: bytes, *, width: int, description: str) -> None:
    """python-docx's own `add_picture` reads the whole document and every earlier picture again each time."""
    image, number = Image.from_blob(content), len(paragraph.part.rels) + 1
    part = ImagePart.from_image(image, PackURI(f"/word/media/image{number}.png"))
    link = paragraph.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
    inline = CT_Inline.new_pic_inline(number, link, f"image{number}.png", *image.scaled_dimensions(width))
    for side in "LRTB":  # LibreOffice would add margins, and a row would no longer fit
        inline.set(f"dist{side}", "0")
    inline.docPr.set("descr", xml_text(description))
    paragraph.add_run()._r.add_drawing(inline)


def _caption(add: Adder, block: Table | Figure) -> WordParagraph:
    paragraph = add("", "Caption")
    paragraph.add_run(block.label).bold = True
    paragraph.add_run(xml_text(f" {block.caption}"))
    return paragraph


def _table_xml(block: Table, t: Translator) -> str:
    """Written as text, which is ten times as fast as cell by cell. A short table stays on one page."""
    rows = [tuple(column.title for column in block.columns), *block.rows(t)]
    widths = [width.twips for width in _widths(rows)]
    ruled = [at and column.title == block.columns[0].title for at, column in enumerate(block.columns)]
    kinds = [
        "text" if each.kind == "text" or each.title == block.columns[0].title else "number" for each in block.columns
    ]
    lines, is_short = [], len(rows) <= _ROWS_KEPT_TOGETHER
    for number, texts in enumerate(rows):
        kept = "<w:keepNext/>" if number + 1 < len(rows) and (number < 4 or is_short) else ""
        cells = (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{_FOLD_RULE * rule}</w:tcPr>'
            f'<w:p><w:pPr><w:pStyle w:val="{_CELL_STYLES[kind].replace(" ", "")}"/>{kept}</w:pPr>'
            f'<w:r><w:t xml:space="preserve">{escape(xml_text(text))}</w:t></w:r></w:p></w:tc>'
            for text, width, kind, rule in zip(texts, widths, kinds, ruled, strict=True)
        )
        lines.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (number == 0)}</w:trPr>{''.join(cells)}</w:tr>")
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return f"<w:tbl {nsdecls('w')}>{_TABLE_SETTINGS}<w:tblGrid>{grid}</w:tblGrid>{''.join(lines)}</w:tbl>"


def _widths(rows: list[tuple[str, ...]]) -> list[Emu]:
    """Each column gets room for its longest word, so that no number is broken. What is left goes to the long cells."""
    least, wanted = [], []
    for cells in zip(*rows, strict=True):
        word = min(max(_length(word) for cell in cells for word in cell.split(" ")), _LONGEST_WORD)
        least.append(_CELL_MARGINS + _CHARACTER_WIDTH * word)
        wanted.append(max(map(_length, cells)) - word + 2)
    spare = max(_TEXT_WIDTH - sum(least), 0)
    widths = [width + spare * share / sum(wanted) for width, share in zip(least, wanted, strict=True)]
    return [Emu(int(_TEXT_WIDTH * width / sum(widths))) for width in widths]


def _length(text: str) -> float:
    """In small letters."""
    return len(text) + 0.35 * sum(map(str.isupper, text))
