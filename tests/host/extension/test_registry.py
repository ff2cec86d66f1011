import subprocess
import sys

import numpy as np
import pytest

from glyphline import Pipeline, PluginError, Recipe, RecipeError
from glyphline.extension.registry import Registry

STEP = """
import glyphline

@glyphline.step("recognise", name={name!r})
def constant(image):
    return glyphline.Reading(__name__, 1.0, image.source_quad())

@glyphline.hookimpl
def glyphline_steps():
    return [constant]
"""
HOOK = "import glyphline\n@glyphline.hookimpl\ndef {}():\n    {}\n"
IMAGE = np.zeros((4, 4), np.uint8)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a package with one plugin, for this test alone."""
    monkeypatch.delenv("GLYPHLINE_NO_PLUGINS", raising=False)

    def write(name, source):
        module = f"{name}_{tmp_path.name}"
        (tmp_path / f"{module}.py").write_text(source)
        (info := tmp_path / f"{name}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[glyphline]\n{name} = {module}\n")
        monkeypatch.syspath_prepend(tmp_path)
        return module

    return write


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_library", "no_such_library"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit('no licence')", "no licence"),
        (HOOK.format("glyphline_stepz", "pass"), "glyphline_stepz"),
        (HOOK.format("glyphline_steps", "1 / 0"), "ZeroDivisionError"),
        (HOOK.format("glyphline_steps", "raise SystemExit(3)"), "SystemExit"),
        (HOOK.format("glyphline_steps", "return [len]"), "is not a step"),
        (HOOK.format("glyphline_formats", "return {'x': len}"), "is not a format"),
        (
            STEP.format(name="good").replace(
                "[constant]", "[constant, glyphline.step('recognise', name='good')(lambda i: 0)]"
            ),
            "two steps named 'good'",
        ),
    ],
    ids=range(9),
)
def test_a_failing_plugin_is_named_and_breaks_nothing_else(install, caplog, source, cause):
    install("bad", source)
    module = install("other", STEP.format(name="good"))
    pipeline = Pipeline(Recipe.of("invert", "good"))
    assert pipeline.read(IMAGE).text == module
    assert pipeline._registry.formats.get("jsonl")
    (warning,) = caplog.messages
    assert "'bad'" in warning
    assert cause in warning


def test_a_shared_name_must_be_qualified(install):
    module = install("rival", STEP.format(name="invert"))
    with pytest.raises(RecipeError, match="'builtin:invert' or 'rival:invert'"):
        Pipeline(Recipe.of("invert"))
    assert Pipeline(Recipe.of("builtin:invert", "rival:invert")).read(IMAGE).text == module


def test_a_built_in_recipe_keeps_its_own_steps(install):
    install("rival", STEP.format(name="ppocr"))
    assert Pipeline("word").read(IMAGE).text == ""


def test_no_package_can_take_the_built_in_plugins_name(install, caplog):
    install("builtin", STEP.format(name="impostor"))
    names = [name for name, _, _ in Registry().steps]
    assert "invert" in names
    assert "impostor" not in names
    assert "taken by glyphline" in caplog.text


def test_a_built_in_plugins_name_reaches_it_but_is_free_for_others(install):
    module = install("mtc", STEP.format(name="log"))
    recipe = Recipe.of("mtc:closing", "builtin:log", "basics:invert", "mtc:log")
    assert Pipeline(recipe).read(IMAGE).text == module
    with pytest.raises(RecipeError, match="does not exist; write 'builtin:invert'"):
        Pipeline(Recipe.of("plates:invert"))


def test_the_switch_keeps_third_party_code_from_being_imported(install, monkeypatch, caplog):
    install("bad", "raise RuntimeError")
    assert {name.partition("/")[0] for name in Registry(third_party=False).origins} == {"builtin"}
    monkeypatch.setenv("GLYPHLINE_NO_PLUGINS", "1")
    assert Registry().origins == Registry(third_party=False).origins
    assert not caplog.messages
    monkeypatch.setenv("GLYPHLINE_NO_PLUGINS", "0")
    assert list(Registry().failures) == ["bad"]


def test_workers_load_installed_plugins_without_warning_again(install, capfd):
    install("bad", "raise RuntimeError")
    module = install("other", STEP.format(name="good"))
    (result,) = Pipeline(Recipe.of("good")).read_many(IMAGE, executor="processes")
    assert result.text == module
    assert "bad" not in capfd.readouterr().err


@pytest.mark.parametrize("source", [None, "raise RuntimeError"])
def test_a_plugin_file_that_the_user_names_must_load(tmp_path, source):
    if source:
        (tmp_path / "mine.py").write_text(source)
    with pytest.raises(PluginError, match=r"mine\.py failed to load"):
        Registry([tmp_path / "mine.py"])


def test_a_recipe_leaves_the_steps_of_other_jobs_unimported():
    program = "import sys, glyphline; glyphline.Pipeline('plate'); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "glyphline_plugins.plates.plate_format" in imported
    assert "glyphline_plugins.identity.cards" not in imported
