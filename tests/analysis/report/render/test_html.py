import pandas as pd

from analysis.cautions import Caution
from analysis.report.columns import STATE, Column, Kind
from analysis.report.model import Report, Section, Table
from analysis.report.render.html import render_report, table_html

WEIGHTS = pd.DataFrame({"state": ["Itch", "Ache"], "weight": [0.1, 0.2]})


def page_of(section, cautions=(), reading=()):
    return render_report(
        Report("Title", [], False, cautions, reading, {"results": [section], "diagnostics": []}), {}
    )


def test_the_warnings_and_the_reading_are_listed_and_only_the_gravest_stands_above_the_weights():
    cautions = [Caution("random_answers", "run", "Random."), Caution("few_respondents", "run", "Few.")]
    top, rest = page_of(Section("weights", "Weights"), cautions, ["As <text>."]).split("<h2>Results</h2>")
    assert ("Random." in top, "Few." in top) == (True, False)
    assert "<strong>Warnings</strong></p><ul><li>Random.</li><li>Few.</li>" in rest
    assert "<strong>How the answers were read</strong></p><ul><li>As &lt;text&gt;.</li>" in rest
    assert "<h2>Diagnostics" not in rest


def test_advice_stands_out_where_it_needs_attention():
    for needs_attention, kind in ((True, "attention"), (False, "advice")):
        section = Section("any", "Any", advice="Wait.", needs_attention=needs_attention)
        assert f'<p class="{kind}"><strong>What to do:</strong> Wait.' in page_of(section)


def test_a_table_has_its_number_its_headings_and_a_note_on_the_rows_left_out():
    columns = [STATE, Column("weight", "Weight", Kind.WEIGHT, group="Public")]
    html = table_html(Table("t", "T", "Weights", WEIGHTS, columns, shown=slice(1), label="Table 2"))
    assert "<strong>Table 2.</strong> Weights." in html
    assert '<tr class="spans"><td colspan="1"></td><th colspan="1">Public</th></tr>' in html
    assert "The workbook has all 2 rows." in html
    assert "spans" not in table_html(Table("t", "T", "Weights", WEIGHTS, [STATE]))
