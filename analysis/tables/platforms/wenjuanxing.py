"""Wenjuanxing's (问卷星) answer sheets, by option number or by option text."""

import re
from collections import Counter
from collections.abc import Sequence

from analysis.formats.table import Column, Table
from analysis.tables.platforms.platform import Heading, Platform, find
from analysis.tables.reading.personal import IDENTIFYING_IN_CHINESE

_NUMBER = "序号"
_SUBMITTED = "提交答卷时间"
_DURATION = "所用时间"
_OWN = {_NUMBER, _SUBMITTED, _DURATION, "来源", "来源详情", "来自ip", "总分", "用户id", "用户名", "uid"}
_NUMBERED = re.compile(r"(?P<number>\d+)\s*[、.．]\s*(?P<text>.*)", re.S)
_WORDS_FOR_NO_ANSWER = {"(空)", "(跳过)", "（空）", "（跳过）"}
_CODES_FOR_NO_ANSWER = {"-2", "-3", "-2.0", "-3.0"}
_TIME = re.compile(r"(?:(\d+)小?时)?(?:(\d+)分钟?)?(?:(\d+)秒)?")


class Wenjuanxing(Platform):
    name = "Wenjuanxing"

    def has_its_headers(self, headers: Sequence[str]) -> bool:
        return _SUBMITTED in headers or (_NUMBER in headers and _DURATION in headers)

    def cleaned(self, table: Table) -> Table:
        emptied = set()
        for column in table.columns.values():
            if column.header == _DURATION:
                column.rewrite(_in_seconds)
            marks = _WORDS_FOR_NO_ANSWER.intersection(column.texts)
            is_signed_scale = "-1" in column.texts
            if not is_signed_scale:
                marks |= _CODES_FOR_NO_ANSWER.intersection(column.texts)
            if marks:
                _empty(column, marks)
                emptied |= marks
        if emptied:
            table.explain(f"{' and '.join(sorted(emptied))} stood for no answer.")
        return table

    def respondent(self, table: Table) -> str | None:
        return find(table, (_NUMBER,))

    def bookkeeping(self, table: Table) -> list[str]:
        own = []
        for name, column in table.columns.items():
            if column.header.casefold() in _OWN or IDENTIFYING_IN_CHINESE.search(column.header.casefold()):
                own.append(name)
        return own

    def headings(self, table: Table, names: Sequence[str]) -> dict[str, Heading]:
        matches = {}
        for name in names:
            match = _NUMBERED.fullmatch(table.columns[name].header)
            if match:
                matches[name] = match
        columns_by_number = Counter(match["number"] for match in matches.values())
        questions: dict[str, str] = {}
        headings = {}
        for name, match in matches.items():
            number = match["number"]
            text = match["text"]
            # The rows of a matrix share a number. The first, or each, follows the question and a dash.
            question, dash, row = text.partition("—")
            is_same_question = questions.setdefault(number, question) == question
            if dash and is_same_question and columns_by_number[number] > 1:
                text = row
            headings[name] = Heading(text, (number, f"Q{number}"))
        return headings

    def total_time(self, table: Table) -> Column | None:
        name = find(table, (_DURATION,))
        if name is None:
            return None
        return table.columns[name]


def _empty(column: Column, marks: set[str]) -> None:
    column.rewrite(lambda text: "" if text in marks else text)


def _in_seconds(text: str) -> str:
    match = _TIME.fullmatch(text.replace(" ", ""))
    if not text or match is None:
        return text
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return str(3600 * hours + 60 * minutes + seconds)
