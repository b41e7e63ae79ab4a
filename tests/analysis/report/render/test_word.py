import pandas as pd
import pytest

from analysis.report.columns import STATE, Column, Kind
from analysis.report.model import Heading, Picture, Report, Table
from analysis.report.render.word import render_documents
from tests.support.manuscripts import cells, opened
from tests.support.pictures import picture


def paper_of(*blocks, **figures):
    report = Report("Title", [], False, [], [], {}, blocks)
    files = {f"{name}.png": png for name, png in figures.items()}
    return opened(render_documents(report, files)["manuscript.docx"])


def test_a_wide_table_continues_under_its_number_with_one_note_and_true_minus_signs():
    frame = pd.DataFrame({"state": ["Long-term"], **{f"n{at}": -1e9 for at in range(8)}})
    columns = [STATE, *(Column(f"n{at}", "N", Kind.DECIMAL) for at in range(8))]
    paper = paper_of(
        Heading("Results", 2), Table("t", "T", "Wide", frame, columns, "A note.", label="Table 3")
    )
    texts = [paragraph.text for paragraph in paper.paragraphs if paragraph.text]
    assert texts == ["Results", "Table 3. Wide.", "Table 3, continued.", "A note."]
    assert cells(paper.tables[0])[1][:2] == ["Long-term", "−1000000000.000"]


@pytest.mark.parametrize(
    ("pixels", "width_cm"), [((300, 100), 2.54), ((3000, 100), 17), ((1500, 3000), 10.75)]
)
def test_a_figure_fits_the_page_and_is_never_enlarged(pixels, width_cm):
    paper = paper_of(Picture("f", "A figure", None, label="Figure 1"), f=picture("PNG", pixels))
    assert paper.inline_shapes[0].width.cm == pytest.approx(width_cm, abs=0.01)
    assert paper.paragraphs[-1].text == "Figure 1. A figure."
