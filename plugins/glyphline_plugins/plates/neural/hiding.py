"""Makes a reading account for the whole face of its plate, and says which part is hidden.

The inspector knows obstacles, and the reading knows where no character was found. A place is hidden
if the two together say so. The weights are log odds, chosen on real plates.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from glyphline import Array, Reading
from glyphline_plugins.common.alternatives import sureness
from glyphline_plugins.common.details import HIDDEN
from glyphline_plugins.plates.details import FORMAT_ODDS, VISIBLE
from glyphline_plugins.plates.formats import load_formats
from glyphline_plugins.plates.frame import MOST_WHEN_PARTIAL
from glyphline_plugins.plates.neural.alignment import log_odds
from glyphline_plugins.plates.neural.inspection import CELLS, Inspection
from glyphline_plugins.plates.neural.locate import Plate
from glyphline_plugins.plates.neural.views import UNIT, box, mapping, moved, outline, sample

_LEAST_ROOM = 0.2
"""Pitches. The reader spreads its characters into a gap, so a lost one can leave this little."""

_BLANK, _FILLED, _FULL_CONTRAST = -1.5, 4.0, 0.35
"""For a gap that shows the ground, and more for one filled at this share of the contrast."""

_FORMAT, _MOST_FORMAT = 2.2, 2.5
"""For each unit of log odds that the formats gain by a character in the gap, up to a limit."""

_BAND = -2.0
"""For the start of a row, where a country's band fills it too."""

_BETWEEN_GROUPS, _WHOLE_LENGTH = -6.0, 6
"""For where letters meet digits in a valid text of this length or more. Emblems stand there."""

_LEAST_END_ROOM = 0.45
"""Pitches. A narrower end shows too little to be called blank or filled."""

_NARROW = -2.0
"""For each pitch that a gap lacks of a whole one, up to a half."""

_READ = -4.0
"""For a place where a character was read beyond doubt, as at a shadow's edge."""

_LOST_ROW, _ROW_LENGTH = 5.0, 5
"""For what lies above or below a single row of at most so many characters."""

_PLAIN = -2.0
"""For what lies above or below any other plate."""

_ROW = 128, 12


@dataclass(frozen=True, eq=False)
class Place:
    """A quad in the inspector's view, and the log odds that it hides characters.

    `span` is the slice of the text that was read there, which is empty for a gap.
    """

    quad: Array
    odds: float
    span: tuple[int, int]


def with_what_is_hidden(reading: Reading, plate: Plate, max_hidden: float) -> Reading:
    """Flag a reading if a place on its plate is likelier than `max_hidden` to hide characters."""
    if not plate.inspection or not reading.characters or max_hidden >= 1:
        return reading
    photo, inspection = plate.candidate.photo, plate.inspection
    centres = photo.local_points(np.mean([c.quad for c in reading.characters], axis=1)) - 0.5
    rows = inspection.in_view(np.array(plate.alignment.rows))
    least = log_odds(max_hidden)
    weighed = places(reading, inspection.in_view(centres), rows, inspection, least)
    hidden = sorted((place for place in weighed if place.odds > least), key=lambda p: p.span)
    if not hidden:
        return reading
    marks = [character.text for character in reading.characters]
    for place in reversed(hidden):
        marks[slice(*place.span)] = "?"
    quads = photo.source_points(
        moved(np.array([p.quad for p in hidden]), inspection.to_photo) + 0.5
    )
    visible = re.sub(r"\?+", "?", "".join(marks))
    details = {**reading.details, HIDDEN.name: quads.round(1).tolist(), VISIBLE.name: visible}
    return replace(reading, confidence=reading.confidence * MOST_WHEN_PARTIAL, details=details)


def places(
    reading: Reading, centres: Array, rows: Array, seen: Inspection, least: float
) -> Iterator[Place]:
    """Weigh each character, each gap, and what lies above and below, in the view's pixels.

    Places whose odds cannot pass `least` may be left out, which saves time on a clear plate.
    """
    down = moved(centres, mapping(outline(rows), UNIT))[:, 1]
    in_upper = int((down < 0.5).sum()) if len(rows) > 1 else len(centres)
    along = [
        moved(centres, mapping(row, UNIT))[part, 0]
        for row, part in zip(rows, (np.s_[:in_upper], np.s_[in_upper:]), strict=False)
    ]
    steps = np.concatenate([np.diff(middles) for middles in along])
    pitch = max(0.04, float(np.percentile(steps, 35))) if len(steps) else 0.3
    for row, middles, first in zip(rows, along, (0, in_upper), strict=False):
        if seen.odds.max() > least:
            yield from _characters(reading, row, middles, first, pitch, seen)
        yield from _gaps(reading, row, middles, first, pitch, seen, least)
    count = len(centres)
    prior = _LOST_ROW if len(rows) == 1 and count <= _ROW_LENGTH else _PLAIN
    for top, index in ((-1.15, 0), (1.15, count)):
        row = rows[0] if top < 0 else rows[-1]
        quad, odds = _part(row, seen, (0, top), (1, top + 1))
        yield Place(quad, odds + prior, (index, index))


