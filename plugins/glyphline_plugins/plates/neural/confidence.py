"""The chance that a reading is a plate, whole and right, from two fitted logistic models."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from glyphline import Character, Reading, about, as_quad, step
from glyphline_plugins.common import details as shared
from glyphline_plugins.plates import details as keys
from glyphline_plugins.plates.frame import flagged_cut, room_to_frame
from glyphline_plugins.plates.neural.alignment import log_odds
from glyphline_plugins.plates.neural.hiding import with_what_is_hidden
from glyphline_plugins.plates.neural.locate import Plate, plate_of
from glyphline_plugins.plates.neural.sessions import MODELS, Model
from glyphline_plugins.plates.neural.views import UNIT, mapping, moved, sides
from glyphline_plugins.plates.neural.weights import load_weights

_TOUCHING = 0.01
"""A plate this near the frame's side, in its own widths, may go on beyond it."""

_MARGIN, _RIM, _LEVEL = 2.5, 0.15, 0.015
"""A caption lies within so many of its heights of the frame, and within this share of the picture's
shorter side, and slopes no more than this."""

_FIT_ERROR = 0.08
"""The aligner may set a level row's ends this share of its height apart, however short it is."""

_CROP = 0.7
"""A picture is a crop if the plate takes this share of its width."""


def evidence(reading: Reading, plate: Plate) -> dict[str, float]:
    """Give what the models weigh, for a reading that has been through `plate-format`."""
    found, candidate, text = plate.alignment, plate.candidate, reading.text
    is_crop = _is_crop(plate)
    looks = [(by, "".join(read.split())) for by, read in reading.details.get("votes", ())]
    agreeing = {by for by, read in looks if read.replace("O", "0") == text.replace("O", "0")}
    return {
        "constant": 1.0,
        "detector": 0.0 if is_crop else log_odds(max(candidate.score, 0.1)),
        "crop": is_crop,
        # The shipped aligner saw no plate this short, so its doubt of one says nothing.
        "aligner": min(max(found.plate_odds, 0) if len(text) < 3 else found.plate_odds, 6),
        "text": log_odds(reading.details.get(keys.TEXT_CHANCE.name, reading.confidence)),
        "format": bool(reading.valid),
        "format odds": math.log1p(min(reading.details.get("format_odds", 0), 1000)),
        "no digit": not any(character.isdigit() for character in text),
        "small": max(0.0, math.log(12 / found.height)),
        "agreed": len(agreeing) > 1,
        "disputed": len({by for by, _ in looks}) > len(agreeing),
        "like a caption": not is_crop and _lies_like_a_caption(plate),
        "turned": max(found.turned_odds + 4, 0),
    }


def _is_crop(plate: Plate) -> bool:
    return bool(np.ptp(plate.alignment.quad[:, 0]) >= _CROP * plate.candidate.photo.width)


def _lies_like_a_caption(plate: Plate) -> bool:
    """Whether it is level and near the frame. A caption never runs off the frame's side."""
    found, photo = plate.alignment, plate.candidate.photo
    rows = np.array(found.rows)
    along, rise = (rows[:, [1, 2]] - rows[:, [0, 3]]).mean(axis=(0, 1))
    beside, above = room_to_frame(found.quad + 0.5, photo.width, photo.height)
    margin = min(_MARGIN * found.height, _RIM * min(photo.width, photo.height))
    runs_off = found.cut_odds > 0 and beside < found.height / 2
    is_level = abs(rise) < max(_LEVEL * along, _FIT_ERROR * found.height)
    return bool(min(beside, above) < margin and is_level and not runs_off)


def is_cut(plate: Plate) -> bool:
    """In a crop every side is near the frame, so there only the aligner can tell."""
    found, photo = plate.alignment, plate.candidate.photo
    beside, above = room_to_frame(np.concatenate(found.rows) + 0.5, photo.width, photo.height)
    touches = beside < _TOUCHING * sides(found.quad)[0] or above < 0
    near = min(beside, above) < found.height
    return (touches and not _is_crop(plate)) or (near and found.cut_odds > 0)


def _chance(weights: Mapping[str, float], facts: Mapping[str, float]) -> float:
    return 1 / (1 + math.exp(-sum(weight * facts[name] for name, weight in weights.items())))


def _check_model(parameters: Mapping[str, Any]) -> None:
    if parameters["model"]:
        load_weights(parameters["model"])


@step(
    "interpret",
    check=_check_model,
    gives=[keys.PLATE_CHANCE, keys.TEXT_CHANCE, keys.VISIBLE, shared.CUT, shared.HIDDEN],
)
def plate_confidence(
    reading: Reading,
    *,
    max_hidden: Annotated[
        float,
        about(
            "How much a place may look covered before it counts as hiding characters. 1 is off.",
            min=0.02,
            max=1,
        ),
    ] = 0.4,
    model: Model = None,
) -> Reading:
    """Give a plate from `plate-align` its corners, and the chance that it is read whole and right.

    It follows `plate-format`. `details["plate_chance"]` is the chance that it is a plate at all.
    One that the frame cuts gets `details["cut"]`, and one that something covers gets
    `details["hidden"]`. Either has a confidence of 0.5 at most. A reading that was found in
    another way stays as it is.
    """
    plate = plate_of(reading.origin.image) if reading.origin else None
    if plate is None or keys.PLATE_CHANCE.name in reading.details:
        return reading
    facts, weights = evidence(reading, plate), load_weights(model or MODELS / "confidence.json")
    is_plate = _chance(weights["plate"], facts)
    judged = replace(
        reading,
        confidence=is_plate * _chance(weights["right"], facts),
        quad=as_quad(plate.candidate.photo.source_points(plate.alignment.quad + 0.5)),
        characters=tuple(_in_its_row(character, plate) for character in reading.characters),
        fields={"groups": reading.text, **reading.fields},
        details={
            **reading.details,
            keys.PLATE_CHANCE.name: round(is_plate, 4),
            keys.TEXT_CHANCE.name: round(reading.confidence, 4),
        },
    )
    judged = flagged_cut(judged) if is_cut(plate) else judged
    return with_what_is_hidden(judged, plate, max_hidden)


def _in_its_row(character: Character, plate: Plate) -> Character:
    """`plate-strip` lays two rows side by side, and maps the whole line to the upper one."""
    if len(plate.alignment.rows) == 1:
        return character
    rows = plate.candidate.photo.source_points(np.array(plate.alignment.rows) + 0.5)
    place = moved(np.array(character.quad), mapping(rows[0], UNIT)) * [2, 1]
    index = int(place[:, 0].mean() > 1)
    quad = moved(np.clip(place - [index, 0], 0, 1), mapping(UNIT, rows[index]))
    return replace(character, quad=as_quad(quad))
