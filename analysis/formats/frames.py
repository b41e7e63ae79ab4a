"""The cells of a data frame, as a file would spell them."""

from typing import TYPE_CHECKING

import numpy as np

from analysis.formats import on_demand
from analysis.formats.table import Column
from analysis.formats.workbook import value_text

if TYPE_CHECKING:
    import pandas as pd


def column_from_series(header: str, series: "pd.Series") -> Column:
    pandas = on_demand.pandas
    try:
        codes, values = pandas.factorize(series, use_na_sentinel=False)
    except TypeError:  # lists or dicts in its cells
        codes, values = pandas.factorize(series.map(str))
    column = Column(header, codes.astype(np.int32), values.tolist())
    column.rewrite(lambda value: "" if pandas.isna(value) else value_text(value).strip())
    return column
