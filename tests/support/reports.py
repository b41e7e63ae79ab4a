import io

import pandas as pd

from analysis.comparison.characteristics import describe_sample
from analysis.pipeline.result import Context, complete
from analysis.report.chapters import build_report
from analysis.report.render.csv import table_csv
from analysis.report.sections.sample import sample_table


def report_of(estimate, **context):
    return build_report(complete(estimate, Context(**context)))


def table_named(report, name):
    return next(table for table in report.tables if table.name == name)


def section_keyed(report, key):
    return next(section for section in report.sections if section.key == key)


def as_file(table):
    """As a script reads it, with every cell as text."""
    return pd.read_csv(io.BytesIO(table_csv(table)), dtype=str, keep_default_na=False)


def characteristics(sample, invited=None, measures=()):
    return sample_table(describe_sample(sample, invited or {}, measures))


def paper_text(estimate, **context):
    return text_of_paper(report_of(estimate, **context))


def text_of_paper(report):
    return "\n".join(block.text for block in report.paper if hasattr(block, "text"))
