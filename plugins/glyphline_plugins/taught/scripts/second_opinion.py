"""The `second-opinion` step: a reader that was taught on what the bundled one confuses."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from rapidfuzz.distance import Levenshtein

from glyphline import Array, Character, Image, Reading, step
from glyphline_plugins.common.rewriting import with_text
from glyphline_plugins.ppocr.unread import ink_and_pieces
from glyphline_plugins.ppocr.words import Word, words_of
from glyphline_plugins.taught.features import line_features
from glyphline_plugins.taught.scripts.other_scripts import open_line
from glyphline_plugins.taught.scripts.readers import FRACTIONS, LATIN, RAISED, read_script

_FIGURES = frozenset("0123456789º°/" + RAISED + FRACTIONS)
_FLOATING = frozenset("%\"'\u2018\u2019“”*^°®™")  # signs that stand above the baseline anyway
_BROKEN_FRACTION = re.compile(f"[{FRACTIONS}][0-9/]")  # a fraction ends its number
_MIXED_CASE = re.compile(r"U+l+U+|lUU+")  # as the kinds of a word's letters
# In the heights of the line's capitals: how far a raised digit is above the baseline, and its size.
_RISE, _SMALL = 0.25, (0.38, 0.85)
_OVERHANG = 1.17  # a capital with a cedilla, or with an accent that touches it
_TALLER = 1.15  # a capital is at least this many times as high as a small letter
_CONTEXT = 0.3  # shown on either side of a word, in line heights
_CONVINCED, _SURE = 0.75, 0.97
_LIKELY, _DISPUTED = 0.89, 0.5  # the most confidence where the readers disagree


@step("interpret")
def second_opinion(reading: Reading) -> Reading:
    """Read again the words that may hold a footnote mark, a fraction or an accented capital.

    Their ink points them out. A small reader that was taught on such words may then change a
    character's case, accent or height, or give a fraction. A line that it changes is never sure,
    and nor is a number with a raised part that neither reader accounts for.
    """
    if not (line := open_line(reading)) or not any(
        sign in _FIGURES or sign.isupper() for sign in reading.text
    ):
        return reading
    baseline, capital = _measures(ink_and_pieces(line)[1], line.height)
    words, most = [], 1.0
    for word in words_of(reading, line):
        characters = word.characters
        raised = _has_raised_part(word, baseline, capital)
        if raised or _has_fraction(word) or _has_odd_capital(word, baseline, capital):
            characters = _reread(word, line, raised)
            if _starts_with_dotted_capital(word, baseline, capital):
                characters = replace(characters[0], text="İ", alternatives=()), *characters[1:]
            text = "".join(character.text for character in characters)
            if raised and set(RAISED + FRACTIONS + "º").isdisjoint(text):
                most = _DISPUTED
            elif text != word.text:
                most = min(most, _LIKELY)
        words.append(characters)
    if most == 1:
        return reading
    return with_text(
        reading,
        " ".join("".join(character.text for character in word) for word in words),
        confidence=min(reading.confidence, most),
        characters=tuple(character for word in words for character in word),
    )


def _measures(pieces: Array, line_height: int) -> tuple[Array, float]:
    """Give the baseline's level at each letter, as rows of x and y, and a capital's height."""
    letters = pieces[pieces[:, 3] > line_height / 5]
    left, top, width, height, _ = letters[np.argsort(letters[:, 0])].T
    if len(height) < 2:
        return np.array([[0, line_height]]), np.inf
    x, bottom = left + width / 2, top + height
    capital = float(np.quantile(np.median(bottom) - top, 0.85, method="lower"))
    # Descenders and raised parts are left out of the fit, which follows a slight slope.
    on_it = abs(bottom - np.quantile(bottom, 0.6, method="nearest")) <= max(1, 0.2 * capital)
    return np.c_[x, bottom][on_it], max(capital, 1)


def _heights(word: Word, baseline: Array, capital: float) -> tuple[Array, Array]:
    """Give how far each piece's top and bottom are above the baseline, in capitals."""
    near = np.argsort(abs(baseline[:, 0] - word.places.mean()))[:9]
    level = sorted(baseline[near, 1])[(len(near) - 1) // 2]
    _, top, _, height, _ = word.pieces.T
    return (level - top) / capital, (level - top - height) / capital


def _has_raised_part(word: Word, baseline: Array, capital: float) -> bool:
    if not _FLOATING.isdisjoint(word.text.replace("°", "")) or not re.search(r"[\dº]", word.text):
        return False
    top, bottom = _heights(word, baseline, capital)
    sized = (top - bottom > _SMALL[0]) & (top - bottom < _SMALL[1])
    found = sized & (bottom > _RISE) & (bottom < 0.75) & (top > 0.85) & (word.pieces[:, 1] > 0)
    left, right = word.pieces[:, 0], word.pieces[:, 0] + word.pieces[:, 2]
    shared = np.minimum.outer(right, right) - np.maximum.outer(left, left)
    broken = ((shared > 0.7 * (right - left)[:, None]) & (top < bottom[:, None] + 0.1)).any(axis=1)
    return bool((found & ~broken).sum() > word.text.count("°"))


def _has_fraction(word: Word) -> bool:
    rivals = (text for character in word.characters for text, _ in character.alternatives)
    return not set(FRACTIONS).isdisjoint([*word.text, *rivals])


def _has_odd_capital(word: Word, baseline: Array, capital: float) -> bool:
    """Tell a small letter among capitals, an unsure accent on a capital, or one that was missed."""
    kinds = "".join("U" if sign.isupper() else "l" for sign in word.text if sign.isalpha())
    if "U" not in kinds and not word.text.startswith("i"):  # which may be a Turkish capital
        return False
    accented = [c for c in word.characters if c.text.isalpha() and not c.text.isascii()]
    unsure = any(c.text.isupper() and c.confidence < _SURE for c in accented)
    if unsure or (accented and _MIXED_CASE.fullmatch(kinds)):
        return True
    top, bottom = _heights(word, baseline, capital)
    left, rows, width, height, _ = word.pieces.T
    over = (bottom > 0.97) & (bottom < 1.3) & (top < 1.5) & (height > 1) & (rows > 0)
    hanging = (top - bottom > _OVERHANG) & (top > 0.9) & (width < 1.1 * capital)
    middles = (left + width / 2)[over | hanging]
    nearest = abs(middles[:, None] - word.places).argmin(axis=1)
    return any(word.text[i] in "ACEGINORSTUZ" or word.text[: i + 1] == "i" for i in nearest)


def _starts_with_dotted_capital(word: Word, baseline: Array, capital: float) -> bool:
    """Only its height tells İ from i: the stem is as tall as a capital, with the dot above that."""
    if not word.text.startswith("i"):
        return False
    top, bottom = _heights(word, baseline, capital)
    left, _, width, _, _ = word.pieces.T
    first = abs((left + width / 2)[:, None] - word.places).argmin(axis=1) == 0
    # A line with few capitals hides their height, so the word's own small letters count too.
    others = top[~first & (bottom < 0.1) & (top > 0.5)]
    least = 0.92 if word.text[1:].isupper() else max(0.92, _TALLER * others.min(initial=1))
    stem = first & (bottom < 0.1) & (top > least) & (width < 0.5 * capital)
    return bool(stem.any() and (first & (bottom > top[stem].max())).any())


def _reread(word: Word, line: Image, raised: bool) -> tuple[Character, ...]:
    edges = np.concatenate([word.places, word.pieces[:, 0], word.pieces[:, [0, 2]].sum(axis=1)])
    left = max(0, round(edges.min() - _CONTEXT * line.height))
    pixels = line.pixels[:, left : round(edges.max() + _CONTEXT * line.height)]
    piece = line.derive(pixels, np.array([[1, 0, left], [0, 1, 0], [0, 0, 1]]))
    again = read_script(LATIN, piece, line_features(pixels))
    merged = tuple(_merged(word.characters, again.characters, raised)) if again else ()
    is_broken = _BROKEN_FRACTION.search("".join(character.text for character in merged))
    return merged if merged and not is_broken else word.characters


def _merged(
    old: Sequence[Character], new: Sequence[Character], raised: bool
) -> Iterator[Character]:
    """Take from the second reading only the kinds of change that its reader was taught."""
    blocks = Levenshtein.opcodes(*([_bare(c.text) for c in own] for own in (old, new)))
    for same, run in groupby(blocks, lambda block: block.tag == "equal"):
        first, *_, last = [*run] * 2
        was, now = old[first.src_start : last.src_end], new[first.dest_start : last.dest_end]
        if same:
            yield from (_chosen(*pair, raised) for pair in zip(was, now, strict=True))
        elif len(was) == len(now) == 1 and all(map(_is_accented_capital, (*was, *now))):
            yield max(was[0], now[0], key=lambda character: character.confidence)
        else:
            special = all(c.text in FRACTIONS + RAISED * raised for c in now)
            sure = all(c.confidence > _CONVINCED for c in now)
            yield from (
                now if now and special and sure and {c.text for c in was} <= _FIGURES else was
            )


def _is_accented_capital(character: Character) -> bool:
    return character.text.isupper() and not character.text.isascii()


def _chosen(old: Character, new: Character, raised: bool) -> Character:
    if new.text == old.text or new.confidence < _CONVINCED or (new.text in RAISED and not raised):
        return old
    if old.text in RAISED or (new.text.islower() and old.text.isascii() and old.confidence > _SURE):
        return old
    if new.text.isascii() and not old.text.isascii() and old.confidence > _LIKELY:
        return old
    return replace(new, quad=old.quad, alternatives=((old.text, round(1 - new.confidence, 4)),))


def _bare(sign: str) -> str:
    """Give a character without its case, accent or height."""
    return sign if sign in FRACTIONS else unicodedata.normalize("NFKD", sign.upper())[0]
