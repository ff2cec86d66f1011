"""Fits the models: one for each fold, and the one that is kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from glyphline import Array
from glyphline_plugins.common.order import Order
from glyphline_plugins.taught.familiar import Familiar, typical_steps
from glyphline_plugins.taught.fitting import Example, fit
from glyphline_plugins.taught.model import Model
from glyphline_plugins.teaching.folds import FOLDS
from glyphline_plugins.teaching.looks import Line, Look, Viewer
from glyphline_plugins.teaching.work import Work

# A step of features costs about a millisecond, so large sets get fewer views of each line.
_STEPS, _MOST_VIEWS = 75_000, 8
_EFFORT, _FOLD_EFFORT = 2.5, 0.75  # 150 short lines get about 400 updates
_HIDDEN, _CENTRES = 96, 1024
_FAMILIAR_SHARE = 0.92  # of the unseen lines of the job itself


def views_of(
    lines: Sequence[Line], looks: Sequence[Look], viewer: Viewer, work: Work
) -> list[list[Example]]:
    """Give each line's examples: in every look as it is, and then in altered copies."""
    count = int(np.clip(_STEPS // viewer.steps(lines), 2, _MOST_VIEWS))

    def views(line: Line) -> list[Example]:
        return [
            viewer.example(
                line, looks[(line.label + view) % len(looks)], view * (view >= len(looks))
            )
            for view in range(count)
        ]

    return work.each(views, lines)


def updates_for(examples: Sequence[Example]) -> int:
    """Give the length of a fit. Few lines need more passes each than many do."""
    return round(_EFFORT * math.sqrt(sum(len(example.features) for example in examples)))


@dataclass(frozen=True)
class Fitter:
    """Fits models to the views of some of the lines."""

    views: Sequence[Sequence[Example]]
    stretch: float
    order: Order
    seed: int
    work: Work

    def for_folds(self, folds: Sequence[int]) -> tuple[list[Model], float]:
        """Give each fold the model of the others, and the distance at which print is strange."""

        def without(fold: int) -> tuple[Model, list[float]]:
            model, centres = self._fit([own != fold for own in folds], _FOLD_EFFORT)
            unseen = (line[0] for line, own in zip(self.views, folds, strict=True) if own == fold)
            distances = [Familiar(centres).distance(model.head, one.features) for one in unseen]
            return replace(model, familiar=Familiar(centres)), distances

        models, distances = zip(*self.work.each(without, range(FOLDS)), strict=True)
        limit = float(np.quantile(np.concatenate(distances), _FAMILIAR_SHARE))
        return [replace(m, familiar=replace(m.familiar, limit=limit)) for m in models], limit

    def final(self, trusted: Sequence[bool], limit: float) -> Model:
        [(model, centres)] = self.work.each(lambda chosen: self._fit(chosen, 1), [trusted])
        return replace(model, familiar=Familiar(centres, limit))

    def _fit(self, chosen: Sequence[bool], effort: float) -> tuple[Model, Array]:
        taught = [example for line in compress(self.views, chosen) for example in line]
        model = fit(
            taught,
            stretch=self.stretch,
            order=self.order,
            updates=round(effort * updates_for(taught)),
            hidden=_HIDDEN,
            seed=self.seed,
            progress=self.work.check,
        )
        lines = [example.features for example in taught]
        return model, typical_steps(model.head, lines, _CENTRES, self.seed)
