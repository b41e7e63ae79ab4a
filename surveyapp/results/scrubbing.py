"""Copying a run's files without the respondents who are gone.

Each function writes the copy, and returns the numbers of those whom it left out.
"""

import csv
import io
import json
import re
from collections.abc import Callable
from typing import IO

from surveyapp.results.raking import WEIGHTS_FILE
from surveyapp.results.runs import FINDINGS_FILE

Scrubber = Callable[[IO[bytes], IO[bytes], set[str]], set[str]]

# The reports of 0.1.0 do not name their tables, so there the caption tells.
_POOR_FIT_TABLE = re.compile(
    r'(?:data-table="poor-fit"><table>|<caption>The respondents who fit worst).*?</table>', re.DOTALL
)
_ROW = re.compile(r"<tr><td[^>]*>([^<]*)</td>.*?</tr>", re.DOTALL)


def _scrub_table(old: IO[bytes], new: IO[bytes], kept: set[str]) -> set[str]:
    removed = set()
    source = io.TextIOWrapper(old, "utf-8", newline="")
    target = io.TextIOWrapper(new, "utf-8", newline="")
    rows = csv.reader(source)
    writer = csv.writer(target)
    writer.writerow(next(rows))
    for row in rows:
        if row[0] in kept:
            writer.writerow(row)
        else:
            removed.add(row[0])
    # Otherwise the wrappers would close the caller's files.
    source.detach()
    target.detach()
    return removed


def _scrub_findings(old: IO[bytes], new: IO[bytes], kept: set[str]) -> set[str]:
    removed = set()
    findings = json.load(old)
    for section in findings["chapters"]["diagnostics"]:
        for table in section["tables"]:
            if table["name"] == "poor-fit":
                removed = {row[0] for row in table["rows"]} - kept
                table["rows"] = [row for row in table["rows"] if row[0] in kept]
    new.write(json.dumps(findings).encode())
    return removed


def _scrub_report(old: IO[bytes], new: IO[bytes], kept: set[str]) -> set[str]:
    removed = set()
    report = old.read().decode()
    for table in _POOR_FIT_TABLE.findall(report):
        scrubbed = table
        for row in _ROW.finditer(table):
            if row[1] not in kept:
                removed.add(row[1])
                scrubbed = scrubbed.replace(row[0], "")
        report = report.replace(table, scrubbed)
    new.write(report.encode())
    return removed


# Every file of a run that has rows about single respondents.
SCRUBBERS: dict[str, Scrubber] = {
    "input/comparisons.csv": _scrub_table,
    "input/equivalence.csv": _scrub_table,
    "input/vas.csv": _scrub_table,
    "tables/poor-fit.csv": _scrub_table,
    WEIGHTS_FILE: _scrub_table,
    "respondent-signs.csv": _scrub_table,
    FINDINGS_FILE: _scrub_findings,
    "report.html": _scrub_report,
}
