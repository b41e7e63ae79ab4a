import io
import math
import re

import docx
import pytest
from docx.enum.text import WD_ALIGN_PARAGRAPH

from analysis.formats.word import WordDocument
from analysis.formats.word_columns import TableColumn, parts_that_fit
from analysis.formats.word_text import RIGHT_TO_LEFT_STRETCH, Passage
from tests.support.manuscripts import cells
from tests.support.pictures import picture


def reopened(word):
    return docx.Document(io.BytesIO(word.to_bytes()))


def test_text_stays_text():
    word = WordDocument("x\0" * 300, "a\x0bb")
    word.paragraphs("<w:p/> & {PAGE} \x00\ud800\r\nline\n\nnext")
    texts = [paragraph.text for paragraph in reopened(word).paragraphs]
    assert texts == ["<w:p/> & {PAGE} \ufffd\ufffd\nline", "next"]


def test_headings_and_captions_are_styles_and_a_header_repeats():
    word = WordDocument("Title")
    word.heading("Results", 2)
    word.table(["a", "b"], [["1", "2"]], caption="First", widths=[1, 3])
    word.picture(picture(), "A blue box", caption="Box")
    word.table(["a"], [], caption="Second", is_right_to_left=True)
    document = reopened(word)
    assert [
        (paragraph.style.name, paragraph.text) for paragraph in document.paragraphs if paragraph.text
    ] == [
        ("Heading 2", "Results"),
        ("Caption", "Table 1. First"),
        ("Caption", "Figure 1. Box"),
        ("Caption", "Table 2. Second"),
    ]
    first, second = document.tables
    assert ["tblHeader" in row._tr.xml for row in first.rows] == [True, False]
    assert [cell.width.cm for cell in first.rows[1].cells] == pytest.approx([4.25, 12.75], abs=0.01)
    assert ["bidiVisual" in table._tbl.xml for table in (first, second)] == [False, True]


@pytest.mark.parametrize(
    ("content", "runs"),
    [
        (Passage("راجع a@b.org.", "ar", True), [("راجع ", True), ("a@b.org", None), (".", True)]),
        ("By معهد الصحة, 2026", [("By ", None), ("معهد الصحة", True), (", 2026", None)]),
    ],
)
def test_each_run_has_the_direction_of_its_words(content, runs):
    paragraph = WordDocument("Title").paragraph(content)
    assert [(run.text, run.font.rtl) for run in paragraph.runs] == runs


@pytest.mark.parametrize(("language", "tag"), [("ja", "ja-JP"), ("zh-hans", "zh-CN"), ("ko", "ko-KR")])
def test_east_asian_text_names_its_language(language, tag):
    assert f'w:eastAsia="{tag}"' in WordDocument("Title").paragraph(Passage("骨", language))._p.xml


def test_an_arabic_name_keeps_its_bracket_and_its_place_in_a_list():
    stretches = RIGHT_TO_LEFT_STRETCH.findall("for “تسمم (شديد)”, “ربو خفيف” (0.1)")
    assert stretches == ["تسمم (شديد)", "ربو خفيف"]


@pytest.mark.parametrize("count", range(1, 26))
def test_a_table_too_wide_for_the_page_continues_with_its_row_names_and_no_column_alone(count):
    names = TableColumn("State", [("A long name of a health state",)])
    weights = [TableColumn(f"Group {at}", [("0.123", "(0.100–0.200)")], True) for at in range(count)]
    parts = parts_that_fit([names, *weights])
    assert len(parts) == math.ceil(count / 6)  # with each interval below its weight
    assert all(part[0] is names for part in parts)
    assert [column for part in parts for column in part[1:]] == weights
    assert max(map(len, parts)) - min(map(len, parts)) <= 1


def test_columns_under_one_heading_are_not_divided():
    names = TableColumn("State", [("A long name of a health state",)])
    grouped = [TableColumn("Weight", [("(0.100–0.200)",)], True, f"Group {at // 3}") for at in range(9)]
    assert [len(part) for part in parts_that_fit([names, *grouped])] == [7, 4]


def test_a_journal_s_table_has_headings_bold_rows_and_numbers_to_the_right():
    word = WordDocument("Title", highlighted=re.compile("(!+)"))
    names = TableColumn("State", [("New",), ("Old!",)])
    numbers = [TableColumn(side, [("1", "(2)"), ("3",)], True, "Public") for side in ("Rank", "Weight")]
    word.table_of_columns([names, *numbers], [True, False], "A note.")
    document = reopened(word)
    [table] = document.tables
    assert cells(table) == [
        ["", "Public", "Public"],
        ["State", "Rank", "Weight"],
        ["New", "1 (2)", "1 (2)"],
        ["Old!", "3", "3"],
    ]
    new, old = ([cell.paragraphs[0] for cell in row.cells] for row in table.rows[2:])
    assert [line[0].runs[0].bold for line in (new, old)] == [True, None]
    assert [one.alignment for one in new] == [None, WD_ALIGN_PARAGRAPH.RIGHT, WD_ALIGN_PARAGRAPH.RIGHT]
    assert [run.text for run in old[0].runs if run.font.highlight_color] == ["!"]
    assert document.paragraphs[-1].text == "A note."


