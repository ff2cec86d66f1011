"""From lines and their texts to a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from glyphline import Array
from glyphline_plugins.common.degrade import retake
from glyphline_plugins.common.order import Order, as_seen
from glyphline_plugins.taught.alignment import steps_needed
from glyphline_plugins.taught.descent import fit_head
from glyphline_plugins.taught.features import bundled_network, line_features
from glyphline_plugins.taught.model import Model


@dataclass(frozen=True, eq=False)
class Example:
    """A line's features, and its text. An empty text teaches that there is nothing to read."""

    features: Array
    text: str


def examples(
    lines: Iterable[tuple[Array, str]], *, stretch: float = 1.0, copies: int = 0, seed: int = 0
) -> list[Example]:
    """Give the features of each (pixels, text), and of `copies` altered copies of it."""
    rng = np.random.default_rng(seed)
    return [
        Example(line_features(picture, stretch).astype(np.float16), text)
        for pixels, text in lines
        for picture in (pixels, *(retake(pixels, rng) for _ in range(copies)))
    ]


def fit(
    taught: Sequence[Example],
    *,
    stretch: float = 1.0,
    order: Order = "reading",
    updates: int = 600,
    hidden: int = 128,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Model:
    """Fit a model to examples that were made at this `stretch`, but for any too short for its text.

    Args:
        order: How the texts are written, and so how the model's readings will be.
        updates: The number of batches, each about 3,000 pixels of lines.
        progress: Is told the share that is done, and may raise to stop the fit.
    """
    seen = {text: as_seen(text, order) for text in {example.text for example in taught}}
    taught = [one for one in taught if steps_needed(seen[one.text]) <= len(one.features)]
    symbols = ("", *sorted({symbol for example in taught for symbol in seen[example.text]}))
    if len(symbols) == 1:
        raise ValueError("no example has a text that fits its line")
    index = {symbol: place for place, symbol in enumerate(symbols)}
    head = fit_head(
        [example.features for example in taught],
        [[index[symbol] for symbol in seen[example.text]] for example in taught],
        symbols,
        updates=updates,
        hidden=hidden,
        rng=np.random.default_rng(seed),
        progress=progress,
    )
    return Model(head, symbols, stretch, order, bundled_network())
