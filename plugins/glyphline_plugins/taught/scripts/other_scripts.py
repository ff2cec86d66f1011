"""The `other-scripts` step: a second reading of lines that the bundled recogniser cannot read."""

import unicodedata
from collections import Counter
from dataclasses import replace
from statistics import fmean

import numpy as np

from glyphline import Array, Image, Mask, Reading, step
from glyphline_plugins.common.details import ALTERNATIVES
from glyphline_plugins.ppocr.recognise import ALPHABET
from glyphline_plugins.ppocr.unread import (
    LOOKALIKE,
    SCRIPT,
    doubted,
    ink_and_pieces,
    letter_spans,
    places_on,
    unread_spans,
)
from glyphline_plugins.taught.features import line_features
from glyphline_plugins.taught.scripts.readers import (
    LATIN,
    OTHER,
    in_script,
    read_script,
    script_scores,
)
from glyphline_plugins.taught.scripts.spelling import VIETNAMESE, is_written_in
from glyphline_plugins.taught.scripts.twins import has_only_twins

# Doubt is counted in characters. The first earns one of the few probes, and the second always one.
_SOME_DOUBT, _MUCH_DOUBT = 0.6, 5.0
_ANY_DOUBT = 0.05
_LINES_PER_PROBE = 25
_LETTER_WIDTH, _PROBE_WIDTH = 0.45, 5  # in line heights
# By how much the sorter must prefer a script: at first, and once the picture is known to hold it.
_LEAD, _LEAD_IF_KNOWN = 1.0, 0.2
_MARGIN = 0.22  # the most above and below the ink that the readers are used to, in its height
_FEWEST_OWN = 2  # letters of the script that a probe must read; a formula has one
_LEGIBLE = 0.75  # the mean confidence of a reading's characters
# The readers know drawn text alone. On real print about one sure character in a hundred is wrong.
_UNFORESEEN = 0.99
_PREVAILING = 0.7  # the share of a picture's letters from which look-alikes are in its script


@step("interpret", gives=[SCRIPT, LOOKALIKE, ALTERNATIVES])
def other_scripts(readings: list[Reading]) -> list[Reading]:
    """Read Cyrillic, Greek, Arabic, Hebrew and Vietnamese, where `ppocr` could not.

    It looks at a piece of the most doubtful lines. Only if one is in such a script does it read
    all the unsure lines again. Set `mark_unread` on `ppocr`, so that it also gets the lines of
    which nothing was read. What was held to an `alphabet` or a `pattern` is left alone.
    """
    lines = {place: line for place, r in enumerate(readings) if (line := open_line(r))}
    known = _probe([(readings[place], line) for place, line in lines.items()], len(readings))
    if not known:
        return readings
    settled = list(readings)
    for place, line in lines.items():
        if _doubts(readings[place], line)[1].sum() < _ANY_DOUBT:
            continue
        line = _trimmed(line)
        features = line_features(line.pixels)
        if (script := _script_of(features, known)) and (new := read_script(script, line, features)):
            settled[place] = _better(readings[place], new, script)
    return _with_twins_settled(settled)


def open_line(reading: Reading) -> Image | None:
    """Give what `ppocr` saw, if another reader may know better."""
    held = reading.valid is not None or ALPHABET.name in reading.details
    if held or reading.recogniser != "ppocr" or not (origin := reading.origin):
        return None
    names = {unicodedata.name(sign, "?").split()[0] for sign in reading.text}
    if names & {"CYRILLIC", "ARABIC", "HEBREW"}:  # the user's own model knows the script
        return None
    return origin.image.derive(origin.labels) if isinstance(origin, Mask) else origin.image


def _trimmed(line: Image) -> Image:
    """Cut off wide margins above and below, in which the print would be too small."""
    _, tops, _, heights, _ = ink_and_pieces(line)[1].T
    inner = (tops > 0) & (tops + heights < line.height) | (heights > line.height / 3)
    if not inner.any():
        return line
    top, bottom = tops[inner].min(), (tops + heights)[inner].max()
    margin = round(max(_MARGIN * (bottom - top), (line.height / 2 - (bottom - top)) / 2))
    first = max(0, top - margin)
    shift = np.array([[1, 0, 0], [0, 1, first], [0, 0, 1]])
    return line.derive(line.pixels[first : bottom + margin], shift)


