"""What users stored with the first release still works. The files in `stored` never change."""

from pathlib import Path

import cv2
import numpy as np
import platformdirs
import pytest

import glyphline
from glyphline import Pipeline, Recipe
from glyphline_plugins.studio.keeping import Keeper

STORED = Path(__file__).with_name("stored")
EXAMPLES = Path(__file__).parents[1] / "examples"


def word(text):
    picture = np.full((64, 40 * len(text) + 30), 235, np.uint8)
    return cv2.putText(picture, text, (12, 48), cv2.FONT_HERSHEY_SIMPLEX, 1.5, 20, 2)


@pytest.mark.parametrize("file", sorted(STORED.glob("recipes/*.toml")), ids=lambda file: file.stem)
def test_a_copy_of_a_released_recipe_runs_without_a_warning(file, caplog):
    if file.stem in ("plate", "plate-classic"):
        assert glyphline.read(EXAMPLES / "car.jpg", file).text == "GL26YPH"
    elif file.stem in ("mrz", "id-card"):
        assert "<<" in glyphline.read(EXAMPLES / "card.jpg", file).text
    elif file.stem.startswith("plate-row"):  # these read a row that a locator has cut
        recipe = Recipe.of({"use": "plate-rows", "limit": 1}, {"recipe": str(file)})
        assert glyphline.read(EXAMPLES / "car.jpg", recipe).text == "GL26YPH"
    else:
        assert "HEAT" in glyphline.read(word("HEAT"), file).text.replace(" ", "")
    assert not caplog.messages


def test_a_trained_model_reads():
    recipe = Recipe.of("otsu", "components", {"use": "mlp", "model": STORED / "model-1.npz"})
    assert glyphline.read(word("0110"), recipe).text.replace(" ", "") == "0110"


def test_a_file_of_plate_formats_applies():
    settings = {
        "plate-format.formats": STORED / "plate-formats-1.toml",
        "plate-format.regions": "gb",
    }
    (reading,) = Pipeline("plate", settings=settings).read(EXAMPLES / "car.jpg").readings
    assert reading.details["regions"] == ["gb"]


def test_a_card_template_names_its_fields():
    pipeline = Pipeline("id-card", settings={"card-template.templates": STORED / "templates"})
    readings = pipeline.read(EXAMPLES / "card.jpg").readings
    (printed,) = (r for r in readings if "<<" not in r.text)
    assert all(printed.fields[name] for name in ("surname", "document_number", "birth_date"))


def test_the_studios_unsaved_edits_come_back(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_state_path", lambda _: tmp_path)
    keeper = Keeper()
    kept = tmp_path / f"studio-{keeper.workplace}.json"
    kept.write_bytes((STORED / "studio-1.json").read_bytes())
    keeper.keep_port(8124)
    assert keeper.recipes["word"].text == "# mine\n" + keeper.recipes["word"].base
