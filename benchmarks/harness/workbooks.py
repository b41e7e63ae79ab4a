"""Workbooks whose sheet is written by hand, as no library would write it."""

import io
import zipfile

import openpyxl

_SHEET = (
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    "<sheetData>{}</sheetData></worksheet>"
)


def cells(*texts: str) -> str:
    return "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)


def row(*content: str) -> str:
    return f"<row>{''.join(content)}</row>"


def workbook_of(*rows: str) -> bytes:
    blank = io.BytesIO()
    openpyxl.Workbook().save(blank)
    packed = io.BytesIO()
    with zipfile.ZipFile(blank) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            is_sheet = part.endswith("sheet1.xml")
            new.writestr(part, _SHEET.format("".join(rows)) if is_sheet else old.read(part))
    return packed.getvalue()