def _doubts(reading: Reading, line: Image) -> tuple[Array, Array]:
    """Give places along a line, and the number of characters in doubt at each."""
    centres = places_on(line, reading)
    # The bundled model knows Greek letters only as they stand in formulas.
    amounts = [1 if "\u0370" <= c.text < "\u0400" else 1 - c.confidence for c in reading.characters]
    spans = np.reshape(unread_spans(line, centres), (-1, 2))
    unread = np.diff(spans).ravel() / (_LETTER_WIDTH * line.height)
    # A letter that was passed over may lie too near its neighbours to count as unread.
    if len(letter_spans(line)) > len(centres) > 1:
        amounts[int(np.diff(centres).argmax())] += _SOME_DOUBT
    return np.append(centres, spans.mean(axis=1)), np.append(amounts, unread)


def _probe(lines: list[tuple[Reading, Image]], count: int) -> str | None:
    """Find another script in a picture from short pieces of few lines, so that Latin stays fast."""
    pieces = []
    for reading, line in lines:
        places, amounts = _doubts(reading, line)
        if len(places):
            width = _PROBE_WIDTH * line.height
            within = (abs(places[:, None] - places) < width / 2) @ amounts
            left = int(max(0, min(places[within.argmax()] - width / 2, line.width - width)))
            pieces.append((within.max(), line, slice(left, left + width)))
    for rank, (doubt, line, columns) in enumerate(sorted(pieces, key=lambda piece: -piece[0])):
        if doubt < (_SOME_DOUBT if rank < count / _LINES_PER_PROBE else _MUCH_DOUBT):
            break
        piece = Image(_trimmed(line).pixels[:, columns])
        features = line_features(piece.pixels)
        if (script := _script_of(features, None)) and (
            read := read_script(script, piece, features)
        ):
            own = [c for c in read.characters if not c.text.isascii() and c.confidence > 0.5]
            if len(own) >= _FEWEST_OWN and is_written_in(script, read.text):
                return script
    return None


def _script_of(features: Array, known: str | None) -> str | None:
    scores = script_scores(features)
    rest = max(scores.pop(LATIN), scores.pop(OTHER))
    # Most of a Vietnamese line looks like any Latin one, so its own letters must tell it instead.
    leads = {
        script: score - rest - (_LEAD_IF_KNOWN if script in (known, VIETNAMESE) else _LEAD)
        for script, score in scores.items()
    }
    best = max(leads, key=lambda script: leads[script])
    return best if leads[best] > 0 else None


def _better(old: Reading, new: Reading, script: str) -> Reading:
    """Where the reader too fails, the old text at least is not left sure."""
    if not is_written_in(script, new.text):
        return old
    if fmean(character.confidence for character in new.characters) < _LEGIBLE:
        return doubted(old)
    details = {**new.details, SCRIPT.name: script}
    new = replace(new, confidence=new.confidence * _UNFORESEEN ** len(new.characters))
    return replace(
        new, details=details, choices=old.choices, recogniser="taught", origin=old.origin
    )


def _with_twins_settled(readings: list[Reading]) -> list[Reading]:
    """On a page that is in Cyrillic or Greek, so is a line whose letters all look Latin."""
    letters: Counter[str] = Counter()
    for reading in readings:
        letters[reading.details.get(SCRIPT.name, LATIN)] += sum(map(str.isalpha, reading.text))
    [(script, count)] = letters.most_common(1)
    if count < _PREVAILING * letters.total():
        return readings
    return [
        doubted(in_script(r, script))
        if SCRIPT.name not in r.details and r.valid is None and has_only_twins(r.text, script)
        else r
        for r in readings
    ]
