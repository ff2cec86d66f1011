"""Remembers which recipe wrote an output file, so that `--resume` can tell a different one.

The note lies in the user's state folder: in the file it would change the formats, and beside the
file it would litter.
"""

import hashlib
import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from glyphline.pipeline import Pipeline
from glyphline.recipes.plan import calls

_log = logging.getLogger("glyphline")


def note_recipe(
    output: Path, pipeline: Pipeline, settings: Mapping[str, Any], *, resumed: bool
) -> None:
    """Record the recipe of a new output, or warn if a resumed one was begun with another."""
    steps = [(call.step.name, call.key[1]) for call in calls(pipeline._plan, merges=True)]
    ours = _digest(repr((pipeline.recipe.data, sorted(settings.items()), steps)))
    note = platformdirs.user_state_path("glyphline") / _digest(os.path.realpath(output))
    if not resumed:
        with suppress(OSError):
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(f"{ours} {pipeline.recipe.name}", "utf-8", "replace")
        return
    try:
        theirs, _, name = note.read_text("utf-8").partition(" ")
    except OSError:
        _log.warning(
            "%s: there is no record of its recipe, so make sure that it is this one", output
        )
        return
    if theirs != ours:
        _log.warning(
            "%s was begun with another recipe or other settings (%r), and will hold results of "
            "both; leave out --resume to start again",
            output,
            name,
        )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:24]
