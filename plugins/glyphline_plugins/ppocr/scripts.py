"""What differs between scripts: the width of forms, and the direction of writing."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from glyphline import Array

_IDEOGRAPHIC = {"\u3000": " ", "\u3001": ",", "\u3002": "."}
_PLAIN_FORMS = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)} | _IDEOGRAPHIC
_MIRRORED = str.maketrans("()[]{}<>«»", ")(][}{><»«")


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

    This undoes the Unicode bidirectional algorithm for a line without explicit controls. Runs in
    Hebrew or Arabic are reversed, while Latin words and numbers inside them keep their order.

    >>> "".join(symbol for _, symbol in logical_order("(4.80) םולש"))
    'שלום (4.80)'
    """
    if {"R", "AL"}.isdisjoint(map(unicodedata.bidirectional, set("".join(seen)))):
        return list(enumerate(seen))
    classes = [unicodedata.bidirectional(symbol[:1] or " ") for symbol in seen]
    base = "R" if is_right_to_left("".join(seen)) else "L"
    kinds = [{"L": "L", "R": "R", "AL": "R", "EN": "9", "AN": "9"}.get(c, "") for c in classes]
    for place, kind in enumerate(classes):
        digits = kinds[max(place - 1, 0) : place + 2].count("9")
        if (kind in ("CS", "ES") and digits == 2) or (kind == "ET" and digits):
            kinds[place] = "9"
    levels = []
    for place, kind in enumerate(kinds):
        left = next((k for k in reversed(kinds[:place]) if k in ("L", "R")), base)
        right = next((k for k in kinds[place + 1 :] if k in ("L", "R")), base)
        side = kind if kind in ("L", "R") else left if left == right else base
        levels.append(0 if side == base == "L" else 1 if side == "R" and kind != "9" else 2)
    order = list(range(len(seen)))
    for level in (2, 1):
        edges = np.flatnonzero(np.diff([False, *(levels[i] >= level for i in order), False]))
        for start, end in edges.reshape(-1, 2).tolist():
            order[start:end] = order[start:end][::-1]
    return [(i, seen[i].translate(_MIRRORED) if levels[i] == 1 else seen[i]) for i in order]
