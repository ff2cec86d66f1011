"""Plates that something covers in part, and the weights of `plate-confidence`."""

import json
from functools import cache

import cv2
import numpy as np
import pytest
from benchmarks import hidden_plates as drawn
from examples.cars import car, mount, photograph, plate

import glyphline
from glyphline_plugins.plates.neural.sessions import MODELS

pipeline = cache(lambda: glyphline.Pipeline("plate"))


@cache
def scene(*rows):
    """Give the back of a car, and the quads of its plate's characters, row by row."""
    width = 260 if len(rows) == 1 else 150
    photo = photograph(mount(car(), plate(*rows), (480, 465), width)[330:600, 240:720])
    (reading,) = pipeline().read(photo).readings
    assert reading.confidence >= 0.9
    assert "hidden" not in reading.details
    return photo, drawn.rows_of(reading)


def covered(kind, index):
    photo, (quads,) = scene("KT47 RXE")
    return drawn.covered(photo, quads[index], kind, np.random.default_rng(index)), quads[index]


@pytest.mark.parametrize("index", [0, 2, 6])
@pytest.mark.parametrize("kind", drawn.LIKE_THE_TRAINING + drawn.NEVER_TRAINED)
def test_a_hidden_character_is_pointed_out_and_the_plate_is_unsure(kind, index, request):
    if index == 0 and kind is drawn.cloth:
        request.applymarker(pytest.mark.xfail(reason="it passes for a country's band"))
    photo, quad = covered(kind, index)
    (reading,) = pipeline().read(photo).readings
    assert reading.confidence <= 0.5
    middle = quad.mean(axis=0).tolist()
    places = np.float32(reading.details["hidden"])
    assert max(cv2.pointPolygonTest(place, middle, True) for place in places) > -10


def test_the_visible_text_marks_the_place():
    (reading,) = pipeline().read(covered(drawn.post, 2)[0]).readings
    assert reading.details["visible"] == "KT?7RXE"


@pytest.mark.parametrize("kind", drawn.OVER_A_ROW)
@pytest.mark.parametrize("index", [0, 1])
def test_a_hidden_row_leaves_no_sure_reading(kind, index):
    photo, rows = scene("59K1", "4827")
    row = rows[index]
    quad = np.array([row[0, 0], row[-1, 1], row[-1, 2], row[0, 3]])
    readings = pipeline().read(drawn.covered(photo, quad, kind, np.random.default_rng(0))).readings
    assert all(reading.confidence <= 0.5 for reading in readings)


@pytest.mark.parametrize("index", [1, 4])
@pytest.mark.parametrize("kind", drawn.HARMLESS)
def test_bolts_seals_and_stickers_do_not_count(kind, index):
    (reading,) = pipeline().read(covered(kind, index)[0]).readings
    assert (reading.text, reading.details.get("hidden")) == ("KT47RXE", None)


def test_the_check_can_be_turned_off():
    trusting = glyphline.Pipeline("plate", settings={"plate-confidence.max_hidden": 1})
    assert "hidden" not in trusting.read(covered(drawn.post, 2)[0]).readings[0].details


def with_weights(tmp_path, change):
    stored = json.loads((MODELS / "confidence.json").read_text())
    change(stored)
    (tmp_path / "own.json").write_text(json.dumps(stored))
    return glyphline.Pipeline("plate", settings={"plate-confidence.model": tmp_path / "own.json"})


def test_a_users_weights_set_the_confidence(tmp_path):
    doubtful = with_weights(tmp_path, lambda stored: stored["weights"]["right"].update(text=0))
    assert 0.2 < doubtful.read(scene("KT47 RXE")[0]).readings[0].confidence < 0.7


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda stored: stored.update(version=2), "version"),
        (lambda stored: stored["weights"].pop("right"), "right: missing"),
        (lambda stored: stored["weights"]["plate"].update(colour=1), "colour"),
        (lambda stored: stored["weights"]["plate"].update(crop=float("nan")), "crop"),
    ],
)
def test_wrong_weights_are_refused_up_front(tmp_path, change, cause):
    with pytest.raises(glyphline.RecipeError, match=rf"own\.json: .*{cause}"):
        with_weights(tmp_path, change)
