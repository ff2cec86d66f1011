"""Chooses the order of the labels and the looks, by quick fits on a part of the lines."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from glyphline import Array
from glyphline_plugins.common.order import Order, as_seen, runs_from_the_right
from glyphline_plugins.taught.alignment import align
from glyphline_plugins.taught.fitting import Example, fit
from glyphline_plugins.taught.model import Model
from glyphline_plugins.teaching.lessons import updates_for
from glyphline_plugins.teaching.looks import LOOKS, Line, Look, Viewer
from glyphline_plugins.teaching.work import Work

_MOST_UPDATES, _HIDDEN = 120, 48
_SAMPLED_STEPS = 900  # each look is tried on about 40 short lines, or 8 long ones
_MOST_LOOKS = 3
_HOPELESS = -3.0  # a log chance for each character; a wrong label counts no worse than this
_CLEARLY = 0.8  # the printed order must bring the loss down to this share


def quick_model(examples: Sequence[Example], order: Order, seed: int, work: Work) -> Model:
    updates = min(_MOST_UPDATES, updates_for(examples))
    return fit(
        examples, order=order, updates=updates, hidden=_HIDDEN, seed=seed, progress=work.check
    )


def log_chances(model: Model, examples: Sequence[Example]) -> Array:
    """Give the log chance of each text, less the characters that the model lacks."""
    index = {symbol: place for place, symbol in enumerate(model.symbols)}
    logs = []
    for example in examples:
        target = [index[c] for c in as_seen(example.text, model.order) if c in index]
        [log], _ = align([model.head.probabilities(example.features)], [target])
        logs.append(max(log, _HOPELESS * max(1, len(target))))
    return np.array(logs)


def best_order(examples: Sequence[Example], seed: int, work: Work) -> Order:
    """Tell labels in reading order from those that copy a plate from left to right."""
    if not any(runs_from_the_right(example.text) for example in examples):
        return "reading"
    held, taught = examples[::4], [one for place, one in enumerate(examples) if place % 4]
    orders: tuple[Order, Order] = "reading", "printed"
    reading, printed = work.each(
        lambda order: -log_chances(quick_model(taught, order, seed, work), held).sum(), orders
    )
    return "printed" if printed < _CLEARLY * reading else "reading"


def best_looks(
    lines: Sequence[Line], viewer: Viewer, order: Order, seed: int, work: Work
) -> list[Look]:
    """Give the look that reads unseen lines best, and then those that add most to it."""
    inked = [line for line in lines if line.text]
    shuffled = [inked[place] for place in np.random.default_rng(seed).permutation(len(inked))]
    count = max(8, round(len(inked) * _SAMPLED_STEPS / viewer.steps(inked)))
    sample, rest = shuffled[:count], shuffled[count : len(LOOKS) * count]
    views = work.each(lambda line: [viewer.example(line, look) for look in LOOKS], sample)
    others = work.each(viewer.example, rest)

    def judged(half: int) -> Array:
        taught = [view for line in views[1 - half :: 2] for view in line]
        model = quick_model([*taught, *others], order, seed, work)
        return np.array([log_chances(model, line) for line in views[half::2]])

    return [LOOKS[column] for column in _best_team(np.vstack(work.each(judged, (0, 1))))]


def _best_team(logs: Array) -> list[int]:
    """Add columns one by one, so that the mean of their chances is highest.

    >>> _best_team(np.log([[0.9, 0.8, 0.5, 0.1], [0.9, 0.8, 0.5, 0.1], [0.1, 0.1, 0.2, 0.9]]))
    [0, 3, 1]
    """
    team: list[int] = []
    while len(team) < _MOST_LOOKS:
        worth = {
            column: logsumexp(logs[:, [*team, column]], axis=1).sum()
            for column in range(logs.shape[1])
            if column not in team
        }
        team.append(max(worth, key=worth.__getitem__))
    return team
