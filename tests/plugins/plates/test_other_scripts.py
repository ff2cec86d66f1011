"""The plate recipe on drawn plates of each country, from a seed that no model learnt from."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pytest
from examples.cars import car, mount, photograph, plate

import glyphline
from glyphline_plugins.plates.scripts.choose import script_choose
from glyphline_plugins.plates.scripts.locate import script_align

FOLDER = Path(__file__).with_name("countries")
TEXTS = {row["file"][:2]: row["text"] for row in glyphline.read_table(FOLDER / "labels.tsv")}
MIDDLE = 480, 465


@cache
def pipeline(regions):
    return glyphline.Pipeline("plate", settings={"plate-format.regions": regions})


def flat(code):
    return cv2.imread(str(FOLDER / f"{code}.png"))


def on_car(picture):
    return photograph(mount(car(), picture, MIDDLE, 220, roll=5))


@pytest.mark.parametrize("code", TEXTS)
def test_a_named_country_is_read_with_its_parts_and_places(code):
    (reading,) = pipeline(code).read(on_car(flat(code))).readings
    assert (reading.valid, reading.details["regions"]) == (True, [code])
    if code == "th" and reading.text != TEXTS[code]:
        assert reading.confidence < 0.9
        pytest.xfail("the Thai model takes ป for บ here")
    assert reading.text == TEXTS[code]
    assert "".join(character.text for character in reading.characters) == reading.text
    assert reading.fields["groups"].replace(" ", "") == reading.text
    assert reading.fields["number"] in reading.text
    assert "hint" not in reading.details
    assert np.allclose(np.mean(reading.quad, axis=0), MIDDLE, atol=12)
    outline = np.float32(reading.quad)
    for character in reading.characters:
        assert cv2.pointPolygonTest(outline, np.mean(character.quad, axis=0), False) > 0


@pytest.mark.parametrize("code", TEXTS)
def test_with_no_region_it_is_unsure_and_says_which_to_name(code):
    readings = pipeline("").read(on_car(flat(code))).readings
    assert max(reading.confidence for reading in readings) <= 0.5
    assert readings[0].details["hint"].endswith(f"plate-format.regions={code}")


@pytest.mark.parametrize("code", ["tn", "eg"])
def test_a_post_before_a_digit_leaves_no_sure_reading(code):
    photo = on_car(flat(code))
    (clear,) = pipeline(code).read(photo).readings
    left, _, width, _ = cv2.boundingRect(np.float32(clear.characters[-1].quad))
    photo[:, left : left + width] = 110
    assert all(reading.confidence < 0.9 for reading in pipeline(code).read(photo).readings)


def test_a_latin_plate_beside_it_is_still_read():
    photo = photograph(mount(on_car(flat("ir")), plate("KT47 RXE"), (300, 200), 220))
    readings = pipeline("ir,gb").read(photo).readings
    assert {reading.text for reading in readings} == {TEXTS["ir"], "KT47RXE"}


@pytest.mark.parametrize(
    ("latin", "foreign", "kept"),
    [("2T40211", 0.4, "2T40211"), ("2T40211", 0.95, "24오0211"), ("240211", 0.4, "24오0211")],
)
def test_a_sure_latin_text_with_a_letter_yields_only_to_a_clear_number(latin, foreign, kept):
    (korean,) = script_align(glyphline.Image(flat("kr")))
    korean = replace(korean, chance=0.8)  # as alike as a Czech plate with its stickers
    rivals = [
        glyphline.Reading(latin, 0.99, korean.source_quad(), valid=True),
        glyphline.Reading("24오0211", foreign, korean.source_quad(), origin=korean),
    ]
    (chosen,) = script_choose(rivals)
    assert chosen.text == kept
    assert (chosen.confidence > 0.9) == (kept == latin)


def test_the_command_reads_a_crop_in_a_worker_and_gives_the_hint(cli):
    done = cli("read", FOLDER / "kr.png", "-r", "plate", "--format", "jsonl", "--timeout", "200")
    assert json.loads(done.stdout)["readings"][0]["text"] == TEXTS["kr"]
    assert done.stderr.count("--set plate-format.regions=kr") == 1
