import io

import docx


def opened(content):
    return docx.Document(io.BytesIO(content))


def prose(document):
    return "\n".join(paragraph.text for paragraph in document.paragraphs)


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def table_headed(document, header):
    return next(table for table in document.tables if table.cell(0, 0).text == header)


def between(document, heading, next_heading):
    """The paragraphs from one heading to another."""
    texts = [paragraph.text for paragraph in document.paragraphs]
    start = texts.index(heading) + 1
    return texts[start : texts.index(next_heading, start)]


def words_of(document):
    texts = [paragraph.text for paragraph in document.paragraphs]
    for table in document.tables:
        for row in table.rows:
            texts += [cell.text for cell in row.cells]
    return "\n".join(texts)
