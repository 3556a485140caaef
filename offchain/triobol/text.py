"""Keeping users' text as text in a terminal and in a spreadsheet."""

import unicodedata

# Control codes, direction overrides and line separators could redraw or reorder the screen.
_ACTIVE_CATEGORIES = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})


def printable(text: str) -> str:
    """The text with every character that a terminal would act on written as an escape."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _ACTIVE_CATEGORIES
        else character
        for character in text
    )


def csv_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows, and does not run as a formula."""
    shown = printable(text)
    return f"'{shown}" if shown.lstrip().startswith(("=", "+", "-", "@")) else shown
