from triobol.text import csv_text, printable


def test_control_codes_are_shown_and_not_obeyed():
    assert printable("café\x1b[2J\r\u202e") == "café\\x1b[2J\\r\\u202e"


def test_a_formula_becomes_text():
    assert [csv_text(cell) for cell in ("=1+1", " @sum", "a=b")] == ["'=1+1", "' @sum", "a=b"]