def fields_in(paragraph):
    return paragraph._p.xpath(".//w:fldChar/@w:fldCharType | .//w:instrText/text()")


def kept_with_next(table):
    return [bool(row.cells[0].paragraphs[0].paragraph_format.keep_with_next) for row in table.rows]


def test_each_page_has_the_header_the_footer_and_its_number():
    document = reopened(WordDocument("The title", "Gout study", "Simulated"))
    [section] = document.sections
    assert document.core_properties.title == "The title"
    assert section.header.paragraphs[0].text == "Simulated"
    assert section.footer.paragraphs[0].text == "Gout study · page 1"
    assert fields_in(section.footer.paragraphs[0]) == ["begin", "PAGE", "separate", "end"]
    assert round(section.page_width.cm) == 21


def test_a_caption_s_number_is_a_field_of_its_own_series():
    caption = WordDocument("Title").labelled_caption("Table S12", "Weights")
    assert fields_in(caption) == ["begin", "SEQ Table_S \\* ARABIC", "separate", "end"]


def test_a_lead_is_bold_and_a_leading_paragraph_stays_with_the_next():
    word = WordDocument("Title")
    runs = word.paragraph("We asked.", lead="Methods.").runs
    assert [(run.text, run.bold) for run in runs] == [("Methods. ", True), ("We asked.", None)]
    styles = word.document.styles
    assert [styles[name].paragraph_format.keep_with_next for name in ("Lead", "Note")] == [True, None]


def test_a_style_has_one_font_and_size_for_every_script():
    properties = WordDocument("Title").document.styles["Heading 1"].element.rPr
    assert set(properties.xpath("w:rFonts/@*")) == {"Arial"}
    assert properties.xpath("w:sz/@w:val | w:szCs/@w:val") == ["30", "30"]


@pytest.mark.parametrize(
    ("passage", "language", "is_bidi"),
    [
        (Passage("Pain"), 'w:val="en-GB"', False),
        (Passage("Pijn", "nl"), 'w:val="nl"', False),
        (Passage("ألم", "ar", True), 'w:bidi="ar"', True),
        (Passage("骨", "ja"), 'w:eastAsia="Yu Gothic" w:hint="eastAsia"', False),
    ],
)
def test_a_paragraph_and_a_cell_have_the_language_and_direction_of_their_text(passage, language, is_bidi):
    word = WordDocument("Title")
    word.paragraph(passage)
    word.table([passage], [])
    document = reopened(word)
    for paragraph in (document.paragraphs[0], document.tables[0].cell(0, 0).paragraphs[0]):
        [run] = paragraph.runs
        assert language in run._r.xml
        assert bool(paragraph._p.xpath("w:pPr/w:bidi")) == is_bidi


def test_a_picture_is_described_and_stays_within_the_margins():
    inline = WordDocument("Title").picture(picture(), "A blue box")._p.xpath(".//wp:inline")[0]
    assert (inline.docPr.get("descr"), inline.get("distL"), inline.get("distR")) == ("A blue box", "0", "0")


@pytest.mark.parametrize(
    ("keep_together", "kept"), [(True, [True, True, False]), (False, [True, False, False])]
)
def test_a_table_stays_on_one_page_if_asked_and_is_filled_once(keep_together, kept):
    word = WordDocument("Title")
    word.table(["a"], [["1"], ["2"]], keep_together=keep_together)
    word.to_bytes()
    assert kept_with_next(reopened(word).tables[0]) == kept


@pytest.mark.parametrize(
    ("rows", "note", "kept"),
    [
        (4, "", [0, 1, 2, 3]),
        (4, "A note.", [0, 1, 2, 3, 4]),
        (30, "", [0, 1, 29]),
        (30, "A note.", [0, 1, 29, 30]),
    ],
)
def test_no_row_or_note_of_a_journal_s_table_is_left_alone_on_a_page(rows, note, kept):
    word = WordDocument("Title")
    word.table_of_columns([TableColumn("State", [("Itch",)] * rows)], [False] * rows, note)
    assert [at for at, is_kept in enumerate(kept_with_next(reopened(word).tables[0])) if is_kept] == kept
