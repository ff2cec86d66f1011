"""Runs a pipeline, starting from what earlier versions of its recipe left."""

import hashlib
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from glyphline.core.geometry import Array
from glyphline.core.results import Result
from glyphline.pipeline import Pipeline
from glyphline.recipes.plan import calls
from glyphline.search.memory import Memory, file_stamps
from glyphline.search.products import binarise_image, read_image
from glyphline.studio.memories import Memories

_NO_BEARING_ON_PIXELS = ("version", "description", "retired", "step")


class Rerunner:
    """Reads files as its pipeline does, so that it can be scored as one.

    Attributes:
        signature: Equal for recipes that differ only in comments, layout and description.
    """

    def __init__(self, pipeline: Pipeline, memories: Memories) -> None:
        self.pipeline, self._memories = pipeline, memories
        data, plan = pipeline.recipe.data, pipeline._plan
        self._loading = repr([i for i in data.items() if i[0] not in _NO_BEARING_ON_PIXELS])
        work = self._loading, plan, list(map(file_stamps, calls(plan, merges=True)))
        self.signature = hashlib.sha256(ascii(work).encode()).hexdigest()
        self._results: dict[object, Result] = {}

    def memory(
        self, path: Path, page: int | None = None, *, is_shown: bool = False
    ) -> AbstractContextManager[Memory]:
        key = _version(path), page, self._loading
        return self._memories.borrowed(
            key, lambda: self.pipeline._load(path, page), is_shown=is_shown
        )

    def read(self, path: Path) -> Result:
        if (key := _version(path)) not in self._results:
            with self.memory(path) as memory:
                result = read_image(self.pipeline._plan, memory.image, str(path), memory=memory)
            self._results[key] = result
        return self._results[key]

    def binarise(self, path: Path) -> Array:
        with self.memory(path) as memory:
            return binarise_image(self.pipeline._plan, memory.image, memory)


def _version(path: Path) -> tuple[Path, int]:
    with suppress(OSError):  # loading it will say what is wrong
        return path, path.stat().st_mtime_ns
    return path, 0
