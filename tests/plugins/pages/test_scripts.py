# ruff: noqa: RUF001
"""Other scripts and fine print, drawn here, through the shipped recipes."""

from functools import cache

import numpy as np
import pytest
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont, features
from rapidfuzz.distance import Levenshtein

from glyphline import InputError, Pipeline
from glyphline_plugins.common.fonts import find_fonts
from glyphline_plugins.taught.scripts.building.scripts import SCRIPTS
from glyphline_plugins.taught.scripts.readers import model_file

LINES = {
    "cyrillic": "Паром уходит в шесть",
    "greek": "Το πλοίο φεύγει στις 6",
    "arabic": "تغادر السفينة في الصباح",
    "hebrew": "המעבורת יוצאת בשעה 16",
    "vietnamese": "Nguyễn Thị Hường",
}
pipeline = cache(Pipeline)


def drawn(*lines, name="DejaVuSans"):
    if not features.check("raqm"):
        pytest.skip("needs Pillow with Raqm, to shape Arabic")
    try:
        font = ImageFont.truetype(find_fonts([name])[0], 26)
    except InputError:
        pytest.skip(f"needs {name}")
    size = round(max(map(font.getlength, lines))) + 20, 44 * len(lines)
    picture = Pillow.new("L", size, 255)
    for row, line in enumerate(lines):
        ImageDraw.Draw(picture).text((10, 6 + 44 * row), line, 0, font)
    return np.asarray(picture)


@pytest.mark.parametrize("script", LINES)
def test_word_turns_to_each_scripts_reader(script):
    [reading] = pipeline("word").read(drawn(LINES[script])).readings
    assert reading.details["script"] == script
    assert Levenshtein.distance(reading.text, LINES[script]) <= 1
    assert reading.text == LINES[script] or reading.confidence < 0.9


@pytest.mark.parametrize(("recipe", "quarters"), [("document", 2), ("scene", 0), ("id-card", 0)])
def test_a_mixed_page_keeps_its_latin(recipe, quarters):
    lines = "Фамилия Жукова", "выдан отделом", "Gate 42"
    result = pipeline(recipe).read(np.rot90(drawn(*lines), quarters))
    # A word's first letter may look the same in either case.
    assert result.text.title().splitlines() == [line.title() for line in lines]
    assert all(word[1:] == word[1:].lower() for word in result.text.split())


def test_an_alphabet_is_kept_to():
    held = Pipeline("word", settings={"ppocr.alphabet": "0123456789"})
    assert held.read(drawn("Жукова 42")).text.isdigit()


def test_footnote_marks_and_fractions_do_not_change_a_number():
    lines = "It sold 5,280³ copies", "Add 3¼ cups", "KAYIŞ DAĞI"
    page = drawn(*lines, name="LiberationSerif-Regular")
    assert pipeline("document").read(page).text.splitlines() == list(lines)


def test_a_dotted_capital_is_told_from_a_small_i():
    lines = "Bursa, İznik", "Some issues in use"
    page = drawn(*lines, name="LiberationSerif-Regular")
    assert pipeline("document").read(page).text.splitlines() == list(lines)


@pytest.mark.parametrize("script", SCRIPTS)
def test_each_reader_is_small(script):
    assert model_file(script).stat().st_size < 2e6
