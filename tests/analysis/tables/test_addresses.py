from analysis.tables.addresses import read_addresses
from tests.support.files import source


def test_gaps_and_repeats_are_told_with_their_rows():
    addresses, notes = read_addresses(source("name,email\nAnn,a@example.org\nBob,\nAnna,A@example.org"))
    assert addresses == ["a@example.org"]
    assert "no address skipped (row 3)" in notes[0]
    assert "collapsed (row 4)" in notes[1]
