from analysis.formats.word import WordDocument
from analysis.formats.word_columns import TableColumn
from tests.support.manuscripts import opened


def journal_table():
    word = WordDocument("Title")
    word.table_of_columns([TableColumn("State", [("Itch",)])], [False], "")
    return opened(word.to_bytes()).tables[0]


def test_a_journal_s_table_has_only_level_rules_and_its_cells_keep_apart():
    table = journal_table()._tbl
    edges = [edge.tag.split("}")[1] for edge in table.xpath("w:tblPr/w:tblBorders/*")]
    assert edges == ["top", "bottom", "insideH"]
    assert len(table.xpath("w:tblPr/w:tblCellMar/*")) == 2


def test_the_header_is_bold_shaded_and_repeated_and_no_row_breaks():
    rows = journal_table().rows
    for mark in (".//w:b", ".//w:shd", "w:trPr/w:tblHeader"):
        assert [bool(row._tr.xpath(mark)) for row in rows] == [True, False]
    assert all(row._tr.xpath("w:trPr/w:cantSplit") for row in rows)
