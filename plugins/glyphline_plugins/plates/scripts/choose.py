"""The step that settles between a plate's Latin reading and its reading in another script."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated

import numpy as np

from glyphline import Reading, about, step
from glyphline_plugins.plates.frame import overlap
from glyphline_plugins.plates.neural.locate import plate_of
from glyphline_plugins.plates.scripts.details import COUNTRIES, HINT
from glyphline_plugins.plates.scripts.locate import ScriptPlate

_SAME_PLACE = 0.4
_LEAST_LETTERS = 2  # one may be a misread syllable
_ALIKE, _LEGIBLE, _CLEAR = 0.5, 0.2, 0.8
"""A plate is a country's if it looks alike and a number of theirs is legible, or one is clear."""

_SURE = 0.9
"""A valid Latin text this sure, with a letter in it, yields only to a number that is clear."""

_CAUSES_FOR_DOUBT = (0.5, 0.2), (0.9, 0.5), (0.99, 1.0)
"""For a Latin text with no letter, one and more: the likeness to another script's plates, and the
confidence of a number in that script, either of which doubts it. Most such plates leave no letter.
"""


@step("interpret", gives=[HINT])
def script_choose(
    readings: list[Reading],
    *,
    unnamed: Annotated[
        float,
        about("Scales the confidence of a plate whose country is not named.", min=0, max=1),
    ] = 0.5,
) -> list[Reading]:
    """Drop or doubt the Latin reading of a plate that is in another script.

    A Latin reader skips what it does not know, such as a Korean syllable, and may be sure of the
    rest. If the plate's country is not named in `regions`, `details["hint"]` says to name it.
    """
    foreign = [(reading, plate) for reading in readings if (plate := _script_plate(reading))]
    latin = [reading for reading in readings if not _script_plate(reading)]
    theirs = [(reading, plate) for reading, plate in foreign if _is_theirs(reading, plate, latin)]
    kept = []
    for reading in readings:
        plate = _script_plate(reading)
        legible = [its for other, its in theirs if _same_place(reading, other)]
        if plate and plate.named:
            kept.append(reading)
        elif plate:
            if _is_theirs(reading, plate, latin) and not any(its.named for its in legible):
                kept.append(_hinted(reading, plate, unnamed))
        elif not legible:
            alike = next((its for other, its in foreign if _casts_doubt(other, its, reading)), None)
            kept.append(_hinted(reading, alike, unnamed) if alike else reading)
    return kept


def plainly_latin(readings: Sequence[Reading]) -> float:
    """Score by the lowest confidence, or 0 if there is cause to look for another script.

    There is if such a country is named, or if a text fits no format or has hardly any letters.
    """
    return min(
        reading.confidence
        * bool(reading.valid and COUNTRIES.name not in reading.details)
        * (_letters(reading) >= _LEAST_LETTERS)
        for reading in readings
    )


def _letters(reading: Reading) -> int:
    return sum(map(str.isalpha, reading.text))


def _casts_doubt(reading: Reading, plate: ScriptPlate, latin: Reading) -> bool:
    likeness, confidence = _CAUSES_FOR_DOUBT[min(_letters(latin), _LEAST_LETTERS)]
    suspect = plate.chance >= likeness or reading.confidence > confidence
    return suspect and _same_place(reading, latin)


def _is_theirs(reading: Reading, plate: ScriptPlate, latin: Sequence[Reading]) -> bool:
    disputed = not plate.named and any(
        rival.valid
        and rival.confidence >= _SURE
        and _letters(rival)
        and _same_place(reading, rival)
        for rival in latin
    )
    return reading.confidence >= (_LEGIBLE if plate.chance >= _ALIKE and not disputed else _CLEAR)


def _script_plate(reading: Reading) -> ScriptPlate | None:
    plate = plate_of(reading.origin.image) if reading.origin else None
    return plate if isinstance(plate, ScriptPlate) else None


def _same_place(first: Reading, second: Reading) -> bool:
    return overlap(np.array(first.quad), np.array(second.quad)) >= _SAME_PLACE


def _hinted(reading: Reading, plate: ScriptPlate, share: float) -> Reading:
    details = dict(reading.details)
    if not plate.named:
        details[HINT.name] = _hint(plate.country.name, plate.country.code)
    return replace(reading, confidence=reading.confidence * share, details=details)


@cache  # so that it is said once
def _hint(name: str, code: str) -> str:
    hint = f"a plate seems to be from {name}; if so, add --set plate-format.regions={code}"
    logging.getLogger("glyphline").warning(hint)
    return hint
