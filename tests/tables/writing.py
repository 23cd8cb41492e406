"""Writing rows in the forms that people's files take."""

import csv
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import xlwt
from odf import opendocument, table, text

from deltaglm_core.study.source import Reading
from deltaglm_core.tables import read_content


def read(content, *, sheet=None, **keys):
    return read_content(content, name="data", sheet=sheet, read=Reading.checked(**keys))


def cells(read_table):
    """A table's columns as plain lists, with None for an empty cell."""
    return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in read_table.frame.items()}


def delimited(rows, *, separator=",", line_end="\n", quote_all=False):
    out = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(out, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


PACKINGS = {"plain": bytes, "gz": gzip.compress, "zip": lambda content: zipped({"data.csv": content})}


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xlsx_book(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(sheets):
    return saved(xlsx_book(sheets))


def xls(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                if value is not None:
                    sheet.write(at, column, value, *([dated] if hasattr(value, "year") else []))
    return saved(book)


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row or [None]:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return saved(book)


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    if hasattr(value, "year"):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=repr(value))
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
FORMS = {
    "commas": lambda rows: delimited(rows).encode(),
    "semicolons": lambda rows: delimited(_padded(rows), separator=";", line_end="\r\n").encode("cp1252"),
    **{name: lambda rows, write=write: write({"data": rows}) for name, write in WORKBOOKS.items()},
}


def _padded(rows):
    """As a spreadsheet exports them: all of one length."""
    return [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]


def columns_of(rows):
    return {name: list(values) for name, *values in zip(*rows, strict=True)}


def said(read_table):
    return [note.key.partition(".")[2] for note in read_table.notes]
