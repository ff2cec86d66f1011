"""PP-OCR's recogniser and detector, CTC decoding, and the recipes made of them."""

import os
from collections import defaultdict
from itertools import groupby, product

import cv2
import numpy as np
import pytest
from examples.cars import mount, write
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image as Pillow
from PIL import ImageDraw

import glyphline
from glyphline import Pipeline, Recipe
from glyphline_plugins.common.ctc import beam_search
from glyphline_plugins.common.runtime import CPU, integers_are_exact
from glyphline_plugins.ppocr import sessions
from glyphline_plugins.ppocr.graph import Graph
from glyphline_plugins.ppocr.sessions import DETECTOR, RECOGNISER, bundled
from glyphline_plugins.ppocr.streamline import streamlined


def line(text, width=300):
    picture = Pillow.new("RGB", (width, 56), "white")
    write(ImageDraw.Draw(picture), (width / 2, 28), text, 40, "black")
    return np.asarray(picture)


def read(picture, **parameters):
    return Pipeline(Recipe.of({"use": "ppocr", **parameters})).read(picture).readings[0]


@given(st.integers(0, 1000), st.integers(1, 5))
def test_beam_search_sums_every_alignment(seed, steps):
    probabilities = np.random.default_rng(seed).dirichlet(np.ones(3), steps) * 0.9 + 0.1 / 3
    sums = defaultdict(float)
    for path in product(range(3), repeat=steps):
        text = tuple(symbol for symbol, _ in groupby(path) if symbol)
        sums[text] += probabilities[range(steps), path].prod()
    found = {h.symbols: h.probability for h in beam_search(probabilities, width=100)}
    assert found == pytest.approx(sums)


@given(st.integers(0, 1000), st.integers(1, 4))
def test_a_narrow_beam_keeps_what_growing_every_prefix_would(seed, width):
    probabilities = np.random.default_rng(seed).dirichlet(np.full(4, 0.4), 8) * 0.96 + 0.01
    beam = {(): np.array([1.0, 0.0])}  # the chances of ending in a blank, and in a symbol
    for blank, *chances in probabilities:
        grown = defaultdict(lambda: np.zeros(2))
        for text, ends in beam.items():
            grown[text][0] += ends.sum() * blank
            for symbol, chance in enumerate(chances, 1):
                repeated = ends[1] if text[-1:] == (symbol,) else 0
                grown[text][1] += repeated * chance
                grown[(*text, symbol)][1] += (ends.sum() - repeated) * chance
        beam = dict(sorted(grown.items(), key=lambda item: -item[1].sum())[:width])
    found = {h.symbols: h.probability for h in beam_search(probabilities, width)}
    assert found == pytest.approx({text: ends.sum() for text, ends in beam.items()})


def test_a_line_has_characters_in_place():
    reading = read(line("Gate 42"))
    assert reading.text == "Gate 42"
    assert [character.text for character in reading.characters] == list("Gate42")
    middles = [np.mean(character.quad, axis=0)[0] for character in reading.characters]
    assert middles == sorted(middles)
    assert 75 < middles[0] < 110
    assert 190 < middles[-1] < 225


def test_an_alphabet_folds_case_and_drops_the_rest():
    assert read(line("Gate-42"), alphabet="AEGT0123456789").text == "GATE42"


def test_a_pattern_chooses_among_likely_texts_and_invents_none():
    picture = line("lO0", 110)
    free = read(picture)
    runner_up = free.details["alternatives"][0][0]
    chosen = read(picture, pattern=runner_up)
    assert (chosen.text, chosen.valid) == (runner_up, True)
    assert chosen.confidence < free.confidence
    refused = read(line("Gate"), pattern=r"\d{4}")
    assert (refused.text, refused.valid) == ("Gate", False)


def test_a_users_model_is_loaded_and_checked(tmp_path):
    assert read(line("Gate"), model=bundled(RECOGNISER)).text == "Gate"
    (tmp_path / "empty.onnx").write_bytes(b"no model")
    for parameters, cause in [
        ({"model": tmp_path / "empty.onnx"}, r"empty\.onnx: not an ONNX model"),
        ({"model": bundled(DETECTOR)}, "not a PP-OCR recogniser"),
        ({"provider": "AbacusExecutionProvider"}, "not installed.*CPUExecutionProvider"),
    ]:
        with pytest.raises(glyphline.RecipeError, match=cause):
            Pipeline(Recipe.of({"use": "ppocr", **parameters}))


