"""What differs between scripts: the width of forms, and the direction of writing."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from glyphline import Array
from glyphline_plugins.common.order import as_written, runs_from_the_right

_IDEOGRAPHIC = {"\u3000": " ", "\u3001": ",", "\u3002": "."}
_PLAIN_FORMS = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)} | _IDEOGRAPHIC


def is_east_asian(character: str) -> bool:
    """Tell an ideograph or a kana, among which full-width punctuation belongs."""
    return (
        unicodedata.category(character) == "Lo" and unicodedata.east_asian_width(character) == "W"
    )


def with_plain_forms(
    probabilities: Array, symbols: tuple[str, ...]
) -> tuple[Array, tuple[str, ...]]:
    """Move the chances of full-width letters and digits to the plain ones.

    Punctuation moves too, unless the line is in Chinese or Japanese.

    >>> with_plain_forms(np.array([[0.5, 0.25, 0.25]]), ("", "\\uff21", "A"))
    (array([[0.5, 0.5]]), ('', 'A'))
    """
    if _PLAIN_FORMS.keys().isdisjoint(symbols):
        return probabilities, symbols
    read = "".join(symbols[symbol] for symbol in probabilities.argmax(axis=1).tolist())
    forms = _PLAIN_FORMS
    if any(map(is_east_asian, read)):
        forms = {wide: plain for wide, plain in forms.items() if plain.isalnum()}
    columns: dict[str, int] = {}
    targets = [columns.setdefault(forms.get(symbol, symbol), len(columns)) for symbol in symbols]
    folded = np.zeros((len(probabilities), len(columns)), probabilities.dtype)
    np.add.at(folded.T, targets, probabilities.T)
    return folded, tuple(columns)


def is_right_to_left(text: str) -> bool:
    """Tell whether most of the letters are of a script that is written from the right."""
    classes = [unicodedata.bidirectional(character) for character in text]
    return classes.count("R") + classes.count("AL") > classes.count("L")


def logical_order(seen: Sequence[str]) -> list[tuple[int, str]]:
    """Put symbols that were read from left to right in the order of writing, with their places.

    Runs in Hebrew or Arabic are reversed, while Latin words and numbers in them keep their order.

    >>> "".join(symbol for _, symbol in logical_order("(4.80) םולש"))
    'שלום (4.80)'
    """
    if not runs_from_the_right("".join(seen)):
        return list(enumerate(seen))
    # A symbol of several characters moves as its first does.
    written = as_written([symbol[:1] or " " for symbol in seen])
    return [(place, sign if len(seen[place]) == 1 else seen[place]) for place, sign in written]
