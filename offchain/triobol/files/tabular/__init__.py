"""Rows, cells and encodings, as spreadsheets and people save them."""