def test_the_quantised_recogniser_stays_close_to_the_original():
    picture = line("Quay 19, Harbour St.", 420)
    seen = cv2.resize(picture, (360, 48), interpolation=cv2.INTER_AREA)
    models = (sessions.session(bundled(RECOGNISER), CPU, sessions.Form(q)) for q in (False, True))
    exact, quick = (sessions.infer(model, seen) for model in models)
    assert read(picture, quantise=True).text == "Quay 19, Harbour St."
    assert np.abs(exact - quick).sum(axis=1).mean() < 0.03
    assert (exact != quick).any() == integers_are_exact()


@pytest.mark.parametrize("contrast", [1, 0.15, -1])
def test_the_quantised_detector_marks_the_same_lines(contrast):
    picture = np.vstack([line("North Quay", 256), line("Ferries", 256)])[:96]
    picture = (128 + contrast * (picture - 127.5)).astype(np.uint8)
    forms = (
        sessions.session(bundled(DETECTOR), "CPUExecutionProvider", sessions.Form(flag))
        for flag in (False, True)
    )
    exact, quick = (sessions.infer(model, picture) for model in forms)
    assert ((exact > 0.3) & (quick > 0.3)).sum() > 0.9 * ((exact > 0.3) | (quick > 0.3)).sum()
    assert (exact != quick).any() == integers_are_exact()


def test_a_model_that_is_decoded_and_encoded_gives_the_same_output():
    original = bundled(RECOGNISER).read_bytes()
    copies = original, Graph(original).encode()
    assert np.array_equal(*(sessions._run_once(model, line("Gate")[4:52])[0] for model in copies))


def test_the_streamlined_detector_gives_the_same_map():
    picture = np.vstack([line("North Quay", 256), line("Ferries", 256)])[:96]
    original = bundled(DETECTOR).read_bytes()
    before, after = (sessions._run_once(m, picture)[0] for m in (original, streamlined(original)))
    assert before.max() > 0.9
    assert np.allclose(before, after, atol=1e-3)


def test_the_prepared_model_is_kept_and_a_damaged_or_absent_cache_does_no_harm(cli, tmp_path):
    cv2.imwrite(str(tmp_path / "sign.png"), line("Gate"))

    def read_with(cache):
        """Give whether the run had to import onnx."""
        variables = os.environ | {"GLYPHLINE_CACHE": str(cache), "PYTHONPROFILEIMPORTTIME": "1"}
        done = cli("read", tmp_path / "sign.png", "--recipe", "scene", env=variables)
        assert done.stdout == "Gate\n"
        return "onnx.helper" in done.stderr

    assert read_with(tmp_path / "cache")
    assert not read_with(tmp_path / "cache")
    (detector,) = (tmp_path / "cache").glob(f"*{DETECTOR}")
    detector.write_bytes(b"damaged")
    assert read_with(tmp_path / "cache")
    assert read_with(tmp_path / "sign.png" / "not-a-folder")


def test_onnxruntimes_telemetry_is_off_before_it_loads(cli, tmp_path):
    (tmp_path / "onnxruntime.py").write_text(
        "import os\nraise SystemExit('switch: ' + os.environ.get('ORT_DISABLE_TELEMETRY', ''))\n"
    )
    cv2.imwrite(str(tmp_path / "word.png"), line("Gate"))
    others = {name: value for name, value in os.environ.items() if not name.startswith("ORT_")}
    done = cli("read", "word.png", "--recipe", "word", cwd=tmp_path, env=others)
    assert "switch: 1" in done.stderr


def test_word_reads_a_crop():
    assert glyphline.read(line("Harbour", 170), "word").text == "Harbour"


def test_scene_reads_tilted_lines_in_order_and_in_place():
    scene = np.full((360, 560, 3), 255, np.uint8)
    signs = {"North Quay": (130, 70), "Ferries": (430, 105), "No parking": (260, 260)}
    for text, centre in signs.items():
        scene = mount(scene, line(text), centre, 240, roll=7)
    readings = glyphline.read(scene, "scene").readings
    assert [reading.text for reading in readings] == list(signs)
    for reading in readings:
        assert np.allclose(np.mean(reading.quad, axis=0), signs[reading.text], atol=8)