def _characters(
    reading: Reading, row: Array, middles: Array, first: int, pitch: float, seen: Inspection
) -> Iterator[Place]:
    for index, middle in enumerate(middles, first):
        quad, odds = _part(row, seen, (middle - pitch / 2, 0), (middle + pitch / 2, 1))
        yield Place(
            quad, odds + _READ * sureness(reading.characters[index]) ** 8, (index, index + 1)
        )


def _gaps(
    reading: Reading,
    row: Array,
    middles: Array,
    first: int,
    pitch: float,
    seen: Inspection,
    least: float,
) -> Iterator[Place]:
    unlike_ground = cache(partial(_unlike_ground, row, middles, seen))
    ends = np.r_[-pitch / 2, middles, 1 + pitch / 2]
    for gap, (left, right) in enumerate(
        zip(ends[:-1] + pitch / 2, ends[1:] - pitch / 2, strict=True)
    ):
        room, index, is_first = (right - left) / pitch, first + gap, gap == 0
        # An obstacle at an end can pass for the plate's edge, so look beyond that.
        beyond = left - pitch * is_first, right + pitch * (gap == len(middles))
        if beyond[1] - beyond[0] < _LEAST_ROOM * pitch:
            continue
        quad, odds = _part(row, seen, (beyond[0], 0), (beyond[1], 1))
        odds += _BAND * is_first + _BETWEEN_GROUPS * _parts_groups(reading, index)
        odds += _NARROW * min(max(1 - room, 0), 0.5)
        if odds + _BLANK + _FILLED + _FORMAT * _MOST_FORMAT <= least:
            continue
        odds += _FORMAT * _format_gain(reading, index)
        is_roomy = room > _LEAST_END_ROOM or 0 < gap < len(middles)
        if is_roomy and odds + _BLANK + _FILLED > least:
            odds += _BLANK + _FILLED * _fill(unlike_ground(), left, right, pitch)
        yield Place(quad, odds, (index, index))


def _part(
    row: Array, seen: Inspection, start: tuple[float, float], end: tuple[float, float]
) -> tuple[Array, float]:
    """Give the quad of a box in shares of a row, and the inspector's highest odds there."""
    quad = moved(np.add(start, UNIT * np.subtract(end, start)), mapping(UNIT, row))
    outside = np.maximum(quad.min(axis=0) - CELLS, CELLS - quad.max(axis=0)).max(axis=2)
    return quad, float(seen.odds[outside <= max(0, outside.min())].max())


def _unlike_ground(row: Array, middles: Array, seen: Inspection) -> Array:
    """Give how far each pixel of a row is from the ground between its characters, in contrasts."""
    levels = sample(seen.levels, mapping(box(*_ROW), row), _ROW)[1:-1]
    between = ((middles[1:] + middles[:-1]) / 2 * _ROW[0]).astype(int).clip(0, _ROW[0] - 1)
    darkest, lightest = np.percentile(levels, [8, 92])
    ground = np.median(levels[:, between] if len(between) else levels)
    return np.asarray(np.abs(levels - ground) / (lightest - darkest + 1e-3))


def _fill(unlike_ground: Array, left: float, right: float, pitch: float) -> float:
    """Give from 0 to 1 how clearly something in a gap reaches from the row's top to its foot."""
    gap = unlike_ground[:, max(0, int(left * _ROW[0])) : max(0, int(right * _ROW[0]) + 1)]
    width = min(gap.shape[1], max(2, int(0.55 * pitch * _ROW[0])))
    if width < 2:
        return 0.0
    lines = np.lib.stride_tricks.sliding_window_view(gap, width, axis=1).mean(axis=2)
    return min(1.0, float(np.sort(lines, axis=0)[1].max()) / _FULL_CONTRAST)


def _parts_groups(reading: Reading, index: int) -> bool:
    kinds = [character.text.isdigit() for character in reading.characters]
    is_whole = len(kinds) >= _WHOLE_LENGTH and reading.details.get(FORMAT_ODDS.name, 0) >= 1
    return is_whole and 0 < index < len(kinds) and kinds[index - 1] != kinds[index]


def _format_gain(reading: Reading, index: int) -> float:
    formats, text = load_formats(None, ()), "".join(c.text for c in reading.characters)
    as_read = max(reading.details.get(FORMAT_ODDS.name, 0), sum(formats.match(text).values()))
    longer = max(sum(formats.match(text[:index] + c + text[index:]).values()) for c in "A5")
    return min(_MOST_FORMAT, max(-_MOST_FORMAT, math.log((longer + 0.3) / (as_read + 0.3))))
