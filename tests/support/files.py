import io

import openpyxl
import pandas as pd
from click.testing import CliRunner

from analysis.formats.source import Source
from analysis.tables.comparisons import read_comparisons
from analysis.tables.reading.reader import read_table
from analysis.tables.weights import WEIGHTS, parse_weights
from surveyapp.cli import main


def source(content, **options):
    return Source("file.csv", content.encode() if isinstance(content, str) else content, **options)


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def weight_set(content, **options):
    return parse_weights(read_table(source(content, **options), WEIGHTS))


def answer_rows(data):
    return [
        (data.respondents[who], data.states[first], data.states[second], "first" if chose_first else "second")
        for who, first, second, chose_first in zip(
            data.respondent, data.first, data.second, data.chose_first, strict=True
        )
    ]


def read_answers(content, pairs=None, codes=(), **options):
    return read_comparisons(source(content, **options), pairs and source(pairs), codes)


def told(content):
    """All that the reader says of a file of answers."""
    data = read_answers(content)
    return " ".join([*data.notes, *data.reading])


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def frame(content):
    return pd.read_csv(io.BytesIO(content.encode() if isinstance(content, str) else content))


def printed(*arguments):
    result = command(*arguments)
    assert result.exit_code == 0, result.stderr
    return frame(result.stdout)
